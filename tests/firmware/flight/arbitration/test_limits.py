"""No rule table, parameter or input finds a way past a hard limit."""

from collections import Counter

import pytest
from trials import fly_at_extremes, try_the_limits

from nodekeeper.hil.targets.cpython import CPythonTarget


def test_random_rules_and_inputs_break_no_hard_limit(unix):
    found = sum((try_the_limits(unix, seed) for seed in range(90, 130)), Counter())
    assert min(found[what] for what in ("burns", "safe_mode", "inhibit", "reserve")) > 20


@pytest.mark.parametrize(("limit", "sign"), [("ceiling", 1), ("floor", -1)])
def test_a_far_grid_is_not_chased_past_the_floor_or_the_ceiling(bench, limit, sign):
    bench.orbit.decay_mps = 0
    height_km = bench.orbit.mean_height_m(bench.gps_s) / 1e3
    bench.set_up("none", lowering=True, max_burn_s=100, **{f"{limit}_km": height_km + sign * 0.3})
    bench.orbit.node_deg += sign * 0.3
    assert bench.fly(48).packets("decision", limit=limit)
    assert 200 < sign * bench.orbit.raised_m <= 302


def test_a_limit_that_is_tightened_stops_a_burn_already_planned(bench):
    bench.set_up(law="classic").fly_until("burn")
    bench.set(max_burn_s=0.01, min_pulse_s=0.001)
    assert bench.packets("cutoff")
    assert {burn["duration_ms"] for burn in bench.fly(8).burns[1:]} == {10}


def test_resets_do_not_renew_the_days_allowance(bench):
    bench.orbit.push(bench.gps_s, -1)
    bench.set_up(max_daily_delta_v_mps=0.1)
    for _ in range(11):
        bench.fly(2).reboot()
    burned_s = sum(burn["duration_ms"] for burn in bench.burns) / 1e3
    assert 0.09 < burned_s * bench.acceleration_mps2 <= 0.1


@pytest.mark.parametrize("seed", range(10))
def test_no_integer_overflows_at_the_ends_of_the_ranges(seed):
    bench = fly_at_extremes(CPythonTarget(checked=True), seed)
    assert bench.packets("housekeeping")
