"""Replays a real orbit through the flight code."""
