"""Keeps any one mistake from wasting more than `waste_limit_mps`.

`fit` trims each plan, `permits` passes each burn as it is commanded, and `see` takes each node.
No rule or law can clear a stop: that takes the ground's `resume`.
"""

from ..bus.clock import WEEK_S, Clock
from ..bus.events import Events
from ..bus.link import Downlink
from ..generated import codes
from ..generated.parameters import Parameters
from ..health import Health
from ..navigation.nodes import Node
from ..numeric.angles import PER_RADIAN, cosine, plus
from ..numeric.fixed_point import add, clamp, subtract
from ..numeric.kernel import mul2_shift, mul_div, mul_shift, root
from ..numeric.scales import ONE_Q16, Q16, Q29
from ..numeric.viper import const
from ..plan import NEVER_S, Burn, Plan
from .answer import CHANGED, CHANGING, OUTLIER, UNANSWERED, Answer
from .height import Height
from .ledger import Ledger
from .mandate import Mandate, in_plane_cost_umps
from .tilt import Tilt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .given import Design, Nameplate

_LARGEST_CLIMB_UMPS = const(30000000)  # to a grid's height, with no `mandate`: about 55 km
FARTHEST_MM = const(1000000000)  # an error saturates soon after

# What a mandate is owed for.
_NOTHING = const(0)
_HEIGHT = const(1)  # reaching the grid's
_RETURN = const(2)  # that, and flying back to the grid

_THIRD_OF_SPEED_MMPS = const(2500000)  # of any low orbit, near enough
_USUAL_LIMIT_UMPS = const(500000)
_LEAST_LIMIT_UMPS = const(10000)
_LARGEST_LIMIT_UMPS = const(50000000)
_TANK_SHARE = const(20)
_LEAST_PULSES = const(20)
_NODES_A_DAY = const(30)
_REACH_ORBITS = const(450)  # an error that a month would not mend needs a mandate
_RETURN_ORBITS = const(75)  # a return is costed as taking five days
_LEADER_ORBITS = const(120)  # a leader may make up this much drag at once
_CHANGES = const(3)  # in quick succession, are no longer taken as burns of the ground's
_CHANGES_APART_S = const(2 * 86400)


