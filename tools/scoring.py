"""Scores a flight on the truth. Telemetry says only which grid the flight code chose to hold."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from nodekeeper.hil.flight_dynamics import M_PER_DEG, GridDesign
from nodekeeper.hil.mission import Flown
from nodekeeper.hil.packets import ANGLE_PER_DEG, Packet
from nodekeeper.host_sim.model import Crossing
from nodekeeper.host_sim.timescale import DAY_S
from nodekeeper.tools.design.coverage import (
    coverage_percent,
    fewest_crossings,
    gaps_km,
    neighbor_cycle,
)

_SAME_NODE_S = 120.0


@dataclass(slots=True)
class NodeRow:
    crossing: Crossing
    onboard: Packet | None = None
    error_m: float | None = None


@dataclass(frozen=True)
class Check:
    """One requirement. `met` is None where the run is too short to judge it."""

    text: str
    measured: str
    met: bool | None


@dataclass(frozen=True)
class Score:
    rows: list[NodeRow]
    spacings_m: list[float]
    figures: dict[str, float | int | None]
    """The numbers of summary.json."""
    checks: list[Check]

    @property
    def requirements_met(self) -> bool:
        return all(check.met is not False for check in self.checks)


def score(flown: Flown) -> Score:
    flight = flown.flight
    briefing, spacecraft = flight.briefing, flight.spacecraft
    scenario = briefing.scenario
    rows = match_nodes(spacecraft.crossings, flight.bus.telemetry)
    if briefing.reference:
        _against_reference(rows, briefing.reference.crossings)
    else:
        _against_grids(rows, flight.ground.grids)

    settled_gps_s = briefing.start_gps_s + scenario.requirements.settle_days * DAY_S
    errors_m = [
        r.error_m for r in rows if r.error_m is not None and r.crossing.gps_s >= settled_gps_s
    ]
    longitudes_deg = np.array([row.crossing.longitude_deg for row in rows])
    swath_km = scenario.grid.swath_km if rows else None
    spacings_m = _spacings_m(rows, briefing.grid.dlong_deg, swath_km) if swath_km else []
    figures = {
        "days": (spacecraft.gps_s - briefing.start_gps_s) / DAY_S,
        "crossings": len(rows),
        "coverage_percent": coverage_percent(longitudes_deg, swath_km) if swath_km else None,
        "gap_km": float(gaps_km(longitudes_deg, swath_km).sum()) if swath_km else None,
        "spacing_sd_m": float(np.std(spacings_m)) if len(spacings_m) > 1 else None,
        "error_sd_m": float(np.std(errors_m)) if len(errors_m) > 1 else None,
        "max_abs_error_m": max(map(abs, errors_m), default=None),
        "delta_v_mps": float(sum(burn.delta_v_mps for burn in spacecraft.burns)),
        "drag_delta_v_mps": spacecraft.drag_delta_v_mps,
        "maneuvers": len({burn.maneuver for burn in spacecraft.burns if burn.delta_v_mps}),
        "resets": max(p["resets"] for p in flight.bus.telemetry if p.name == "boot"),
    }
    return Score(rows, spacings_m, figures, _checks(flown, figures))


def match_nodes(crossings: list[Crossing], telemetry: list[Packet]) -> list[NodeRow]:
    """Pair each true crossing with the flight code's report of it, if there is one."""
    rows = [NodeRow(crossing) for crossing in crossings]
    times_gps_s = [crossing.gps_s for crossing in crossings]
    for packet in telemetry:
        if packet.name == "node":
            index = bisect_left(times_gps_s, packet.gps_s - _SAME_NODE_S)
            if index < len(rows) and times_gps_s[index] < packet.gps_s + _SAME_NODE_S:
                rows[index].onboard = packet
    return rows


def _east_m(longitude_deg: float, reference_deg: float) -> float:
    return ((longitude_deg - reference_deg + 180) % 360 - 180) * M_PER_DEG


