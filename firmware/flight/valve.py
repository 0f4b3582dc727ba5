"""Orders the valve shut, as often as it takes for one order to arrive."""

from .bus.clock import Clock
from .bus.link import Downlink
from .numeric.viper import const
from .plan import NEVER_S

_LEAST_S = const(2)  # so that no single lost frame matters
_LONGEST_S = const(9200)  # the longest notice and the longest burn


class Valve:
    """A thruster that does not answer `cutoff` is told until its burn would be over."""

    SAVED = ("from_s", "until_s")

    def __init__(self, clock: Clock, down: Downlink) -> None:
        self.clock = clock
        self.down = down
        self.from_s = NEVER_S  # when the next order is due
        self.until_s = 0

    def shut(self, until_s: int) -> None:
        """Order it now, and each second until then."""
        now_s = self.clock.now_s
        self.until_s = max(
            max(until_s, now_s + _LEAST_S), self.until_s if self.is_shutting() else 0
        )
        self.from_s = now_s
        self.down.cutoff()

    def shut_blindly(self) -> None:
        """Order it for as long as any burn could last, from the next tick on."""
        self.from_s, self.until_s = -NEVER_S, NEVER_S

    def shut_at(self, time_s: int) -> None:
        """Order it later, unless another burn has been commanded by then."""
        self.from_s, self.until_s = time_s, time_s + _LEAST_S

    def is_shutting(self) -> bool:
        return self.from_s <= self.clock.now_s + 1

    def confirm(self) -> bool:
        """Take a `cutoff_ack`. Return whether one was awaited."""
        awaited = self.is_shutting()
        if awaited:
            self.from_s = NEVER_S
        return awaited

    def run(self) -> None:
        now_s = self.clock.now_s
        if now_s >= self.from_s:
            self.until_s = min(self.until_s, now_s + _LONGEST_S)
            self.down.cutoff()
            self.from_s = now_s + 1 if now_s < self.until_s else NEVER_S
