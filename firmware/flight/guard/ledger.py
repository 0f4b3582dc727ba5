"""The last few burns that were commanded, and how much of them a node should show.

By Hill's equations, a burn along the track that is a share x of an orbit old has changed the time
since the node an orbit ago by the share

    x − (2 / 3π)·sin 2πx

of its lasting change of the period, and by all of it from x = 1 on.
"""

from ..numeric.angles import plus, sine
from ..numeric.fixed_point import add, clamp, subtract, words
from ..numeric.kernel import mul_div, mul_shift
from ..numeric.scales import ONE_Q16, Q16, Q29
from ..numeric.viper import const
from ..plan import Burn

_KEPT = const(6)  # three orbits of the busiest law
_SWING_Q16 = const(13907)  # 2 / 3π
_ASKEW_BITS = const(3)  # an eighth of a burn across the track may act along it


class Ledger:
    SAVED = ("center_s", "along_umps", "size_umps", "newest", "counted_umps", "blind_umps")

    def __init__(self) -> None:
        self.center_s = words(_KEPT)
        self.along_umps = words(_KEPT)
        self.size_umps = words(_KEPT)  # the most that it can do to the height
        self.newest = 0
        self.counted_umps = [0, 0]  # what they had added to the last height of each kind
        self.blind_umps = 0  # burns that left the ledger before any node could show them
        # What `review` found.
        self.shown_umps = 0
        self.stirred_umps = 0
        self.node_s = 0

    def add(self, burn: Burn, seen_until_s: int) -> None:
        self.newest = at = (self.newest + 1) % _KEPT
        for kind in range(2):
            self.counted_umps[kind] = subtract(self.counted_umps[kind], self.along_umps[at])
        if self.center_s[at] > seen_until_s:
            self.blind_umps = add(self.blind_umps, self.size_umps[at])
        in_plane_umps = add(abs(burn.along_umps), abs(burn.radial_umps))
        self.center_s[at] = burn.center_s
        self.along_umps[at] = burn.along_umps
        self.size_umps[at] = add(in_plane_umps, abs(burn.cross_umps) >> _ASKEW_BITS)

    def cut(self, burned_ms: int, duration_ms: int) -> None:
        """Note that the newest burn was cut short."""
        at = self.newest
        self.along_umps[at] = mul_div(self.along_umps[at], burned_ms, duration_ms)
        self.size_umps[at] = mul_div(self.size_umps[at], burned_ms, duration_ms)

    def review(self, node_s: int, since_s: int, period_s: int) -> None:
        """Find the height that all the burns show at a node, and the size of those whose share
        may have changed since an earlier node."""
        shown_umps = stirred_umps = 0
        for at in range(_KEPT):
            age_s, along_umps = node_s - self.center_s[at], self.along_umps[at]
            if age_s <= 0:
                continue
            if age_s < period_s:
                along_umps = mul_shift(along_umps, _share_q16(age_s, period_s), Q16)
            shown_umps = add(shown_umps, along_umps)
            if self.center_s[at] > since_s - period_s:
                stirred_umps = add(stirred_umps, self.size_umps[at])
        self.shown_umps, self.stirred_umps, self.node_s = shown_umps, stirred_umps, node_s

    def is_pending(self) -> bool:
        """Whether the newest burn comes after the node that was reviewed."""
        return self.center_s[self.newest] >= self.node_s

    def unseen_umps(self, node_s: int, period_s: int) -> int:
        """Return about how much has been spent that a node could not yet show."""
        total_umps = self.blind_umps
        for at in range(_KEPT):
            left_s = clamp(self.center_s[at] + period_s - node_s, 0, period_s)
            total_umps = add(total_umps, mul_div(self.size_umps[at], left_s, period_s))
        return total_umps

    def total_umps(self) -> int:
        total_umps = 0
        for along_umps in self.along_umps:
            total_umps = add(total_umps, along_umps)
        return total_umps


def _share_q16(age_s: int, period_s: int) -> int:
    half_angle = mul_div(age_s, 0x3FFFFFFF, period_s)
    swing_q16 = mul_shift(sine(plus(half_angle, half_angle)), _SWING_Q16, Q29)
    return mul_div(age_s, ONE_Q16, period_s) - swing_q16
