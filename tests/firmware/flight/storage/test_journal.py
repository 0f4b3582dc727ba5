"""The saved state against power cuts, resets, flipped bits and worn flash."""

import itertools
from types import SimpleNamespace

import pytest
from reset_trials import Diary, FailingBoard, cut_power_at_every_byte, reset_after_lines

from nodekeeper.firmware.flight.generated import codes
from nodekeeper.firmware.flight.storage import record
from nodekeeper.hil.targets.memory_board import SECTOR_BYTES

WORDS, SLOT = 12, 4096
SLOTS = SECTOR_BYTES // SLOT
COPY_BYTES = 8 + 4 + 4 * WORDS + 4


def diary_of(saves):
    diary = Diary(FailingBoard(), WORDS, SLOT)
    for number in range(1, saves + 1):
        diary.save(number)
    return diary


@pytest.mark.parametrize("saves", [0, 1, SLOTS - 1, SLOTS, SLOTS + 1, 2 * SLOTS])
def test_a_power_cut_at_any_byte_loses_at_most_the_newest_save(saves):
    assert cut_power_at_every_byte(WORDS, SLOT, saves) == COPY_BYTES


def test_a_power_cut_in_an_erase_loses_at_most_the_newest_save():
    diary = diary_of(2 * SLOTS)
    board, flash = diary.board, bytes(diary.board.flash)
    for _ in range(30):
        board.flash[:], board.cuts_erase = flash, True
        board.lose_ram()
        diary.boot()
        assert not diary.try_to_save(100)
        assert (diary.boot(), diary.source) == (2 * SLOTS, codes.SOURCE_FLASH)
        diary.save(101)
        board.lose_ram()
        assert diary.boot() == 101


def test_power_cuts_in_a_row_never_erase_the_last_good_copy():
    diary = diary_of(5)
    for number in range(6, 4 * SLOTS):
        diary.board.bytes_left = 20
        assert not diary.try_to_save(number)
        assert (diary.boot(), diary.source) == (5, codes.SOURCE_FLASH)


@pytest.mark.parametrize("flash_works", [True, False])
def test_a_reset_at_any_line_of_a_save_loses_at_most_that_save(flash_works):
    diary, found = diary_of(0), set()
    if not flash_works:
        diary.board.flash_erase = lambda sector: False
    for lines in itertools.count(1):
        diary.save(2 * lines)
        left = reset_after_lines(lines, lambda n=2 * lines + 1: diary.try_to_save(n))
        found.add(diary.boot() - 2 * lines)
        if left > 0:
            break
    assert found == {0, 1}


@pytest.mark.parametrize("where", ["ram", "flash"])
def test_any_flipped_bit_falls_back_to_another_copy(where):
    diary = diary_of(2)
    board, newest_at = diary.board, diary.store.newest * SLOT
    flash, ram = bytes(board.flash), bytes(board.retained)
    for bit in range(8 * COPY_BYTES):
        board.flash[:], board.retained[:] = flash, ram
        if where == "ram":
            board.retained[newest_at + bit // 8] ^= 1 << bit % 8
        else:
            board.lose_ram()
            board.flash[SLOT + bit // 8] ^= 1 << bit % 8
        assert (diary.boot(), diary.source) == (2 if where == "ram" else 1, codes.SOURCE_FLASH)


@pytest.mark.parametrize("saves", [5, SLOTS + 1, SLOTS + 3])
def test_a_copy_that_is_two_saves_old_is_loaded_but_not_trusted(saves):
    diary = diary_of(saves)
    for back in (1, 2, 3):
        diary.board.flash[(saves - back) * SLOT + 20] ^= 1
        diary.board.lose_ram()
        assert (diary.boot(), bool(diary.source)) == (saves - back, back == 1)
    diary.save(100)
    diary.board.lose_ram()
    assert (diary.boot(), diary.source) == (100, codes.SOURCE_FLASH)


def test_a_worn_slot_is_passed_over_and_counted():
    diary = diary_of(1)
    diary.board.flash[SLOT + 20 : SLOT + 24] = bytes(4)
    diary.save(2)
    assert diary.store.failures == 1
    diary.board.lose_ram()
    assert diary.boot() == 2


def test_dead_flash_is_given_up_and_ram_goes_on():
    diary = diary_of(1)
    diary.board.flash_program = lambda *_: False
    for number in range(2, 200):
        diary.save(number)
    assert (diary.store.failures, sum(diary.board.erases)) == (3, 1)
    assert (diary.boot(), diary.source) == (199, codes.SOURCE_RAM)


def test_each_sector_is_erased_once_in_two_sectors_of_saves():
    diary = diary_of(0)
    for number in range(1, 6 * SLOTS + 1):
        diary.save(number)
        if number % 5 == 0:
            diary.board.lose_ram()
            assert diary.boot() == number
    assert diary.board.erases == [3, 3, 0, 0]


def part(**values):
    return SimpleNamespace(SAVED=tuple(values), **values)


def test_a_record_with_fewer_or_more_parts_names_and_items_loads():
    old = [part(a=-1, b=[2, 3]), part(c=2**30 - 1)]
    new = [part(a=0, b=[0, 0, 7], d=8), part(c=0, e=[9]), part(f=10)]
    data = bytearray(100)
    end = record.pack(data, 4, old)
    assert end == 4 + record.size(old)
    record.unpack(data, 4, end, new)
    assert new == [part(a=-1, b=[2, 3, 7], d=8), part(c=2**30 - 1, e=[9]), part(f=10)]

    older = [part(a=0, b=[0]), part(c=0)]
    record.unpack(data, 0, record.pack(data, 0, new), older)
    assert older == [part(a=-1, b=[2]), part(c=2**30 - 1)]


def test_a_state_too_large_for_its_slot_stops_the_start_up():
    with pytest.raises(ValueError, match="outgrown"):
        Diary(FailingBoard(), words=61, slot=256)
