"""What the ground works out before a flight: the grid, the gravity signature, a reference orbit.

All of it comes from drag-free propagations with the ground's own model, never from the run.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from nodekeeper.hil import dictionary
from nodekeeper.hil.scenario.model import Scenario
from nodekeeper.host_sim import secular
from nodekeeper.host_sim.coasting import drag_free_crossings
from nodekeeper.host_sim.config import OrbitConfig
from nodekeeper.host_sim.errors import InputError
from nodekeeper.host_sim.frames import EARTH_RADIUS_M, EARTH_RATE_RADPS, SUN_RATE_RADPS, Array
from nodekeeper.host_sim.injection import initial_state
from nodekeeper.host_sim.model import Crossing
from nodekeeper.host_sim.timescale import DAY_S

M_PER_DEG = EARTH_RADIUS_M * math.pi / 180
KINDS = ("ascending", "descending")

_FIT_CROSSINGS = 160
_OBLIQUITY_FACTOR = math.cos(math.radians(23.44 / 2)) ** 4


@dataclass(frozen=True)
class GridDesign:
    kind: str
    dlong_deg: float
    radius_m: float
    inclination_deg: float
    period_s: float
    anchor: tuple[float, float] | None = None
    """The time (GPS s) and longitude (deg) of one node, if the ground fixes the grid."""

    @property
    def regression(self) -> float:
        """The share of an altitude error's drift that comes from the plane turning."""
        _, node_radps = secular.rates_radps(self.radius_m, math.radians(self.inclination_deg))
        return 3.5 * node_radps / (1.5 * (EARTH_RATE_RADPS - node_radps) + 3.5 * node_radps)

    def offsets_m(self, crossings: list[Crossing], gps_s: float, longitude_deg: float) -> Array:
        """Return (east, timing) for successive crossings, on a grid whose step 0 is the first."""
        steps = np.arange(len(crossings))
        east_deg = np.array([c.longitude_deg for c in crossings]) - longitude_deg
        east_deg += steps * (self.dlong_deg / 2 - 180)
        late_s = np.array([c.gps_s for c in crossings]) - gps_s - steps * self.half_period_ms / 1e3
        ground_mps = self.dlong_deg * M_PER_DEG / (self.half_period_ms / 500)
        return np.column_stack([wrap_deg(east_deg) * M_PER_DEG, -late_s * ground_mps])

    @property
    def half_period_ms(self) -> int:
        return round(self.period_s * 500)


