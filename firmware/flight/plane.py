"""The orbit's plane: its mean inclination and local time, and the burns at a node that turn it."""

from . import codes
from .angles import PER_RADIAN, QUARTER, atan2, cosine, minus, plus, sine
from .clock import WEEK_S
from .fixed import clamp
from .kernel import mul2_shift, mul_div, mul_shift, root
from .nodes import Node
from .plan import Plan
from .track import Track
from .viper import const

_DAY_S = const(86400)
_NODES_AVERAGED = const(32)
_EARTH_RATE_Q40 = const(801776626)  # rad/s, times 10 for cm to mm
_COARSE = const(60000)  # 0.01°: one node gives the inclination this well
_FINE = const(2400)  # 0.0004°: two days of nodes do


class Plane:
    """A turn is flown closed-loop: burn, measure the inclination again, burn what is left."""

    SAVED = ("inclination", "samples", "turning", "target", "local_time_s", "outside", "seen_s")

    def __init__(self, track: Track) -> None:
        self.track = track
        self.inclination = 0  # mean, an angle
        self.samples = 0
        self.turning = False
        self.target = 0
        self.local_time_s = 0  # of the ascending node, mean solar, on the GPS time scale
        self.outside = False
        self.seen_s = 0

    def measure(self, node: Node) -> None:
        if self.track.turned_s > self.seen_s:
            self.samples = 0
        self.seen_s = node.time_s
        self.samples += 1
        weight = min(self.samples, _NODES_AVERAGED)
        miss = minus(self.mean_inclination(node), self.inclination)
        self.inclination = plus(self.inclination, mul_div(miss, 1, weight))
        east_s = mul_shift(node.longitude, _DAY_S, 31)
        self.local_time_s = (node.time_s + east_s + node.kind * _DAY_S // 2) % _DAY_S
        if self.samples % _NODES_AVERAGED == 0:
            self.samples = _NODES_AVERAGED
            self._watch_local_time()
            self._report(node.time_s)

    def mean_inclination(self, node: Node) -> int:
        """From the angular momentum, less J2's short-period term (3/8)·J2·(R/a)²·sin 2i."""
        x, y, z = node.position_cm
        vx, vy, vz = node.velocity_mmps
        vx -= mul_shift(y, _EARTH_RATE_Q40, 40)
        vy += mul_shift(x, _EARTH_RATE_Q40, 40)
        hx, hy = mul2_shift(y, vz, -z, vy, 23), mul2_shift(z, vx, -x, vz, 23)
        osculating = atan2(root(hx, hx, hy, hy), mul2_shift(x, vy, -y, vx, 23))
        ratio_q15 = mul_div(6378137, 1 << 15, self.track.grid.radius_m)
        size = mul_shift(138757, mul_shift(ratio_q15, ratio_q15, 15), 15)
        return minus(osculating, mul_shift(size, sine(plus(osculating, osculating)), 29))

    def _watch_local_time(self) -> None:
        track = self.track
        parameters = track.parameters
        box_s = parameters.local_time_box_s
        error_s = (self.local_time_s - parameters.local_time_s + _DAY_S // 2) % _DAY_S - _DAY_S // 2
        outside = 0 < box_s < abs(error_s)
        if outside and not self.outside:
            track.events.report(codes.EVENT_LOCAL_TIME_OUTSIDE, error_s)
        self.outside = outside
        if parameters.keep_local_time and 0 < box_s * 19 < abs(error_s) * 20 and not self.turning:
            # Reverse the drift. d(rate)/di = −tan i / 365.24 for a sun-synchronous orbit.
            late_us = track.local_time_rate_us()
            if (late_us > 0) == (error_s > 0):
                rate_q30 = mul_div(late_us, 1073742, track.grid.half_period_ms)
                radians_q30 = mul_div(
                    rate_q30, cosine(self.inclination), sine(self.inclination) // 730
                )
                self.turn(mul_shift(radians_q30, PER_RADIAN, 30))

    def turn(self, angle: int) -> None:
        self.turning = True
        self.target = plus(self.inclination, clamp(angle, -QUARTER >> 4, QUARTER >> 4))

    def propose(self, plan: Plan) -> None:
        """Propose the turn's next burn, if the inclination is known well enough to size it."""
        left = minus(self.target, self.inclination)
        if abs(left) < _COARSE and self.samples < _NODES_AVERAGED:
            return
        track, grid = self.track, self.track.grid
        if abs(left) < _FINE:
            self.turning = False
            track.events.report(codes.EVENT_PLANE_TURNED, self.inclination)
            return
        # Δv = v·Δi, with v = π·a / (half a period). It acts the other way at the descending node.
        speed_mmps = mul_div(grid.radius_m, 3141593, grid.half_period_ms)
        cross_umps = mul_div(left, speed_mmps, PER_RADIAN // 1000)
        next_node_s = track.tracker.node_s + grid.half_period_s()
        plan.purpose = codes.PURPOSE_PLANE
        plan.slides = False
        plan.add(next_node_s, 0, 0, cross_umps if track.tracker.kind else -cross_umps)

    def _report(self, time_s: int) -> None:
        track = self.track
        grid, shape = track.grid, track.shape
        low_mm = mul_div(track.tracker.drift_q4(), 1 << 16, grid.drift_per_altitude_q20())
        track.down.elements(
            track.clock.week(time_s),
            time_s % WEEK_S,
            grid.radius_m * 100 - clamp(low_mm // 10, -100000000, 100000000),
            mul_div(shape.toward_node_mm, 1000000, grid.radius_m),
            mul_div(shape.toward_north_mm(), 1000000, grid.radius_m),
            self.inclination,
            self.local_time_s,
        )
