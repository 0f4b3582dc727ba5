"""Facts about the emulated chip that both emulators need. firmware/board/stm32 is their source."""

import random

VECTORS_ADDRESS = 0x0800_0000
STORAGE_ADDRESS = 0x0808_0000
SECTOR_BYTES = 128 * 1024
BLANK_STORAGE = b"\xff" * (4 * SECTOR_BYTES)
RAM_ADDRESS = 0x2000_0000
RAM_BYTES = 128 * 1024
RING_BYTES = 1024

# Both emulators drop what arrives before the image has switched the receiver on.
BUS_CONTROL_ADDRESS = 0x4001_100C
BUS_RECEIVER_ON = 1 << 2


def ram_at_power_up(count: int) -> bytes:
    """Return noise that differs with each power-up, but repeatably."""
    return random.Random(count).randbytes(RAM_BYTES)
