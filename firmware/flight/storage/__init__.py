"""Keeps state through resets and power cuts."""
