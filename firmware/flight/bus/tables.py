"""The staging area, in which an uplinked table is put together before it is judged."""

from ..generated import codes
from ..generated.layouts import CRC_TABLE
from ..numeric.kernel import crc16
from ..numeric.viper import const, micropython, ptr8
from ..numeric.wire import i32, u16

_CHUNK_BYTES = const(128)


class Staging:
    def __init__(self) -> None:
        self.data = bytearray(4 * codes.RULES_WORDS)
        self.length = 0

    def load(self, packet: ptr8) -> None:
        """Take a `load_table` command."""
        at = 4 * u16(packet, codes.LOAD_TABLE_AT_OFFSET)
        for byte in range(_CHUNK_BYTES):
            self.data[at + byte] = packet[codes.LOAD_TABLE_AT_WORDS + byte]

    def is_whole(self, packet: ptr8) -> bool:
        """Whether the staged words are those that an `activate_table` command describes."""
        self.length = u16(packet, codes.ACTIVATE_TABLE_AT_LENGTH)
        crc = crc16(self.data, 4 * self.length, CRC_TABLE)
        return crc == u16(packet, codes.ACTIVATE_TABLE_AT_CRC)

    @micropython.viper
    def word(self, index: int) -> int:
        return int(i32(self.data, 4 * index))

    @micropython.viper
    def is_within(self, first: int, low: int, high: int) -> bool:
        """Whether every word from `first` on is in this range."""
        for index in range(first, int(self.length)):
            if not low <= int(i32(self.data, 4 * index)) <= high:
                return False
        return True
