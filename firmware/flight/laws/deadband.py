"""Holds a repeating track inside a box with a burn every few weeks (Prasad and Kuga).

Drag bends the track east along a parabola. As it nears the east edge, a burn sends it west at

    drift = √(2·drag·distance to the west edge)

so that it turns just inside that edge. The drag used is less than the estimate, because a turn
that comes early costs nothing and one that comes late costs a braking burn. Each burn is placed
and split to bring the orbit back to frozen, which is free while the offset is smaller than it.
"""

from ..estimation.estimator import Estimator
from ..estimation.grid import Grid
from ..estimation.shape import Shape
from ..estimation.signature import Signature
from ..generated import codes
from ..generated.parameters import Parameters
from ..navigation.nodes import Node
from ..numeric.angles import HALF, minus, plus
from ..numeric.fixed_point import add, clamp, subtract
from ..numeric.kernel import mul2_shift, mul_div, mul_shift, root
from ..numeric.scales import HALF_TURN_BITS, HALVE, ONE_Q16, Q4, Q10, Q14, Q16
from ..numeric.viper import const
from ..plan import Plan
from .law import Law

_RECENT_STEPS = const(64)  # two days
_ROTATION_STEPS = const(768)  # a turn of the Sun, over which drag comes and goes
_NOTICE_STEPS = const(7)  # about six hours, which the spacecraft's windows are known for
_SPARE_STEPS = const(3)  # a burn is due this long before the edge
_WAITING_PER_SPARE = const(3)  # and a step more for so many of waiting, in which drag may change
_LONG_WAIT_STEPS = const(8)  # from here on, a plan needs the drag to be known
_SHAPE_SAMPLES = const(8)