class Guard:
    SAVED = (
        "node_s",
        "kind",
        "error_mm",
        "granted_umps",
        "quiet_until_s",
        "changes",
        "owed",
        "uncosted",
        "starved_nodes",
        "starved_mm",
    )

    def __init__(
        self,
        clock: Clock,
        parameters: Parameters,
        health: Health,
        events: Events,
        down: Downlink,
        design: "Design",
        nameplate: "Nameplate",
    ) -> None:
        self.clock = clock
        self.parameters = parameters
        self.health = health
        self.events = events
        self.down = down
        self.design = design
        self.nameplate = nameplate
        self.height = Height(design)
        self.ledger = Ledger()
        self.answer = Answer(self.ledger)
        self.tilt = Tilt()
        self.mandate = Mandate()
        self.node_s = self.kind = 0  # the last node
        self.error_mm = 0  # its distance from a grid that is held
        self.granted_umps = _USUAL_LIMIT_UMPS  # what is left of the last plan that was fitted
        self.quiet_until_s = -NEVER_S
        self.changes = 0
        self.owed = _NOTHING  # a mandate, to be costed from the next height
        self.uncosted = False  # the law's goal is new, and it has yet to say what that takes
        self.starved_nodes = self.starved_mm = 0  # since plans were first cut, and the error then
        self.cut = False  # the last plan, by half or more, for want of a mandate
        self.orders_cutoff = False  # until the sequencer has sent it

    # ------------------------------------------------------------ what the ground's commands allow

    def take_grid(self) -> None:
        """Heights count from the new grid's, and the way there may be flown."""
        self.forget_heights()
        self.height.levels = self.height.level_umps = self.error_mm = 0
        self.owed, self.uncosted = _HEIGHT, True

    def forget_heights(self) -> None:
        """They are about to be measured differently."""
        self.height.forget(0)
        self.height.forget(1)
        self.answer.forget()

    def may_climb(self, period_s: int, to_period_s: int) -> bool:
        climb_umps = mul_div(1000 * abs(to_period_s - period_s), _THIRD_OF_SPEED_MMPS, period_s)
        return climb_umps <= add(_LARGEST_CLIMB_UMPS, self.mandate.along_umps)

    def take_turn(self, angle: int) -> None:
        """A turn moves the height at which the track stands still, and it may point askew."""
        turn_umps = mul_div(abs(angle), self.height.speed_mmps(), PER_RADIAN // 1000)
        cross_umps = add(add(turn_umps, turn_umps // 8), self.limit_umps() // 2)
        self.allow(turn_umps // 16, cross_umps)

    def allow(self, along_umps: int, cross_umps: int) -> None:
        """Grant the cost of what a command asked for. The largest need a `mandate`."""
        if add(along_umps, cross_umps) > self.limit_umps() // 4 and not self.mandate.dated:
            along_umps = min(along_umps, 3 * _LARGEST_CLIMB_UMPS)
            self.mandate.imply(along_umps, cross_umps, self.clock.now_s)
            self.events.report(codes.EVENT_MANDATE_IMPLIED, add(along_umps, cross_umps) // 1000)

    def keep_quiet(self, until_s: int) -> None:
        """Pass no plan until then, and afterward allow the return to the grid."""
        self.quiet_until_s = max(self.quiet_until_s, until_s)
        self.owed = _RETURN

    def resume(self, reason: int) -> None:
        """Start afresh, but not on trust. Only a `mandate` makes a far grid believable."""
        self.mandate.wasted_umps = self.starved_nodes = self.changes = self.answer.strikes = 0
        if reason and reason != codes.SAFE_OFF_GRID:
            self.owed = _RETURN
        if reason == codes.SAFE_THRUSTER_DEAD or reason >= codes.SAFE_THRUST_REVERSED:
            self.answer.forget()
            self.answer.distrust()

    def limit_umps(self) -> int:
        """Unless set: 0.5 m/s or a twentieth of the tank, but room for the shortest burns."""
        parameters, nameplate = self.parameters, self.nameplate
        if parameters.waste_limit_umps:
            return parameters.waste_limit_umps
        mass_g = parameters.dry_mass_g + nameplate.full_mg // 2000
        share_umps = mul_div(nameplate.full_mg, parameters.isp_s * (9807 // _TANK_SHARE), mass_g)
        pulses_umps = mul_shift(nameplate.nominal_umps(parameters.min_pulse_ms), _LEAST_PULSES, 0)
        limit_umps = max(min(share_umps, _USUAL_LIMIT_UMPS), pulses_umps)
        return clamp(limit_umps, _LEAST_LIMIT_UMPS, _LARGEST_LIMIT_UMPS)

    # ------------------------------------------------------------ each node

    def see(self, node: Node, holds_grid: bool) -> None:
        height, answer, period_s = self.height, self.answer, self._period_s()
        answer.limit_umps = limit_umps = self.limit_umps()
        answer.stuck_umps = min(limit_umps // 10 * 7, self._orbit_of_thrust_umps() // 2)
        if answer.samples == 0:  # start from what the receiver and the ground claim
            answer.noise_umps = 2 * self.parameters.model_noise_mm + node.accuracy_mm // 8
        far_before = abs(self.error_mm) >= FARTHEST_MM
        self.node_s, self.kind = node.time_s, node.kind
        self.error_mm = node.clean_mm if holds_grid and not self._follows() else 0
        if far_before and abs(self.error_mm) >= FARTHEST_MM:
            self._stop(codes.SAFE_OFF_GRID)
        if (
            node.time_s > self.ledger.center_s[self.ledger.newest] + period_s // 4
            or not self.tilt.asked_umps
        ):
            self._stop(self.tilt.see(node.inclination, height.speed_mmps()))
        if height.measure(node, not self._follows()):
            self._act(answer.see(node.kind, node.time_s, height.umps, period_s), node.kind)
            if not answer.is_waiting():
                self._take_height(limit_umps)
        elif answer.suspect_umps:
            answer.suspect_umps = 0  # no second witness came
            height.forget(1 - node.kind)
        self.mandate.waste(add(mul_shift(answer.over_umps, 2, 0), self.tilt.over_umps))
        answer.over_umps = self.tilt.over_umps = 0
        self._watch_starving()
        self.mandate.age(node.time_s, 0 if self.starved_nodes else self._spare_umps(limit_umps))

    def miss(self) -> None:
        """Drag's worth may be spent unseen."""
        self.ledger.blind_umps = max(self.ledger.blind_umps - self.answer.usual_umps, 0)

    def _act(self, found: int, kind: int) -> None:
        answer, now_s = self.answer, self.clock.now_s
        if found == OUTLIER:
            self.height.forget(1 - kind)
        elif found == CHANGING:
            self.orders_cutoff = self._is_in_charge()
        elif found == UNANSWERED:
            self.events.report(codes.EVENT_BURNS_UNANSWERED, answer.strikes)
        elif found == CHANGED:
            self.events.report(codes.EVENT_ORBIT_CHANGED, answer.change_umps // 1000)
            answer.distrust()
            self.changes = self.changes + 1 if now_s < self.quiet_until_s + _CHANGES_APART_S else 1
            self.keep_quiet(now_s + self.parameters.hold_off_s - 2 * self._period_s())
            if self.changes >= _CHANGES:
                self._stop(codes.SAFE_ORBIT_CHANGING)
        else:
            self._stop(found)

    def _stop(self, reason: int) -> None:
        if reason and self._is_in_charge():
            self.orders_cutoff = (
                reason == codes.SAFE_VALVE_STUCK or reason == codes.SAFE_ORBIT_CHANGING
            )
            self.health.enter_safe_mode(reason)
            self.mandate.end()

    def _take_height(self, limit_umps: int) -> None:
        height = self.height
        if self._follows():
            self._follow_level(limit_umps)
        if self.owed and self.clock.now_s >= self.quiet_until_s:
            above_umps = self._above_umps()
            cost_umps = mul2_shift(above_umps, 5 if above_umps > 0 else -1, 0, 0, 1)
            if self.owed == _RETURN:
                back_umps = height.drift_umps(abs(self.error_mm) // _RETURN_ORBITS)
                # The limit itself pays for a short way back.
                cost_umps = add(cost_umps, mul_shift(back_umps, 5, 0)) - limit_umps // 4
            self.owed = _NOTHING
            if abs(above_umps) <= _LARGEST_CLIMB_UMPS:
                self.allow(cost_umps, 0)

    def _follow_level(self, limit_umps: int) -> None:
        """A follower stands still at its leader's height, which only its own can tell. That may
        sink with a leader's decay, and rise more slowly than drag could excuse."""
        height, usual_umps = self.height, self.answer.usual_umps
        highest_umps = add(height.umps + limit_umps // 4, mul_shift(usual_umps, _LEADER_ORBITS, 0))
        if height.levels == 0:
            height.level_umps, height.levels = height.umps, 1
        elif height.level_umps > highest_umps:
            height.level_umps = max(subtract(height.level_umps, 2 * usual_umps), highest_umps)
        elif height.level_umps < height.umps:
            height.level_umps = add(height.level_umps, usual_umps // 8)

    def _watch_starving(self) -> None:
        """Stop if the law has wanted more than it may have for a day, and is getting no nearer."""
        error_mm = abs(self.error_mm)
        if not self.cut or 0 < error_mm <= self.parameters.box_mm:
            self.starved_nodes = 0
        elif self.starved_nodes == 0 or error_mm < self.starved_mm:
            self.starved_nodes, self.starved_mm = 1, error_mm
        else:
            self.starved_nodes += 1
            if self.starved_nodes > _NODES_A_DAY:
                self._stop(codes.SAFE_NO_MANDATE)

    # ------------------------------------------------------------ each plan and burn

    def is_holding(self) -> bool:
        """Whether no burn may be made just now, however small."""
        waiting = self.answer.is_waiting() or self.clock.now_s < self.quiet_until_s
        return waiting and self._is_in_charge()

    def is_testing(self) -> bool:
        """Whether the thruster is in doubt, so that the next plan is small and stands alone."""
        return self.answer.testing

    def take_misfire(self) -> bool:
        """Return, once, whether the last burn is known to have delivered nothing."""
        misfired, self.answer.misfired = self.answer.misfired, False
        return misfired

    def turn_credit_umps(self) -> int:
        return self.tilt.credit_umps(self.limit_umps(), self.mandate.turn_umps)

    def fit(self, plan: Plan) -> int:
        """Return the Δv of the plan that may be spent."""
        total_umps = plan.delta_v_umps()
        self.granted_umps = total_umps
        if plan.purpose != codes.PURPOSE_UPKEEP and plan.purpose != codes.PURPOSE_COAST:
            self.mandate.renew(self.clock.now_s)
        if not self._is_in_charge() or self.health.safe or self.parameters.inhibit:
            return total_umps  # it will not be flown
        self.cut = False
        self.granted_umps = 0
        if self.is_holding() or plan.count == 0:
            return 0
        limit_umps, above_umps, free_umps = self.limit_umps(), self._above_umps(), self._free_umps()
        budget_umps = limit_umps // 5 * 4  # the rest is for thrust that errs, and `_spare_umps`
        weight_q1 = 5 if self._may_lower() else 2
        fastest_umps = add(free_umps, mul_div(self.mandate.room_umps(limit_umps), 2, weight_q1))
        beyond_mm = max(abs(self.error_mm) - self.parameters.box_mm, 0)
        if self.height.drift_umps(beyond_mm // _REACH_ORBITS) > max(
            fastest_umps, limit_umps // 3
        ) or (abs(above_umps) > add(_LARGEST_CLIMB_UMPS, self.mandate.along_umps)):
            self._stop(codes.SAFE_OFF_GRID)
            return 0
        share_q16 = self.mandate.share_q16(
            plan, budget_umps, subtract(above_umps, free_umps), weight_q1
        )
        self.cut = share_q16 < ONE_Q16 // 2
        if plan.purpose == codes.PURPOSE_PLANE and share_q16 < ONE_Q16 // 8:
            if not self._follows():  # a follower must still keep clear of its leader
                self._stop(codes.SAFE_NO_MANDATE)  # the turn has spent its own, and is not done
            return 0
        self.granted_umps = mul_shift(
            total_umps, min(share_q16, self._credit_q16(plan, limit_umps)), Q16
        )
        return self.granted_umps

    def _credit_q16(self, plan: Plan, limit_umps: int) -> int:
        """Return the share of a plan that may be spent before the orbit has answered."""
        in_plane_umps = cross_umps = 0
        for index in range(plan.count):
            burn = plan.burns[index]
            in_plane_umps = add(in_plane_umps, add(abs(burn.along_umps), abs(burn.radial_umps)))
            cross_umps = add(cross_umps, abs(burn.cross_umps))
        credit_umps, answer = self.answer.credit_umps(), self.answer
        if abs(self.tilt.asked_umps) > limit_umps // 2:  # one mistake may spoil both axes
            credit_umps = min(credit_umps, max(limit_umps // 10, 4 * answer.proven_umps))
        seen_s = max(answer.seen_s[0], answer.seen_s[1])
        room_umps = subtract(credit_umps, self.ledger.unseen_umps(seen_s, self._period_s()))
        if self.clock.now_s - seen_s > self._period_s():
            room_umps = add(room_umps, 3 * answer.usual_umps)  # the ledger's, at drag's pace
        if room_umps < min(in_plane_umps, credit_umps // 4):
            return 0  # a dribble would tell nothing
        share_q16 = mul_div(max(room_umps, 0), ONE_Q16, in_plane_umps) if in_plane_umps else ONE_Q16
        if cross_umps > limit_umps // 16 or plan.purpose == codes.PURPOSE_PLANE:
            room_umps = self.tilt.credit_umps(limit_umps, self.mandate.turn_umps)
            share_q16 = min(share_q16, mul_div(room_umps, ONE_Q16, cross_umps))
        return min(share_q16, ONE_Q16)

    def permits(self, burn: Burn) -> bool:
        """Whether a burn lies within the plan that was fitted, give or take rounding."""
        return burn.delta_v_umps() <= add(self.granted_umps, (self.granted_umps >> 6) + 8)

    def note(self, burn: Burn, ordered: bool) -> None:
        """Count a burn that is about to be commanded. One that the ground ordered costs nothing."""
        answer = self.answer
        self.ledger.add(burn, max(answer.seen_s[0], answer.seen_s[1]) - self._period_s())
        answer.burns += 1
        if not ordered:
            self.granted_umps = max(self.granted_umps - burn.delta_v_umps(), 0)
            self._charge(burn, 1, 1)

    def withdraw(self, burn: Burn, left_ms: int, ordered: bool) -> None:
        """Give back the part of the last burn that was cut off."""
        self.ledger.cut(burn.duration_ms - left_ms, burn.duration_ms)
        if not ordered:
            self._charge(burn, -left_ms, burn.duration_ms)

    def _charge(self, burn: Burn, part: int, whole: int) -> None:
        cross_umps = mul_div(burn.cross_umps, part, whole)
        cost_umps = mul_div(in_plane_cost_umps(burn.along_umps, burn.radial_umps), part, whole)
        self.mandate.spend(
            cost_umps, abs(cross_umps) if part > 0 else -abs(cross_umps), self.clock.now_s
        )
        if cross_umps:
            half_ms = self.design.half_period_ms
            since_ms = clamp(burn.center_s - self.node_s, -1000000, 1000000) * 1000
            half_angle = mul_div((since_ms + self.kind * half_ms) % (2 * half_ms), 1 << 29, half_ms)
            self.tilt.note(mul_shift(cross_umps, cosine(plus(half_angle, half_angle)), Q29))

    def backstop_s(self, burn: Burn) -> int:
        """Return when to order the valve shut after a burn, in case it has stuck.

        Sideways thrust cancels itself in an orbit, so no node would show it: that is as soon as
        it should have shut. Along the track it is just before the limit would be spent, and no
        sooner, so that the orbit still tells of it. A weak thruster needs none.
        """
        limit_umps, orbit_umps = self.limit_umps(), self._orbit_of_thrust_umps()
        if abs(burn.along_umps) < burn.delta_v_umps() // 10 * 9:
            return burn.end_s() + self._closing_s()
        if orbit_umps // 4 <= limit_umps:
            return NEVER_S
        overrun_s = mul_div(limit_umps - limit_umps // 8, self._period_s(), orbit_umps)
        return burn.end_s() + max(overrun_s, self._closing_s())

    def see_valve_open(self, last_burn_s: int) -> None:
        """Take the thruster's own word, given as it obeyed a `cutoff`."""
        if self.clock.now_s >= last_burn_s + self._closing_s():
            self._stop(codes.SAFE_VALVE_STUCK)

    def report(self) -> None:
        answer, now_s = self.answer, self.clock.now_s
        state = codes.GUARD_TESTING if answer.testing else codes.GUARD_PASSING
        if self.is_holding():
            state = codes.GUARD_WAITING if answer.is_waiting() else codes.GUARD_QUIET
        self.down.guard(
            self.clock.week(now_s),
            now_s % WEEK_S,
            state,
            self.limit_umps(),
            max(answer.credit_umps(), 0),
            self.mandate.wasted_umps,
            self.mandate.along_umps,
            self.mandate.cross_umps,
            answer.noise_umps,
        )

    # ------------------------------------------------------------ helpers

    def _above_umps(self) -> int:
        """The height over where the track stands still, once the burns made have all shown."""
        answer, ledger = self.answer, self.ledger
        kind = 1 if answer.seen_s[1] > answer.seen_s[0] else 0
        if answer.seen_s[kind] == -NEVER_S:
            return 0
        coming_umps = subtract(ledger.total_umps(), ledger.counted_umps[kind])
        fallen_umps = mul_div(
            answer.usual_umps, self.clock.now_s - answer.seen_s[kind], self._period_s()
        )
        return add(
            answer.seen_umps[kind] - self.height.level_umps, subtract(coming_umps, fallen_umps)
        )

    def _free_umps(self) -> int:
        """The height that drag takes back within the box: √(2·drag·2·box), in like units."""
        usual_umps = self.answer.usual_umps
        free_umps = root(4 * usual_umps, self.height.drift_umps(self.parameters.box_mm), 0, 0)
        if self._follows():
            return max(free_umps, mul_shift(usual_umps, _LEADER_ORBITS // 2, 0))
        return add(free_umps, mul_shift(usual_umps, 2 if self._may_lower() else 8, 0))

    def _spare_umps(self, limit_umps: int) -> int:
        """What a law may spend between two nodes, beyond drag, in its ordinary work."""
        parameters, usual_umps = self.parameters, self.answer.usual_umps
        if parameters.spare_umps:
            return parameters.spare_umps // _NODES_A_DAY
        if self._follows():
            return 2 * usual_umps + limit_umps // (25 * _NODES_A_DAY)
        chases_noise = parameters.law == codes.LAW_CLASSIC and parameters.lowering
        if chases_noise and self.mandate.wasted_umps < limit_umps // 3:  # more is not noise
            return limit_umps // (4 * _NODES_A_DAY)
        return usual_umps // 8 + limit_umps // (100 * _NODES_A_DAY)

    def _closing_s(self) -> int:
        """How long after its burn a valve may be open: a sixteenth of the limit's worth."""
        return clamp(
            mul_div(self.limit_umps() // 16, 1, max(self.nameplate.nominal_umps(1000), 1)), 2, 60
        )

    def _orbit_of_thrust_umps(self) -> int:
        return mul_shift(self.nameplate.nominal_umps(1000), self._period_s(), 0)

    def _period_s(self) -> int:
        return self.design.half_period_ms // 500

    def _follows(self) -> bool:
        return self.parameters.law >= codes.LAW_NONE

    def _may_lower(self) -> bool:
        return bool(self.parameters.lowering) or self._follows()

    def _is_in_charge(self) -> bool:
        """An adviser only reports: the thruster is somebody else's."""
        return self.parameters.authority != codes.AUTHORITY_ADVISE
