"""Commands that wait for their time.

An entry is a few words: when it is due, when it expires, the counter that brought it, and then its
APID and fields, three bytes to a word. Entries lie back to back, in the order in which they came.
"""

from ..generated import codes
from ..generated.layouts import APIDS, LAYOUTS
from ..numeric.fixed_point import LARGEST, words
from ..numeric.viper import const, micropython, ptr8, ptr32
from .clock import WEEK_S, Clock
from .link import Downlink

_DUE = const(0)
_EXPIRES = const(1)
_COUNTER = const(2)
_BYTES = const(3)
_UNKNOWN = const(-1)
_HEADER = const(6)
_WRAPPING = _HEADER + 4 + codes.TAG_BYTES + 2  # a command's bytes that are not its fields


def unwrap(packet: ptr8) -> bool:
    """Turn a `timed` command into the one that it carries. Return whether that may be timed."""
    apid = packet[codes.TIMED_AT_COMMAND]
    if not codes.FIRST_COMMAND <= apid <= codes.LAST_COMMAND or apid not in APIDS:
        return False
    for byte in range(codes.TIMED_BYTES - _WRAPPING + _HEADER - codes.TIMED_AT_FIELDS):
        packet[_HEADER + byte] = packet[codes.TIMED_AT_FIELDS + byte]
    _address(packet, apid)
    return (codes.TIMEABLE_COMMANDS >> (apid - codes.FIRST_COMMAND)) & 1 == 1


def _address(packet: ptr8, apid: int) -> None:
    packet[1] = apid
    packet[5] = _field_bytes(apid) + _WRAPPING - 7


def _field_bytes(apid: int) -> int:
    return LAYOUTS[APIDS.index(apid)][0] - _WRAPPING


def _words_of(apid: int) -> int:
    return _BYTES + _field_bytes(apid) // 3 + 1


@micropython.viper
def _close_up(entries: ptr32, at: int, size: int, used: int) -> object:
    for word in range(at, used):
        entries[word] = entries[word + size]


class Timetable:
    SAVED = ("entries", "used")

    def __init__(self, clock: Clock, down: Downlink) -> None:
        self.clock = clock
        self.down = down
        self.entries = words(codes.TIMETABLE_WORDS)
        self.used = 0
        self.counter = 0  # of the command last taken
        self.expired = False
        self.first_at = _UNKNOWN  # where the entry is that is due first

    def add(self, packet: ptr8, counter: int, due_s: int, expires_s: int) -> bool:
        """Keep an unwrapped command. Return False if there is no room."""
        entries, at, size = self.entries, self.used, _words_of(packet[1])
        if at + size > len(entries):
            return False
        entries[at + _DUE], entries[at + _EXPIRES] = due_s, expires_s
        entries[at + _COUNTER] = counter
        for word in range(size - _BYTES):
            byte = _HEADER - 1 + 3 * word
            first = packet[byte] if word else packet[1]
            entries[at + _BYTES + word] = first << 16 | packet[byte + 1] << 8 | packet[byte + 2]
        self.used, self.first_at = at + size, _UNKNOWN
        return True

    def due_s(self) -> int:
        return self.entries[self._earliest() + _DUE] if self.used else LARGEST

    def take(self, packet: ptr8) -> None:
        """Move the command that is due first into `packet`, and set `counter` and `expired`."""
        entries, at = self.entries, self._earliest()
        apid = self._apid(at)
        for byte in range(1, _field_bytes(apid) + 1):
            word = entries[at + _BYTES + byte // 3]
            packet[_HEADER - 1 + byte] = (word >> (16 - 8 * (byte % 3))) & 0xFF
        _address(packet, apid)
        self.counter = entries[at + _COUNTER]
        self.expired = self.clock.now_s > entries[at + _EXPIRES]
        self._remove(at, apid)

    def cancel(self, counter: int) -> bool:
        """Drop the command that came with a counter, or all for 0. Return whether one was there."""
        used, at = self.used, 0
        while at < self.used:
            at = self._pass(at, counter == 0 or counter == self.entries[at + _COUNTER])
        return self.used < used

    def yield_to_stop(self) -> None:
        """Drop all but stops and settings, which cannot start a burn by themselves."""
        at = 0
        while at < self.used:
            apid = self._apid(at)
            at = self._pass(at, apid != codes.APID_ABORT and apid != codes.APID_SET_PARAMETER)

    def yield_to_limit(self, packet: ptr8) -> None:
        """Drop all that could undo this command: those like it, of the same parameter if any."""
        shift, at = 8 if packet[1] == codes.APID_SET_PARAMETER else 16, 0
        start = (packet[1] << 16 | packet[_HEADER] << 8) >> shift
        while at < self.used:
            at = self._pass(at, self.entries[at + _BYTES] >> shift == start)

    def report(self, counter: int, apid: int, result: int, detail: int) -> None:
        now_s = self.clock.now_s
        self.down.timed_result(
            self.clock.week(now_s), now_s % WEEK_S, counter, apid, result, detail
        )

    def _pass(self, at: int, drops: bool) -> int:
        """Keep or drop an entry, and return where the next one is."""
        apid = self._apid(at)
        if not drops:
            return at + _words_of(apid)
        self.report(self.entries[at + _COUNTER], apid, codes.RESULT_CANCELED, 0)
        self._remove(at, apid)
        return at

    def _earliest(self) -> int:
        if self.first_at != _UNKNOWN:
            return self.first_at
        earliest = at = 0
        while at < self.used:
            if self.entries[at + _DUE] < self.entries[earliest + _DUE]:
                earliest = at
            at += _words_of(self._apid(at))
        self.first_at = earliest
        return earliest

    def _apid(self, at: int) -> int:
        return self.entries[at + _BYTES] >> 16

    def _remove(self, at: int, apid: int) -> None:
        size = _words_of(apid)
        self.used, self.first_at = self.used - size, _UNKNOWN
        _close_up(self.entries, at, size, self.used)
