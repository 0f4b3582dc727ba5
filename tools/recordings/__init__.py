"""Reads and replays what was recorded on the bus."""
