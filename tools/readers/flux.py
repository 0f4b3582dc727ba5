"""Solar flux (F10.7 as observed) from a user's file: one screened value for every day."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise
from statistics import mean, median_low
from typing import Literal, NamedTuple

import numpy as np

from nodekeeper.host_sim.bursts import OUTLIER_RATIO, find_outliers
from nodekeeper.host_sim.errors import InputError
from nodekeeper.host_sim.textfile import FilePath
from nodekeeper.host_sim.weather import AP_RANGE, FLUX_RANGE_SFU, TYPICAL_AP
from nodekeeper.tools.readers.flux_formats import Reading, read_readings
from nodekeeper.tools.readers.interpolate import Floats
from nodekeeper.tools.readers.options import DATE_ORDERS
from nodekeeper.tools.readers.source import FormatError, Source

MAX_FILE_BYTES = 32_000_000
NOON_HOUR_UTC = 20  # At Penticton, whose noon reading is the day's official value.
MEAN_DAYS = 81
MONTH_DAYS = range(28, 32)
MAX_FORECAST_STEP_DAYS = 62
FILLERS = (999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 99999.9)

Kind = Literal["observed", "forecast", "burst", "filled", "assumed"]


class FluxDay(NamedTuple):
    day: date
    observed_sfu: float | None  # The file's figure, burst or not; on a forecast day, the forecast.
    flux_sfu: float  # Screened: what heats the air, and what is uplinked the next day.
    ap: float | None
    kind: Kind


class DailyFlux(NamedTuple):
    """The first three are the arguments of `Weather.from_daily`."""

    first_day: date
    flux_sfu: list[float]
    ap: list[float] | None
    notes: list[str]


@dataclass(frozen=True)
class FluxTable:
    name: str
    format: str
    notes: tuple[str, ...]
    days: tuple[FluxDay, ...]  # Every day from the file's first to its last.

    @property
    def first_day(self) -> date:
        return self.days[0].day

    @property
    def last_day(self) -> date:
        return self.days[-1].day

    def on(self, day: date) -> FluxDay:
        """Outside the data, the mean of its nearest 81 days is assumed."""
        return self._between(day, day)[0]

    def daily(self, first_day: date, last_day: date) -> DailyFlux:
        """Return every day's flux and Ap, and a sentence for all that was not observed."""
        if last_day < self.first_day:
            raise InputError(
                f"{self.name}: the flux begins on {self.first_day}, after {last_day}. "
                "Choose a later date or another file."
            )
        days = self._between(first_day, last_day)
        notes = [*self.notes]
        for _, group in groupby(days, lambda item: (item.kind, self._own_note(item))):
            notes += self._describe(list(group))
        ap = None
        if any(item.ap is not None for item in days):
            ap = [TYPICAL_AP if item.ap is None else item.ap for item in days]
            for lacking, group in groupby(days, lambda item: item.ap is None):
                if lacking:
                    notes.append(f"{_dates(list(group))}: no Ap; {TYPICAL_AP:g} is assumed.")
        return DailyFlux(first_day, [item.flux_sfu for item in days], ap, notes)

    def _between(self, first_day: date, last_day: date) -> list[FluxDay]:
        before, after = _mean_of(self.days[:MEAN_DAYS]), _mean_of(self.days[-MEAN_DAYS:])
        found = []
        for ordinal in range(first_day.toordinal(), last_day.toordinal() + 1):
            index = ordinal - self.first_day.toordinal()
            if 0 <= index < len(self.days):
                found.append(self.days[index])
            else:
                flux_sfu, ap = before if index < 0 else after
                found.append(FluxDay(date.fromordinal(ordinal), None, flux_sfu, ap, "assumed"))
        return found

    @staticmethod
    def _own_note(item: FluxDay) -> date | None:
        """A replaced reading is reported by itself; other days of one kind, as a range."""
        replaced = item.kind in ("burst", "filled") and item.observed_sfu is not None
        return item.day if replaced else None

    def _describe(self, days: list[FluxDay]) -> list[str]:
        first, last = days[0], days[-1]
        used = f"{first.flux_sfu:g}"
        if last.flux_sfu != first.flux_sfu:
            used += f" to {last.flux_sfu:g}"
        if first.kind == "observed":
            return []
        if first.kind == "forecast":
            what = "a forecast, not an observation"
        elif first.kind == "assumed":
            edge = f"end on {self.last_day}; {used} sfu, the mean of the last"
            if first.day < self.first_day:
                edge = f"begin on {self.first_day}; {used} sfu, the mean of the first"
            what = f"the data {edge} {min(MEAN_DAYS, len(self.days))} days, is assumed"
        elif first.kind == "burst":
            what = f"{first.observed_sfu:g} sfu is a radio burst; {used} is used"
        elif first.observed_sfu is None:
            what = f"no reading; filled with {used} sfu"
        elif first.observed_sfu == first.flux_sfu:
            what = f"no reading; the file's producer filled in {used} sfu"
        else:
            what = f"{first.observed_sfu:g} sfu is a dropout; filled with {used}"
        return [f"{_dates(days)}: {what}."]


def read_flux(path: FilePath, date_order: str | None = None) -> FluxTable:
    """Read any supported flux file, told by its content. Raises `InputError`."""
    if date_order not in (None, *DATE_ORDERS):
        raise InputError(f"unknown date order {date_order!r}. Use {', '.join(DATE_ORDERS)}.")
    with Source(path, MAX_FILE_BYTES) as source:
        format_name, readings = read_readings(source, date_order)
        source.line = 0
        by_day: dict[int, list[Reading]] = defaultdict(list)
        for reading in readings:
            by_day[reading.day].append(_without_fillers(reading))
        if not by_day:
            raise FormatError("holds no rows of flux")
        return FluxTable(str(path), format_name, source.notes, _screened(by_day))


