"""The last telemetry, kept until a ground station asks for it.

It is a ring of whole packets, and a position counts the bytes ever written to it. Nothing marks
where the oldest packet begins: a reader steps on until one's header and CRC are right.
"""

from ..generated import codes
from ..generated.layouts import CRC_TABLE
from ..numeric.kernel import crc16
from ..numeric.viper import const, micropython, ptr8
from ..numeric.wire import i32, put, u16

_AT_NUMBER = const(0)
_AT_END = const(4)
_AT_CRC = const(8)
_HEAD = const(10)
_MARK = const(0x4B4C)  # so that zeros do not pass as a head
_LAST_POSITION = const(0x3FFF0000)


@micropython.viper
def _to_ring(ring: ptr8, size: int, at: int, packet: ptr8) -> object:
    done = 0
    while done < packet[5] + 7:
        ring[_HEAD + at] = packet[done]
        done += 1
        at += 1
        if at == size:
            at = 0


@micropython.viper
def _from_ring(ring: ptr8, size: int, at: int, packet: ptr8) -> int:
    """Copy what may be a packet, and return its length. Return 0 if its header is no packet's."""
    length = 6
    done = 0
    while done < length:
        packet[done] = ring[_HEAD + at]
        done += 1
        at += 1
        if at == size:
            at = 0
        if done == 6:
            length = packet[5] + 7
            if packet[0] or packet[4] or length > int(codes.MAX_TELEMETRY_BYTES):
                return 0
    return length


class Backlog:
    """`memory` may be RAM that a reset leaves alone. Then the backlog outlives resets too."""

    def __init__(self, memory: bytearray) -> None:
        self.memory = memory
        self.size = len(memory) - _HEAD
        self.number = i32(memory, _AT_NUMBER)
        self.end = i32(memory, _AT_END)
        self.last_burn = -1
        if u16(memory, _AT_CRC) != self._check() or not 0 <= self.end <= _LAST_POSITION:
            self.number, self.end = -1, 0

    def open(self, counter: int) -> None:
        """Give a new backlog a number that the ground has not seen: the commands' counter."""
        if self.number < 0:
            self._renumber(counter)

    def clear(self) -> None:
        put(self.memory, _AT_CRC, 2, ~self._check())

    def keep(self, packet: bytearray) -> None:
        if packet[1] == codes.APID_BURN:
            burn = u16(packet, codes.BURN_AT_BURN)
            if burn == self.last_burn:
                return  # a repeat, for a thruster that has not answered
            self.last_burn = burn
        if self.end >= _LAST_POSITION:
            self._renumber(self.number + 1)
            self.end = 0
        memory = self.memory
        _to_ring(memory, self.size, self.end % self.size, packet)
        self.end += packet[5] + 7
        put(memory, _AT_END, 4, self.end)
        put(memory, _AT_CRC, 2, self._check())

    def first_from(self, number: int, position: int) -> int:
        """Return where a reader should go on, which has read so far in the backlog of a number."""
        oldest = max(self.end - self.size, 0)
        return position if number == self.number and oldest <= position <= self.end else oldest

    def read(self, position: int, packet: bytearray) -> int:
        """Copy the packet at a position and return its length, or 0 if none begins there."""
        length = _from_ring(self.memory, self.size, position % self.size, packet)
        fits = 0 < length <= self.end - position and packet[1] >= codes.FIRST_TELEMETRY
        return length if fits and crc16(packet, length, CRC_TABLE) == 0 else 0

    def _renumber(self, number: int) -> None:
        self.number = number
        put(self.memory, _AT_NUMBER, 4, number)

    def _check(self) -> int:
        return crc16(self.memory, _AT_CRC, CRC_TABLE) ^ _MARK
