"""The stateful search for a sequence of commands and faults that breaks a stop.

Each sequence is drawn afresh from its own number, so any one can be flown again alone. Hypothesis
would spend three tries in four on small changes to an earlier sequence.
"""

import importlib
import io
import random
import subprocess
import tarfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest
from stop_rule import Breach
from stop_world import BEFORE_IGNITION_S, STARTS, start

RELEASE = "c6922a5"  # 0.1.0


class Any:
    """One of these, drawn for each use."""

    def __init__(self, *options):
        self.options = options


class Call(NamedTuple):
    """A call of one of World's methods."""

    name: str
    arguments: tuple
    named: dict

    def __str__(self):
        words = [*map(repr, self.arguments), *(f"{k}={v!r}" for k, v in self.named.items())]
        return f"{self.name}({', '.join(words)})"


def call(name, *arguments, **named):
    return Call(name, arguments, named)


def setting(**options):
    return Any(*(call("send", "set", **{key: value}) for key, value in options.items()))


LIMITS = Any("max_burn_s", "max_daily_delta_v_mps", "reserve_kg", "floor_km", "ceiling_km")
SHARES = Any(0.0, 0.002, 0.005, 0.5, 0.999)
BYTES, BITS = Any(*range(12), Any(*range(2600)), Any(*range(2600))), Any(*range(8))

STOPS = Any(call("send", "abort", hold=1), call("send", "abort", hold=0), setting(inhibit=True))
TIGHTENINGS = Any(
    setting(law="none", lowering=False),
    setting(authority=Any("advise", "approve"), coast_hours=0, keep_out_m=500),
    call("limit", LIMITS, Any(0, 5, 50, 700)),
)
PROMISES = Any(STOPS, TIGHTENINGS)
LIFTINGS = Any(call("send", "resume"), setting(inhibit=False))
LOOSENINGS = Any(
    setting(law="precision", lowering=True, authority="auto", coast_hours=24, keep_out_m=0),
    call("limit", LIMITS, 50_000),
)
ORDERS = Any(
    call("approve"),
    call("send", "turn", angle=Any(120_000, -120_000)),
    call("send", "calibrate", pairs=1, altitude_mm=100_000),
    call("order", Any(120, 700), Any(4000, -4000)),
    call("send", "reboot"),
)
DELAYS = Any(3, 30, 600)
TIMED = Any(
    call("later", DELAYS, "abort", hold=1),
    call("later", DELAYS, "resume"),
    call("later", DELAYS, "set", inhibit=Any(False, True)),
    call("later", DELAYS, "turn", angle=120_000),
)
REPEATS = call("repeat", Any(0, 0, 1, 1, 2, 3))
REPORTS = Any(
    call("battery", Any(1, 20, 90)),
    call("attitude_window", Any(0, 20, 530), Any(30, 1200, 9000)),
    call("lose_fixes", Any(3000, 9000)),
)
LOST_CUTOFFS = call("lose", "cutoff", Any(1, 2, 5, 1000))
LOSSES = Any(
    LOST_CUTOFFS,
    call(
        "lose", Any("command", "burn", "burn_ack", "cutoff_ack", "boot", "receiver"), Any(1, 2, 9)
    ),
)
DEATH, REVIVAL = call("flash_dead", True), call("flash_dead", False)
FLIPS = call("flip_bit", Any(0, 0, 1, 2, 3), BYTES, BITS)
FLASH_FAULTS = Any(DEATH, FLIPS, call("spoil_writes", Any(1, 2, 3, 7), SHARES))
RAM_FAULTS = call("flip_ram_bit", Any(*range(8192)), BITS)
POWER_CUTS = call("cut_power", Any(0, 3, 100))
CUTS = Any(POWER_CUTS, call("reset"))
FUSES = call("cut_later", Any(*range(7)), SHARES, Any(False, True))
WAITS = Any(
    call("wait", Any(1, 5, 30, 600, 3700)), call("wait_for_ignition", Any(*BEFORE_IGNITION_S[:-1]))
)

