"""Flights in the `real` world. None has a fault, so none may raise an alarm."""

from nodekeeper.tools import api

ALARMS = {"safe_mode", "orbit_changed"}


def fly(scenario, shown, settings=None, days=None, faults=()):
    """Print the figures that are `shown` for each spacecraft, and return the score."""
    result = api.run(
        scenario, "unix", days, {"environment.model": "real", **(settings or {})}, faults
    )
    print(f"\n{scenario}", *(f"{key}={value}" for key, value in (settings or {}).items()), *faults)
    for name, score in {"": result.score, **result.score.companions}.items():
        known = {key: score.figures[key] for key in shown if score.figures[key] is not None}
        print(" ", name, *(f"{key}={value:.5g}" for key, value in known.items()), flush=True)
    assert result.flown.stopped_by is None
    if not faults:
        for flown in (result.flown, *result.flown.companions.values()):
            events = (packet for packet in flown.flight.bus.telemetry if packet.name == "event")
            assert not [event.fields for event in events if event.choice("event") in ALARMS]
    return result.score


def missed(score):
    return [f"{check.text}: {check.measured}" for check in score.checks if not check.met]
