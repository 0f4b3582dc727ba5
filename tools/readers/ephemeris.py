"""An orbit read from a file: Earth-fixed states in meters and seconds, on GPS time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nodekeeper.host_sim.errors import InputError
from nodekeeper.host_sim.timescale import iso_utc
from nodekeeper.tools.readers.interpolate import Floats, chunks, interpolate

NEWTON_STEPS = 4
# Two segments that meet at the equator, or noise in fast fixes, can show one crossing twice.
SAME_CROSSING_S = 60.0


class Crossing(NamedTuple):
    gps_s: float
    kind: Literal["ascending", "descending"]
    longitude_deg: float


@dataclass(frozen=True, eq=False)
class State:
    """One state, to start a scenario from. Only an OPM gives the spacecraft's figures."""

    name: str
    format: str
    notes: tuple[str, ...]
    gps_s: float
    state_ecef: Floats
    mass_kg: float | None = None
    drag_area_m2: float | None = None
    drag_coefficient: float | None = None


@dataclass(frozen=True, eq=False)
class Segment:
    """Samples with no gap or jump among them. Any outside the span only help interpolation."""

    gps_s: Floats
    states_ecef: Floats  # One row a sample: x, y, z in m, then their rates in m/s.
    start_gps_s: float
    stop_gps_s: float

    def states_at(self, gps_s: Floats) -> Floats:
        return interpolate(self.gps_s, self.states_ecef, gps_s)

    def crossings(self) -> list[Crossing]:
        z_m = self.states_ecef[:, 2]
        north, south = z_m > 0, z_m < 0
        steps = np.flatnonzero((north[:-1] != north[1:]) | (south[:-1] != south[1:]))
        before_s, after_s = self.gps_s[steps], self.gps_s[steps + 1]
        rise_m = z_m[steps + 1] - z_m[steps]
        gps_s = before_s - z_m[steps] / rise_m * (after_s - before_s)
        for _ in range(NEWTON_STEPS):
            states = self.states_at(gps_s)
            rate_mps = np.where(states[:, 5] == 0, np.inf, states[:, 5])
            gps_s = np.clip(gps_s - states[:, 2] / rate_mps, before_s, after_s)
        states = self.states_at(gps_s)
        longitudes_deg = np.degrees(np.arctan2(states[:, 1], states[:, 0]))
        return [
            Crossing(float(time), "ascending" if rise > 0 else "descending", float(longitude))
            for time, rise, longitude in zip(gps_s, rise_m, longitudes_deg, strict=True)
            if self.start_gps_s <= time <= self.stop_gps_s
        ]


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """Segments are in time order and do not overlap. `notes` tell what was assumed or dropped."""

    name: str
    format: str
    notes: tuple[str, ...]
    segments: tuple[Segment, ...]

    @property
    def spans(self) -> list[tuple[float, float]]:
        """The first and last `gps_s` of each segment."""
        return [(segment.start_gps_s, segment.stop_gps_s) for segment in self.segments]

    def covers(self, gps_s: ArrayLike) -> NDArray[np.bool_]:
        """Whether `states_at` can answer for each time."""
        times = np.asarray(gps_s, dtype=float)
        starts, stops = self._bounds
        return np.asarray((times >= starts[0]) & (times <= stops[self._segment_of(times)]))

    def states_at(self, gps_s: ArrayLike) -> Floats:
        """Return one row of six for each time. Where two segments meet, the later one answers."""
        times = np.asarray(gps_s, dtype=float).ravel()
        outside = times[~self.covers(times)]
        if len(outside):
            raise InputError(f"the orbit of {self.name} has no data at {iso_utc(outside[0])}")
        states = np.empty((len(times), 6))
        for part in chunks(len(times)):
            owners = self._segment_of(times[part])
            for owner in np.unique(owners):
                rows = part.start + np.flatnonzero(owners == owner)
                states[rows] = self.segments[owner].states_at(times[rows])
        return states.reshape(*np.shape(gps_s), 6)

    def crossings(self) -> list[Crossing]:
        """Every crossing of the equator within the spans, in time order."""
        found: list[Crossing] = []
        for segment in self.segments:
            for crossing in segment.crossings():
                if not found or crossing.gps_s - found[-1].gps_s > SAME_CROSSING_S:
                    found.append(crossing)
        return found

    @cached_property
    def _bounds(self) -> Floats:
        return np.array(self.spans).T.copy()

    def _segment_of(self, gps_s: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self._bounds[0], gps_s, side="right") - 1
