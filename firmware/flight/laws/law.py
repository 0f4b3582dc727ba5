"""What every law is: it sees nodes, and may put burns in a plan."""

from ..estimation.estimator import Estimator
from ..estimation.grid import Grid
from ..generated import codes
from ..generated.parameters import Parameters
from ..navigation.nodes import Node
from ..numeric.kernel import mul_div, mul_shift
from ..numeric.scales import HALVE, ONE_Q20, Q4, Q10, Q20
from ..numeric.viper import const
from ..plan import Plan

BUILT = const(-1)  # a bit for each law in this image: `nodekeeper build --laws` clears the others


class Law:
    """A law never commands anything, and is not told whether its proposal was taken.

    Burns that were commanded show up in the estimator. Names in `SAVED` survive a reset.
    """

    SAVED: "tuple[str, ...]" = ()

    def __init__(self, parameters: Parameters, grid: Grid, estimator: Estimator) -> None:
        self.parameters = parameters
        self.grid = grid
        self.estimator = estimator

    def see(self, node: Node) -> None:
        """Note a node. This is called for each one, even while an earlier plan is under way."""

    def is_on_altitude(self, node: Node) -> bool:
        """In Mode 1, at a controlled node: whether to anchor the grid here."""
        limit_q4 = self.parameters.handover_mm << (Q4 - HALVE)
        return self.estimator.is_locked() and -limit_q4 <= self.estimator.drift_q4() <= limit_q4

    def acquire(self, node: Node, plan: Plan) -> None:
        """In Mode 1: propose a step toward the altitude at which the track stops drifting."""
        drift_q4 = self.estimator.drift_q4()
        if drift_q4 > 0 or self.parameters.lowering:
            plan.add_hohmann(self.delta_v_umps(drift_q4), self.grid.half_period_s())

    def propose(self, node: Node, plan: Plan) -> None:
        """In Mode 2: propose what holds the grid, or leave the plan empty."""

    def coast(self, plan: Plan) -> None:
        """With no node to go by: propose to make up one orbit's drag, once an orbit."""
        if self.estimator.kind == self.grid.kind and self.grid.mode == codes.MODE_HOLD:
            plan.add_hohmann(
                self.delta_v_umps(self.estimator.drag_q10() >> (Q10 - Q4 - 1)),
                self.grid.half_period_s(),
            )

    def cost_umps(self) -> int | None:
        """Return what a new goal takes besides drag and the grid's height; None until known."""
        return 0

    def along_with_turn_umps(self, plan: Plan, is_large: bool) -> int:
        """Return the Δv along the track for a turn that takes the place of this proposal."""
        return plan.along_umps()

    def too_small(self, along_umps: int) -> None:
        """Note that the proposal was below the minimum pulse, so that nothing will be burned."""

    def delta_v_umps(self, drift_q4: int) -> int:
        """Return the Δv that takes away an eastward drift, given in mm each step."""
        altitude_q4 = mul_div(drift_q4, ONE_Q20, self.grid.drift_per_altitude_q20())
        return (self.grid.delta_v_umps(altitude_q4) + 8) >> Q4

    def drift_q4(self, delta_v_umps: int) -> int:
        """Return the eastward drift that a Δv takes away."""
        altitude_mm = self.grid.altitude_mm(delta_v_umps)
        return mul_shift(altitude_mm, self.grid.drift_per_altitude_q20(), Q20 - Q4)
