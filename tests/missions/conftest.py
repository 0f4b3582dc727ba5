import pytest

from nodekeeper.tools import api


class Run:
    """A flown scenario, with short ways to its packets and figures."""

    def __init__(self, result):
        self.result = result
        self.figures = result.score.figures
        self.rows = result.score.rows
        self.flight = result.flown.flight
        self.burns = self.flight.spacecraft.burns
        self.start_gps_s = self.flight.briefing.start_gps_s

    def packets(self, name):
        return [packet for packet in self.flight.bus.telemetry if packet.name == name]

    def events(self, name):
        return [packet for packet in self.packets("event") if packet.choice("event") == name]

    def decisions(self, verdict):
        return [p for p in self.packets("decision") if p.choice("verdict") == verdict]

    def day(self, gps_s):
        return (gps_s - self.start_gps_s) / 86400

    def worst_error_m(self, from_day=0.0):
        rows = [row for row in self.rows if self.day(row.crossing.gps_s) >= from_day]
        return max(abs(row.error_m) for row in rows if row.error_m is not None)


@pytest.fixture(scope="session")
def fly():
    def fly(scenario, days, settings=None, faults=(), obc="unix"):
        run = Run(api.run(scenario, obc, days, settings, faults))
        assert run.result.flown.stopped_by is None
        assert run.events("law_fault") == []
        return run

    return fly
