"""Keeps each step short: a long job that does not fit in this second waits for the next tick.

Work is in thousands of instructions on the board, each figure a little above the most that
`nodekeeper bench` has counted. It is reckoned and not timed, so every target decides alike.
"""

from .bus.clock import Clock
from .numeric.viper import const

STEP = const(400)  # which leaves room for a save, and for the spacecraft's reports
PROPOSAL = const(280)
REPORTS = const(50)


class Effort:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.second = 0
        self.left = STEP

    def take(self, work: int) -> bool:
        """Return whether there is room for a job, and if so count it."""
        fits = work <= (self.left if self.second == self.clock.now_s else STEP)
        if fits:
            self.spend(work)
        return fits

    def spend(self, work: int) -> None:
        """Count a job that cannot wait."""
        if self.second != self.clock.now_s:
            self.second, self.left = self.clock.now_s, STEP
        self.left = max(self.left - work, 0)
