"""Test burns that tell the thruster's strength from drag.

Upkeep burns match drag, so the two look alike. A test pair of known size, followed by two quiet
orbits, breaks the likeness. The tracker does the estimating; this only makes the pattern.
"""

from . import codes
from .events import Events
from .kernel import mul_shift
from .plan import Plan
from .track import Track
from .viper import const

_PAIR_STEPS = const(6)  # one orbit for the burns, and two quiet ones


class Calibration:
    SAVED = ("pairs", "altitude_mm", "quiet_steps")

    def __init__(self, track: Track, events: Events) -> None:
        self.track = track
        self.events = events
        self.pairs = 0
        self.altitude_mm = 0
        self.quiet_steps = 0

    def is_running(self) -> bool:
        return self.pairs > 0 or self.quiet_steps > 0

    def start(self, pairs: int, altitude_mm: int) -> None:
        self.pairs = pairs
        self.altitude_mm = altitude_mm
        self.quiet_steps = 2  # to see drag alone first
        self.track.tracker.doubt_thrust(1 << 19)

    def stop(self) -> None:
        self.pairs = self.quiet_steps = 0

    def propose(self, plan: Plan) -> None:
        if self.quiet_steps:
            self.quiet_steps -= 1
            if not self.is_running():
                found = mul_shift(self.track.tracker.thrust_q20(), 1000, 20)
                self.events.report(codes.EVENT_CALIBRATED, found)
        else:
            grid = self.track.grid
            plan.purpose = codes.PURPOSE_CALIBRATE
            plan.add_hohmann(grid.delta_v_umps(self.altitude_mm), grid.half_period_s())

    def note_taken(self) -> None:
        """Count a pair only once the arbiter lets it go."""
        self.pairs -= 1
        self.quiet_steps = _PAIR_STEPS - 2
