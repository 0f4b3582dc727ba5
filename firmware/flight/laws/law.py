"""What every law is: it sees nodes, and may put burns in a plan."""

from .. import codes
from ..flux import Flux
from ..kernel import mul_div
from ..nodes import Node
from ..parameters import Parameters
from ..plan import Plan
from ..status import Status
from ..track import Track


class Law:
    """A law never commands anything, and is not told whether its proposal was taken.

    Burns that were commanded show up in the tracker. Names in `SAVED` survive a reset.
    """

    SAVED: "tuple[str, ...]" = ()

    def __init__(self, track: Track, parameters: Parameters, flux: Flux, status: Status) -> None:
        self.track = track
        self.grid = track.grid
        self.tracker = track.tracker
        self.parameters = parameters
        self.flux = flux
        self.status = status

    def see(self, node: Node) -> None:
        """Note a node. This is called for each one, even while an earlier plan is under way."""

    def is_on_altitude(self, node: Node) -> bool:
        """In Mode 1, at a controlled node: whether to anchor the grid here."""
        limit_q4 = self.parameters.handover_mm << 3
        return self.tracker.is_locked() and -limit_q4 <= self.tracker.drift_q4() <= limit_q4

    def acquire(self, node: Node, plan: Plan) -> None:
        """In Mode 1: propose a step toward the altitude at which the track stops drifting."""
        drift_q4 = self.tracker.drift_q4()
        if drift_q4 > 0 or self.parameters.lowering:
            plan.add_hohmann(self.delta_v_umps(drift_q4), self.grid.half_period_s())

    def propose(self, node: Node, plan: Plan) -> None:
        """In Mode 2: propose what holds the grid, or leave the plan empty."""

    def coast(self, plan: Plan) -> None:
        """With no node to go by: propose to make up one orbit's drag, once an orbit."""
        if self.tracker.kind == self.grid.kind and self.grid.mode == codes.MODE_HOLD:
            plan.add_hohmann(
                self.delta_v_umps(self.tracker.drag_q10() >> 5), self.grid.half_period_s()
            )

    def too_small(self, along_umps: int) -> None:
        """Note that the proposal was below the minimum pulse, so that nothing will be burned."""

    def delta_v_umps(self, drift_q4: int) -> int:
        """Return the Δv that takes away an eastward drift, given in mm each step."""
        altitude_q4 = mul_div(drift_q4, 1 << 20, self.grid.drift_per_altitude_q20())
        return (self.grid.delta_v_umps(altitude_q4) + 8) >> 4
