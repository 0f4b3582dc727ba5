"""Keeps the track's highest latitude within `tube_m` of its place, and the local time with it.

The Sun tilts the plane steadily. So a turn waits until the tube's edge, and then goes right across
to the other edge, less the room that the Moon's swing needs. A burn along the track that comes when
most of a turn is due is moved to a node and slanted, which saves the turn a burn of its own.

More inclination makes the node later. A local time beyond half of its box therefore closes one side
of the tube, up to the middle, and the turns bring it back at no cost.
"""

from ..estimation.estimator import Estimator
from ..estimation.inclination import LARGE_TURN_UMPS, Inclination
from ..estimation.orbit_plane import OrbitPlane
from ..generated import codes
from ..generated.parameters import Parameters
from ..numeric.angles import PER_RADIAN, from_equator_mm, minus
from ..numeric.fixed_point import add, clamp, subtract
from ..numeric.kernel import mul_div, mul_shift
from ..numeric.scales import ONE_Q16, Q4
from ..numeric.viper import const
from ..plan import Plan, arc_share_q16
from .law import Law
from .placer import Placer

_NOTICE_STEPS = const(14)
_TRUSTED_STEPS = const(4800)  # a drift that would cross in half a year is taken to last
_UNKNOWN = const(500)  # 9 m, of the estimate
_LARGE = const(7000)  # as `LARGE_TURN_UMPS`
_LARGEST = const(30000000)  # 5°


class Tube:
    def __init__(
        self,
        parameters: Parameters,
        estimator: Estimator,
        plane: OrbitPlane,
        inclination: Inclination,
        placer: Placer,
    ) -> None:
        self.parameters = parameters
        self.estimator = estimator
        self.plane = plane
        self.inclination = inclination
        self.placer = placer

    def propose(self, plan: Plan, law: Law, credit_umps: int) -> None:
        """Put a turn, with the law's Δv along the track, in place of the law's plan."""
        turn = self._turn(plan.count > 0) if self.inclination.is_fresh and credit_umps else 0
        if turn == 0:
            return
        grid, placer, estimator = law.grid, self.placer, self.estimator
        thruster, half_period_s = placer.thruster, grid.half_period_s()
        most_umps = min(plan.most_umps, thruster.largest_umps())
        most_umps -= most_umps >> 6  # for the part along the track
        turning_umps = mul_div(abs(turn), grid.speed_mmps(), PER_RADIAN // 1000)
        duration_ms = thruster.duration_ms(min(turning_umps, most_umps))
        cross_umps = mul_div(turning_umps, ONE_Q16, arc_share_q16(duration_ms, grid.half_period_ms))
        part_umps = min(min(cross_umps, most_umps), credit_umps)

        # The new inclination changes the drift, which the same burn takes away.
        drift_q4 = self.inclination.drift_q4(mul_div(turn, part_umps, cross_umps))
        along_umps = law.along_with_turn_umps(plan, part_umps > LARGE_TURN_UMPS)
        along_umps = add(along_umps, law.delta_v_umps(drift_q4))
        if not self.parameters.lowering:
            along_umps = max(along_umps, 0)
        if abs(along_umps) > most_umps:
            return  # the height needs all that the thruster has

        # Either node turns the plane. Take the one at which the rest mends the shape.
        steps = (placer.first_center_s(plan, part_umps) - estimator.node_s) // half_period_s + 1
        kind = int((placer.shape.toward_node_mm > 0) == (along_umps > 0))
        if part_umps > LARGE_TURN_UMPS:
            kind = 1 - grid.kind  # it moves the node that it is made at
        steps += (estimator.kind + steps + kind) & 1
        plan.purpose = codes.PURPOSE_UPKEEP if plan.count else codes.PURPOSE_PLANE
        plan.count, plan.slides = 0, False
        plan.add(
            estimator.node_s + mul_div(steps, grid.half_period_ms, 1000),
            along_umps,
            0,
            part_umps if (turn > 0) != kind else -part_umps,
        )

    def _turn(self, is_burning: bool) -> int:
        """Return the angle to turn by now, if any."""
        parameters, inclination = self.parameters, self.inclination
        tube = from_equator_mm(parameters.tube_mm)
        tilt = clamp(minus(inclination.mean, parameters.inclination), -_LARGEST, _LARGEST)
        box_s = parameters.local_time_box_s
        if box_s:
            late_s = clamp(self.plane.late_s(parameters), -box_s, box_s)
            shift = mul_div(tube, late_s - clamp(late_s, -(box_s // 2), box_s // 2), box_s)
            tilt, tube = tilt + shift, tube - abs(shift)
        edge = max(tube - tube // 32 - _UNKNOWN, tube // 2)
        room = max(edge - from_equator_mm(parameters.moon_swing_mm), tube // 8)
        run = mul_shift(inclination.rate_q4, _TRUSTED_STEPS, Q4)
        turn = -clamp(run, -room, room) - tilt
        turn -= turn // 64  # the thrust is not exact

        coming = add(tilt, mul_shift(inclination.rate_q4, _NOTICE_STEPS, Q4))
        coming = add(coming, inclination.tides.swing(_NOTICE_STEPS))
        if abs(coming) > edge:
            # In a tube that is narrower than the Moon's swing, that swing must be chased.
            inside = subtract(clamp(coming, -edge * 3 // 4, edge * 3 // 4), coming)
            return max(turn, inside) if coming < 0 else min(turn, inside)
        # A large turn spoils the drift that a burn is for, so slanting saves less.
        least = 2 * room - (room // 4 if room > _LARGE else room * 3 // 4)
        return turn if is_burning and abs(turn) > least else 0
