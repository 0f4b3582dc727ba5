"""Each fixed-point routine against exact arithmetic: on the desk, checked, and on the board."""

import binascii
import functools
import itertools
import math
import random
from contextlib import ExitStack
from fractions import Fraction

import pytest
from probe import RENODE, open_functions
from trials import extreme

from nodekeeper.hil.targets.checked import CHECKS, PACKAGE, compile_checked, load_checked

TOP, BOTTOM, TURN, ONE = 2**30 - 1, -(2**30), 2**31, 2**29
ANY = BOTTOM, TOP
BYTE = 0, 255
MM_PER_COUNT = 2 * math.pi * 6378137e3 / TURN
CORNERS = [BOTTOM, BOTTOM + 1, -ONE - 1, -ONE, -1, 0, 1, ONE, ONE + 1, TOP]

SOURCE = """
from flight.generated.layouts import CRC_TABLE
from flight.numeric import kernel, wire
from flight.numeric.angles import atan2, cosine, from_equator_mm, minus, plus, sine, to_equator_mm
from flight.numeric.fixed_point import add, clamp, count_up, subtract
from flight.estimation.grid import Grid
from flight.numeric.kalman import Filter
from flight.generated.parameters import Parameters
from flight.estimation.thruster import Thruster
data, grid, kalman, thruster = bytearray(6), Grid(), Filter(2), Thruster(Parameters(), None)

def fill(a, b, c, d):
    data[1], data[2], data[3] = a, b, c
    data[4] = d
    return data

def u16(a, b): return wire.u16(fill(a, b, 0, 0), 1)
def i16(a, b): return wire.i16(fill(a, b, 0, 0), 1)
def i32(a, b, c, d): return wire.i32(fill(a, b, c, d), 1)
def crc16(a, b, c, d): return kernel.crc16(fill(a, b, c, d), 6, CRC_TABLE)

def put(value, size, byte):
    wire.put(fill(0, 0, 0, 0), 1, size, value)
    return data[byte]

def grid_longitude(anchor, dlong, fraction, steps):
    grid.dlong, grid.dlong_fraction = dlong, fraction
    grid.place(anchor, 0, 0)
    grid.advance(steps)
    return grid.longitude

def grid_due_s(half_period_ms, steps):
    grid.half_period_ms = half_period_ms
    grid.place(0, 0, 0)
    grid.advance(steps)
    return grid.due_s

def used_mg(thrust_un, isp_s, duration_ms):
    thruster.parameters.thrust_un, thruster.parameters.isp_s = thrust_un, isp_s
    return thruster.used_mg(duration_ms)

def measured(deviation, noise, innovation):
    kalman.restart(0, 0, deviation)
    kalman.restart(1, 0, 0)
    kalman.look()
    kalman.weigh(0, 1)
    kalman.measure(innovation, noise)
    return kalman.state[0]
"""


def wrap(angle):
    return (angle - BOTTOM) % TURN + BOTTOM


def saturate(value):
    return max(-TOP, min(TOP, value))


def signed(*octets):
    return int.from_bytes(octets, signed=True)


def longitude(anchor, dlong, fraction, steps):
    return math.floor(anchor - steps * (dlong + Fraction(fraction, 2**24)) / 2)


# Name: the range of each argument, the exact result, and the error allowed in counts.
ROUTINES = {
    "plus": ([ANY] * 2, lambda a, b: a + b, 0),
    "minus": ([ANY] * 2, lambda a, b: a - b, 0),
    "sine": ([ANY], lambda a: ONE * math.sin(math.tau * a / TURN), 4),
    "cosine": ([ANY], lambda a: ONE * math.cos(math.tau * a / TURN), 4),
    "atan2": ([ANY] * 2, lambda y, x: TURN * math.atan2(y, x) / math.tau, 3),
    "to_equator_mm": ([ANY], lambda a: saturate(a * MM_PER_COUNT), 2),
    "from_equator_mm": ([ANY], lambda mm: mm / MM_PER_COUNT, 1),
    "add": ([ANY] * 2, lambda a, b: saturate(a + b), 0),
    "subtract": ([ANY] * 2, lambda a, b: saturate(a - b), 0),
    "clamp": ([ANY, (BOTTOM, 0), (0, TOP)], lambda *three: sorted(three)[1], 0),
    "count_up": ([(0, 0xFFFF)], lambda n: min(n + 1, 0xFFFF), 0),
    "u16": ([BYTE] * 2, lambda a, b: 256 * a + b, 0),
    "i16": ([BYTE] * 2, signed, 0),
    "i32": ([BYTE] * 4, lambda *b: saturate(signed(*b)), 0),
    "crc16": ([BYTE] * 4, lambda *b: binascii.crc_hqx(bytes([0, *b, 0]), 0xFFFF), 0),
    "put": (
        [ANY, (1, 4), (0, 5)],
        lambda value, size, at: (b"\0" + (value % 256**size).to_bytes(size) + bytes(4))[at],
        0,
    ),
    "grid_longitude": (
        [ANY, (119304647, 208783132), (0, 2**24 - 1), (-250_000, 250_000)],
        longitude,
        1,
    ),
    "grid_due_s": ([(2_500_000, 4_000_000), (-250_000, 250_000)], lambda ms, n: ms * n // 1000, 0),
    "used_mg": (
        [(10, 10**8), (200, 10000), (0, 2_000_000)],
        lambda un, isp, ms: un * ms / (isp * 9806.65),
        30,  # of up to 100 kg
    ),
    "measured": (
        [(1000, 10**8), (1000, 10**8), (-1000, 1000)],
        lambda s, r, y: y * s * s / (s * s + r * r),
        2,
    ),
}
ANGLES = {"plus", "minus", "atan2", "grid_longitude"}


def cases(name, count):
    """Every mix of the corners, then seeded values of every size."""
    ranges, rng = ROUTINES[name][0], random.Random(name)
    ends = [CORNERS if span == ANY and len(ranges) < 3 else span for span in ranges]
    drawn = (tuple(extreme(rng, *span) for span in ranges) for _ in range(count))
    return [*itertools.product(*ends), *drawn]


@functools.cache
def on_the_desk():
    load_checked("numeric.wire")
    names = dict(CHECKS)
    exec(compile_checked(SOURCE.replace("from flight", f"from {PACKAGE}"), "probed.py"), names)
    return names


@pytest.mark.parametrize("name", ROUTINES)
def test_a_routine_is_exact_over_its_whole_range(name):
    _, exact, allowed = ROUTINES[name]
    for case in cases(name, 4000):
        error = on_the_desk()[name](*case) - exact(*case)
        assert abs(wrap(error) if name in ANGLES else error) <= allowed, case


@pytest.fixture(scope="module")
def running():
    with ExitStack() as stack:
        yield functools.cache(
            lambda kind: stack.enter_context(open_functions(kind, SOURCE, ROUTINES))
        )


@pytest.mark.parametrize("kind", ["unix", "qemu", RENODE])
def test_the_board_gets_the_same_bits(running, kind):
    for name in ROUTINES:
        tried = cases(name, 20 if kind == "renode" else 200)
        assert running(kind).map(name, tried) == [on_the_desk()[name](*c) for c in tried], name
