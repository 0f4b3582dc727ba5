"""Whether the height answers to the burns along the track, and to nothing else but drag.

Each new height is compared with the one an orbit before:

    loss = what the burns should have gained − what was gained

It should be about the last orbits' drag. A loss that is not, twice in a row, or burns that go on
while the height falls by more than proven drag, open an inquiry: no burn is made until the orbit is
quiet. The episode is then judged by its sums. One that holds a single plan, between quiet orbits,
tells the thrust with no doubt, so after a doubtful verdict the next plan is such a test.
"""

from ..generated import codes
from ..numeric.fixed_point import add, clamp, subtract
from ..numeric.kernel import mul2_shift, mul_div, mul_shift
from ..numeric.viper import const
from ..plan import NEVER_S
from .ledger import Ledger

# What `see` finds, besides a reason for safe mode.
NOTHING = const(0)
OUTLIER = const(-1)  # the node before this one
CHANGING = const(-2)  # the orbit, in a way that an open valve would explain
CHANGED = const(-3)  # the orbit, by `change_umps`
UNANSWERED = const(-4)  # `strikes` burns

_LONGEST_ORBITS = const(4)  # between two heights that are compared
_LARGEST_UMPS = const(20000000)  # of any one difference, which keeps the sums in range
_NOISE_NODES = const(32)
_USUAL_NODES = const(64)
_GATE_NOISES = const(6)  # mean absolute misses: about 5σ
_LONGEST_EPISODE_STEPS = const(64)
_STORM_DRAGS = const(16)  # no storm raises drag by more
_DEAD_BURNS = const(3)


