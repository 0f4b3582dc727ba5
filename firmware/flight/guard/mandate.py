"""Whether a plan spends only what holding the track needs, or what the ground has allowed.

Whatever the law, Δv spent = drag + height gained + twice each backward burn + the sideways burns.
Climbing to where the track stands still is never a waste. So what a mistake can cost is

    wasted + weight · (height above that, beyond the box's own swing)

where a height that may have to be burned off again weighs 2.5, and one that drag will take, 1.
Each plan is trimmed to keep this within the limit, plus any mandate.
"""

from ..numeric.fixed_point import add, clamp, subtract
from ..numeric.kernel import mul2_shift, mul_div
from ..numeric.scales import ONE_Q16
from ..numeric.viper import const
from ..plan import Plan

_IDLE_S = const(7 * 86400)  # a mandate with no date lapses when unused for so long
_LARGEST_UMPS = const(1000000000)


class Mandate:
    SAVED = ("wasted_umps", "along_umps", "cross_umps", "turn_umps", "until_s", "dated")

    def __init__(self) -> None:
        self.wasted_umps = 0
        self.along_umps = self.cross_umps = 0  # left of the mandate
        self.turn_umps = 0  # what `cross_umps` began as
        self.until_s = 0
        self.dated = False  # the ground gave it, with its end

    def give(self, along_umps: int, cross_umps: int, until_s: int) -> None:
        """Take the ground's own figures, in place of any mandate."""
        self.along_umps = along_umps
        self.cross_umps = self.turn_umps = cross_umps
        self.until_s, self.dated = until_s, True

    def imply(self, along_umps: int, cross_umps: int, now_s: int) -> None:
        """Allow what a command's own size calls for, unless the ground has named a budget."""
        if not self.dated:
            self.along_umps = min(add(self.along_umps, along_umps), _LARGEST_UMPS)
            if cross_umps:
                self.cross_umps = self.turn_umps = min(cross_umps, _LARGEST_UMPS)
            self.renew(now_s)

    def renew(self, now_s: int) -> None:
        if not self.dated:
            self.until_s = now_s + _IDLE_S

    def end(self) -> None:
        self.along_umps = self.cross_umps = self.turn_umps = 0
        self.dated = False

    def age(self, now_s: int, spare_umps: int) -> None:
        self.wasted_umps = max(self.wasted_umps - spare_umps, 0)
        if now_s > self.until_s:
            self.end()

    def room_umps(self, limit_umps: int) -> int:
        return max(subtract(add(limit_umps, self.along_umps), self.wasted_umps), 0)

    def share_q16(self, plan: Plan, limit_umps: int, above_umps: int, weight_q1: int) -> int:
        """Return how much of a plan fits. `above_umps` is the height beyond what is free."""
        cost_umps = along_umps = cross_umps = 0
        for index in range(plan.count):
            burn = plan.burns[index]
            cost_umps = add(cost_umps, in_plane_cost_umps(burn.along_umps, burn.radial_umps))
            along_umps = add(along_umps, burn.along_umps)
            cross_umps = add(cross_umps, abs(burn.cross_umps))
        cost_umps = add(cost_umps, max(cross_umps - self.cross_umps, 0))
        # What is at stake already may stand, so a plan that lessens it always fits.
        stake_umps = mul2_shift(above_umps, weight_q1, 0, 0, 1)
        room_umps = max(self.room_umps(limit_umps), stake_umps)
        share_q16 = mul_div(room_umps, ONE_Q16, cost_umps) if cost_umps else ONE_Q16
        growth_umps = mul2_shift(cost_umps, 2, along_umps, weight_q1, 1)
        if growth_umps > 0:
            share_q16 = min(
                share_q16, mul_div(subtract(room_umps, stake_umps), ONE_Q16, growth_umps)
            )
        return clamp(share_q16, 0, ONE_Q16)

    def spend(self, cost_umps: int, cross_umps: int, now_s: int) -> None:
        """Pay from the mandate first. Negative amounts give back what was not burned."""
        cross_paid = min(cross_umps, self.cross_umps) if self.turn_umps else 0
        self.cross_umps -= cross_paid
        cost_umps = add(cost_umps, cross_umps - cross_paid)
        paid_umps = clamp(cost_umps, 0, self.along_umps)
        self.along_umps -= paid_umps
        self.waste(cost_umps - paid_umps)
        if paid_umps or cross_paid:
            self.renew(now_s)

    def waste(self, umps: int) -> None:
        self.wasted_umps = clamp(add(self.wasted_umps, umps), 0, _LARGEST_UMPS)


def in_plane_cost_umps(along_umps: int, radial_umps: int) -> int:
    """Return what a burn adds to the Δv spent, beyond what it adds to the height."""
    if along_umps < 0:
        return mul2_shift(along_umps, -2, abs(radial_umps), 1, 0)
    return abs(radial_umps)
