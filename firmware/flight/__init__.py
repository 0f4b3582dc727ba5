"""The flight code. MicroPython with 31-bit integers, no floats and a locked heap."""
