"""Whether the inclination answers to the burns across the track.

Gravity moves a node's inclination by as much as 0.3 m/s would, twice a day. So a small turn is
judged by the mean of half a day's nodes before and after it, and only a large one by two nodes.
Inclinations are given as the Δv that would turn the plane so far.
"""

from ..generated import codes
from ..numeric.angles import PER_RADIAN, minus
from ..numeric.fixed_point import add, clamp, subtract
from ..numeric.kernel import mul_div
from ..numeric.viper import const

_FINE_NODES = const(14)
_COARSE_NODES = const(2)
_RETRY_NODES = const(48)
_FINE_UMPS = const(110000)  # the least that each kind of mean can tell
_COARSE_UMPS = const(1500000)
_WANDER_UMPS = const(250000)  # gravity, the Sun and the Moon can move such means this far apart
_LARGEST_UMPS = const(50000000)


class Tilt:
    SAVED = (
        "origin",
        "before_umps",
        "before_nodes",
        "sum_umps",
        "nodes",
        "asked_umps",
        "earned_umps",
        "strikes",
    )

    def __init__(self) -> None:
        self.origin = 0  # an inclination, from which the others count
        self.before_umps = 0  # the last mean that was accepted
        self.before_nodes = 0  # of so many
        self.sum_umps = self.nodes = 0  # since then, or since the last burn
        self.asked_umps = 0  # of the burns since that mean
        self.earned_umps = 0  # credit, from turns that were answered
        self.strikes = 0
        self.over_umps = 0  # what the turn just judged gave beyond what was asked
        self.first_umps = 0  # asked at the first strike, which may have been a misfire

    def credit_umps(self, limit_umps: int, mandate_umps: int) -> int:
        """Return what may be spent before the next verdict.

        Two first turns fit the limit. A turn of many limits would take weeks at that pace, so
        answered burns earn up to a sixteenth of its mandate.
        """
        most_umps = max(limit_umps // 10 * 7, mandate_umps // 16)
        credit_umps = max(limit_umps // 13 * 6, min(self.earned_umps, most_umps))
        credit_umps = max(credit_umps, 2 * _FINE_UMPS)
        if self.before_nodes < (_COARSE_NODES if credit_umps >= _COARSE_UMPS else _FINE_NODES):
            return 0
        left_umps = credit_umps * (1 + min(self.strikes, 1)) - abs(self.asked_umps)
        return left_umps if left_umps > credit_umps // 8 else 0

    def note(self, turn_umps: int) -> None:
        self.asked_umps = clamp(add(self.asked_umps, turn_umps), -_LARGEST_UMPS, _LARGEST_UMPS)
        if abs(self.asked_umps) >= _FINE_UMPS:
            self.sum_umps = self.nodes = 0

    def see(self, inclination: int, speed_mmps: int) -> int:
        """Take a node that no burn is near. Return a reason for safe mode, if there is one."""
        if self.before_nodes == 0 and self.nodes == 0:
            self.origin = inclination
        seen_umps = mul_div(minus(inclination, self.origin), speed_mmps, PER_RADIAN // 1000)
        seen_umps = clamp(subtract(seen_umps, self.before_umps), -_LARGEST_UMPS, _LARGEST_UMPS)
        self.sum_umps += seen_umps
        self.nodes += 1
        size_umps = abs(self.asked_umps)
        is_quick = size_umps >= _COARSE_UMPS and not self.strikes
        if self.nodes < (_COARSE_NODES if is_quick else _FINE_NODES):
            return codes.SAFE_NO
        turned_umps = self.sum_umps // self.nodes
        found = codes.SAFE_NO
        if size_umps >= (_FINE_UMPS if self.before_nodes >= _FINE_NODES else _COARSE_UMPS):
            tenths = clamp(mul_div(turned_umps, 10, self.asked_umps), -1000, 1000)
            later_umps = self.asked_umps - self.first_umps
            if 3 < tenths <= 22:
                self.earned_umps = max(self.earned_umps, 3 * size_umps)
                self.over_umps = abs(turned_umps) - size_umps if tenths > 15 else 0
            elif abs(later_umps) < _FINE_UMPS and abs(tenths) <= 3 and self.nodes < _RETRY_NODES:
                return codes.SAFE_NO  # for a second try: a tube's law takes a day to see a misfire
            elif self.strikes < 2 and not (tenths < -6 and size_umps >= 2 * _FINE_UMPS):
                # Keep the first mean. The next has more to tell, or at least comes a second time.
                self.first_umps = self.first_umps if self.strikes else self.asked_umps
                self.strikes += 1
                self.earned_umps = self.sum_umps = self.nodes = 0
                return codes.SAFE_NO
            elif abs(tenths) <= 3:
                least_umps = max(abs(later_umps) // 2, _WANDER_UMPS * 2 // 3)
                if min(abs(later_umps), abs(later_umps - turned_umps)) > least_umps:
                    found = codes.SAFE_THRUSTER_DEAD
            elif abs(turned_umps - self.asked_umps) > _WANDER_UMPS:
                found = codes.SAFE_CROSS_REVERSED if tenths < 0 else codes.SAFE_VALVE_STUCK
        self.before_umps, self.before_nodes = add(self.before_umps, turned_umps), self.nodes
        self.sum_umps = self.nodes = self.asked_umps = self.strikes = self.first_umps = 0
        if found:
            self.earned_umps = 0
        return found
