"""The laws of the EO-1 paper (Folta, Newman and Quinn). Each maneuver is the targeter's two burns.

`Formation` resets the follower's height when it reaches a threshold or the leader maneuvers, and
brings it in from afar along a path. `Anomaly` is the paper's mean-anomaly control.
"""

from .. import codes
from ..angles import HALF, QUARTER, atan2, cosine, minus, plus, sine
from ..fixed import ONE, add, subtract
from ..kernel import mul2_shift, mul_div, mul_shift
from ..plan import Plan
from ..relative import ABOVE, CENTER, DRAG, FALL_Q16, TOWARD_NODE, TOWARD_NORTH, Relative
from ..targeter import Targeter
from ..viper import const
from .follower import Follower, throw_mm

_FROZEN_Q29 = const(600000)  # the eccentricity of a frozen low orbit, with its perigee at 90°
_LEGS = const(8)  # of a transfer

_TARGETER = Targeter()


class Anomaly(Follower):
    """At `trigger_km` on either side, it sets the height that drifts back in `drift_days`."""

    def keep(self, plan: Plan) -> None:
        now = self.relative.now
        leaving = (now[CENTER] > 0) == (now[ABOVE] < 0)
        if leaving and abs(now[CENTER]) >= self.parameters.trigger_mm:
            self.aim(plan, self.height_to_reach_mm(0, self.parameters.drift_s))
        else:
            self.keep_plane(plan)

    def height_to_reach_mm(self, center_mm: int, span_s: int) -> int:
        """Return the paper's target semi-major axis, to first order and less the leader's."""
        now, steps_q8 = self.relative.now, self.relative.steps_q8(0, span_s)
        mean_mm = mul_div(subtract(now[CENTER], center_mm), 256, mul_shift(steps_q8, FALL_Q16, 16))
        return subtract(mean_mm, mul_shift(now[DRAG], steps_q8, 19))

    def aim(self, plan: Plan, height_mm: int) -> None:
        """Propose half an orbit's transfer to a height, with the leader's own eccentricity.

        It starts on the line of the difference in eccentricity, and ends wherever along the track
        that leads, since any other end would take radial burns.
        """
        relative, grid = self.relative, self.grid
        now, half_period_s = relative.now, grid.half_period_s()
        angle = atan2(now[TOWARD_NORTH], now[TOWARD_NODE])
        first_s = self.time_at_s(plan, angle)
        if first_s - half_period_s > plan.earliest_s + self.parameters.max_burn_ms // 2000:
            first_s -= half_period_s
            angle = plus(angle, HALF)
        relative.predict(first_s)
        sin, cos = sine(angle), cosine(angle)
        above_mm, tilt_mm = now[ABOVE] >> 4, -self.tilt_change_mm()
        low_mm = mul2_shift(now[TOWARD_NODE], cos, now[TOWARD_NORTH], sin, 29)

        # Rates are n times a length, and a Δv of n·x / 2 raises the orbit by x.
        state, target = _TARGETER.state, _TARGETER.target
        for index in range(6):
            state[index] = target[index] = 0
        state[0] = subtract(above_mm, low_mm)
        state[2] = mul_shift(tilt_mm, sin, 29)
        state[4] = grid.delta_v_umps(mul2_shift(above_mm, -3, low_mm, 4, 0))
        state[5] = grid.delta_v_umps(mul_shift(tilt_mm, cos, 28))
        target[0] = height_mm
        target[1] = mul_shift(add(state[0], height_mm), -FALL_Q16, 17)
        target[4] = grid.delta_v_umps(mul_shift(height_mm, -3, 0))
        _TARGETER.set_orbit(grid.half_period_ms, _FROZEN_Q29, minus(angle, QUARTER), half_period_s)
        if _TARGETER.aim():
            up, along, cross = _TARGETER.first_umps
            plan.add(first_s, along, up, cross)
            up, along, cross = _TARGETER.second_umps
            plan.add(first_s + half_period_s, along, up, cross)


class Formation(Anomaly):
    SAVED = ("start_s", "from_mm")

    def __init__(self, relative: Relative) -> None:
        super().__init__(relative)
        self.start_s = 0  # of a transfer
        self.from_mm = 0  # where it began; 0 if none is under way

    def keep(self, plan: Plan) -> None:
        relative, parameters, sign = self.relative, self.parameters, self.downhill()
        now, least_mm = relative.now, parameters.height_mm
        if self.from_mm or abs(now[CENTER]) // 2 > max(parameters.trigger_mm, -parameters.brake_mm):
            self._transfer(plan)
            return
        above_mm, pull_q10 = now[ABOVE] >> 4, self.pull_q10()
        usual_mm = max(throw_mm(parameters.trigger_mm - parameters.turn_mm, pull_q10), least_mm)
        wanted_mm = self.wanted_mm(plan)
        if wanted_mm is None and sign * above_mm > 2 * usual_mm + 4 * relative.noise_mm:
            # Drag alone would not have got it going this fast: the leader has maneuvered.
            distance_mm = subtract(-sign * now[CENTER], parameters.turn_mm)
            wanted_mm = -sign * max(throw_mm(distance_mm, pull_q10), 1)
        if wanted_mm is not None:
            self.aim(plan, -sign * max(abs(wanted_mm), least_mm) if wanted_mm else 0)
        elif least_mm and not relative.is_clear(
            parameters.keep_out_mm + least_mm // 4, 2 * parameters.keep_out_s
        ):
            # Drag has spoiled the height or the shape with which it should pass the leader.
            self.aim(plan, max(abs(above_mm), least_mm) * (1 if above_mm > 0 else -1))
        else:
            self.keep_plane(plan)

    def _transfer(self, plan: Plan) -> None:
        """Fly half a cosine to the trigger. No coast follows that, so aim at point after point."""
        relative, parameters = self.relative, self.parameters
        if not self.from_mm:
            self.start_s, self.from_mm = plan.earliest_s, relative.now[CENTER]
        leg_s = parameters.drift_s // _LEGS
        leg = (plan.earliest_s - self.start_s) // leg_s
        if not 0 <= leg < _LEGS:
            self.from_mm = 0
        elif relative.burns[0] < self.start_s + leg * leg_s:
            goal_mm = -self.downhill() * parameters.trigger_mm
            left = (cosine((leg + 1) * (QUARTER // _LEGS) * -2) >> 1) + (ONE >> 1)
            point_mm = mul2_shift(self.from_mm, left, goal_mm, ONE - left, 29)
            span_s = max(self.start_s + (leg + 1) * leg_s - plan.earliest_s, leg_s // 2)
            plan.purpose = codes.PURPOSE_TRANSFER
            self.aim(plan, self.height_to_reach_mm(point_mm, span_s))
