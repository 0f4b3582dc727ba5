"""The staging area, in which an uplinked table is put together before it is judged."""

from ..generated import codes
from ..generated.layouts import CRC_TABLE
from ..numeric.kernel import crc16
from ..numeric.viper import const, micropython, ptr8, ptr16, ptr32
from ..numeric.wire import i32, u16

_CHUNK_BYTES = const(128)


@micropython.viper
def _take_chunk(data: ptr8, at: int, packet: ptr8) -> object:
    for byte in range(_CHUNK_BYTES):
        data[at + byte] = packet[int(codes.LOAD_TABLE_AT_WORDS) + byte]


@micropython.viper
def _take_low_halves(table: ptr16, data: ptr8, length: int) -> object:
    for index in range(length):
        table[index] = (data[4 * index + 2] << 8) | data[4 * index + 3]


@micropython.viper
def _take_words(table: ptr32, data: ptr8, at: int, count: int) -> object:
    for index in range(count):
        top = (data[at] ^ 0x80) - 0x80
        table[index] = (top << 24) | (data[at + 1] << 16) | (data[at + 2] << 8) | data[at + 3]
        at += 4


@micropython.viper
def _is_within(data: ptr8, at: int, end: int, low: int, high: int) -> bool:
    while at < end:
        top = (data[at] ^ 0x80) - 0x80
        word = (top << 24) | (data[at + 1] << 16) | (data[at + 2] << 8) | data[at + 3]
        if word < low or word > high:
            return False
        at += 4
    return True


class Staging:
    def __init__(self) -> None:
        self.data = bytearray(4 * codes.RULES_WORDS)
        self.length = 0

    def load(self, packet: ptr8) -> None:
        """Take a `load_table` command."""
        _take_chunk(self.data, 4 * u16(packet, codes.LOAD_TABLE_AT_OFFSET), packet)

    def is_whole(self, packet: ptr8) -> bool:
        """Whether the staged words are those that an `activate_table` command describes."""
        self.length = u16(packet, codes.ACTIVATE_TABLE_AT_LENGTH)
        crc = crc16(self.data, 4 * self.length, CRC_TABLE)
        return crc == u16(packet, codes.ACTIVATE_TABLE_AT_CRC)

    @micropython.viper
    def word(self, index: int) -> int:
        return int(i32(self.data, 4 * index))

    def copy_words(self, table: ptr32, first: int, count: int) -> None:
        """Like the next, this is for words that are known to fit."""
        _take_words(table, self.data, 4 * first, count)

    def copy_halfwords(self, table: ptr16) -> None:
        _take_low_halves(table, self.data, self.length)

    def is_within(self, first: int, low: int, high: int) -> bool:
        """Whether every word from `first` on is in this range."""
        return _is_within(self.data, 4 * first, 4 * self.length, low, high)
