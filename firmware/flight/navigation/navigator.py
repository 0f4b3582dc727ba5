"""From fixes to nodes: which fixes to believe, and when the receiver may sleep."""

from ..bus.clock import Clock
from ..bus.events import Events
from ..bus.link import Receiver
from ..generated import codes
from ..generated.parameters import Parameters
from ..numeric.fixed_point import count_up, words
from ..numeric.viper import const, micropython
from ..numeric.wire import i16, i32
from .fix_checks import CROSSED, NOT_A_FIX, UNRELATED, WRONG_WEEK, follows, screen
from .nodes import Node

_SHORTEST_STEP_S = const(2000)
_LONGEST_STEP_S = const(4400)
_SAME_PERIOD_S = const(3)
_NEVER_S = const(-0x1FFFFFFF)


class Navigator:
    """Keeps the last good fix, and the last one that disagreed with it.

    Two fixes in a row that agree with each other are believed, whatever came before, so a bad
    reference can never lock good fixes out. A node lies only between two fixes that agree.
    """

    SAVED = ("node_s", "node_kind", "step_s", "bad_fixes", "week_offset")

    def __init__(
        self, link: Receiver, clock: Clock, parameters: Parameters, events: Events
    ) -> None:
        self.link = link
        self.clock = clock
        self.tick = clock.tick
        self.parameters = parameters
        self.events = events
        self.node = Node()
        # Packets change places with the link's buffer, which costs less than a copy.
        self.good = bytearray(codes.MAX_PACKET_BYTES)
        self.suspect = bytearray(codes.MAX_PACKET_BYTES)
        self.node_s = _NEVER_S
        self.node_kind = 0
        self.step_s = words(2)  # from each kind of node to the next; 0 if unknown
        self.bad_fixes = 0
        self.week_offset = 0  # the receiver's week less the clock's, at the last node
        self.early_s = 0  # by how much the clock was behind, before the first node of all

    @micropython.viper
    def take_fix(self) -> int:
        """Take the link's packet. Return whether `node` is now a new crossing, or NOT_A_FIX."""
        link = self.link
        fix = link.packet
        fault = int(screen(fix, self.tick))
        if fault == int(WRONG_WEEK):
            self._report_week(fix)
        elif fault:
            return int(self._drop(fault))
        earlier = good = self.good
        found = int(follows(fix, earlier, self.parameters.fix_gate_m))
        if found > 0:
            earlier = self.suspect
            again = int(follows(fix, earlier, self.parameters.fix_gate_m))
            if again > 0 or again == int(UNRELATED):
                link.packet, self.suspect = earlier, fix
                return int(self._drop(found))
            found = again
        link.packet, self.good = good, fix
        return int(self._cross(earlier, fix)) if found == int(CROSSED) else 0

    def _drop(self, fault: int) -> int:
        if fault == NOT_A_FIX:
            return NOT_A_FIX
        self.bad_fixes = count_up(self.bad_fixes)
        self.events.report(codes.EVENT_BAD_FIX, fault)
        return 0

    def _report_week(self, fix: bytearray) -> None:
        self.events.report(codes.EVENT_WEEK_REPAIRED, self._week_offset(fix))

    def _week_offset(self, fix: bytearray) -> int:
        time_s = self.clock.nearest(i32(fix, codes.FIX_AT_TOW_MS) // 1000)
        return i16(fix, codes.FIX_AT_WEEK) - self.clock.week(time_s)

    def _witness_weeks(self, fix: bytearray) -> None:
        """A step of the clock's week was true if the receiver's made it too."""
        offset = self._week_offset(fix)
        passed_s = self.clock.settle(offset == self.week_offset)
        self.week_offset = offset
        self.early_s = passed_s if self.node_s == _NEVER_S else 0
        if passed_s > 0 and not self.early_s:
            self.clock.skip(passed_s)
            self.events.report(codes.EVENT_CLOCK_STEPPED, passed_s)

    def _cross(self, before: bytearray, after: bytearray) -> bool:
        node = self.node
        self._witness_weeks(after)
        node.locate(before, after, self.clock)
        step_s = node.time_s - self.node_s
        if abs(step_s) < _SHORTEST_STEP_S:
            return False  # old fixes, sent again
        if node.kind != self.node_kind and 0 < step_s <= _LONGEST_STEP_S:
            self.step_s[self.node_kind] = step_s
        elif node.kind != self.node_kind or abs(step_s - self.period_s()) > _SAME_PERIOD_S:
            self.forget_timing()  # unless just one node was missed, and the orbit is as it was
        self.node_s = node.time_s
        self.node_kind = node.kind
        return True

    def forget_timing(self) -> None:
        """Keep the receiver on until the orbit has been timed again."""
        self.step_s[0] = self.step_s[1] = 0

    def period_s(self) -> int:
        """Return the last orbit's, or 0 if it has not been timed."""
        step_s = self.step_s
        return step_s[0] + step_s[1] if step_s[0] and step_s[1] else 0

    def sleep_s(self) -> int:
        """Return how long the receiver may sleep after `node`; 0 or less if it may not."""
        step_s = self.step_s[self.node_kind]
        if not self.parameters.receiver_sleep or step_s == 0:
            return 0
        lead_s = self.parameters.wake_lead_s + min(self.node.gap_ms // 1000, 60)
        return self.node_s + step_s - lead_s - self.clock.now_s
