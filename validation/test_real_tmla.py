"""The precision law in the `real` world. The figures are those of docs/evidence/tmla.md."""

from functools import cache

import pytest
from real_world import fly, missed

# A maximum with the storm of March 1989, a rise, the storms of October 2003, and a minimum.
STARTS = ["1989-01-01", "1999-06-01", "2003-08-01", "2008-06-01"]
SHOWN = ("gap_km", "spacing_sd_m", "max_abs_error_m", "delta_v_mps", "drag_delta_v_mps")


@cache
def precision(start):
    return fly("tmla-precision", (*SHOWN, "maneuvers"), {"start": start}).figures


@pytest.mark.parametrize("start", STARTS)
def test_a_cycle_leaves_no_gap_for_what_drag_took(start):
    figures = precision(start)
    assert figures["gap_km"] == 0
    assert figures["spacing_sd_m"] <= 30
    assert figures["delta_v_mps"] == pytest.approx(figures["drag_delta_v_mps"], rel=0.03)


@pytest.mark.parametrize("start", STARTS)
def test_the_precision_law_spaces_tracks_more_evenly_than_the_classic(start):
    classic = fly("tmla", SHOWN, {"start": start, "crossings": 7157}).figures
    assert precision(start)["spacing_sd_m"] <= 0.7 * classic["spacing_sd_m"]


@pytest.mark.parametrize("start", STARTS)
def test_a_ground_with_an_8_by_8_field_loses_accuracy_gently(start):
    figures = fly("tmla-precision", SHOWN, {"start": start, "ground.gravity_degree": 8}).figures
    assert figures["spacing_sd_m"] <= 80


@pytest.mark.parametrize("start", ["2011-07-18", "2002-01-01", "2008-06-01"])
def test_the_grounds_own_reference_orbit_is_held_as_well_as_prismas(start):
    shown = "error_sd_m", "max_abs_error_m", "delta_v_mps", "delta_v_ratio"
    settings = {"start": start, "requirements.max_error_sd_m": 10}
    assert not missed(fly("reference-orbit", shown, settings))