@dataclass(frozen=True)
class Signature:
    series_m: Array
    """By kind of node, then term (constant, cos λ, sin λ, cos 2λ, …), then (east, timing)."""
    residual_m: float

    def at(self, crossing: Crossing) -> Array:
        harmonics = self.series_m.shape[1] // 2
        basis = _basis(np.array([crossing.longitude_deg]), harmonics)[0]
        return np.asarray(basis @ self.series_m[KINDS.index(crossing.kind)])

    def words(self) -> list[int]:
        words = [dictionary.load().constants["signature_version"], self.series_m.shape[1] // 2]
        for series_m in self.series_m:
            pairs_m = series_m[1:].reshape(-1, 2, 2).transpose(0, 2, 1)
            words += [round(1e3 * value) for value in (*series_m[0], *pairs_m.flat)]
        return words


def wrap_deg(degrees: Array) -> Array:
    return (degrees + 180) % 360 - 180


def design_grid(kind: str, dlong_deg: float, inclination_deg: float | None) -> GridDesign:
    return GridDesign(kind, dlong_deg, *secular.nominal(dlong_deg, inclination_deg))


def matching_bias_deg(leader: GridDesign, leader_h: float, follower_h: float, days: float) -> float:
    """Return the inclination to add to a follower's, so that its plane stays with its leader's.

    The Sun tilts a sun-synchronous orbit at a rate that depends on its local time, so two planes
    part along a parabola. This bias makes its dip and its end equal: (√2 − 1) of the whole tilt.
    """
    motion_radps = math.tau / leader.period_s
    tilt_radps = 0.75 * SUN_RATE_RADPS**2 / motion_radps * _OBLIQUITY_FACTOR
    tilt_radps *= math.sin(math.radians(leader.inclination_deg))
    leader_sine, follower_sine = (math.sin(math.radians(30 * h)) for h in (leader_h, follower_h))
    parting_deg = math.degrees(tilt_radps * (follower_sine - leader_sine) * days * DAY_S)
    return -(math.sqrt(2) - 1) * parting_deg


def drifting(grid: GridDesign, gps_s: float, east_km: float, days: float) -> GridDesign:
    """Return a grid that leaves this one at `gps_s` and moves east, with the same nodal period.

    The plane does the moving, so a follower keeps its lag. That takes another inclination.
    """
    assert grid.anchor
    dlong_deg = grid.dlong_deg - east_km * 1e3 / M_PER_DEG * grid.period_s / (days * DAY_S)

    def period_miss_s(inclination_deg: float) -> float:
        return secular.nominal(dlong_deg, inclination_deg)[2] - grid.period_s

    low_deg, high_deg = grid.inclination_deg - 5, grid.inclination_deg + 5
    if period_miss_s(low_deg) * period_miss_s(high_deg) > 0:
        raise InputError(f"no turn of up to 5° drifts the plane {east_km:g} km in {days:g} days")
    inclination_deg = brentq(period_miss_s, low_deg, high_deg)
    orbits = round((gps_s - grid.anchor[0]) / grid.period_s)
    anchor = grid.anchor[0] + orbits * grid.period_s, grid.anchor[1] - orbits * grid.dlong_deg
    return replace(design_grid(grid.kind, dlong_deg, inclination_deg), anchor=anchor)


def fit_signature(scenario: Scenario, grid: GridDesign, start_gps_s: float) -> Signature:
    """Fit what the gravity field does to the nodes of the frozen orbit on this grid.

    The controlled node's constant is zero, and the other's is where a frozen orbit puts it.
    """
    orbit = OrbitConfig(inclination_deg=grid.inclination_deg)
    vehicle = scenario.model_copy(update={"orbit": orbit})
    environment = scenario.environment.model_copy(update={"sun_moon": False, "model": "full"})
    state = initial_state(vehicle, environment, start_gps_s, grid.dlong_deg)
    crossings = drag_free_crossings(vehicle, environment, start_gps_s, state, _FIT_CROSSINGS)
    offsets_m = grid.offsets_m(crossings, crossings[0].gps_s, crossings[0].longitude_deg)
    harmonics = min(environment.gravity_order, dictionary.load().constants["max_harmonics"])
    longitudes_deg = np.array([crossing.longitude_deg for crossing in crossings])
    trend = np.linspace(-1, 1, _FIT_CROSSINGS)
    design = np.column_stack([trend, _basis(longitudes_deg, harmonics)])

    # A short repeat cycle visits few longitudes; the cutoff leaves the unseen terms at zero.
    fits = [np.linalg.lstsq(design[k::2], offsets_m[k::2], rcond=1e-2)[0] for k in (0, 1)]
    left_m = np.concatenate([offsets_m[k::2] - design[k::2] @ fits[k] for k in (0, 1)])
    series_m = np.array(fits)[:, 1:]
    series_m[:, 0] -= series_m[KINDS.index(grid.kind), 0].copy()
    return Signature(series_m, float(left_m.std(axis=0).max()))


def reference_words(first_step: int, offsets_m: Array) -> list[int]:
    version = dictionary.load().constants["reference_version"]
    return [version, first_step, *(round(1e3 * value) for value in offsets_m.flat)]


def _basis(longitudes_deg: Array, harmonics: int) -> Array:
    angles = np.outer(np.radians(longitudes_deg), np.arange(1, harmonics + 1))
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(angles), -1)
    return np.column_stack([np.ones(len(angles)), waves])
