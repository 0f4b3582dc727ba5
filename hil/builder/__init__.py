"""Builds the flight computer: MicroPython, the board's C and the frozen flight code."""
