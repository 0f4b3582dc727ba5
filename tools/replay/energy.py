"""What drag and thrust did to an orbit: its energy, less all that Earth's gravity explains.

In the Earth-fixed frame the Jacobi integral C = v²/2 − ω²(x² + y²)/2 − U is constant. The
inertial energy is C + ω·h, where h is the polar angular momentum less the field's own torque.
Energy gives the semi-major axis, and h then gives the inclination.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import brahe
import numpy as np
from scipy.special import sph_legendre_p_all

from nodekeeper.host_sim.frames import EARTH_RATE_RADPS, GM_M3PS2, Array, brahe_epoch
from nodekeeper.tools.readers.ephemeris import Ephemeris
from nodekeeper.tools.replay.stretches import Stretch

MAX_DEGREE = 50
SAMPLES_AN_ORBIT = 64  # more than the degree, so that no wave of the field aliases to a trend
_CHUNK = 512
_SHORT_ORBITS = 8
_SHORT_BIN_SAMPLES = 8


@dataclass(frozen=True)
class Field:
    """A truncation of EGM2008. A simulated file fits the one that made it, a real file the last."""

    degree: int
    tesseral: bool

    def potential_and_torque(self, positions_m: Array) -> tuple[Array, Array]:
        """Return U and ∂U/∂λ."""
        terms = _terms(positions_m, self.degree, self.tesseral)
        return terms[0].sum(axis=0), terms[1].sum(axis=0)


@dataclass(frozen=True)
class Series:
    """Means over successive orbits, or over eighths of one in a short stretch."""

    gps_s: Array
    axis_m: Array
    """The semi-major axis, plus an unknown constant."""
    cross_mps: Array
    """The cross-track Δv at the ascending node that the plane's tilt is worth, likewise."""
    bin_s: float
    whole_orbits: bool


def best_field(stretch: Stretch) -> Field:
    """Return the field in which the Jacobi integral of the first orbits is the steadiest."""
    _, states = next(_sampled(stretch, _times_gps_s(stretch)), (None, np.empty((0, 6))))
    if len(states) < _SHORT_BIN_SAMPLES:
        return Field(MAX_DEGREE, True)
    scatter: dict[Field, float] = {}
    for tesseral in (True, False):
        by_degree = np.cumsum(_terms(states[:, :3], MAX_DEGREE, tesseral)[0], axis=0)
        changes = np.diff(_kinetic(states) - by_degree, axis=1)
        spread = np.median(np.abs(changes - np.median(changes, axis=1, keepdims=True)), axis=1)
        scatter |= {Field(n, tesseral): spread[n] for n in range(2, MAX_DEGREE + 1)}
    best, fullest = min(scatter, key=scatter.__getitem__), Field(MAX_DEGREE, True)
    return best if scatter[best] < 0.8 * scatter[fullest] else fullest


def follow(stretch: Stretch, field: Field) -> Series:
    """A real Earth wobbles about its pole and a simulated one may not: take what fits better."""
    gps_s = _times_gps_s(stretch)
    jacobi, momentum, wobble, torque = np.full((4, len(gps_s)), np.nan)
    for rows, states in _sampled(stretch, gps_s):
        positions_m = states[:, :3]
        potential, torque[rows] = field.potential_and_torque(positions_m)
        jacobi[rows] = _kinetic(states) - potential
        inertial_mps = states[:, 3:] + np.cross([0, 0, EARTH_RATE_RADPS], positions_m)
        h_x, h_y, momentum[rows] = np.cross(positions_m, inertial_mps).T
        pole_x_rad, pole_y_rad = brahe.get_global_pm(brahe_epoch(gps_s[rows].mean()).mjd())
        wobble[rows] = pole_x_rad * h_x - pole_y_rad * h_y
    both = (_series(stretch, gps_s, jacobi, h, torque) for h in (momentum + wobble, momentum))
    return min(both, key=_roughness_m)


