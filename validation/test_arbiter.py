"""The arbiter on a whole cycle, and calibration. See docs/guides/arbiter.md."""

import numpy as np
import pytest

from nodekeeper.tools import api


def overlapping(burns, windows):
    starts, ends = np.array(windows).T
    return [
        burn
        for burn in burns
        if np.any((starts < burn.start_gps_s + burn.duration_s) & (burn.start_gps_s < ends))
    ]


def flown(scenario, **settings):
    result = api.run(scenario, settings=settings)
    flight, figures = result.flown.flight, result.score.figures
    burns, subsystems = flight.spacecraft.burns, flight.subsystems
    in_payload = overlapping(burns, subsystems.payload)
    estimates_m = [abs(p["error_mm"]) / 1e3 for p in flight.bus.telemetry if p.name == "estimate"]
    print(
        f"{scenario} {settings}: {figures['coverage_percent']:.3f} %, {figures['gap_km']:.1f} km, "
        f"worst {figures['max_abs_error_m']:.0f} m, spacing sd {figures['spacing_sd_m']:.0f} m, "
        f"{figures['delta_v_mps']:.2f} m/s, {len(in_payload)} of {len(burns)} burns in payload, "
        f"{len(overlapping(burns, subsystems.attitude_busy or [(0, 0)]))} in attitude windows, "
        f"{sum(error_m > 200 for error_m in estimates_m)} nodes outside the box, "
        f"battery down to {min(subsystems.battery_percent):.0f} %"
    )
    return flight, figures, in_payload


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [("tmla-constrained", {}), ("tmla-constrained", {"payload.max_minutes": 60})],
)
def test_the_fuzzy_rules_share_the_spacecraft_and_keep_the_coverage(scenario, settings):
    flight, figures, in_payload = flown(scenario, **settings)
    assert figures["coverage_percent"] >= 99.9
    decisions = {p["maneuver"]: p for p in reversed(flight.bus.telemetry) if p.name == "decision"}
    assert all(decisions[burn.maneuver]["time_left_min"] < 60 for burn in in_payload)

    burns = flight.spacecraft.burns
    starts_s = np.array([burn.start_gps_s for burn in burns])
    spent_mps = np.cumsum([0, *(burn.delta_v_mps for burn in burns)])
    daily_mps = spent_mps[np.searchsorted(starts_s, starts_s + 86400)] - spent_mps[:-1]
    assert daily_mps.max() <= 3
    assert max(burn.duration_s for burn in burns) <= 240


def test_a_crisp_veto_spares_the_payload_and_loses_coverage():
    _, figures, in_payload = flown("tmla-constrained", **{"arbiter.rules": "crisp"})
    assert in_payload == []
    assert figures["gap_km"] > 0.5


def test_no_arbiter_keeps_the_coverage_and_ignores_the_payload():
    flight, figures, in_payload = flown("tmla-constrained", **{"arbiter.rules": "none"})
    assert figures["gap_km"] <= 0.5
    assert len(in_payload) > 0.2 * len(flight.spacecraft.burns)


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("start", ["1999-06-01", "2008-06-01"])
@pytest.mark.parametrize(("fault", "factor"), [("thrust-half@0", 0.5), ("thrust-double@0", 2.0)])
def test_calibration_finds_the_thrust_to_a_tenth(fault, factor, start, seed):
    settings = {"start": start, "seed": seed, "command": [{"day": 3, "send": "calibrate"}]}
    result = api.run(
        "tmla-precision", days=20 if start > "2008" else 8, settings=settings, faults=[fault]
    )
    events = [p for p in result.flown.flight.bus.telemetry if p.name == "event"]
    (found,) = [p["value"] / 1000 for p in events if p.choice("event") == "calibrated"]
    worst_m = result.score.figures["max_abs_error_m"]
    print(
        f"{fault} {start} seed {seed}: {100 * (found / factor - 1):+.1f} %, worst {worst_m:.0f} m"
    )
    assert found == pytest.approx(factor, rel=0.1)
    assert worst_m <= 1000
