from datetime import datetime

import pytest

from nodekeeper.host_sim.config import EnvironmentConfig, Vehicle
from nodekeeper.host_sim.injection import initial_state
from nodekeeper.host_sim.paper_model import make_spacecraft
from nodekeeper.host_sim.timescale import utc_to_gps_s
from nodekeeper.host_sim.weather import Weather


@pytest.fixture(scope="session")
def start_gps_s():
    return utc_to_gps_s(datetime(1999, 6, 1))


@pytest.fixture(scope="session")
def tmla_state(start_gps_s):
    return initial_state(Vehicle(), EnvironmentConfig(), start_gps_s, 23.0762551)


@pytest.fixture
def launch(start_gps_s, tmla_state):
    """Return a function that starts TMLA, with any of its sections replaced by a dict."""

    def start(environment=None, flux_sfu=150, seed=1, **sections):
        vehicle, forces = Vehicle(**sections), EnvironmentConfig(**(environment or {}))
        state = tmla_state
        if "orbit" in sections or forces.model == "paper":
            state = initial_state(vehicle, forces, start_gps_s, 23.0762551)
        weather = Weather.constant(flux_sfu)
        return make_spacecraft(vehicle, forces, weather, start_gps_s, state, seed)

    return start
