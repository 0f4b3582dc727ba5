"""The waves that the Moon and the Sun raise in the orbit's plane. The ground gives their sizes.

With Ω the node's right ascension and λ the Moon's mean longitude, and the ocean tides' names,

    M2 = 2Ω − 2λ        O1 = Ω − 2λ
    inclination = swing·cos M2
    east = −size·sin O1                                        every two weeks
    bend = year·(cos Ω, sin Ω) + half year·(cos 2Ω, sin 2Ω)     the drift gained each step

Looking ahead, Ω is taken to follow the Sun. On such an orbit M2's effects on the nodes cancel.
"""

from ..bus.clock import WEEK_S, Clock
from ..generated.parameters import Parameters
from ..navigation.nodes import Node
from ..numeric.angles import HALF, cosine, from_equator_mm, minus, plus, sine
from ..numeric.fixed_point import add
from ..numeric.kernel import mul2_shift, mul_div, mul_shift
from ..numeric.scales import Q4, Q10, Q20, Q24, Q29
from ..numeric.viper import const
from .grid import Grid

# The Earth turns once under the stars in a day, and half a turn under the Moon in a tide. The
# phases are turns in Q20: at the epoch of GPS, and gained in a week beyond whole turns.
_DAY_S = const(86164)
_DAY_AT_EPOCH = const(305671)
_DAY_A_WEEK = const(20096)
_TIDE_S = const(44714)
_TIDE_AT_EPOCH = const(820871)
_TIDE_A_WEEK = const(551461)

_SUN_RATE_Q10 = const(70)  # an angle, each millisecond
_M2_RATE_Q10 = const(1724)
_FORTNIGHT_Q24 = const(90150)  # O1's radians in 2^20 ms


class Tides:
    def __init__(self, clock: Clock, parameters: Parameters, grid: Grid) -> None:
        self.clock = clock
        self.parameters = parameters
        self.grid = grid
        self.node = self.m2 = 0  # the angles, at the last node
        # What the Moon adds to the track there.
        self.east_mm = self.drift_q4 = self.bend_q10 = 0

    def see(self, node: Node) -> None:
        parameters, longitude = self.parameters, node.longitude
        self.node = plus(longitude, self._phase(node.time_s, _DAY_S, _DAY_AT_EPOCH, _DAY_A_WEEK))
        if node.kind:
            self.node = plus(self.node, HALF)
        tide = self._phase(node.time_s, _TIDE_S, _TIDE_AT_EPOCH, _TIDE_A_WEEK)
        self.m2 = m2 = plus(plus(longitude, longitude), tide)
        o1, size_mm = minus(m2, self.node), parameters.moon_east_mm
        step_q24 = mul_shift(self.grid.half_period_ms, _FORTNIGHT_Q24, Q20)
        self.east_mm = -mul_shift(size_mm, sine(o1), Q29)
        self.drift_q4 = mul_shift(mul_shift(size_mm, cosine(o1), Q29), step_q24, Q24 - Q4)
        self.bend_q10 = mul_shift(-self.east_mm, mul_shift(step_q24, step_q24, Q24), Q24 - Q10)

    def swing(self, steps: int) -> int:
        """Return what the Moon adds to the inclination, up to a day after the last node."""
        later = mul_shift(self.grid.half_period_ms, steps * _M2_RATE_Q10, Q10)
        size = from_equator_mm(self.parameters.moon_swing_mm)
        return mul_shift(size, cosine(minus(self.m2, later)), Q29)

    def season_q10(self, steps: int) -> int:
        """Return the seasons' bend, up to a few months after the last node."""
        parameters = self.parameters
        if parameters.half_year_cos_q10 == 0 and parameters.half_year_sin_q10 == 0:
            return 0
        once = plus(self.node, mul_shift(self.grid.half_period_ms, steps * _SUN_RATE_Q10, Q10))
        twice = plus(once, once)
        return add(
            mul2_shift(
                parameters.year_cos_q10, cosine(once), parameters.year_sin_q10, sine(once), Q29
            ),
            mul2_shift(
                parameters.half_year_cos_q10,
                cosine(twice),
                parameters.half_year_sin_q10,
                sine(twice),
                Q29,
            ),
        )

    def _phase(self, time_s: int, period_s: int, at_epoch: int, a_week: int) -> int:
        week = self.clock.week(time_s)
        weeks = ((week * (a_week >> 10) & 1023) << 10) + week * (a_week & 1023)
        half = (at_epoch + weeks + mul_div(time_s % WEEK_S, 1 << Q20, period_s) & 0xFFFFF) << 10
        return plus(half, half)
