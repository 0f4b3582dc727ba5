"""Where the satellite is against its grid: takes each node, believes or doubts it, and coasts."""

from . import codes
from .clock import WEEK_S, Clock
from .downlink import Downlink
from .events import Events
from .fixed import LARGEST, add, clamp, count_up, subtract
from .grid import Grid
from .kernel import mul_div, mul_shift, root
from .nodes import Node
from .parameters import Parameters
from .plan import NEVER_S
from .shape import Shape
from .signature import Reference, Signature
from .tracker import Tracker
from .viper import const

_OVERDUE_S = const(300)  # a node this late was not seen
_RADIUS_GATE_MM = const(600000)  # the gravity field moves a node's radius by less


class Track:
    SAVED = (
        "good_s",
        "doubted_s",
        "doubting",
        "coasting",
        "ended",
        "missed_nodes",
        "turned_s",
        "accuracy_mm",
    )

    def __init__(
        self, clock: Clock, parameters: Parameters, down: Downlink, events: Events
    ) -> None:
        self.clock = clock
        self.parameters = parameters
        self.down = down
        self.events = events
        self.grid = Grid()
        self.signature = Signature()
        self.reference = Reference()
        self.tracker = Tracker(self.grid, parameters)
        self.shape = Shape(self.tracker)
        self.good_s = 0  # the last node that was used
        self.doubted_s = 0  # the first of a run of doubted nodes
        self.doubting = False
        self.coasting = False
        self.ended = False  # the coast has outlasted its limit
        self.missed_nodes = 0
        self.accuracy_mm = 0
        self.turned_s = 0  # the end of the last burn that turned the plane

    def is_valid(self) -> bool:
        """Whether navigation is good enough to burn on."""
        limit_s = self.parameters.coast_s + self.grid.half_period_s() + _OVERDUE_S
        age_s = self.clock.now_s - self.good_s
        return (
            self.tracker.is_locked() and self.clock.is_trusted() and -_OVERDUE_S < age_s <= limit_s
        )

    def overdue_s(self) -> int:
        """Return when the next node counts as missed."""
        if self.tracker.nodes == 0:
            return NEVER_S
        return self.tracker.node_s + self.grid.half_period_s() + _OVERDUE_S

    def forget(self) -> None:
        """Have the estimator start again at the next node."""
        self.tracker.nodes = 0

    def take(self, node: Node) -> bool:
        """Measure a node against the grid and report it. Return whether it was believed."""
        grid = self.grid
        node.controlled = node.kind == grid.kind
        if grid.mode != codes.MODE_IDLE and not grid.placed and node.controlled:
            grid.place(node.longitude, node.time_s, node.time_us)
            self.forget()
        use = codes.NODE_USE_UNUSED
        node.error_mm = 0
        if grid.placed and node.time_s < self.turned_s:
            self.forget()  # the plane is turning under this node
        elif grid.placed:
            use = self._measure(node)
        self.down.node(
            node.kind,
            self.clock.week(node.time_s),
            node.time_s % WEEK_S,
            node.time_us,
            node.longitude,
            node.radius_cm,
            grid.mode,
            grid.serial,
            node.error_mm,
            use,
        )
        if use == codes.NODE_USE_UNUSED or use == codes.NODE_USE_DOUBTED:
            return False
        if self.coasting:
            self.events.report(codes.EVENT_NAVIGATION_BACK, (node.time_s - self.good_s) // 60)
        self.doubting = self.coasting = self.ended = False
        self.good_s = node.time_s
        self.accuracy_mm = node.accuracy_mm
        self._report_estimate()
        return True

    def _measure(self, node: Node) -> int:
        grid, tracker = self.grid, self.tracker
        steps = grid.steps_to(node)
        grid.advance(steps)
        node.error_mm = node.clean_mm = grid.error_mm(node)
        node.timing_mm = grid.timing_mm(node)
        self.signature.remove(node)
        self.reference.remove(node, grid.step)
        if self.reference.ends_at(grid.step):
            self.events.report(codes.EVENT_REFERENCE_ENDED, grid.step)

        if tracker.nodes and 0 <= steps <= 2:
            for _ in range(steps):
                tracker.step()
            if self._is_plausible(node):
                tracker.measure(node)
                self.shape.measure(node, self.coasting)
                return codes.NODE_USE_USED
            if not self.doubting:
                self.doubting = True
                self.doubted_s = node.time_s
            if tracker.is_locked() and node.time_s - self.doubted_s < self.parameters.doubt_s:
                return codes.NODE_USE_DOUBTED
        if self.good_s:
            self.events.report(codes.EVENT_ESTIMATOR_RESTARTED, node.clean_mm // 1000)
        tracker.restart(node)
        self.shape.restart(node)
        return codes.NODE_USE_RESTARTED

    def _is_plausible(self, node: Node) -> bool:
        """A receiver's bias moves a node out of the plane, or up with no change in its timing.

        A real change of altitude shows in the timing within a few steps, and is then believed.
        """
        if not self.tracker.plane_agrees(node):
            return False
        rise_mm = abs(self.shape.radius_miss_mm(node))
        # After days of coasting, drag may have taken more than the gate.
        gate_mm = _RADIUS_GATE_MM + 6 * node.accuracy_mm + (node.time_s - self.good_s) // 4 * 10
        return (
            not self.tracker.is_locked()
            or rise_mm <= gate_mm
            or abs(self.tracker.timing_miss_mm(node)) > rise_mm // 2
        )

    def miss(self) -> None:
        """Step past a node that did not come."""
        if self.clock.now_s - self.overdue_s() > 2 * self.grid.half_period_s():
            self.forget()  # the computer was off, or the clock has stepped
        else:
            self.grid.advance(1)
            self.tracker.step()
            if self.tracker.is_lost():
                self.forget()
        self.coast()

    def coast(self) -> None:
        """Note that the estimate has moved on with no node to check it."""
        self.missed_nodes = count_up(self.missed_nodes)
        if not self.coasting:
            self.coasting = True
            self.events.report(codes.EVENT_NODE_MISSED, self.parameters.coast_s // 60)
        if not self.ended and not self.is_valid():
            self.ended = True
            self.events.report(codes.EVENT_COAST_ENDED, (self.clock.now_s - self.good_s) // 60)
        self._report_estimate()

    def burn(self, center_s: int, nominal_along_umps: int, strength_q20: int) -> None:
        altitude_mm = self.grid.altitude_mm(nominal_along_umps)
        self.tracker.burn(center_s, altitude_mm)
        self.shape.burn(center_s, mul_shift(altitude_mm, strength_q20, 20))

    def local_time_rate_us(self) -> int:
        """Return how much later the node's local time gets, each step."""
        grid = self.grid
        # The Earth turns under the mean Sun in a day. What is left of a step is the plane's own.
        by_grid_ms_q8 = subtract(grid.half_period_ms << 8, mul_shift(grid.dlong, 43200000, 23))
        return add(
            mul_shift(by_grid_ms_q8, 1000, 8), mul_div(self.tracker.plane_rate_q4(), 1000, 7421)
        )

    def exit_s(self, box_mm: int) -> int:
        """Return when the track will cross either edge of a box, if nothing is done."""
        tracker = self.tracker
        error_mm, drift_q4 = tracker.error_mm(), tracker.drift_q4()
        drag_q10 = tracker.drag_q10() + 1
        if error_mm >= box_mm or error_mm <= -box_mm:
            return tracker.node_s
        # error + drift·n + drag·n²/2 = ±box, with the root in Q4 like the drift.
        west = root(drift_q4, drift_q4, -(drag_q10 // 2), box_mm + error_mm) if drift_q4 < 0 else 0
        if west:
            steps_q8 = mul_div(box_mm + error_mm, 1 << 13, add(west, -drift_q4))
        else:
            east = root(drift_q4, drift_q4, (drag_q10 + 1) // 2, box_mm - error_mm)
            if drift_q4 > 0:
                steps_q8 = mul_div(box_mm - error_mm, 1 << 13, add(east, drift_q4))
            else:
                steps_q8 = mul_div(subtract(east, drift_q4), 1 << 14, drag_q10)
        wait_s = mul_shift(steps_q8, self.grid.half_period_s(), 8)
        return tracker.node_s + clamp(wait_s, 0, LARGEST >> 4)

    def _report_estimate(self) -> None:
        tracker = self.tracker
        if not tracker.is_locked():
            return
        self.down.estimate(
            self.clock.week(tracker.node_s),
            tracker.node_s % WEEK_S,
            tracker.error_mm(),
            tracker.drift_q4() >> 4,
            mul_div(tracker.drag_q10(), 2000 << 10, self.grid.drift_per_altitude_q20()),
            tracker.thrust_q20() >> 8,
            clamp(tracker.thrust_deviation_q20() >> 8, 0, 0x7FFF),
        )
