"""Everything that is settled before a flight: the start state, and what the ground will uplink."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from nodekeeper.hil import dictionary, formation
from nodekeeper.hil.flight_dynamics import (
    M_PER_DEG,
    GridDesign,
    Signature,
    design_grid,
    drifting,
    fit_signature,
    matching_bias_deg,
)
from nodekeeper.hil.rules import RuleTable, compile_rules
from nodekeeper.hil.scenario import Scenario
from nodekeeper.hil.scenario_file import onboard_values
from nodekeeper.host_sim import secular
from nodekeeper.host_sim.errors import InputError
from nodekeeper.host_sim.frames import EARTH_RADIUS_M, Array
from nodekeeper.host_sim.injection import initial_state
from nodekeeper.host_sim.model import Crossing
from nodekeeper.host_sim.spacecraft import drag_free_crossings, mean_elements
from nodekeeper.host_sim.timescale import DAY_S, gps_s_to_utc_s, utc_to_gps_s

_ALTITUDE_MARGIN_KM = 50.0
_RESERVE_SHARE = 0.02


@dataclass(frozen=True)
class Reference:
    """A drag-free trajectory, from the grid's step 0 on."""

    crossings: list[Crossing]
    offsets_m: Array
    """(east, timing) of each crossing, beyond the grid and the signature."""


@dataclass(frozen=True)
class Briefing:
    scenario: Scenario
    start_gps_s: float
    days: float
    """How long the flight may last."""
    state_eci: Array
    grid: GridDesign
    signature: Signature | None
    reference: Reference | None
    rules: RuleTable
    control: dict[str, object]
    """The scenario's `[control]` keys, with those that the ground derives."""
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
    wanted, environment = scenario.grid, scenario.environment
    through = None
    if wanted.longitude_deg is not None:
        through = wanted.node, wanted.longitude_deg + wanted.shift_km * 1e3 / M_PER_DEG
    if leader and scenario.formation and scenario.control.get("law") in formation.FOLLOWING_LAWS:
        place = scenario.formation
        state_eci = formation.trailing_state(leader.scenario, leader.state_eci, start_gps_s, place)
    else:
        state_eci = initial_state(scenario, environment, start_gps_s, wanted.step_deg, through)
    grid = _grid(scenario, state_eci)
    # A run of so many crossings stops at the last of them; this only bounds it.
    days = days or scenario.days or ((scenario.crossings or 0) * 0.51 + 2) * grid.period_s / DAY_S
    has_signature = wanted.signature and environment.model == "full"
    signature = fit_signature(scenario, grid, start_gps_s) if has_signature else None
    reference = None
    if wanted.reference:
        grid, reference = _reference(scenario, grid, signature, start_gps_s, days)
    elif through or leads:
        crossings = drag_free_crossings(scenario, environment, start_gps_s, state_eci, 2)
        first = crossings[crossings[0].kind != grid.kind]
        clean_deg = first.longitude_deg - (signature.at(first)[0] / M_PER_DEG if signature else 0)
        if through:
            # The grid's own line: the nearest of all that it has in a whole cycle.
            apart_deg = 360 / wanted.orbits if wanted.orbits else grid.dlong_deg
            clean_deg -= math.remainder(math.remainder(clean_deg - through[1], 360), apart_deg)
        grid = replace(grid, anchor=(round(first.gps_s, 3), float(clean_deg)))
    for order in scenario.command:
        if order.send == "drift":
            if not grid.anchor:
                raise InputError(
                    "a drift command needs grid.longitude_deg, grid.system or a leader"
                )
            drifting(grid, start_gps_s, order.to_km - wanted.shift_km, order.over_days)
    control = {**_derived_control(scenario, grid, signature), **scenario.control}
    _check_control(control)
    rules = compile_rules(scenario.arbiter.rules)
    return Briefing(
        scenario, start_gps_s, days, state_eci, grid, signature, reference, rules, control
    )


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


def _grid(scenario: Scenario, state_eci: Array) -> GridDesign:
    orbit = scenario.orbit
    altitude_km, inclination_deg = orbit.altitude_km, orbit.inclination_deg
    if orbit.position_m:
        axis_m, _, inclination_rad, *_ = mean_elements(state_eci)
        altitude_km = (axis_m - EARTH_RADIUS_M) / 1e3
        inclination_deg = math.degrees(inclination_rad)
    dlong_deg = scenario.grid.step_deg or secular.dlong_deg(altitude_km or 0, inclination_deg)
    grid = design_grid(scenario.grid.node, dlong_deg, inclination_deg)
    if orbit.inclination_offset_deg and not orbit.position_m:
        grid = design_grid(
            grid.kind, dlong_deg, grid.inclination_deg + orbit.inclination_offset_deg
        )
    return grid


