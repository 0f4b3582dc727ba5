"""The estimator finds its own noise levels."""

from nodekeeper.tools import api

# The ground's field is too small, and it says that its signature is exact.
MISLED = {"environment.model": "real", "ground.gravity_degree": 8, "control.model_noise_m": 0.05}


def test_a_signature_that_is_worse_than_the_ground_says_stops_being_a_surprise():
    def surprises(self_tuning):
        settings = {**MISLED, "start": "2008-06-01", "control.self_tuning": self_tuning}
        telemetry = api.run("tmla-precision", "unix", 8, settings).flown.flight.bus.telemetry
        return sum(p.name == "event" and p.choice("event") == "node_surprise" for p in telemetry)

    assert surprises(self_tuning=True) <= 1
    assert surprises(self_tuning=False) >= 5
