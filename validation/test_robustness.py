"""The long forms of the guards' tests: the figures in docs/reference/faults.md."""

import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from boot_trials import FOREIGN, fly_on_from_the_release, recover_from
from fuzzy_reference import DEFAULT, worst_error
from probe import needs_renode
from reset_trials import (
    TRACK_M,
    cut_power_at_every_byte,
    fly_through_resets,
    interrupt_renode,
    saves_per_sector,
)
from trials import fly_at_extremes, fuzz, random_rules, try_the_limits

from nodekeeper.firmware.flight.storage import record
from nodekeeper.hil.targets.cpython import CPythonTarget
from nodekeeper.hil.targets.renode import RenodeTarget
from nodekeeper.hil.targets.unix import UnixTarget
from nodekeeper.tools import api

ENDURANCE_ERASES = 10_000


def test_a_million_fuzzed_frames_cause_no_crash_hang_allocation_or_burn():
    with UnixTarget() as target:
        seen = fuzz(target, 1_000_000, seed=10)
        assert target.log_tail() == ""
    print(f"\n{seen['used nodes']} of {seen['node']} nodes used; {seen['ack']} commands answered")
    print(f"{seen['stops']} stops on a wild cutoff_ack")
    assert seen["used nodes"] > 0.9 * seen["node"]


@needs_renode
def test_100_resets_at_random_instants_in_renode_repeat_no_burn_and_lose_no_grid():
    places = set()
    with RenodeTarget() as target:
        bench = fly_through_resets(target, 100, lambda *a: places.add(interrupt_renode(*a)), 10)
    nodes = bench.packets("node")
    worst_m = max(abs(node["error_mm"]) for node in nodes) / 1e3
    print(f"\n{len(bench.burns)} burns, {len(nodes)} nodes, within {worst_m:.0f} m of the grid")
    print(f"{len(bench.events('node_missed'))} nodes lost; stopped at {len(places)} addresses")
    assert len(places) > 10
    page = Path(__file__).parents[1] / "docs/reference/faults.md"
    assert f"held within {TRACK_M} m" in page.read_text("utf-8")


@needs_renode
@pytest.mark.parametrize("content", FOREIGN)
def test_renode_boots_from_foreign_storage_in_safe_mode_and_can_be_resumed(content):
    recover_from(RenodeTarget, content)


@needs_renode
def test_renode_restores_what_release_0_1_0_stored_and_flies_on():
    fly_on_from_the_release(RenodeTarget)


def test_a_power_cut_at_every_byte_of_a_full_sized_save_loses_at_most_that_save():
    memory = CPythonTarget().computer.memory
    for store in (memory.state, memory.settings):
        words = record.size(store.parts) // 4
        for saves in (3, 2 * saves_per_sector(store)):
            cuts, alarms = cut_power_at_every_byte(words, saves)
            print(f"\n{4 * words} bytes after {saves} saves: {cuts} cuts, {alarms} called a loss")
            assert cuts > 4 * words
            assert alarms < cuts / 100


def test_flash_lasts_five_years_of_tmla_precision():
    target, counts = CPythonTarget(), {}

    def note(days):
        memory = target.computer.memory
        counts.setdefault(int(days), (days, memory.state.sequence, memory.settings.sequence))

    api.prepare(api.load_scenario("tmla-precision"), days=7.1).fly(target, note)
    days, *saves = (last - first for first, last in zip(counts[2], counts[7], strict=True))
    memory = target.computer.memory
    for name, count in zip(("state", "settings"), saves, strict=True):
        slots = 2 * saves_per_sector(getattr(memory, name))
        erases = count / days * 5 * 365.25 / slots
        print(f"\n{name}: {count / days:.1f} saves a day, {erases:.0f} erases in five years")
        assert 0 < erases < ENDURANCE_ERASES / 5


def test_the_engine_is_within_1_percent_of_scikit_fuzzy_on_10000_inputs():
    rng = random.Random(10)
    default = worst_error("default", DEFAULT, rng, 10_000)
    others = max(worst_error(*random_rules(rng), rng, 50) for _ in range(200))
    print(f"\nWorst: {default:.2f} % on the default table, {others:.2f} % on 200 random ones")
    assert max(default, others) < 1


def test_400_flights_on_random_rules_break_no_hard_limit():
    with UnixTarget() as target:
        found = sum((try_the_limits(target, seed) for seed in range(400)), Counter())
    print(f"\n{dict(found)}")
    assert found["burns"] > 1000


def test_150_flights_at_the_ends_of_the_ranges_overflow_no_integer():
    flights = (fly_at_extremes(CPythonTarget(checked=True), seed) for seed in range(1000, 1150))
    burns = sum(len(bench.burns) for bench in flights)
    print(f"\n{burns} burns")
    assert burns > 100


def test_a_silent_serial_port_ends_a_run_with_an_error(tmp_path):
    far_end, port = os.openpty()
    command = [Path(sys.executable).with_name("nodekeeper"), "run", "tmla", "--days", "1"]
    command += ["--obc", f"serial:{os.ttyname(port)}", "--out", tmp_path]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    finally:
        os.close(far_end)
        os.close(port)
    print(f"\n{run.stderr}")
    assert (run.returncode, "has not answered for 10 s" in run.stderr) == (2, True)
    assert "Traceback" not in run.stderr