def _series(
    stretch: Stretch, gps_s: Array, jacobi: Array, momentum: Array, torque: Array
) -> Series:
    axis_m, inclination_deg = stretch.mean_orbit
    inclination_rad, step_s = math.radians(inclination_deg), stretch.period_s / SAMPLES_AN_ORBIT
    # The torque in a gap is unknown, so the plane is taken not to have been pushed there.
    pushes = np.diff(momentum) - step_s * (torque[1:] + torque[:-1]) / 2
    pushed = np.cumsum(np.insert(np.nan_to_num(pushes), 0, 0))
    raised_m = (jacobi + EARTH_RATE_RADPS * pushed) * 2 * axis_m**2 / GM_M3PS2
    by_raising = raised_m * math.sqrt(GM_M3PS2 / axis_m) / 2 * math.cos(inclination_rad)
    cross_mps = (by_raising - pushed) / (axis_m * math.sin(inclination_rad))

    whole = len(gps_s) >= _SHORT_ORBITS * SAMPLES_AN_ORBIT
    size = SAMPLES_AN_ORBIT if whole else _SHORT_BIN_SAMPLES
    count = len(gps_s) // size
    table = np.array([np.where(np.isnan(jacobi), np.nan, gps_s), raised_m, cross_mps])
    bins = table[:, : count * size].reshape(3, count, size)
    samples = np.isfinite(bins[0]).sum(axis=1)
    full = samples >= 0.9 * np.median(samples[samples > 0]) if samples.any() else samples > 0
    times_gps_s, mean_m, mean_mps = np.nanmean(bins[:, full], axis=2)
    return Series(times_gps_s, mean_m, mean_mps, size * step_s, whole)


def _roughness_m(series: Series) -> float:
    return float(np.median(np.abs(np.diff(series.axis_m, 2)))) if len(series.axis_m) > 2 else 0.0


def _times_gps_s(stretch: Stretch) -> Array:
    step_s = stretch.period_s / SAMPLES_AN_ORBIT
    return np.arange(stretch.start_gps_s, stretch.stop_gps_s, step_s, dtype=np.float64)


def _sampled(stretch: Stretch, gps_s: Array) -> Iterator[tuple[np.ndarray, Array]]:
    """Yield the indices of the times that are covered, and their states, a few at a time."""
    orbit = Ephemeris("", "", (), tuple(stretch.segments))
    covered = np.flatnonzero(orbit.covers(gps_s))
    for first in range(0, len(covered), _CHUNK):
        rows = covered[first : first + _CHUNK]
        yield rows, orbit.states_at(gps_s[rows])


def _kinetic(states_ecef: Array) -> Array:
    x, y, _, vx, vy, vz = states_ecef.T
    return np.asarray((vx * vx + vy * vy + vz * vz - EARTH_RATE_RADPS**2 * (x * x + y * y)) / 2)


def _terms(positions_m: Array, degree: int, tesseral: bool) -> Array:
    """Return U and ∂U/∂λ, each by degree and then by position."""
    gm_m3ps2, earth_m, coefficients = _gravity()
    order = degree if tesseral else 0
    x, y, z = positions_m.T
    radius_m, orders = np.sqrt(x * x + y * y + z * z), np.arange(order + 1)[:, None]
    legendre = sph_legendre_p_all(degree, order, np.arccos(z / radius_m))[0, :, : order + 1]
    waves = np.exp(1j * orders * np.arctan2(y, x))
    terms = legendre * coefficients[: degree + 1, : order + 1, None] * waves
    scale = gm_m3ps2 / radius_m * (earth_m / radius_m) ** np.arange(degree + 1)[:, None]
    return np.array([terms.real.sum(axis=1) * scale, -(orders * terms.imag).sum(axis=1) * scale])


@cache
def _gravity() -> tuple[float, float, np.ndarray]:
    """Return GM, the radius, and C − iS scaled for SciPy's normalization."""
    model = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    coefficients = np.zeros((MAX_DEGREE + 1, MAX_DEGREE + 1), dtype=complex)
    for n in range(MAX_DEGREE + 1):
        for m in range(n + 1):
            cosine, sine = model.get(n, m) if n else (1.0, 0.0)
            norm = (-1) ** m * math.sqrt(4 * math.pi * (2 if m else 1))
            coefficients[n, m] = norm * complex(cosine, -sine)
    return model.gm, model.radius, coefficients
