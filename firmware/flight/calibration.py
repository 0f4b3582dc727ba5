"""Test burns that tell the thruster's strength from drag.

Upkeep burns match drag, so the two look alike. A test pair of known size, between quiet
orbits, breaks the likeness. The tracker does the estimating; this only makes the pattern.
"""

from . import codes
from .events import Events
from .fixed import add
from .kernel import mul_div, mul_shift, root
from .plan import Plan
from .track import Track
from .viper import const

_PAIR_STEPS = const(6)  # one orbit for the burns, and two quiet ones
_GOOD_ENOUGH = const(40)  # stop early once the thrust is known to one part in so many
_RIPENING_STEPS = const(12)
_LONGEST_WAIT_STEPS = const(200)  # in air too thin to take a pair back, stop with what is known


class Calibration:
    SAVED = ("pairs", "altitude_mm", "quiet_steps", "waited_steps")

    def __init__(self, track: Track, events: Events) -> None:
        self.track = track
        self.events = events
        self.pairs = 0
        self.altitude_mm = 0
        self.quiet_steps = 0
        self.waited_steps = 0  # for drag to take back the last pair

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
        tracker, grid = self.track.tracker, self.track.grid
        tracker.watch_thrust()
        if self.quiet_steps:
            self.quiet_steps -= 1
            if tracker.thrust_deviation_q20() < tracker.thrust_q20() // _GOOD_ENOUGH:
                self.pairs = 0
            if not self.is_running():
                found = mul_shift(tracker.thrust_q20(), 1000, 20)
                self.events.report(codes.EVENT_CALIBRATED, found)
            return

        # Go west no faster than drag can stop within the box.
        box_mm, drift_q4 = self.track.parameters.box_mm, tracker.drift_q4()
        per_mm_q20 = grid.drift_per_altitude_q20()
        room_mm = max(add(box_mm, tracker.error_mm()), box_mm // 4)
        west_q4 = min(
            mul_shift(self.altitude_mm, per_mm_q20, 16),
            root(tracker.drag_q10() // 2 + 1, room_mm, 0, 0),
        )
        if tracker.thrust_deviation_q20() > 1 << 18:
            west_q4 //= 2  # it may yet prove twice as strong

        # The more drift that drag has built, the larger the pair and the better the measure.
        self.waited_steps += 1
        ripe = self.waited_steps > _RIPENING_STEPS or room_mm > 2 * box_mm
        if drift_q4 >= (0 if ripe else west_q4):
            altitude_mm = mul_div(add(drift_q4, west_q4), 1 << 16, per_mm_q20)
            plan.purpose = codes.PURPOSE_CALIBRATE
            plan.add_hohmann(grid.delta_v_umps(altitude_mm), grid.half_period_s())
        elif self.waited_steps > _LONGEST_WAIT_STEPS:
            self.pairs = 0
            self.quiet_steps = 1

    def note_taken(self) -> None:
        """Count a pair only once the arbiter lets it go."""
        self.pairs -= 1
        self.waited_steps = 0
        self.quiet_steps = _PAIR_STEPS - 2
