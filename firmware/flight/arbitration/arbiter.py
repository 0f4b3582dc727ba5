"""Stands between a law and the thruster: scores the chances to burn, and takes the best or waits.

The duties are AutoCon's (Folta, Newman and Quinn); the rules come from the ground.
"""

from ..bus.clock import WEEK_S, Clock
from ..bus.link import Downlink
from ..estimation.grid import Grid
from ..estimation.thruster import Thruster
from ..estimation.track import Track
from ..generated import codes
from ..numeric.fixed_point import add, clamp
from ..numeric.kernel import mul_div
from ..numeric.viper import const
from ..plan import Plan
from .fuzzy import UNKNOWN, Engine
from .limits import Limits
from .status import Status

_PLACES = const(4)  # tried across half an orbit, for a plan that slides
_LATER_ORBITS = const(6)  # tried on the way to a plan's due time
_GUARD_S = const(5)  # kept clear of a window on each side of a burn
_BETTER = const(5)  # tenths of a point; a smaller gain is no reason to move


class Arbiter:
    SAVED = ("last_burn_s", "has_burned")

    def __init__(
        self,
        clock: Clock,
        down: Downlink,
        status: Status,
        limits: Limits,
        engine: Engine,
        grid: Grid,
        track: Track,
        thruster: Thruster,
    ) -> None:
        self.clock = clock
        self.down = down
        self.status = status
        self.limits = limits
        self.engine = engine
        self.grid = grid
        self.track = track
        self.thruster = thruster
        self.last_burn_s = 0
        self.has_burned = False
        # Why the last verdict is what it is.
        self.score = 0
        self.wait = codes.WAIT_NONE
        self.limit = codes.LIMIT_NONE

    def decide(self, plan: Plan, for_approval: bool) -> int:
        """Move the plan to its best time, and return go, defer or veto.

        A plan for approval may lie beyond the windows that are known. Those are judged later.
        """
        self.status.hopeful = for_approval
        try:
            return self._decide(plan)
        finally:
            self.status.hopeful = False

    def _decide(self, plan: Plan) -> int:
        half_period_s = self.grid.half_period_s()
        early_s = plan.earliest_s - plan.burns[0].start_s()
        if early_s > 0:
            orbits = (early_s + 2 * half_period_s - 1) // (2 * half_period_s)
            plan.move(early_s if plan.slides else self._orbits_s(orbits))
        verdict = self.review(plan, 0)
        if self.wait == codes.WAIT_LIMIT:
            return verdict
        if plan.slides and (verdict != codes.VERDICT_GO or self.engine.binding_rule()):
            plan.move(self._best_slide_s(plan, half_period_s))
            verdict = self._judge(plan, 0)
        if verdict == codes.VERDICT_GO and self._can_wait(plan, 2 * half_period_s):
            self.wait = codes.WAIT_LATER
            return codes.VERDICT_DEFER
        return verdict

    def review(self, plan: Plan, first: int) -> int:
        """Judge a plan where it stands, from its burn `first` on."""
        self._read_spacecraft()
        verdict = self._judge(plan, first)
        duration_ms = along_umps = 0
        for index in range(first, plan.count):
            burn = plan.burns[index]
            duration_ms += burn.duration_ms
            along_umps = add(along_umps, burn.along_umps)
            self.limit = self.limits.check(burn, duration_ms, along_umps, plan.is_ordered())
            if self.limit:
                self.wait = codes.WAIT_LIMIT
                return codes.VERDICT_VETO
        return verdict

    def reconsider(self, plan: Plan, first: int) -> int:
        """Judge a plan whose burn `first` has been commanded, and so is in all the accounts."""
        self._read_spacecraft()
        has_burned, self.has_burned = self.has_burned, False
        verdict = self._judge(plan, first)
        self.has_burned = has_burned
        self.limit = self.limits.forbidden(plan.is_ordered())
        if self.limit:
            self.wait = codes.WAIT_LIMIT
            return codes.VERDICT_VETO
        return verdict

    def _judge(self, plan: Plan, first: int) -> int:
        self.score = self._score(plan, first, 0)
        verdict = codes.VERDICT_GO if plan.is_ordered() else self.engine.verdict(self.score)
        if verdict == codes.VERDICT_GO:
            self.wait = codes.WAIT_NONE
        else:
            self.wait = codes.WAIT_RULE if self.engine.binding_rule() else codes.WAIT_NO_RULE
        return verdict

    def _best_slide_s(self, plan: Plan, half_period_s: int) -> int:
        burn = plan.burns[0]
        first_s = plan.earliest_s - burn.start_s()
        room_s = clamp(half_period_s - 300 - burn.duration_ms // 1000, 0, half_period_s)
        best_s, best = 0, self.score
        for place in range(_PLACES):
            shift_s = first_s + room_s * place // (_PLACES - 1)
            score = self._score(plan, 0, shift_s) if shift_s else best  # that one is known
            if score >= best + _BETTER:
                best_s, best = shift_s, score
                if not self.engine.binding_rule():
                    break
        return best_s

    def _can_wait(self, plan: Plan, period_s: int) -> bool:
        """Whether as good a chance comes before the plan is due. If not, it goes early."""
        orbits = (plan.due_s - plan.burns[0].center_s) // period_s
        found = False
        for tried in range(orbits if orbits < _LATER_ORBITS else _LATER_ORBITS):
            later = tried + 1 if orbits < _LATER_ORBITS else (tried + 1) * orbits // _LATER_ORBITS
            if self._score(plan, 0, self._orbits_s(later)) > self.score - _BETTER:
                found = True
                break
        if orbits > 0:
            self._score(plan, 0, 0)  # so that the report is about the plan as it stands
        return found

    def _orbits_s(self, orbits: int) -> int:
        return mul_div(orbits, self.grid.half_period_ms, 500)

    def _read_spacecraft(self) -> None:
        """Set the inputs that do not depend on when the burn is."""
        inputs, track = self.engine.inputs, self.track
        self.status.payload_heeded = self.engine.reads_payload
        inputs[codes.INPUT_NAV_ERROR] = _input(track.accuracy_mm // 1000)
        inputs[codes.INPUT_NAV_AGE] = _input((self.clock.now_s - track.good_s) // 60)
        inputs[codes.INPUT_BATTERY] = self.status.battery_percent()
        inputs[codes.INPUT_PROPELLANT] = _input(self.thruster.spare_percent())

    def _score(self, plan: Plan, first: int, shift_s: int) -> int:
        inputs, status = self.engine.inputs, self.status
        start_s = plan.burns[first].start_s() + shift_s
        inputs[codes.INPUT_TIME_LEFT] = _input((plan.exit_s - start_s) // 60)
        rested = first or not self.has_burned  # the second half belongs to the first
        inputs[codes.INPUT_SINCE_BURN] = (
            codes.MAX_INPUT if rested else _input((start_s - self.last_burn_s) // 60)
        )
        payload = eclipse = attitude = 0
        contact = 100
        for index in range(first, plan.count):
            burn = plan.burns[index]
            start_s = burn.start_s() + shift_s - _GUARD_S
            end_s = burn.end_s() + shift_s + _GUARD_S
            # The worse burn counts. UNKNOWN is larger than any share.
            payload = max(payload, status.share_percent(codes.WINDOW_PAYLOAD, start_s, end_s))
            eclipse = max(eclipse, status.share_percent(codes.WINDOW_ECLIPSE, start_s, end_s))
            attitude = max(attitude, status.share_percent(codes.WINDOW_ATTITUDE, start_s, end_s))
            if index == first:  # a station can seldom see both
                contact = status.share_percent(codes.WINDOW_CONTACT, start_s, end_s)
        inputs[codes.INPUT_PAYLOAD] = payload
        inputs[codes.INPUT_ECLIPSE] = eclipse
        inputs[codes.INPUT_ATTITUDE] = attitude
        inputs[codes.INPUT_CONTACT] = contact
        return self.engine.score()

    def report(self, plan: Plan, first: int, verdict: int) -> None:
        """Send the verdict on a plan, from its burn `first` on, with the reasons."""
        engine, now_s = self.engine, self.clock.now_s
        unknown = 0
        for index in range(codes.INPUT_COUNT):
            if engine.inputs[index] == UNKNOWN:
                unknown |= 1 << index
        self.down.decision(
            self.clock.week(now_s),
            now_s % WEEK_S,
            plan.number,
            plan.purpose,
            verdict,
            (self.score + 5) // 10,
            self.wait,
            self.limit,
            engine.binding_rule(),
            engine.constraint(),
            engine.fired(),
            unknown,
            engine.inputs[codes.INPUT_TIME_LEFT],
            plan.count - first,
            plan.burns[first].start_s() - now_s,
            plan.delta_v_umps(),
            plan.along_umps(),
        )


def _input(value: int) -> int:
    return clamp(value, 0, codes.MAX_INPUT)