OPENINGS = call("start", Any(*STARTS), Any(*BEFORE_IGNITION_S), Any(False, True))
SINGLE_MOVES = Any(
    *(PROMISES, LIFTINGS, LOOSENINGS, ORDERS, TIMED, REPEATS, REPORTS, LOSSES),
    *(FLASH_FAULTS, REVIVAL, RAM_FAULTS, CUTS, FUSES, WAITS, WAITS),
)
# Chance alone would seldom put a stop between the right two faults.
PHRASES = Any(
    [Any(LOSSES, FLASH_FAULTS, FUSES), PROMISES, Any(CUTS, WAITS)],
    [FLASH_FAULTS, Any(PROMISES, ORDERS, LIFTINGS), POWER_CUTS, Any(REPEATS, REVIVAL, LIFTINGS)],
    [DEATH, LIFTINGS, PROMISES, POWER_CUTS, Any(REPEATS, REVIVAL)],
    [DEATH, PROMISES, Any(REVIVAL, RAM_FAULTS), Any(WAITS, REPEATS, CUTS), CUTS],
    [PROMISES, FLIPS, POWER_CUTS],
    [STOPS, Any(WAITS, CUTS), LIFTINGS],
    [Any(TIMED, ORDERS), Any(FLASH_FAULTS, FUSES, WAITS), STOPS, Any(CUTS, LIFTINGS)],
    [call("wait_for_ignition", -100), ORDERS, STOPS, LIFTINGS],  # between two plans
    [LOST_CUTOFFS, Any(PROMISES, REPORTS), SINGLE_MOVES],
    [call("lose", "command", 1), Any(STOPS, ORDERS), LOOSENINGS, REPEATS],
)


def draw(rng, pattern):
    """Return `pattern` with each `Any` in it decided."""
    match pattern:
        case Any():
            return draw(rng, rng.choice(pattern.options))
        case Call(name, arguments, named):
            values = draw(rng, list(named.values()))
            return Call(name, draw(rng, arguments), dict(zip(named, values, strict=True)))
        case list() | tuple():
            return [draw(rng, item) for item in pattern]
    return pattern


def sequence(number):
    """Return an opening, then moves. Many are short, because one stop that holds hides the rest."""
    rng = random.Random(number)
    calls = [draw(rng, OPENINGS)]
    for _ in range(rng.choice([1, 2, 3, 4, 6, 10, 16])):
        calls += draw(rng, Any([SINGLE_MOVES], [SINGLE_MOVES], PHRASES))
    return calls


def play(computer_class, calls):
    """Return a count of what happened, or the Breach that ended it."""
    world = start(computer_class, *calls[0].arguments)
    try:
        for move in calls[1:]:
            getattr(world, move.name)(*move.arguments, **move.named)
        world.finish()
    except Breach as breach:
        return breach.with_traceback(None)
    return world.judge.seen + Counter(sequences=1, moves=len(calls) - 1)


def shrink(computer_class, calls, breach):
    """Leave out each move that the breach does not need. Return the rest, and their breach."""
    at = len(calls) - 1
    while at:
        fewer = calls[:at] + calls[at + 1 :]
        outcome = play(computer_class, fewer)
        if isinstance(outcome, Breach) and outcome.what == breach.what:
            calls, breach, at = fewer, outcome, len(fewer)
        at -= 1
    return calls, breach


def script(calls):
    opening = str(calls[0]).replace("(", "(Computer, ", 1)
    return "\n".join([f"world = {opening}", *(f"world.{c}" for c in calls[1:]), "world.finish()"])


def search(computer_class, numbers):
    """Fly these sequences and return a count of what happened. Raise the first breach, shrunk."""
    seen = Counter()
    for number in numbers:
        outcome = play(computer_class, sequence(number))
        if isinstance(outcome, Breach):
            calls, breach = shrink(computer_class, sequence(number), outcome)
            breach.add_note(f"Sequence {number} comes down to:\n{script(calls)}")
            raise breach
        seen += outcome
    return seen


def released_computer(folder):
    """Return the `Computer` of release 0.1.0, from the history into `folder`, or skip."""
    command = ["git", "archive", "--prefix=released_flight/", f"{RELEASE}:firmware/flight"]
    root = Path(__file__).parents[2]
    try:
        archive = subprocess.run(command, cwd=root, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"commit {RELEASE} is not in this copy's history")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return importlib.import_module("released_flight.computer").Computer
