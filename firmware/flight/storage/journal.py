"""Keeps one record through resets and power cuts: twice in retained RAM, and in a flash journal.

A copy is: magic and version (2 bytes), length (2), sequence (4), the record, its CRC (2) and the
sequence's low half again (2). The sequence is written first and last, so a torn copy never
passes. The newest good copy wins, wherever it is.

The journal has two sectors of fixed slots. It fills one, then erases the other, so the newest
copy is never in the sector being erased.
"""

from ..generated import codes
from ..generated.layouts import CRC_TABLE
from ..numeric.kernel import crc16
from ..numeric.viper import const
from ..numeric.wire import i32, put, u16
from .record import pack, size, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..hardware import Board
    from .record import Part

_MAGIC = const(0x4E01)  # "N", then the format's version
_HEAD = const(8)
_TAIL = const(4)
_SECTOR = const(128 * 1024)
_FAILURE_LIMIT = const(3)  # in a row; then flash is left alone until the next boot


class Journal:
    def __init__(
        self, board: "Board", ram_at: int, slot: int, first_sector: int, parts: "Sequence[Part]"
    ) -> None:
        if _HEAD + size(parts) + 2 + _TAIL > slot:
            raise ValueError("the saved state has outgrown its slot")
        self.board = board
        self.slot = slot
        self.first_sector = first_sector
        self.parts = parts
        retained = memoryview(board.retained)
        self.copies = (
            retained[ram_at : ram_at + slot],
            retained[ram_at + slot : ram_at + 2 * slot],
        )
        self.head = bytearray(_HEAD)
        self.sequence = 0
        self.newest = 0  # of the two copies in RAM
        self.sector = 1  # the journal's position; at first, the end of the sector before 0
        self.next_slot = _SECTOR // slot
        self.damaged = 0
        self.failures = 0
        self.failures_in_a_row = 0

    def restore(self) -> int:
        """Load the newest good copy, and return where it was.

        One that is two or more saves old is loaded too, but reported as nothing: it may lack a
        burn or an inhibit, so the caller must not trust it.
        """
        source = codes.SOURCE_NOTHING
        for index in range(2):
            sequence = self._sequence(self.copies[index])
            if sequence > self.sequence:
                self.sequence, self.newest, source = sequence, index, codes.SOURCE_RAM
        in_flash = 0
        spoiled: list[int] = []
        for sector in range(2):
            sequence, free_slot = self._read_journal(sector, spoiled)
            if sequence > in_flash:
                in_flash, self.sector, self.next_slot = sequence, sector, free_slot
            if sequence > self.sequence:
                self.sequence, self.newest, source = sequence, 1 - self.newest, codes.SOURCE_FLASH
        if source:
            copy = self.copies[self.newest]
            unpack(copy, _HEAD, u16(copy, 2), self.parts)
        if self.sequence + 1 in spoiled and self.sequence + 2 in spoiled:
            while self.sequence + 1 in spoiled:
                self.sequence += 1
            return codes.SOURCE_NOTHING
        return source

    def _read_journal(self, sector: int, spoiled: "list[int]") -> "tuple[int, int]":
        """Read a sector's last good copy into the spare RAM copy. Also find its first free slot.

        The sequence numbers of the bad copies after it are added to `spoiled`.
        """
        spare = self.copies[1 - self.newest]
        free_slot = 0
        for back in range(_SECTOR // self.slot):
            slot = _SECTOR // self.slot - 1 - back
            self.board.flash_read(self._offset(sector, slot), self.head, _HEAD)
            if i32(self.head, 0) == -1:
                continue
            free_slot = free_slot or slot + 1
            if u16(self.head, 0) == _MAGIC:
                self.board.flash_read(self._offset(sector, slot), spare, self.slot)
                sequence = self._sequence(spare)
                if sequence:
                    return sequence, free_slot
            spoiled.append(i32(self.head, 4))
        return 0, free_slot

    def _sequence(self, copy: memoryview) -> int:
        """Return a copy's sequence number, or 0 if it is not whole."""
        if u16(copy, 0) != _MAGIC:
            return 0
        end = _padded(u16(copy, 2))
        if (
            _HEAD <= end <= self.slot - _TAIL
            and crc16(copy, end + 2, CRC_TABLE) == 0
            and u16(copy, end + 2) == u16(copy, 6)
        ):
            return i32(copy, 4)
        self.damaged += 1
        return 0

    def save(self, parts: "Sequence[Part]") -> None:
        """Save the parts, which are this store's own or the first few of them."""
        self.sequence += 1
        copy = self.copies[1 - self.newest]
        put(copy, 4, 4, self.sequence)
        put(copy, 0, 2, _MAGIC)
        length = pack(copy, _HEAD, parts)
        put(copy, 2, 2, length)
        end = _padded(length)
        put(copy, end, 2, crc16(copy, end, CRC_TABLE))
        put(copy, end + 2, 2, self.sequence)
        self.newest = 1 - self.newest
        # A worn slot is passed over, or a power cut would find this save missing.
        while self.failures_in_a_row < _FAILURE_LIMIT:
            if self._append(copy, end + _TAIL):
                self.failures_in_a_row = 0
                return
            self.failures += 1
            self.failures_in_a_row += 1

    def _append(self, copy: memoryview, length: int) -> bool:
        if self.next_slot >= _SECTOR // self.slot:
            if not self.board.flash_erase(self.first_sector + 1 - self.sector):
                return False
            self.sector, self.next_slot = 1 - self.sector, 0
        offset = self._offset(self.sector, self.next_slot)
        self.next_slot += 1
        if not self.board.flash_program(offset, copy, length):
            return False
        self.board.flash_read(offset + length - _TAIL, self.head, _TAIL)
        return u16(self.head, 0) == u16(copy, length - _TAIL)

    def _offset(self, sector: int, slot: int) -> int:
        return (self.first_sector + sector) * _SECTOR + slot * self.slot


def _padded(length: int) -> int:
    return (length + 3) & -4
