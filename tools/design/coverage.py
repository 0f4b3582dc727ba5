"""How much of the equator a set of crossings covers, flown or planned."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

EQUATOR_KM = 2 * math.pi * 6378.137
KM_PER_DEG = EQUATOR_KM / 360

# Tracks closer than this are one track flown twice, not neighbors.
_SAME_TRACK_KM = 0.01


class Neighbor(NamedTuple):
    """The nearest other ascending track."""

    orbits: int
    spacing_km: float


def gaps_km(longitudes_deg: ArrayLike, swath_km: float) -> NDArray[np.float64]:
    """Return each stretch of the equator that is over half a swath from every crossing."""
    ordered_deg = np.sort(np.asarray(longitudes_deg, dtype=np.float64) % 360)
    if ordered_deg.size == 0:
        return np.array([EQUATOR_KM])
    spacings_km = np.diff(ordered_deg, append=ordered_deg[0] + 360) * KM_PER_DEG
    return spacings_km[spacings_km > swath_km] - swath_km


def coverage_percent(longitudes_deg: ArrayLike, swath_km: float) -> float:
    """Return the share of the equator within half a swath of a crossing."""
    return 100 * (1 - float(gaps_km(longitudes_deg, swath_km).sum()) / EQUATOR_KM)


def neighbor_cycle(dlong_deg: float, orbits: int) -> Neighbor:
    """Return the nearest track among the `orbits` that follow one, exact repeats aside."""
    later = np.arange(1, max(orbits, 1) + 1)
    distances_km = np.abs((later * dlong_deg + 180) % 360 - 180) * KM_PER_DEG
    distances_km[distances_km < _SAME_TRACK_KM] = np.inf
    # A repeating grid has a neighbor on each side; rounding must not pick the later one.
    nearest = int(np.argmax(distances_km < distances_km.min() + _SAME_TRACK_KM))
    return Neighbor(int(later[nearest]), float(distances_km[nearest]))
