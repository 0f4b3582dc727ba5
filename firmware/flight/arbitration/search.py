"""Finds a plan's best time, one score at a time, so that the search can go on over several ticks.

A plan that slides is tried across half an orbit. One that may go is then tried in later orbits,
and waits if as good a chance comes before it is due.
"""

from ..effort import STEP, Effort
from ..estimation.grid import Grid
from ..generated import codes
from ..numeric.fixed_point import clamp
from ..numeric.kernel import mul_div
from ..numeric.viper import const
from ..plan import Plan
from .arbiter import Arbiter
from .fuzzy import Engine
from .status import Status

_PLACES = const(4)
_LATER_ORBITS = const(6)
_MOST_SCORES = const(_PLACES + _LATER_ORBITS + 3)
_BETTER = const(5)  # tenths of a point; a smaller gain is no reason to move

# What the next score is for.
_OVER = const(0)
_REVIEW = const(1)
_SLIDE = const(2)
_SETTLE = const(3)
_LOOK_AHEAD = const(4)
_EXPLAIN = const(5)


class Search:
    def __init__(
        self,
        plan: Plan,
        arbiter: Arbiter,
        engine: Engine,
        status: Status,
        grid: Grid,
        effort: Effort,
    ) -> None:
        self.plan = plan
        self.arbiter = arbiter
        self.engine = engine
        self.status = status
        self.grid = grid
        self.effort = effort
        self.stage = _OVER
        self.for_approval = False
        self.tried = self.best = self.best_shift_s = 0
        self.verdict = codes.VERDICT_VETO

    def longest_s(self) -> int:
        """Return how long after it begins the search is sure to be over, with a tick to spare."""
        return 2 + _MOST_SCORES // (STEP // self.engine.work)

    def begin(self, for_approval: bool) -> None:
        """A plan for approval may lie beyond the windows that are known. Those are judged later."""
        plan, period_s = self.plan, 2 * self.grid.half_period_s()
        early_s = plan.earliest_s - plan.burns[0].start_s()
        if early_s > 0:
            orbits = (early_s + period_s - 1) // period_s
            plan.move(early_s if plan.slides else self._orbits_s(orbits))
        self.for_approval, self.stage = for_approval, _REVIEW

    def go_on(self) -> bool:
        """Do what fits in this step. Return whether `verdict` is final: go, defer or veto."""
        self.status.hopeful = self.for_approval
        try:
            while self.stage != _OVER and self.effort.take(self.engine.work):
                self.stage = self._score_once()
        finally:
            self.status.hopeful = False
        return self.stage == _OVER

    def _score_once(self) -> int:
        """Return the next stage, as the methods below do."""
        plan, arbiter = self.plan, self.arbiter
        if self.stage == _REVIEW:
            return self._review()
        if self.stage == _SLIDE:
            return self._slide()
        if self.stage == _SETTLE:
            plan.move(self.best_shift_s)
            self.verdict = arbiter.judge(plan, 0)
            return self._may_wait()
        if self.stage == _LOOK_AHEAD:
            return self._look_ahead()
        arbiter.score_at(plan, 0, 0)  # so that the report is about the plan as it stands
        return _OVER

    def _review(self) -> int:
        self.verdict = self.arbiter.review(self.plan, 0)
        if self.arbiter.wait == codes.WAIT_LIMIT:
            return _OVER
        if self.plan.slides and (self.verdict != codes.VERDICT_GO or self.engine.binding_rule()):
            self.tried, self.best, self.best_shift_s = 0, self.arbiter.score, 0
            return _SLIDE
        return self._may_wait()

    def _slide(self) -> int:
        plan, half_period_s = self.plan, self.grid.half_period_s()
        burn = plan.burns[0]
        room_s = clamp(half_period_s - 300 - burn.duration_ms // 1000, 0, half_period_s)
        shift_s = plan.earliest_s - burn.start_s() + room_s * self.tried // (_PLACES - 1)
        score = self.arbiter.score_at(plan, 0, shift_s) if shift_s else self.best  # that is known
        if score >= self.best + _BETTER:
            self.best, self.best_shift_s = score, shift_s
            if not self.engine.binding_rule():
                return _SETTLE
        self.tried += 1
        return _SLIDE if self.tried < _PLACES else _SETTLE

    def _may_wait(self) -> int:
        self.tried = 0
        return _LOOK_AHEAD if self.verdict == codes.VERDICT_GO and self._orbits() > 0 else _OVER

    def _look_ahead(self) -> int:
        arbiter, orbits = self.arbiter, self._orbits()
        self.tried += 1
        later = max(self.tried, self.tried * orbits // _LATER_ORBITS)
        if arbiter.score_at(self.plan, 0, self._orbits_s(later)) > arbiter.score - _BETTER:
            arbiter.wait, self.verdict = codes.WAIT_LATER, codes.VERDICT_DEFER
            return _EXPLAIN
        return _LOOK_AHEAD if self.tried < min(orbits, _LATER_ORBITS) else _EXPLAIN

    def _orbits(self) -> int:
        """Return the whole orbits until the plan is due."""
        plan = self.plan
        return (plan.due_s - plan.burns[0].center_s) // (2 * self.grid.half_period_s())

    def _orbits_s(self, orbits: int) -> int:
        return mul_div(orbits, self.grid.half_period_ms, 500)
