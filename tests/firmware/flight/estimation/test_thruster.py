"""Burn times against the rocket equation, and their timing on the bus."""

import math
import random

import pytest
from bench import Bench, Orbit

from nodekeeper.hil.targets.checked import load_checked


def test_times_follow_the_rocket_equation_as_the_tank_empties():
    rng, tried = random.Random(1), 0
    parameters = load_checked("generated.parameters").Parameters()
    parameters.use_calibration = 0
    thruster = load_checked("estimation.thruster").Thruster(parameters, None)
    while tried < 2000:
        thrust_n, isp_s = 10 ** rng.uniform(-5, 3), round(10 ** rng.uniform(1.31, 4))
        dry_kg, tank_kg = 10 ** rng.uniform(-0.3, 4.69), 10 ** rng.uniform(-2, 3)
        parameters.thrust_un, parameters.isp_s = round(thrust_n * 1e6), isp_s
        parameters.dry_mass_g = round(dry_kg * 1e3)
        thruster.fill(round(tank_kg * 1e6))
        duration_ms = round(10 ** rng.uniform(0, 6.3))
        exhaust_mps = 9.80665 * isp_s
        used_kg = parameters.thrust_un * 1e-9 * duration_ms / exhaust_mps
        for _ in range(3):
            mass_kg = parameters.dry_mass_g / 1e3 + thruster.propellant_mg / 1e6
            if used_kg > min(0.05 * mass_kg, thruster.propellant_mg / 1e6):
                break
            exact_umps = -1e6 * exhaust_mps * math.log1p(-used_kg / mass_kg)
            if not 1000 < exact_umps < 2e8:
                break
            tried += 1
            allowed = 1e-3 + 1e-3 / mass_kg  # mass is held to a gram
            assert thruster.nominal_umps(duration_ms) == pytest.approx(exact_umps, rel=allowed)
            assert thruster.duration_ms(round(exact_umps)) == pytest.approx(
                duration_ms, rel=allowed, abs=1
            )
            before_mg = thruster.propellant_mg
            thruster.spend(duration_ms)
            assert before_mg - thruster.propellant_mg == pytest.approx(used_kg * 1e6, 1e-5, 0.6)


def pairs(bench):
    by_maneuver = {}
    for burn in bench.burns:
        by_maneuver.setdefault(burn["maneuver"], []).append(burn)
    return [burns for burns in by_maneuver.values() if len(burns) == 2]


def center_s(burn):
    return burn.gps_s + burn["duration_ms"] / 2000


def test_a_hohmann_pair_is_equal_and_centered_half_an_orbit_apart(bench):
    found = pairs(bench.set_up(law="classic").fly(48))
    assert len(found) >= 8
    assert len(bench.burns) - 2 * len(found) <= 1
    for first, second in found:
        assert center_s(second) - center_s(first) == pytest.approx(2760, abs=0.01)
        assert first["duration_ms"] == second["duration_ms"]
        assert (first["radial_q14"], first["along_q14"], first["cross_q14"]) == (0, 2**14, 0)


def test_the_onboard_count_of_propellant_follows_the_burns(holding):
    counted_mg = holding.housekeeping()["propellant_mg"]
    burned_s = sum(burn["duration_ms"] for burn in holding.burns) / 1e3
    assert 25e6 - counted_mg == pytest.approx(burned_s * 44482 / 2696.83, abs=len(holding.burns))


@pytest.mark.parametrize("law", ["classic", "precision"])
def test_what_is_below_the_minimum_pulse_is_carried_over(unix, law):
    orbit = Orbit(decay_m_per_day=20)  # under 2 s of thrust at each node
    bench = Bench(unix, orbit).set_up(law=law, min_pulse_s=10).fly(24 * 8)
    durations_s = [burn["duration_ms"] / 1e3 for burn in bench.burns]
    assert min(durations_s) >= 10
    assert orbit.raised_m == pytest.approx(8 * 20, abs=15)
    assert max(abs(node["error_mm"]) for node in bench.packets("node")) < 100_000


def test_a_large_change_is_made_in_burns_no_longer_than_the_longest(bench):
    bench.orbit.push(bench.gps_s, -0.5)
    bench.set_up(max_burn_s=100).fly(24)
    assert [burn["duration_ms"] for burn in bench.burns[:8]] == [pytest.approx(1e5, abs=20)] * 8
    assert max(burn["duration_ms"] for burn in bench.burns) <= 100_000