class Deadband(Law):
    SAVED = ("samples", "recent_drag_q14", "usual_drag_q14")

    def __init__(
        self,
        parameters: Parameters,
        grid: Grid,
        estimator: Estimator,
        shape: Shape,
        signature: Signature,
    ) -> None:
        super().__init__(parameters, grid, estimator)
        self.shape = shape
        self.signature = signature
        self.samples = 0
        self.recent_drag_q14 = 0
        self.usual_drag_q14 = 0

    def see(self, node: Node) -> None:
        if self.estimator.knows_drag():
            drag_q14 = clamp(self.estimator.raw_drag_q10(), -0x1FFFFFF, 0x1FFFFFF) << (Q14 - Q10)
            self.samples = min(self.samples + 1, _ROTATION_STEPS)
            recent = min(self.samples, _RECENT_STEPS)
            self.recent_drag_q14 += mul_div(drag_q14 - self.recent_drag_q14, 1, recent)
            self.usual_drag_q14 += mul_div(drag_q14 - self.usual_drag_q14, 1, self.samples)

    def acquire(self, node: Node, plan: Plan) -> None:
        waiting, drift_q4 = self._waiting(plan), self.estimator.drift_q4()
        if waiting >= _LONG_WAIT_STEPS:
            if not self.samples:
                return
            # Leave it heading west, by what drag takes back while the next plan waits.
            drift_q4 = self._drift_q4(waiting + self._reaction_steps() * 2 // 3)
        if self.shape.samples >= _SHAPE_SAMPLES:
            self._add_pair(plan, drift_q4)

    def is_on_altitude(self, node: Node) -> bool:
        """Where plans wait long, the track must also stay well inside until one can be flown."""
        steps = self._reaction_steps()
        if steps >= _LONG_WAIT_STEPS:
            run_mm = subtract(self._error_mm(steps), self.estimator.error_mm())
            if not self.samples or abs(run_mm) > self._edge_mm() // 2:
                return False
        return super().is_on_altitude(node) and not self._is_unfrozen()

    def cost_umps(self) -> int | None:
        """Freezing the orbit takes a forward and a backward burn, and a second try."""
        if self.shape.samples < _SHAPE_SAMPLES:
            return None
        return (
            self.grid.delta_v_umps(mul_shift(self.shape.offset_mm(), 3, 1))
            if self._is_unfrozen()
            else 0
        )

    def coast(self, plan: Plan) -> None:
        """The box has room for far more than a day's drag."""

    def propose(self, node: Node, plan: Plan) -> None:
        estimator, parameters = self.estimator, self.parameters
        box_mm, edge_mm = parameters.box_mm, self._edge_mm()
        # A plan that waits for approval is sized for the track as it will then be.
        waiting = self._waiting(plan)
        if waiting >= _LONG_WAIT_STEPS and not self.samples:
            return
        error_mm, drift_q4 = self._error_mm(waiting), self._drift_q4(waiting)
        spare = waiting // _WAITING_PER_SPARE
        coming_mm = self._error_mm(waiting + spare + _NOTICE_STEPS)

        if coming_mm >= edge_mm:
            drag_q10 = max(min(self.recent_drag_q14, self.usual_drag_q14), 0) >> (Q14 - Q10)
            drag_q10 = mul_shift(drag_q10, ONE_Q16 - parameters.drag_margin_q16, Q16)
            # Keep clear of the west edge by half of drag's run during the wait: drag may ease.
            doubt_mm = mul_shift(max(self.recent_drag_q14, 0), waiting * waiting, Q14 + 2 * HALVE)
            west_q4 = root(drag_q10 // 2 + 1, add(error_mm, subtract(edge_mm, doubt_mm)), 0, 0)
            if drift_q4 > -west_q4 // 2:
                self._add_pair(plan, add(drift_q4, west_q4))
        elif coming_mm <= -edge_mm and parameters.lowering:
            # Stop the track. If it is already out, bring it back in about two days.
            back_q4 = max(subtract(-box_mm, error_mm), 0) >> 2
            if subtract(drift_q4, back_q4 // 2) < -estimator.drift_deviation_q4():
                self._add_pair(plan, subtract(drift_q4, back_q4))
        if plan.count:
            early_s = (_SPARE_STEPS + spare) * self.grid.half_period_s()
            plan.due_s = estimator.exit_s(edge_mm) - early_s
        elif self._is_unfrozen():
            self._add_pair(plan, 0)

    def _edge_mm(self) -> int:
        """The gravity signature rides on the estimate, and the estimate is not exact."""
        box_mm = self.parameters.box_mm
        return max(box_mm - self.signature.reach_mm - box_mm // 20, box_mm // 4)

    def _reaction_steps(self) -> int:
        if self.parameters.authority != codes.AUTHORITY_APPROVE:
            return 0
        waiting = self.parameters.approval_lead_s // self.grid.half_period_s()
        return waiting + waiting // _WAITING_PER_SPARE

    def _waiting(self, plan: Plan) -> int:
        """Return the whole steps before the plan may start."""
        return (plan.earliest_s - self.estimator.node_s) // self.grid.half_period_s()

    def _drift_q4(self, steps: int) -> int:
        """Return the drift so many steps from now, with no burn."""
        gained_q4 = mul_shift(max(self.recent_drag_q14, 0), steps, Q14 - Q4)
        return add(self.estimator.drift_q4(), gained_q4)

    def _error_mm(self, steps: int) -> int:
        gained_q4 = mul_shift(max(self.recent_drag_q14, 0), steps, Q14 - Q4 + HALVE)
        mean_drift_q4 = add(self.estimator.drift_q4(), gained_q4)
        return add(self.estimator.error_mm(), mul_shift(mean_drift_q4, steps, Q4))

    def _is_unfrozen(self) -> bool:
        """Whether the shape is so far off that it is worth burns of its own."""
        parameters = self.parameters
        if not (parameters.freeze and parameters.lowering):
            return False
        known = self.shape.samples >= _SHAPE_SAMPLES
        return known and self.shape.offset_mm() > parameters.shape_box_mm

    def _add_pair(self, plan: Plan, drift_q4: int) -> None:
        """Δv = (V/4)·(Δa/a ± Δe), on the line of the offset from frozen, half an orbit apart."""
        grid, shape = self.grid, self.shape
        total_umps = self.delta_v_umps(drift_q4)
        if total_umps < 0 and not self.parameters.lowering:
            return
        if not self.parameters.freeze:
            plan.add_hohmann(total_umps, grid.half_period_s())
            return
        shape_umps = grid.delta_v_umps(shape.offset_mm())
        if not self._is_unfrozen():
            shape_umps = min(shape_umps, abs(total_umps))
        ahead = minus(shape.mending_angle(), self.estimator.latitude_argument(plan.earliest_s))
        if ahead < 0:
            ahead = plus(ahead, HALF)
            shape_umps = -shape_umps
        first_s = plan.earliest_s + mul_shift(ahead, grid.half_period_s(), HALF_TURN_BITS)
        plan.slides = False
        plan.add(first_s, mul2_shift(total_umps, 1, shape_umps, 1, 1), 0, 0)
        plan.add(first_s + grid.half_period_s(), mul2_shift(total_umps, 1, shape_umps, -1, 1), 0, 0)
