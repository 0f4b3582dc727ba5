"""The mean inclination and its drift, finely enough to hold the track's highest latitude.

Gravity moves a node's inclination by up to 300 m, in waves that a day's mean removes. The Moon
adds a swing of about 90 m every two weeks, which is known and taken out. What is left drifts with
the Sun's pull. An α-β filter follows it, one day's mean at a time.

Angles are binary, and one count is 19 mm on the ground.
"""

from ..generated.parameters import Parameters
from ..navigation.nodes import Node
from ..numeric.angles import PER_RADIAN, cosine, minus, plus, sine
from ..numeric.fixed_point import ONE, clamp
from ..numeric.kernel import mul_div, mul_shift
from ..numeric.scales import Q4, Q16, Q29
from ..numeric.viper import const
from ..plan import Burn, arc_share_q16
from .estimator import Estimator
from .grid import Grid
from .tides import Tides

LARGE_TURN_UMPS = const(150000)  # its errors outweigh what was known before it

_DAYS_REMEMBERED = const(13)
_TELLING_TURN = const(30000)  # 570 m: a day's mean gives its size to 2 %
_SCATTER_PERCENT = const(3)
_LARGEST_MISS = const(4000000)
_J2_TURN_Q29 = const(2739000)  # 3π·J2 / 2


class Inclination:
    SAVED = ("mean", "rate_q4", "miss_sum", "nodes", "days", "is_fresh")

    def __init__(
        self, parameters: Parameters, grid: Grid, estimator: Estimator, tides: Tides
    ) -> None:
        self.parameters = parameters
        self.grid = grid
        self.estimator = estimator
        self.tides = tides
        self.mean = 0  # without the Moon's swing, and with the burns that were commanded
        self.rate_q4 = 0  # each step
        self.miss_sum = self.nodes = 0  # of the day in hand
        self.days = 0
        self.is_fresh = False  # a whole day has been measured since the last large turn
        self.turned = 0  # by that turn, as commanded

    def measure(self, node: Node, mean_at_node: int) -> None:
        self.tides.see(node)
        seen = minus(mean_at_node, self.tides.swing(0))
        if self.days == 0 and self.nodes == 0:
            self.mean = seen
        self.mean = plus(self.mean, mul_shift(self.rate_q4, 1, Q4))
        self.miss_sum += clamp(minus(seen, self.mean), -_LARGEST_MISS, _LARGEST_MISS)
        self.nodes += 1
        if self.nodes < mul_div(ONE, 8, self.grid.dlong):
            return
        miss, days = self.miss_sum // self.nodes, self.days + 1
        if self.is_fresh:
            # A straight line's least squares, until the memory is full. α stays a half at least.
            self.rate_q4 += mul_div(miss, 6 << Q4, days * (days + 1) * self.nodes)
            miss = mul_div(miss, max(8 * days - 4, days * (days + 1)), 2 * days * (days + 1))
        elif abs(self.turned) > _TELLING_TURN and self.parameters.use_calibration:
            # A strong thruster overshoots the tube, and in thin air no other burn tells of it.
            more_percent = mul_div(miss, 100, self.turned)
            if _SCATTER_PERCENT < more_percent < 25:
                self.estimator.scale_thrust(2 * more_percent, 300)
        self.mean, self.turned = plus(self.mean, miss), 0
        self.days, self.is_fresh = min(days, _DAYS_REMEMBERED), True
        self.miss_sum = self.nodes = 0

    def burn(self, burn: Burn, cross_umps: int) -> None:
        """Δi = Δv·cos u / v, less what a long arc loses."""
        cos = cosine(self.estimator.latitude_argument(burn.center_s))
        share_q16 = arc_share_q16(burn.duration_ms, self.grid.half_period_ms)
        turning_umps = mul_shift(mul_shift(cross_umps, cos, Q29), share_q16, Q16)
        angle = mul_div(turning_umps, PER_RADIAN // 1000, self.grid.speed_mmps())
        self.mean = plus(self.mean, angle)
        if abs(cross_umps) > LARGE_TURN_UMPS:
            self.is_fresh, self.turned = False, plus(self.turned, angle)
            self.miss_sum = self.nodes = 0

    def drift_q4(self, angle: int) -> int:
        """Return the eastward drift, in mm each step, that so much more inclination brings.

        The plane turns faster by (3/2)·n·J2·(R/a)²·sin i, and the period changes too.
        """
        grid, inclination = self.grid, self.parameters.inclination
        ratio_q29 = mul_div(6378137, ONE, grid.radius_m)
        share_q29 = mul_shift(mul_shift(_J2_TURN_Q29, ratio_q29, Q29), ratio_q29, Q29)
        share_q29 = mul_shift(share_q29, sine(inclination), Q29)
        share_q29 -= mul_shift(share_q29, mul_shift(grid.dlong, cosine(inclination), Q29), 28)
        return mul_shift(mul_shift(angle, 299, 0), share_q29, Q29)  # 299 is a count in mm, Q4
