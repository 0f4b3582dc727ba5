"""The arithmetic kernel in plain Python: the definition that the C kernel must match.

It needs long integers, so it runs on the host and in builds that have them, never on the board.
Arguments and results are 31-bit. Results round to nearest and saturate at ±LARGEST.
"""

import hashlib

LARGEST = 0x3FFFFFFF


def _saturate(value: int) -> int:
    return max(-LARGEST, min(LARGEST, value))


def mul_shift(a: int, b: int, shift: int) -> int:
    """Return a·b / 2^shift, for a shift of 0 to 62. Halves round up."""
    return mul2_shift(a, b, 0, 0, shift)


def mul2_shift(a: int, b: int, c: int, d: int, shift: int) -> int:
    """Return (a·b + c·d) / 2^shift, for a shift of 0 to 62. Halves round up."""
    return _saturate((a * b + c * d + ((1 << shift) >> 1)) >> shift)


def mul_div(a: int, b: int, divisor: int) -> int:
    """Return a·b / divisor. Halves round away from zero, and a zero divisor saturates."""
    product = a * b
    if divisor == 0:
        return _saturate(product * LARGEST)
    size = (abs(product) + abs(divisor) // 2) // abs(divisor)
    return _saturate(size if (product < 0) == (divisor < 0) else -size)


def root(a: int, b: int, c: int, d: int) -> int:
    """Return √(a·b + c·d) rounded to nearest, or 0 if the sum is negative."""
    square = a * b + c * d
    if square <= 0:
        return 0
    floor = 1 << 31
    while floor * floor > square:
        floor = (floor + square // floor) >> 1
    return _saturate(floor + 1 if square - floor * floor > floor else floor)


def sha256(message: bytearray, length: int, digest: bytearray) -> None:
    """Write the SHA-256 of the first `length` bytes of `message` into 32 bytes of `digest`."""
    digest[:32] = hashlib.sha256(message[:length]).digest()
