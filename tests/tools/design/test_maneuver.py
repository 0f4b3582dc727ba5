import cmath
import math
from datetime import UTC, datetime

import brahe
import numpy as np
import pytest

from nodekeeper.tools.design.elements import Elements
from nodekeeper.tools.design.maneuver import Correction, ranked_options
from nodekeeper.tools.design.visibility import Station, Visibility

# CBERS paper, Table 2. It gives no Ω or M: these put the spacecraft over India at Table 3's time.
IRS_1C = Elements(7195.010, 0.001138, 98.7061, 337.6, 92.5988, 75)
EPOCH = datetime(1997, 9, 21, 5, 23, 30, tzinfo=UTC)
CORRECTION = Correction.toward(IRS_1C, 7195.332, 0.00114)
BANGALORE = Station("Bangalore", 13.03, 77.51)


def _options(*stations):
    return ranked_options(CORRECTION, Visibility(IRS_1C, EPOCH, stations, 5), within_days=1)


def test_irs_1c_takes_the_papers_delta_v():
    assert CORRECTION.raise_mps == pytest.approx(0.1667, rel=0.01)


def test_the_best_option_reaches_the_target_when_flown_on_kepler_orbits():
    radians = brahe.AngleFormat.RADIANS
    orbit = np.array([IRS_1C[0] * 1000, IRS_1C[1], *np.radians(IRS_1C[2:])])
    for burn in _options(BANGALORE)[0].burns:
        orbit[5] = math.radians(burn.latitude_argument_deg) - orbit[4]
        state = brahe.state_koe_to_eci(orbit, radians)
        state[3:] *= 1 + burn.along_track_mps / np.linalg.norm(state[3:])
        orbit = brahe.state_eci_to_koe(state, radians)
    assert orbit[0] == pytest.approx(7195332, abs=1)
    assert cmath.rect(orbit[1], orbit[4]) == pytest.approx(0.00114j, abs=5e-7)


def test_options_in_view_come_first_even_if_they_leave_an_error():
    options = _options(Station("Svalbard", 78.23, 15.41))
    unseen = [option.unseen_burns for option in options]
    assert unseen == sorted(unseen)
    assert (unseen[0], unseen[-1]) == (0, 2)
    assert [burn.station for burn in options[0].burns] == ["Svalbard"]
    assert options[0].eccentricity_error > options[-1].eccentricity_error


def test_without_stations_the_exact_pair_starts_at_once():
    first, second = (datetime.fromisoformat(burn.time_utc) for burn in _options()[0].burns)
    assert 0 <= (first - EPOCH).total_seconds() < 3041
    assert (second - first).total_seconds() == pytest.approx(3041, abs=2)


def test_a_station_sees_the_node_overhead_and_not_from_the_far_side():
    # Greenwich is 280.46° from the equinox at J2000, so this node is over longitude 0.
    mean, noon = Elements(7100, 0, 98, 280.46, 0, 0), datetime(2000, 1, 1, 12, tzinfo=UTC)
    assert Visibility(mean, noon, [Station("under", 0, 0)], 5).sight(0).elevation_deg > 89.9
    assert Visibility(mean, noon, [Station("far", 0, 180)], 5).sight(0) is None