def _against_reference(rows: list[NodeRow], reference: list[Crossing]) -> None:
    skipped = int(bool(rows) and rows[0].crossing.kind != reference[0].kind)
    for row, wanted in zip(rows[skipped:], reference, strict=False):
        row.error_m = _east_m(row.crossing.longitude_deg, wanted.longitude_deg)


def _against_grids(rows: list[NodeRow], grids: list[GridDesign]) -> None:
    """Each grid is anchored once, by the ground or by its first node in Mode 2, and then runs on
    the scenario's own step. So a flight code that loses its grid cannot hide it."""
    serial, anchor = 1, None
    for index, row in enumerate(rows):
        report = row.onboard
        if report and report["grid"] != serial & 0xFF:
            serial, anchor = serial + (report["grid"] - serial) % 256, None
        grid = grids[min(serial, len(grids)) - 1]
        if row.crossing.kind != grid.kind:
            continue
        if anchor is None and grid.anchor:
            orbits = round((row.crossing.gps_s - grid.anchor[0]) / grid.period_s)
            anchor = index - 2 * orbits, grid.anchor[1]
        elif anchor is None and report and report.choice("mode") == "hold":
            anchor = (
                index,
                report["longitude"] / ANGLE_PER_DEG - report["error_mm"] / 1e3 / M_PER_DEG,
            )
        if anchor:
            wanted_deg = anchor[1] - (index - anchor[0]) // 2 * grid.dlong_deg
            row.error_m = _east_m(row.crossing.longitude_deg, wanted_deg)


def _spacings_m(rows: list[NodeRow], dlong_deg: float, swath_km: float) -> list[float]:
    orbits, _ = neighbor_cycle(dlong_deg, fewest_crossings(swath_km) // 2)
    ascending = [row.crossing.longitude_deg for row in rows if row.crossing.kind == "ascending"]
    spacings_m = [_east_m(b, a) for a, b in zip(ascending, ascending[orbits:], strict=False)]
    return [-spacing for spacing in spacings_m] if sum(spacings_m) < 0 else spacings_m


def _checks(flown: Flown, figures: dict[str, float | int | None]) -> list[Check]:
    scenario = flown.flight.briefing.scenario
    wanted = scenario.requirements
    spent, drag = figures["delta_v_mps"], figures["drag_delta_v_mps"]
    ratio = spent / drag if spent is not None and drag else None
    # Until Mode 2 has a grid there is no error to judge, but a whole run must get that far.
    table = [
        (
            "Coverage",
            "at least",
            wanted.min_coverage_percent,
            figures["coverage_percent"],
            "%",
            True,
        ),
        ("Equator unseen", "at most", wanted.max_gap_km, figures["gap_km"], "km", True),
        ("Spacing sd", "at most", wanted.max_spacing_sd_m, figures["spacing_sd_m"], "m", True),
        ("Track error", "at most", wanted.max_abs_error_m, figures["max_abs_error_m"], "m", False),
        ("Track error sd", "at most", wanted.max_error_sd_m, figures["error_sd_m"], "m", True),
        ("Δv", "at most", wanted.max_delta_v_ratio, ratio, "× drag's", True),
    ]
    checks = []
    for name, sense, bound, value, unit, needs_whole in table:
        if bound is None:
            continue
        met: bool | None = value is not None and (
            value <= bound if sense == "at most" else value >= bound
        )
        if not flown.whole and (needs_whole or value is None):
            met = None
        measured = "none" if value is None else f"{value:.5g} {unit}"
        checks.append(Check(f"{name} {sense} {bound:g} {unit}", measured, met))
    safe = [p.choice("safe") for p in flown.flight.bus.telemetry if p.name == "housekeeping"]
    last = safe[-1] if safe else "no"
    checks.append(Check("Ends out of safe mode", "yes" if last == "no" else last, last == "no"))
    if isinstance(flown.stopped_by, Exception):
        checks.append(Check("Flies to the end", str(flown.stopped_by), False))
    return checks