def _reference(
    scenario: Scenario,
    grid: GridDesign,
    signature: Signature | None,
    start_gps_s: float,
    days: float,
) -> tuple[GridDesign, Reference]:
    """The reference starts where the satellite would, had it no injection error."""
    orbit = scenario.orbit.model_copy(update={"altitude_offset_km": 0.0})
    vehicle = scenario.model_copy(update={"orbit": orbit})
    state = initial_state(vehicle, scenario.environment, start_gps_s, scenario.grid.step_deg)
    spare = dictionary.load().constants["reference_nodes"] + 4
    count = math.ceil(2 * days * DAY_S / grid.period_s) + spare
    crossings = drag_free_crossings(vehicle, scenario.environment, start_gps_s, state, count)
    crossings = crossings[crossings[0].kind != grid.kind :]
    anchor = round(crossings[0].gps_s, 3), crossings[0].longitude_deg
    offsets_m = grid.offsets_m(crossings, *anchor)
    if signature:
        offsets_m -= np.array([signature.at(crossing) for crossing in crossings])
    return replace(grid, anchor=anchor), Reference(crossings, offsets_m)


def _derived_control(
    scenario: Scenario, grid: GridDesign, signature: Signature | None
) -> dict[str, object]:
    craft, thruster, orbit = scenario.spacecraft, scenario.thruster, scenario.orbit
    height_km = (grid.radius_m - EARTH_RADIUS_M) / 1e3
    start_gps_s = utc_to_gps_s(scenario.start)
    leap_s = start_gps_s - gps_s_to_utc_s(start_gps_s)
    derived: dict[str, object] = {
        "thrust_n": thruster.thrust_n,
        "isp_s": thruster.isp_s,
        "dry_mass_kg": craft.mass_kg - craft.propellant_kg,
        "min_pulse_s": max(math.ceil(thruster.min_pulse_s * 1e3), 1) / 1e3,
        "thrust_error_percent": thruster.error_percent,
        "reserve_kg": _RESERVE_SHARE * craft.propellant_kg,
        "floor_km": height_km - _ALTITUDE_MARGIN_KM,
        "ceiling_km": height_km + _ALTITUDE_MARGIN_KM,
        "fix_gate_m": round(500 + 8 * scenario.gps.noise_m),
        "approval_lead_s": round(60 * scenario.operator.delay_minutes + 120),
        "local_time_s": round(orbit.node_local_time_h * 3600 + leap_s) % 86400,
        # Thin air changes the drift less, so the estimator may average for longer.
        "drift_noise_m": 0.1 if height_km < 550 else 0.03,
    }
    if scenario.formation:
        derived |= formation.derived_control(scenario, grid.period_s)
    if not orbit.frozen or orbit.position_m:
        derived["swing_noise_m"] = 3.0  # the perigee turns, and takes the nodes' offset with it
    if signature:
        # Sun and Moon add a little that the fit leaves out, unless a reference carries it.
        unfitted_m = 0.05 if scenario.grid.reference else 0.5
        derived["model_noise_m"] = math.hypot(signature.residual_m, unfitted_m)
    return derived


def _check_control(control: dict[str, object]) -> None:
    try:
        values = onboard_values(control)
    except InputError as error:
        raise InputError(f"the flight code cannot hold this spacecraft's values: {error}") from None
    parameters = dictionary.load().parameters

    def onboard(key: str) -> int:
        return values.get(parameters[key].number, parameters[key].onboard(parameters[key].default))

    if onboard("min_pulse_s") > onboard("max_burn_s"):
        raise InputError(
            "thruster.min_pulse_s is longer than control.max_burn_s: no burn would fit"
        )
    if not onboard("brake_km") < onboard("turn_km") < onboard("trigger_km"):
        raise InputError("control.turn_km must lie between control.brake_km and control.trigger_km")
    if onboard("floor_km") >= onboard("ceiling_km"):
        raise InputError("control.floor_km must be below control.ceiling_km")