class Answer:
    SAVED = (
        "seen_s",
        "seen_umps",
        "samples",
        "noise_umps",
        "drag_umps",
        "usual_umps",
        "proven_umps",
        "suspect_umps",
        "surprise_umps",
        "inquiry_nodes",
        "steps",
        "burns",
        "clean",
        "asked_umps",
        "spent_umps",
        "gained_umps",
        "short_umps",
        "earned_umps",
        "testing",
        "strikes",
        "sunk_umps",
    )

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.limit_umps = 0  # the most that a mistake may waste
        self.stuck_umps = 0  # the least that a stuck valve adds
        self.seen_s = [-NEVER_S, -NEVER_S]  # the last height of each kind of node
        self.seen_umps = [0, 0]
        self.samples = 0
        self.noise_umps = 0  # the mean miss
        # Losses, each orbit.
        self.drag_umps = 0  # of the last few nodes
        self.usual_umps = 0  # of the last two days
        self.proven_umps = 0  # seen with no burn to hide behind
        self.suspect_umps = 0  # the last node's surprise, which awaits a second witness
        self.surprise_umps = 0  # the confirmed one that opened the inquiry
        self.inquiry_nodes = 0  # so far; 0 if there is none
        self.calm_nodes = 0  # a reset only makes it count again
        # The episode: everything since the last time that all was explained.
        self.steps = self.burns = 0
        self.clean = True  # it began on a quiet orbit
        self.asked_umps = self.spent_umps = self.gained_umps = 0
        self.short_umps = 0  # by how much the height has failed to follow the burns
        self.earned_umps = 0  # credit, from burns that were answered
        self.testing = False
        self.strikes = 0  # burns that were not
        self.sunk_umps = 0  # height lost under forward burns, since the last quiet orbit
        self.change_umps = 0
        self.misfired = False  # the last burn, judged alone, delivered nothing
        self.over_umps = 0  # what the burns just judged gave beyond what was asked

    # ------------------------------------------------------------ what may be spent

    def is_waiting(self) -> bool:
        unseen = self.samples == 0 and min(self.seen_s[0], self.seen_s[1]) == -NEVER_S
        return bool(unseen or self.suspect_umps or self.inquiry_nodes)

    def credit_umps(self) -> int:
        """Return how much may be unanswered at one time. In doubt, that is a test's size."""
        limit_umps = self.limit_umps
        test_umps = max(max(limit_umps // 8, 12 * self.noise_umps), 4 * self.proven_umps)
        if not self.testing:
            test_umps = max(test_umps, limit_umps // 3)
        credit_umps = min(add(test_umps, self.earned_umps), limit_umps // 10 * 7)
        if self.testing:
            if self.stuck_umps < credit_umps // 2:  # a weak thruster needs several plans for it
                return credit_umps - self.spent_umps
            return 0 if self.burns else credit_umps
        return credit_umps - self._exposed_umps()

    def _is_weak(self) -> bool:
        """Whether a whole orbit of thrust is less than the limit."""
        return self.stuck_umps < self.limit_umps // 2

    def _exposed_umps(self) -> int:
        """Burns that did nothing are lost once. Those that worked backward are lost twice."""
        return 2 * min(self.short_umps, self.spent_umps)

    def distrust(self) -> None:
        """Start from the least credit, with a test."""
        self.earned_umps = 0
        self.testing = True

    def forget(self) -> None:
        """Compare no coming height with a past one."""
        self.seen_s[0] = self.seen_s[1] = -NEVER_S
        self.suspect_umps = self.inquiry_nodes = 0
        self._begin(False)

    # ------------------------------------------------------------ each height

    def see(self, kind: int, node_s: int, height_umps: int, period_s: int) -> int:
        ledger, since_s = self.ledger, self.seen_s[kind]
        ledger.review(node_s, since_s, period_s)
        orbits = mul_div(subtract(node_s, since_s), 1, period_s)
        found = NOTHING
        if 0 < orbits <= _LONGEST_ORBITS:
            asked_umps = _bounded(ledger.shown_umps, ledger.counted_umps[kind])
            found = self._compare(orbits, asked_umps, _bounded(height_umps, self.seen_umps[kind]))
            if self.suspect_umps:
                return found  # it is left out for now: if true, the next of its kind shows it all
        elif self.inquiry_nodes or self.suspect_umps:
            self.suspect_umps = self.inquiry_nodes = 0
            self.distrust()
            self._begin(False)
        elif self.spent_umps or self.burns:
            self._begin(False)  # the sums have a gap
        self.seen_s[kind], self.seen_umps[kind] = node_s, height_umps
        ledger.counted_umps[kind] = ledger.shown_umps
        return found

    def _compare(self, orbits: int, asked_umps: int, gained_umps: int) -> int:
        loss_umps, drag_umps = asked_umps - gained_umps, orbits * self.drag_umps
        excess_umps = drag_umps - loss_umps
        gate_umps = _GATE_NOISES * self.noise_umps + drag_umps + self.limit_umps // 100
        gate_umps += min(self.ledger.stirred_umps, _LARGEST_UMPS) // 2
        surprising = self.samples > 0 and abs(excess_umps) > gate_umps
        suspect_umps, self.suspect_umps = self.suspect_umps, 0
        found = NOTHING
        if suspect_umps and excess_umps * _sign(suspect_umps) > abs(suspect_umps) // 3:
            self.surprise_umps, self.inquiry_nodes, surprising = excess_umps, 1, True
        elif suspect_umps:
            found = OUTLIER
        if (
            excess_umps * _sign(self.surprise_umps) < 0
            if self.inquiry_nodes
            else not self.short_umps
        ):
            self._learn_noise(min(abs(excess_umps), gate_umps))
        if surprising and not self.inquiry_nodes:
            self.suspect_umps = excess_umps
            return found or self._alarm(excess_umps)

        # Each kind of node sees all that happens, so each counts half.
        self.steps += orbits
        self.asked_umps = add(self.asked_umps, asked_umps // 2)
        self.spent_umps = add(self.spent_umps, abs(asked_umps) // 2)
        self.gained_umps = add(self.gained_umps, gained_umps // 2)
        self.ledger.blind_umps = 0
        if self.inquiry_nodes:
            return self._inquire(surprising, orbits, asked_umps, loss_umps)
        return self._follow(orbits, asked_umps, gained_umps) or found

    def _alarm(self, excess_umps: int) -> int:
        """An open valve pushes as its last burn did. Drag never pushes forward."""
        along_umps = self.ledger.along_umps[self.ledger.newest]
        return CHANGING if excess_umps > 0 or along_umps < 0 else NOTHING

    def _learn_noise(self, miss_umps: int) -> None:
        """A large burn's miss is the thruster's, and must not widen the gate that would show it."""
        if self.samples and self.ledger.stirred_umps // 16 <= self.noise_umps + self.drag_umps // 4:
            miss_umps = max(miss_umps - self.ledger.stirred_umps // 8, 0)
            weight = min(self.samples + 1, _NOISE_NODES)
            self.noise_umps += mul_div(miss_umps - self.noise_umps, 1, weight)

    def _learn_drag(self, loss_umps: int) -> None:
        """Under burns, a thruster that fails looks like drag. Only quiet orbits prove it."""
        self.samples = samples = min(self.samples + 1, _USUAL_NODES)
        stirred_umps = self.ledger.stirred_umps
        if stirred_umps // 8 > self.drag_umps + self.noise_umps or (stirred_umps and self.testing):
            return  # the scatter of such burns would drown it
        self.drag_umps = _toward(self.drag_umps, loss_umps, min(samples, 4))
        if not self.short_umps:
            self.usual_umps = _toward(self.usual_umps, loss_umps, samples)
        if stirred_umps:
            self.proven_umps = min(self.proven_umps, self.usual_umps + self.noise_umps // 4)
        else:
            self.proven_umps = _toward(self.proven_umps, loss_umps, min(samples, 4))

    def _follow(self, orbits: int, asked_umps: int, gained_umps: int) -> int:
        """Sum up by how much the height falls short of half the burns, less thrice proven drag."""
        size_umps, noise_umps = abs(asked_umps), self.noise_umps
        answer_umps = gained_umps * _sign(asked_umps)
        drag_umps = 3 * orbits * self.proven_umps if asked_umps >= 0 else 0
        short_umps = self.short_umps + (size_umps // 2 - answer_umps - drag_umps) // 2
        if short_umps <= noise_umps // 4 or answer_umps > 4 * noise_umps + size_umps // 4:
            self.short_umps = 0
            if not self.testing:
                self.earned_umps = min(self.earned_umps + size_umps, self.limit_umps)
        else:
            self.short_umps = min(short_umps - noise_umps // 4, _LARGEST_UMPS)
        loss_umps, found = (asked_umps - gained_umps) // orbits, NOTHING
        # A weak thruster never outgrows drag, so its failure shows only as a sinking that proven
        # drag does not explain.
        sinking = asked_umps >= 0 and self.ledger.stirred_umps and self._is_weak()
        sinking = sinking and self.drag_umps > self.proven_umps + self.proven_umps // 2
        self.sunk_umps = max(self.sunk_umps - gained_umps // 2, 0) if sinking else 0
        if self.ledger.stirred_umps == 0:
            if self.spent_umps:
                found = self._judge(loss_umps)
            elif not self.ledger.is_pending():
                self._begin(True)
        elif (
            self._exposed_umps() > self.limit_umps // 3 and self.short_umps > 3 * noise_umps
        ) or self.sunk_umps > self.limit_umps // 8 + _GATE_NOISES * noise_umps:
            self.surprise_umps, self.inquiry_nodes, self.sunk_umps = 0, 1, 0
        elif self.short_umps == 0 and not self.testing and (self.burns > 2 or not self.clean):
            self._begin(False)
        self._learn_drag(loss_umps)
        return found

    def _inquire(self, surprising: bool, orbits: int, asked_umps: int, loss_umps: int) -> int:
        """Wait for two calm nodes with no burn in them, or for the change to go on by itself."""
        self.inquiry_nodes += 1
        self.calm_nodes = 0 if surprising else self.calm_nodes + 1
        quiet = self.ledger.stirred_umps == 0
        excess_umps = orbits * self.drag_umps - loss_umps
        if not surprising:
            return self._judge(loss_umps // orbits) if quiet and self.calm_nodes > 1 else NOTHING
        storm_umps = _STORM_DRAGS * min(self.usual_umps, _LARGEST_UMPS) + self.limit_umps // 4
        # A burn shows for two orbits at most, and less at the end. A storm lasts.
        lasting = 4 * abs(excess_umps) > 3 * abs(self.surprise_umps) or self.inquiry_nodes > 5
        if (quiet or 8 * abs(asked_umps) < loss_umps) and orbits == 1 and self.inquiry_nodes > 3:
            if lasting and 0 <= loss_umps <= storm_umps and excess_umps < 0:
                self.drag_umps = self.proven_umps = loss_umps
                self.inquiry_nodes = 0
                return self._begin(False)
            if self.inquiry_nodes > 8:
                stuck = self._is_stuck(subtract(self.gained_umps, self.asked_umps))
                return codes.SAFE_VALVE_STUCK if stuck else codes.SAFE_ORBIT_CHANGING
        return CHANGING if loss_umps > storm_umps else self._alarm(excess_umps)

    # ------------------------------------------------------------ the verdict

    def _judge(self, quiet_loss_umps: int) -> int:
        """Judge an episode that has ended on a quiet orbit. Drag lay between before and now."""
        before_umps = self.proven_umps if self.clean else self.usual_umps
        after_umps = max(quiet_loss_umps, 0)
        drag_umps = (before_umps + after_umps) // 2
        extra_umps = mul2_shift(
            subtract(self.gained_umps, self.asked_umps), 2, self.steps, drag_umps, 1
        )
        doubt_umps = 3 * self.noise_umps + self.spent_umps // 16 + self.limit_umps // 200
        doubt_umps = add(
            doubt_umps, mul_div(self.steps, abs(after_umps - before_umps) + drag_umps // 2, 4)
        )
        inquired, self.inquiry_nodes = self.inquiry_nodes, 0
        surprised = inquired and self.surprise_umps
        # No storm dies away within two orbits, so a loss that ends with the burns was theirs.
        theirs = inquired and not surprised and after_umps < self.drag_umps // 4
        if inquired:
            self.drag_umps = after_umps
            self.proven_umps = max(self.proven_umps, after_umps - self.noise_umps)

        asked_umps = abs(self.asked_umps)
        telling = asked_umps // 2 > doubt_umps
        tenths = 10 + clamp(mul_div(extra_umps, 10, self.asked_umps), -1000, 1000)  # delivered
        backward_umps = abs(extra_umps) if self.strikes else asked_umps  # a strike is a witness
        over = tenths > 15 and abs(extra_umps) > doubt_umps
        found = NOTHING
        if self._is_stuck(extra_umps) and abs(extra_umps) > doubt_umps:
            found = codes.SAFE_VALVE_STUCK
        elif (telling or over) and 3 < tenths <= (33 if self.clean else 23):
            self.strikes, self.testing = 0, False
            self.earned_umps = min(add(self.earned_umps, asked_umps), self.limit_umps)
            if over:
                self.over_umps = abs(extra_umps)
                self.distrust()  # let a small plan calibrate it
        elif (self.clean or theirs) and -33 <= tenths < -5 and backward_umps > doubt_umps:
            sure = self.strikes or self.testing or asked_umps // 3 > doubt_umps
            found = codes.SAFE_THRUST_REVERSED if sure else self._strike()
        elif telling and tenths <= 3 and (tenths >= -5 or not surprised):
            is_alone = self.clean and self.burns == 1 and not self.ledger.is_pending()
            self.misfired = is_alone and abs(add(self.asked_umps, extra_umps)) < asked_umps // 10
            found = self._strike()
        elif surprised and abs(extra_umps) > doubt_umps:
            self.change_umps, found = extra_umps, CHANGED
        elif inquired and not surprised:
            self.distrust()
        elif self.testing and self.steps < _LONGEST_EPISODE_STEPS:
            self.burns = 0  # too small to tell: let the next plan add to it
            return NOTHING
        else:
            self.testing = False
        self._begin(True)
        return found

    def _strike(self) -> int:
        self.strikes += clamp(self.burns, 1, 2)
        self.distrust()
        return codes.SAFE_THRUSTER_DEAD if self.strikes >= _DEAD_BURNS else UNANSWERED

    def _is_stuck(self, extra_umps: int) -> bool:
        """Whether far more came than the last burn asked for, and the same way."""
        ledger = self.ledger
        more_umps = extra_umps * _sign(ledger.along_umps[ledger.newest])
        least_umps = self.stuck_umps
        # Somebody else's burn would not be so like ours, nor come again with the test of ours.
        if more_umps // 4 < self.spent_umps or self.testing:
            least_umps = min(least_umps, self.limit_umps // 4)
        least_umps = max(least_umps, mul_shift(self.spent_umps, 5, 2))
        return self.spent_umps > 0 and more_umps > least_umps

    def _begin(self, clean: bool) -> int:
        self.clean = clean
        self.steps = self.burns = self.calm_nodes = 0
        self.asked_umps = self.spent_umps = self.gained_umps = self.short_umps = 0
        return NOTHING


def _bounded(value: int, less: int) -> int:
    return clamp(subtract(value, less), -_LARGEST_UMPS, _LARGEST_UMPS)


def _sign(value: int) -> int:
    return -1 if value < 0 else 1


def _toward(mean: int, value: int, weight: int) -> int:
    return max(mean + mul_div(value - mean, 1, weight), 0)
