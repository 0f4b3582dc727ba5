"""Thirty days of tmla-precision under each fault. See docs/reference/faults.md."""

from functools import cache

import pytest

from nodekeeper.tools import api

FAULTS = [
    "gps-outage@10+8",
    "gps-frozen@10+8",
    "gps-jump@10",
    "gps-jump@10+8",
    "bus-noise@0",
    "reset@10",
    "reset@10+48",
    "power-cut@10",
    "power-cut@10+48",
    "time-tag@10",
    "time-tag@10+8",
    "clock-week@10",
    "thrust-half@10",
    "thrust-double@10",
    "flux-spike@10",
    "flux-stale@10",
]


@cache
def flown(*faults, start="1999-06-01", days=30):
    return api.run("tmla-precision", "unix", days, {"start": start}, faults)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_leaves_the_track_within_a_kilometer_for_a_tenth_more_propellant(fault):
    figures = flown(fault).score.figures
    extra = figures["delta_v_mps"] / flown().score.figures["delta_v_mps"] - 1
    print(f"{fault}: worst error {figures['max_abs_error_m']:.0f} m, Δv {100 * extra:+.2f} %")
    assert figures["max_abs_error_m"] <= 1000
    assert extra <= 0.1


@pytest.mark.parametrize("start", ["1999-06-01", "1958-01-01", "2003-10-18", "2008-06-01"])
def test_after_three_days_blind_the_same_grid_is_regained_within_five(start):
    result = flown("gps-outage@10+72", start=start, days=22)
    start_gps_s = result.flown.flight.briefing.start_gps_s
    errors = [
        ((row.crossing.gps_s - start_gps_s) / 86400, abs(row.error_m))
        for row in result.score.rows
        if row.error_m is not None
    ]
    back_days = max((day for day, error_m in errors if error_m > 500), default=13) - 13
    print(
        f"{start}: worst {max(error_m for _, error_m in errors):.0f} m, back in {back_days:.1f} d"
    )
    assert back_days <= 5
