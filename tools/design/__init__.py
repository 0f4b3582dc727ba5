"""Orbit and grid design on the ground."""
