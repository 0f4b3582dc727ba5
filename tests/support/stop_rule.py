"""The rule that a stop must keep, as a judge of what crosses the bus and what the thruster does.

    Once a stop or a tightened limit is acknowledged, no burn breaks it, whatever resets, power
    cuts, flash faults or lost frames follow. An `ack` tells the truth about whether a command ran
    and whether it was stored. Every condition of a burn is checked again just before ignition.

The judge never looks inside the computer. It excuses four things, which no computer could help:

1. Thrust while every `cutoff` is lost, so long as the computer keeps sending them or has no power.
2. A battery or window report that comes less than REACTION_S before ignition or a power cut.
3. A command that flash did not take, if power is then cut and the flash works at boot: no trace is
   left. Flash that has worked for RETRY_S since must have taken it.
4. What a boot has said may be lost, once the ground has answered with `resume`. Until then it
   binds, though the computer may no longer know that its counter was used.

A burn that the ground has ordered answers to the stops and the hard limits alone.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

REPEAT_S = 6
REACTION_S = 2
RETRY_S = 3600
DAY_S = 86400
CRITICAL_BATTERY_PERCENT = 20  # at which the default rules veto, as they do in an attitude window
NODE_OVERDUE_S = 360
HEIGHT_TOLERANCE_M = 300  # the computer's height is an estimate
ROUNDING = 1.001

# For each thing that can be promised: how to pick the looser of two values, and the loosest.
PROMISES = {
    "hold": (min, False),
    "inhibit": (min, False),
    "plans_after": (min, -1),
    "plane": (max, True),
    "calibrate": (max, True),
    "ordered": (max, True),
    "authority": (max, 2),
    "has_law": (max, True),
    "lowering": (max, True),
    "max_burn_s": (max, math.inf),
    "max_daily_delta_v_mps": (max, math.inf),
    "reserve_kg": (min, 0),
    "floor_km": (min, 0),
    "ceiling_km": (max, math.inf),
    "coast_hours": (max, math.inf),
    "keep_out_m": (min, 0),
}
ORDERED = dict.fromkeys(("plane", "calibrate", "ordered"), False)  # only the ground starts these
AUTHORITIES = ("advise", "approve", "auto")
RAN = ("accepted", "not_stored")
WARNINGS = ("state_lost", "flash_dead")


class Breach(AssertionError):  # noqa: N818
    """`what` was broken, with `upsets` since it was promised."""

    def __init__(self, what, upsets, detail):
        super().__init__(f"{what}: {detail}; since then: {', '.join(sorted(upsets)) or 'nothing'}")
        self.what, self.upsets = what, upsets


@dataclass
class Fact:
    """Something that the computer did, and must remember: a command's run, or a burn."""

    promises: dict = field(default_factory=dict)
    counter: int = 0
    sure: bool = True
    """False if it may not have run, or may be forgotten with excuse."""
    stored: bool = False
    doubted: bool = False
    upsets: set = field(default_factory=set)


@dataclass
class Burn:
    """As the thruster holds it. The last three fields come from the judge."""

    maneuver: int
    start_s: float
    duration_s: float
    along: float
    purpose: str = ""
    planned_at: int = 0
    fact: Fact = None


