"""The clock's settings for each crystal, worked out as the chip would (RM0090, RCC_PLLCFGR)."""

import subprocess

import pytest

from nodekeeper.hil.builder.image import BOARD, CRYSTALS_MHZ

CHECK = """
#include "clock.c"
enum { M = PLLCFGR_M, N = PLLCFGR_N >> 6 };
_Static_assert(M >= 2 && M <= 63 && N >= 50 && N <= 432, "a divider is out of range");
_Static_assert(CRYSTAL_MHZ >= M && CRYSTAL_MHZ <= 2 * M, "the PLL takes 1 to 2 MHz");
_Static_assert(CRYSTAL_MHZ * N == 2 * 168 * M, "the core is not at 168 MHz");
"""


def complaints(crystal_mhz, source):
    command = ["arm-none-eabi-gcc", "-fsyntax-only", f"-DCRYSTAL_MHZ={crystal_mhz}", "-xc", "-"]
    options = {"capture_output": True, "text": True, "cwd": BOARD / "stm32"}
    return subprocess.run(command, input=source, check=False, **options).stderr


def test_each_crystal_that_the_build_takes_gives_168_mhz():
    assert [complaints(mhz, CHECK) for mhz in CRYSTALS_MHZ] == [""] * 23


@pytest.mark.parametrize("mhz", [3, 27, 14.7456])
def test_the_source_itself_refuses_any_other(mhz):
    assert "must be a whole number from 4 to 26" in complaints(mhz, '#include "clock.c"')