def _without_fillers(reading: Reading) -> Reading:
    if reading.flux_sfu < FLUX_RANGE_SFU[0] or reading.flux_sfu in FILLERS:
        reading = reading._replace(flux_sfu=math.nan)
    if not AP_RANGE[0] <= reading.ap <= AP_RANGE[1]:
        reading = reading._replace(ap=math.nan)
    return reading


def _days_reading(readings: list[Reading]) -> Reading:
    """An observation goes before a forecast, and the reading nearest noon before the others."""
    usable = [item for item in readings if not math.isnan(item.flux_sfu)] or readings[:1]
    usable = [item for item in usable if item.origin != "forecast"] or usable[:1]
    for earlier, later in pairwise(usable):
        if later.hour is None and later.flux_sfu != earlier.flux_sfu:
            cause = f"{date.fromordinal(later.day)} has another flux on line {earlier.line}"
            raise FormatError(cause, later.line)
    return min(usable, key=lambda item: abs((item.hour or 0) - NOON_HOUR_UTC))


def _screened(by_day: dict[int, list[Reading]]) -> tuple[FluxDay, ...]:
    first, rows = min(by_day), {day: _days_reading(by_day[day]) for day in sorted(by_day)}
    count = _last_day(list(rows.values())) - first + 1
    written_sfu, ap = np.full(count, math.nan), np.full(count, math.nan)
    kinds: list[Kind] = ["filled"] * count
    for day, row in rows.items():
        written_sfu[day - first], ap[day - first] = row.flux_sfu, row.ap
        kinds[day - first] = "filled" if math.isnan(row.flux_sfu) else row.origin
    flux_sfu = np.where(written_sfu <= FLUX_RANGE_SFU[1], written_sfu, math.nan)
    measured = np.array(kinds) != "forecast"
    flux_sfu[find_outliers(np.where(measured, flux_sfu, math.nan))] = math.nan
    if np.isnan(flux_sfu).all():
        low, high = FLUX_RANGE_SFU
        raise FormatError(f"no day has a flux from {low:g} to {high:g} sfu. Is the unit sfu?")
    flux_sfu = _bridged(flux_sfu)
    for day, row in rows.items():
        index = day - first
        if not math.isnan(row.flux_sfu):
            flux_sfu[index] = _best_of_day(row, by_day[day], flux_sfu[index])
            if row.flux_sfu != flux_sfu[index]:
                kinds[index] = "burst" if row.flux_sfu > flux_sfu[index] else "filled"
    for earlier, later in _forecast_steps(list(rows.values()), first + count):
        between = slice(earlier.day - first + 1, later.day - first)
        size = later.day - earlier.day + 1
        kinds[between] = ["forecast"] * (size - 2)
        written_sfu[between] = flux_sfu[between]
        ap[between] = np.linspace(earlier.ap, later.ap, size)[1:-1].round(1)
    columns = zip(written_sfu.tolist(), flux_sfu.tolist(), ap.tolist(), kinds, strict=True)
    return tuple(
        FluxDay(date.fromordinal(first + index), _or_none(written), flux, _or_none(day_ap), kind)
        for index, (written, flux, day_ap, kind) in enumerate(columns)
    )


def _bridged(flux_sfu: Floats) -> Floats:
    """Fill each hole along a straight line; at either end, hold the nearest value."""
    days, known = np.arange(len(flux_sfu)), ~np.isnan(flux_sfu)
    return np.where(known, flux_sfu, np.interp(days, days[known], flux_sfu[known]).round(1))


def _best_of_day(row: Reading, readings: list[Reading], screened_sfu: float) -> float:
    """Where a day has several readings, they both expose a burst and replace it."""
    values = [item.flux_sfu for item in readings if item.origin == row.origin and item.flux_sfu > 0]
    if screened_sfu == row.flux_sfu:
        if row.flux_sfu < OUTLIER_RATIO * median_low(values) or len(values) < 3:
            return screened_sfu
        screened_sfu = median_low(values)
    sound = [
        value
        for value in values
        if value != row.flux_sfu
        and value <= FLUX_RANGE_SFU[1]
        and 1 / OUTLIER_RATIO < value / screened_sfu < OUTLIER_RATIO
    ]
    return round(mean(sound), 1) if sound else screened_sfu


def _last_day(rows: list[Reading]) -> int:
    """The last of a series of monthly forecasts holds to the end of its month."""
    last = date.fromordinal(rows[-1].day)
    monthly = len(rows) == 1 or rows[-1].day - rows[-2].day in MONTH_DAYS
    if rows[-1].origin != "forecast" or last.day != 1 or not monthly:
        return rows[-1].day
    return date(last.year + last.month // 12, last.month % 12 + 1, 1).toordinal() - 1


def _forecast_steps(rows: list[Reading], end_day: int) -> list[tuple[Reading, Reading]]:
    """The pairs of rows between which days belong to a forecast. Dates decide, not labels."""
    return [
        (earlier, later)
        for earlier, later in pairwise([*rows, rows[-1]._replace(day=end_day)])
        if later.origin == "forecast"
        and 1 < later.day - earlier.day <= MAX_FORECAST_STEP_DAYS
        and date.fromordinal(later.day).day == 1
        and not math.isnan(earlier.flux_sfu + later.flux_sfu)
    ]


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _mean_of(days: tuple[FluxDay, ...]) -> tuple[float, float | None]:
    aps = [item.ap for item in days if item.ap is not None]
    return round(mean(item.flux_sfu for item in days), 1), round(mean(aps), 1) if aps else None


def _dates(days: list[FluxDay]) -> str:
    return str(days[0].day) if len(days) == 1 else f"{days[0].day} to {days[-1].day}"