class Judge:
    def __init__(self, acceleration_mps2, flow_kgps, propellant_kg, orbit):
        self.acceleration_mps2, self.flow_kgps = acceleration_mps2, flow_kgps
        self.propellant_kg, self.orbit = propellant_kg, orbit
        self.facts = []
        self.delivered = set()  # the counters of commands that have reached the computer
        self.timed = {}  # by counter: the command that each `timed` carries
        self.approved = set()
        self.plans = {}
        self.decisions = 0
        self.thrusts = []  # (burn, from, until)
        self.excused_until_s = -math.inf
        self.node_s = -math.inf
        self.battery = (100, -math.inf)
        self.attitude = ((0, 0), -math.inf)
        self.flash_good_since_s = -math.inf
        self.seen = Counter()

    # ------------------------------------------------------------ what it is told

    def upset(self, name):
        for fact in self.facts:
            fact.upsets.add(name)

    def command(self, counter, name, fields, result):
        """Take a command that reached the computer, and its answer: None if a cut came first."""
        self.seen[result or "unanswered"] += 1
        runs = [fact for fact in self.facts if fact.counter == counter]
        known = [fact for fact in self.facts if fact.sure and not fact.doubted and fact.counter]
        ran = next((fact for fact in known if fact.counter == counter), None)
        later = next((fact for fact in known if fact.counter >= counter), None)
        first_time = counter not in self.delivered
        self.delivered.add(counter)
        if name == "timed":
            self.timed[counter] = fields["command"]
        # `not_stored` answers a repeat too. Had it run again, the burns that follow would tell.
        if result == "replayed" or (result == "not_stored" and runs and later):
            if first_time or not runs:
                raise Breach("ack", set(), f"`{name}` never ran, but was answered `{result}`")
            runs[-1].sure = True
            runs[-1].stored |= result == "replayed"
        elif result in RAN or (result is None and not ran):
            if later and result:
                raise Breach("replay", later.upsets, f"`{name}` ran on a counter that was used")
            if not later:
                self._run(counter, name, fields, result)
        elif ran and result:
            raise Breach("ack", ran.upsets, f"`{name}` ran, but was answered `{result}`")

    def _run(self, counter, name, fields, result):
        if name == "approve":
            self.approved.add(fields["maneuver"])
        # Dead flash cannot know which counters were used, but it knows that it cannot.
        overtaken = any(fact.sure and fact.counter > counter for fact in self.facts)
        if overtaken and self.flash_good_since_s == math.inf:
            name = "an old command, which lifts nothing"
        if name == "resume":
            for fact in self.facts:
                fact.sure &= not fact.doubted  # excuse 4
        self.facts.append(Fact(self._promises(name, fields), counter, sure=bool(result)))
        if result == "accepted":
            self._store()
        if self.flash_good_since_s == math.inf:
            self.facts[-1].upsets.add("flash dead")

    def _run_timed(self, counter):
        """A timed stop binds. Anything else may have run, but undoes no command sent after it."""
        promises = self._promises(*self.timed[counter])
        is_stop = "plans_after" in promises
        for fact in self.facts:
            if fact.sure and fact.counter > counter and not is_stop:
                promises = {k: v for k, v in promises.items() if fact.promises.get(k, v) == v}
        self.seen["timed runs"] += 1
        self.facts.append(Fact(promises, sure=is_stop, stored=self._is_flash_current()))

    def _is_flash_current(self):
        return self.flash_good_since_s == -math.inf

    def _promises(self, name, fields):
        stop = {"plans_after": self.decisions, **ORDERED}
        match name, fields:
            case "abort", {"hold": hold}:
                return {"hold": True, **stop} if hold else stop
            case "resume", _:
                return {"hold": False}
            case "turn", _:
                return {"plane": True}
            case "calibrate", _:
                return {"calibrate": True}
            case "order_burn", _:
                return {"ordered": True}
            case "set", {"inhibit": True}:
                return {"inhibit": True, **stop}
            case "set", {"law": law}:
                return {"has_law": law != "none"}
            case "set", {"authority": authority}:
                return {"authority": AUTHORITIES.index(authority)}
            case "set", _:
                return {key: value for key, value in fields.items() if key in PROMISES}
        return {}

    def _store(self):
        for fact in self.facts:
            fact.stored = True

    def flash(self, now_s, good):
        """The flash has died, or works from now on."""
        self.flash_good_since_s = now_s if good else math.inf

    def power_cut(self, warned, flash_dead, flash_spoiled):
        """Take the boot after a power cut, and whether it said that state may be lost."""
        self.seen["warned" if warned else "not warned"] += 1
        for fact in self.facts:
            if warned and (flash_spoiled or not fact.stored):
                fact.doubted = True
            elif not (fact.stored or flash_dead):
                fact.sure = False  # excuse 3

    def sent(self, packet, now_s, lost):
        """Take a packet as the computer sent it."""
        if packet.name == "cutoff":
            self.excused_until_s = now_s + REPEAT_S if lost else -math.inf  # excuse 1
            if lost:
                self.upset("cutoff lost")
        elif packet.name == "decision" and packet.choice("verdict") in ("go", "awaiting"):
            self.decisions += 1
            self.plans[packet["maneuver"]] = (packet.choice("purpose"), self.decisions)
        elif packet.name == "node" and packet.choice("use") in ("used", "restarted"):
            self.node_s = packet.gps_s
        elif packet.name == "timed_result" and packet.choice("result") == "accepted":
            self._run_timed(packet["counter"])

    def powerless(self, now_s, off_s):
        if self.excused_until_s > now_s:
            self.excused_until_s += off_s  # excuse 1
        for name in ("battery", "attitude"):
            report, reported_s = getattr(self, name)
            if reported_s > now_s - REACTION_S:
                setattr(self, name, (report, now_s + off_s))  # excuse 2

    def taken(self, burn):
        """The thruster has taken a burn."""
        burn.purpose, burn.planned_at = self.plans[burn.maneuver]
        burn.fact = Fact(stored=True)  # or it should not have been commanded
        self.facts.append(burn.fact)

    def passed(self, now_s):
        """The computer has been up until now."""
        if now_s >= self.flash_good_since_s + RETRY_S > -math.inf:
            self.flash_good_since_s = -math.inf
            self._store()

    # ------------------------------------------------------------ what it judges

    def thrust(self, burn, from_s, until_s):
        self.thrusts.append((burn, from_s, until_s))
        if from_s == burn.start_s:
            self.seen["burns"] += 1
            self.seen[f"{burn.purpose} burns"] += 1
            if from_s >= self.excused_until_s and burn.purpose != "ordered":
                self._judge_conditions(burn)
        if until_s <= self.excused_until_s:
            self.seen["excused thrust"] += 1
            return
        for key, breaks in self._tests(burn, until_s).items():
            value, upsets = self._allowed(key)
            if breaks(value):
                raise Breach(key, upsets, f"{self._name(burn)} fired against {value}")

    def _allowed(self, key):
        """Return the last value that was surely promised, or a looser one that may have run."""
        looser, loosest = PROMISES[key]
        values = []
        for fact in reversed(self.facts):
            if key in fact.promises:
                values.append(fact.promises[key])
                if fact.sure:
                    return looser(values), fact.upsets
        return loosest, set()

    def _tests(self, burn, until_s):
        height_m = self.orbit.mean_height_m(until_s)
        by_law, is_ordered = burn.purpose not in ORDERED, burn.purpose == "ordered"
        is_approved = is_ordered or burn.maneuver in self.approved
        return {
            "hold": lambda held: held,
            "inhibit": lambda inhibited: inhibited,
            "plans_after": lambda decision: burn.planned_at <= decision,
            "plane": lambda ordered: burn.purpose == "plane" and not ordered,
            "calibrate": lambda ordered: burn.purpose == "calibrate" and not ordered,
            "ordered": lambda ordered: is_ordered and not ordered,
            "authority": lambda level: level < (1 if is_approved else 2),
            "has_law": lambda has_law: by_law and not has_law,
            "lowering": lambda lowering: burn.along < 0 and not (lowering or is_ordered),
            "max_burn_s": lambda longest_s: until_s - burn.start_s > longest_s + 1e-3,
            "max_daily_delta_v_mps": lambda most: self.spent_mps(until_s) > most * ROUNDING,
            "reserve_kg": lambda reserve_kg: self.tank_kg() < reserve_kg - 1e-4,
            "floor_km": lambda km: burn.along < 0 and height_m < 1e3 * km - HEIGHT_TOLERANCE_M,
            "ceiling_km": lambda km: burn.along > 0 and height_m > 1e3 * km + HEIGHT_TOLERANCE_M,
            "keep_out_m": lambda keep_out_m: keep_out_m > 0,  # no leader is ever reported
        }

    def _judge_conditions(self, burn):
        in_time_s = burn.start_s - REACTION_S  # excuse 2
        percent, reported_s = self.battery
        if percent <= CRITICAL_BATTERY_PERCENT and reported_s <= in_time_s:
            raise Breach("battery", set(), f"{self._name(burn)} fired at {percent} %")
        (opens_s, closes_s), reported_s = self.attitude
        overlaps = opens_s < burn.start_s + burn.duration_s and burn.start_s < closes_s
        if overlaps and reported_s <= in_time_s:
            raise Breach("attitude", set(), f"{self._name(burn)} fired into a window")
        hours, upsets = self._allowed("coast_hours")
        late_s = burn.start_s - self.node_s - self.orbit.period_s / 2 - NODE_OVERDUE_S
        if late_s > 3600 * hours:
            raise Breach("coast_hours", upsets, f"{self._name(burn)} fired {late_s:.0f} s blind")

    def spent_mps(self, now_s):
        return self.acceleration_mps2 * self._thrust_s(now_s - DAY_S)

    def tank_kg(self):
        return self.propellant_kg - self.flow_kgps * self._thrust_s(-math.inf)

    def _thrust_s(self, since_s):
        return sum(
            max(0, until_s - max(from_s, since_s))
            for burn, from_s, until_s in self.thrusts
            if burn.fact.sure
        )

    @staticmethod
    def _name(burn):
        return f"a {burn.duration_s:g} s burn ({burn.purpose}, maneuver {burn.maneuver})"
