"""All that is settled before a simulated flight: each true start, and the ground's setup."""

from dataclasses import dataclass, field, replace

from nodekeeper.hil.bench import formation
from nodekeeper.hil.ground.flight_dynamics import M_PER_DEG, matching_bias_deg
from nodekeeper.hil.ground.setup import Setup, grid_line, prepare_setup
from nodekeeper.hil.scenario.model import Scenario
from nodekeeper.host_sim.errors import InputError
from nodekeeper.host_sim.frames import Array
from nodekeeper.host_sim.injection import initial_state
from nodekeeper.host_sim.timescale import DAY_S, utc_to_gps_s


@dataclass(frozen=True)
class Briefing(Setup):
    state_eci: Array
    companions: dict[str, "Briefing"] = field(default_factory=dict)


def brief(scenario: Scenario, days: float | None = None) -> Briefing:
    """Prepare the whole scenario, or a flight of `days`, for every spacecraft in it."""
    members = [*scenario.companion.items(), ("", scenario)]
    leaders = {member.formation.leader for _, member in members if member.formation}
    for _, member in members:
        formation.check(member)
    if leaders - set(scenario.companion):
        raise InputError("formation.leader must name a [companion.NAME] of the scenario")
    briefed: dict[str, Briefing] = {}
    for name, member in sorted(members, key=lambda item: item[0] not in leaders):
        leader = briefed[member.formation.leader] if member.formation else None
        briefed[name] = _brief_one(member, days, leader, leads=name in leaders)
    for name, one in briefed.items():
        if one.control.get("law") in ("none", *formation.FOLLOWING_LAWS):
            briefed[name] = replace(one, grid=replace(one.grid, anchor=None))  # it keeps no grid
    return replace(briefed.pop(""), companions=briefed)


def _brief_one(
    scenario: Scenario, days: float | None, leader: Briefing | None, leads: bool
) -> Briefing:
    start_gps_s = float(round(utc_to_gps_s(scenario.start)))
    if leader:
        scenario = _behind(scenario, leader)
    if leader and scenario.formation and scenario.control.get("law") in formation.FOLLOWING_LAWS:
        place = scenario.formation
        state_eci = formation.trailing_state(leader.scenario, leader.state_eci, start_gps_s, place)
    else:
        step_deg, through = scenario.grid.step_deg, grid_line(scenario)
        state_eci = initial_state(scenario, scenario.environment, start_gps_s, step_deg, through)
    setup = prepare_setup(scenario, start_gps_s, state_eci, days, leads)
    return Briefing(**vars(setup), state_eci=state_eci)


def _behind(scenario: Scenario, leader: Briefing) -> Scenario:
    """Give a follower its leader's grid, and the plane that makes it cross there `lag_s` later."""
    assert scenario.formation
    assert leader.grid.anchor
    late_s = scenario.formation.lag_s + scenario.grid.shift_km * 1e3 / M_PER_DEG * DAY_S / 360
    seconds = (leader.scenario.orbit.node_local_time_h * 3600 + late_s) % DAY_S
    local_time = f"{seconds // 3600:02.0f}:{seconds % 3600 // 60:02.0f}:{seconds % 60:09.6f}"
    line = {"node": leader.grid.kind, "longitude_deg": leader.grid.anchor[1]}
    offset_deg = scenario.orbit.inclination_offset_deg
    if scenario.control.get("law") not in formation.FOLLOWING_LAWS:  # those keep the plane
        whole_days = scenario.days or (scenario.crossings or 0) * leader.grid.period_s / 2 / DAY_S
        days = min(whole_days, scenario.parting_day)
        leader_h = leader.scenario.orbit.node_local_time_h
        offset_deg += matching_bias_deg(leader.grid, leader_h, seconds / 3600, days)
    plane = {"node_local_time": local_time, "inclination_offset_deg": offset_deg}
    return scenario.model_copy(
        update={
            "orbit": scenario.orbit.model_copy(update=plane),
            "grid": scenario.grid.model_copy(update=line),
        }
    )
