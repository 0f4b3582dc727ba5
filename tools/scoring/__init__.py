"""Scores a flight on the truth."""
