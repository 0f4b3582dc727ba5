"""A maneuver: what a law proposes, the arbiter times and the sequencer carries out."""

from .generated import codes
from .numeric.fixed_point import add
from .numeric.kernel import root

NEVER_S = 0x1FFFFFFF


class Burn:
    SAVED = ("center_s", "radial_umps", "along_umps", "cross_umps", "duration_ms")

    def __init__(self) -> None:
        self.center_s = 0
        self.radial_umps = self.along_umps = self.cross_umps = 0
        self.duration_ms = 0

    def delta_v_umps(self) -> int:
        in_plane = root(self.radial_umps, self.radial_umps, self.along_umps, self.along_umps)
        return root(in_plane, in_plane, self.cross_umps, self.cross_umps)

    def start_s(self) -> int:
        """Rounded down."""
        return self.center_s - (self.duration_ms + 1999) // 2000

    def end_s(self) -> int:
        """Rounded up."""
        return self.center_s + (self.duration_ms + 1999) // 2000


class Plan:
    SAVED = ("number", "purpose", "count", "exit_s", "decided_s")

    def __init__(self) -> None:
        self.burns = (Burn(), Burn())
        self.count = 0
        self.number = 0
        self.purpose = codes.PURPOSE_UPKEEP
        self.decided_s = 0

        # What a law is told.
        self.earliest_s = 0  # no burn can start sooner

        # What a law tells the arbiter.
        self.exit_s = NEVER_S  # when the track would leave its box with no burn
        self.due_s = 0  # the law is content to wait until then
        self.slides = True  # any place in the orbit will do; if not, it moves by whole orbits

    def begin(self, earliest_s: int) -> None:
        self.count = 0
        self.purpose = codes.PURPOSE_UPKEEP
        self.earliest_s = self.due_s = earliest_s
        self.exit_s = NEVER_S
        self.slides = True

    def add(self, center_s: int, along_umps: int, radial_umps: int, cross_umps: int) -> None:
        """Add a burn, later than any before it. If the first starts too soon, the plan moves."""
        burn = self.burns[self.count]
        self.count += 1
        burn.center_s = center_s
        burn.radial_umps = radial_umps
        burn.along_umps = along_umps
        burn.cross_umps = cross_umps
        burn.duration_ms = 0

    def add_hohmann(self, delta_v_umps: int, half_period_s: int) -> None:
        """Add two equal burns along the track, half an orbit apart, as soon as may be."""
        self.add(self.earliest_s, delta_v_umps // 2, 0, 0)
        self.add(self.earliest_s + half_period_s, delta_v_umps // 2, 0, 0)

    def is_ordered(self) -> bool:
        return self.purpose == codes.PURPOSE_ORDERED

    def move(self, seconds: int) -> None:
        for index in range(self.count):
            self.burns[index].center_s += seconds

    def delta_v_umps(self) -> int:
        total = 0
        for index in range(self.count):
            total = add(total, self.burns[index].delta_v_umps())
        return total

    def along_umps(self) -> int:
        total = 0
        for index in range(self.count):
            total = add(total, self.burns[index].along_umps)
        return total
