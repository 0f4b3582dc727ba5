"""The orbit's height over the grid's, from the time between two nodes of one kind.

    height = (v / 3) · (period − the grid's period) / period

There is no filter here: each value comes from two nodes alone.
"""

from ..navigation.nodes import Node
from ..numeric.angles import from_equator_mm, minus, to_equator_mm
from ..numeric.fixed_point import clamp, subtract
from ..numeric.kernel import mul_div, mul_shift
from ..numeric.scales import Q24
from ..numeric.viper import const
from ..plan import NEVER_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .given import Design

_ARC_M_Q24 = const(313086)  # of the equator, for each count of an angle
_LATEST_S = const(300)  # 250 km of height
_LARGEST_GRAVITY_US = const(100000000)
_LEVEL_NODES = const(16)
_LEVEL_LEAP_UMPS = const(1000000)


class Height:
    SAVED = ("node_s", "node_us", "longitude", "umps", "level_umps", "levels")

    def __init__(self, design: "Design") -> None:
        self.design = design
        # The last node of each kind, less what gravity did to it.
        self.node_s = [-NEVER_S, -NEVER_S]
        self.node_us = [0, 0]
        self.longitude = [0, 0]
        self.umps = 0
        self.level_umps = 0  # the height at which the track stands still, given the plane's drift
        self.levels = 0  # measurements of it

    def forget(self, kind: int) -> None:
        self.node_s[kind] = -NEVER_S

    def measure(self, node: Node, keeps_grid: bool) -> bool:
        """Take a node. Return whether `umps` is new, which takes the node an orbit before too."""
        design, kind = self.design, node.kind
        half_ms, arc_m = design.half_period_ms, self.arc_m()
        gravity_us = mul_div(node.gravity_timing_mm, 2 * half_ms, arc_m)
        time_us = node.time_us + clamp(gravity_us, -_LARGEST_GRAVITY_US, _LARGEST_GRAVITY_US)
        longitude = minus(node.longitude, from_equator_mm(node.gravity_mm))
        late_s = subtract(node.time_s, self.node_s[kind]) - half_ms // 500
        whole = -_LATEST_S < late_s < _LATEST_S
        if whole:
            late_us = late_s * 1000000 - half_ms % 500 * 2000 + time_us - self.node_us[kind]
            self.umps = mul_div(late_us, self.speed_mmps(), 6 * half_ms)
            if keeps_grid:
                west = minus(minus(self.longitude[kind], design.dlong), longitude)
                self._level(subtract(self.umps, self.drift_umps(to_equator_mm(west))))
        self.node_s[kind], self.node_us[kind] = node.time_s, time_us
        self.longitude[kind] = longitude
        return whole

    def _level(self, seen_umps: int) -> None:
        self.levels = min(self.levels + 1, _LEVEL_NODES)
        miss_umps = clamp(subtract(seen_umps, self.level_umps), -_LEVEL_LEAP_UMPS, _LEVEL_LEAP_UMPS)
        self.level_umps += mul_div(miss_umps, 1, self.levels)

    def drift_umps(self, west_mm: int) -> int:
        """Return the height that moves the track this far west each orbit."""
        return mul_div(west_mm, self.speed_mmps(), 3 * self.arc_m())

    def speed_mmps(self) -> int:
        return mul_div(self.design.radius_m, 3141593, self.design.half_period_ms)

    def arc_m(self) -> int:
        return mul_shift(self.design.dlong, _ARC_M_Q24, Q24)
