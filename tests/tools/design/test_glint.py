import math

import pytest

from nodekeeper.tools.design import glint, repeat

WRS_2 = repeat.design(233, 16)


@pytest.fixture(scope="module")
def aqua():
    return glint.Geometry(WRS_2, 13.55, 2006)


@pytest.mark.parametrize(
    ("shift_km", "glint_deg", "view_deg"),
    [(200, 33.715, 16.04), (215, 34.85, 17.125), (230, 35.945, 18.19)],
)
def test_the_error_budget_is_near_the_papers(aqua, shift_km, glint_deg, view_deg):
    worst = aqua.worst(shift_km, list(aqua.seasons.values()))
    assert worst.day == "2006-06-21"
    assert worst.min_glint_deg == pytest.approx(glint_deg, abs=0.6)
    assert worst.max_view_deg == pytest.approx(view_deg, abs=0.3)


def test_at_nadir_the_least_glint_is_the_beta_angle(aqua):
    for day in aqua.seasons.values():
        worst = aqua.worst(0, [day])
        assert worst.min_glint_deg == pytest.approx(worst.beta_deg, abs=0.02)


def test_the_view_angle_obeys_the_papers_eq_2(aqua):
    angle = 600 / 6378.137
    tangent = 6378.137 * math.sin(angle) / (705 + 6378.137 * (1 - math.cos(angle)))
    view_deg = aqua.worst(600, aqua.year[:1]).max_view_deg
    assert view_deg == pytest.approx(math.degrees(math.atan(tangent)), abs=0.05)


def test_the_least_shift_just_keeps_the_angle(aqua):
    shift_km = aqua.least_shift_km(35, aqua.year)
    assert aqua.worst(shift_km, aqua.year).min_glint_deg == pytest.approx(35)
    assert aqua.worst(shift_km - 1, aqua.year).min_glint_deg < 35
    assert aqua.least_shift_km(10, aqua.year) == 0


def test_a_morning_orbit_shifts_west():
    morning = glint.Geometry(WRS_2, 22.5, 2006)
    assert morning.least_shift_km(35, list(morning.seasons.values())) < -200
