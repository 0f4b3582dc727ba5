"""Measures the orbit's plane: its mean inclination and its local time."""

from ..bus.clock import WEEK_S, Clock
from ..bus.link import Downlink
from ..generated.parameters import Parameters
from ..navigation.nodes import Node
from ..numeric.angles import minus, plus, sine
from ..numeric.fixed_point import add, clamp, subtract
from ..numeric.kernel import mul_div, mul_shift
from ..numeric.scales import Q4, Q8, Q20, Q29
from ..numeric.viper import const
from .estimator import Estimator
from .grid import Grid
from .shape import Shape

DAY_S = const(86400)
NODES_AVERAGED = const(32)


class OrbitPlane:
    SAVED = ("inclination", "samples", "turning", "target", "local_time_s", "outside", "seen_s")

    def __init__(
        self, clock: Clock, down: Downlink, grid: Grid, estimator: Estimator, shape: Shape
    ) -> None:
        self.clock = clock
        self.down = down
        self.grid = grid
        self.estimator = estimator
        self.shape = shape
        self.inclination = 0  # mean, an angle
        self.samples = 0
        self.local_time_s = 0  # of the ascending node, mean solar, on the GPS time scale
        self.seen_s = 0
        # Where the plane is meant to be. `laws.turn` acts on these.
        self.turning = 0
        self.target = 0
        self.outside = False  # the local time, of its box

    def measure(self, node: Node, turned_s: int) -> bool:
        """Take a node, and the end of the last turn. Return whether a new mean is ready."""
        if turned_s > self.seen_s:
            self.samples = 0
        self.seen_s = node.time_s
        self.samples += 1
        weight = min(self.samples, NODES_AVERAGED)
        miss = minus(self.mean_inclination(node), self.inclination)
        self.inclination = plus(self.inclination, mul_div(miss, 1, weight))
        east_s = mul_shift(node.longitude, DAY_S, 31)
        self.local_time_s = (node.time_s + east_s + node.kind * DAY_S // 2) % DAY_S
        if self.samples % NODES_AVERAGED:
            return False
        self.samples = NODES_AVERAGED
        return True

    def mean_inclination(self, node: Node) -> int:
        """Take out J2's short-period term, (3/8)·J2·(R/a)²·sin 2i."""
        osculating = node.inclination
        ratio_q15 = mul_div(6378137, 1 << 15, self.grid.radius_m)
        size = mul_shift(138757, mul_shift(ratio_q15, ratio_q15, 15), 15)
        return minus(osculating, mul_shift(size, sine(plus(osculating, osculating)), Q29))

    def late_s(self, parameters: Parameters) -> int:
        """Return how much later the local time is than it should be."""
        return (self.local_time_s - parameters.local_time_s + DAY_S // 2) % DAY_S - DAY_S // 2

    def local_time_rate_us(self) -> int:
        """Return how much later the node's local time gets, each step."""
        grid = self.grid
        # The Earth turns under the mean Sun in a day. What is left of a step is the plane's own.
        by_grid_ms_q8 = subtract(
            grid.half_period_ms << Q8, mul_shift(grid.dlong, 43200000, 31 - Q8)
        )
        return add(
            mul_shift(by_grid_ms_q8, 1000, Q8), mul_div(self.estimator.plane_rate_q4(), 1000, 7421)
        )

    def report(self, time_s: int) -> None:
        grid, shape = self.grid, self.shape
        low_mm = mul_div(self.estimator.drift_q4(), 1 << (Q20 - Q4), grid.drift_per_altitude_q20())
        self.down.elements(
            self.clock.week(time_s),
            time_s % WEEK_S,
            grid.radius_m * 100 - clamp(low_mm // 10, -100000000, 100000000),
            mul_div(shape.toward_node_mm, 1000000, grid.radius_m),
            mul_div(shape.toward_north_mm(), 1000000, grid.radius_m),
            self.inclination,
            self.local_time_s,
        )
