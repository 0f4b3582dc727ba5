import pytest
from probe import RENODE


def telemetry(run):
    return b"".join(packet.raw for packet in run.flight.bus.telemetry)


# Started low or off the frozen orbit, so that two days are full of burns.
CASES = {
    "tmla": {"orbit.altitude_offset_km": -0.5},
    "tmla-precision": {"payload.duty_percent": 30},
    "cbers": {"orbit": {"frozen": False, "eccentricity": 0.0008, "altitude_offset_km": -0.3}},
}


@pytest.fixture(scope="module", params=CASES)
def on_the_desk(request, fly):
    return request.param, fly(request.param, 2, CASES[request.param], obc="cpython")


@pytest.mark.parametrize("obc", ["unix", "qemu", RENODE])
def test_two_days_give_the_same_telemetry_on_every_target(fly, on_the_desk, obc):
    scenario, expected = on_the_desk
    assert expected.burns
    assert telemetry(fly(scenario, 2, CASES[scenario], obc=obc)) == telemetry(expected)
