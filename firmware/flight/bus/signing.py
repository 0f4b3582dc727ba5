"""Checks a command's HMAC-SHA-256 (RFC 2104) and its counter."""

from ..generated import codes
from ..numeric.fixed_point import LARGEST, words
from ..numeric.kernel import sha256
from ..numeric.viper import const, micropython, ptr8
from ..numeric.wire import copy, i32

_BLOCK = const(64)
_REMEMBERED = const(12)
_RESULT_MASK = const(31)


@micropython.viper
def _pad_key(block: ptr8, key: ptr8, pad: int) -> object:
    for at in range(_BLOCK):
        block[at] = key[at] ^ pad if at < 32 else pad


@micropython.viper
def _differs(packet: ptr8, at: int, digest: ptr8) -> int:
    """Look at every byte, so that the time taken tells a forger nothing."""
    difference = 0
    for byte in range(int(codes.TAG_BYTES)):
        difference |= packet[at + byte] ^ digest[byte]
    return difference


class Signing:
    """It remembers the last commands by their tags, to tell a repeat from one that never ran."""

    SAVED = ("counter", "history")

    def __init__(self, key: bytes) -> None:
        self.key = bytearray(key)
        self.counter = 0
        self.history = words(_REMEMBERED)  # newest first: part of the tag, and the result
        self.message = bytearray(_BLOCK + codes.MAX_PACKET_BYTES)
        self.digest = bytearray(codes.TAG_BYTES)

    def check(self, packet: ptr8) -> int:
        """Return a result: accepted, or why not. An accepted command uses up its counter."""
        signed = packet[5] + 7 - 2 - codes.TAG_BYTES
        self._hash(0x36, packet, signed)
        self._hash(0x5C, self.digest, codes.TAG_BYTES)
        if _differs(packet, signed, self.digest):
            return codes.RESULT_FORGED
        counter = i32(packet, signed - 4)
        if counter <= self.counter:
            return self._recall(counter)
        if counter == LARGEST:  # saturated, as a Unix time would be: none could follow it
            return codes.RESULT_OUT_OF_RANGE
        self.counter = counter
        return codes.RESULT_ACCEPTED

    def remember(self, result: int) -> None:
        """Keep what became of the command that `check` has just accepted."""
        history = self.history
        for index in range(1, _REMEMBERED):
            history[_REMEMBERED - index] = history[_REMEMBERED - index - 1]
        history[0] = self._mark() | result

    def is_newest(self) -> bool:
        """Whether the command that was just checked is the last that ran, or a repeat of it."""
        return self.history[0] & ~_RESULT_MASK == self._mark()

    def _recall(self, counter: int) -> int:
        for entry in self.history:
            if entry & ~_RESULT_MASK == self._mark():
                return (entry & _RESULT_MASK) or codes.RESULT_REPLAYED
        # State from before there was a history knows its last command alone.
        last = counter == self.counter and self.history[0] == 0
        return codes.RESULT_REPLAYED if last else codes.RESULT_STALE

    def _mark(self) -> int:
        digest = self.digest
        return 1 << 29 | digest[0] << 21 | digest[1] << 13 | digest[2] << 5

    def _hash(self, pad: int, data: ptr8, length: int) -> None:
        _pad_key(self.message, self.key, pad)
        copy(self.message, _BLOCK, data, length)
        sha256(self.message, _BLOCK + length, self.digest)
