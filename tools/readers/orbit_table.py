"""Tables of Cartesian states: CSV, or columns parted by semicolons, tabs or blanks."""

import math
import re
from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice

from nodekeeper.host_sim.timescale import DAY_S
from nodekeeper.tools.readers import table
from nodekeeper.tools.readers.ephemeris import Ephemeris
from nodekeeper.tools.readers.options import OrbitOptions
from nodekeeper.tools.readers.orbit_columns import (
    CALENDAR,
    CLOCK,
    POSITION,
    VELOCITY,
    Columns,
    columns_by_shape,
    columns_named,
    names_a_position,
)
from nodekeeper.tools.readers.samples import (
    NO_VELOCITY,
    Samples,
    build_ephemeris,
    choose_satellite,
    satellite_key,
)
from nodekeeper.tools.readers.source import FormatError, Source, quoted
from nodekeeper.tools.readers.table import number, numbers
from nodekeeper.tools.readers.times import (
    GPS_EPOCH_DAY,
    WEEK_S,
    calendar_day,
    is_stamp,
    settle_date_order,
    stamp_to_gps_s,
    time_scale,
    to_gps_s,
)

Row = list[str]

_MJD_DAY = date(1858, 11, 17).toordinal()
_JD_OF_MJD_ZERO = 2400000.5
_WEEK_ROLLOVER = 1024
_UNIX_DAY = date(1970, 1, 1).toordinal()
_ABSENT = {"", "nan", "na", "n/a", "null", "none", "-"}
_FIGURE = re.compile(r"[-+−]?[.,]?\d[-+\d.,eEdD\s']*")


class _Table:
    def __init__(self, source: Source, options: OrbitOptions) -> None:
        self.source = source
        self.delimiter = table.find_delimiter(source)
        self.header: Row = []
        header_line = 0
        for comment, cells in islice(table.rows(source, self.delimiter), table.HEAD_LINES):
            if not comment and sum(bool(_FIGURE.fullmatch(cell)) for cell in cells) >= 3:
                if self.header or options.columns or any(map(is_stamp, cells)):
                    break
            elif names_a_position(cells):
                self.header, header_line = self._with_units_joined(cells), source.line
        else:
            source.line, cells = 0, [""]
        self.first_line, self.first_row = source.line, cells
        if options.columns:
            self.columns = columns_named(options.columns.split(","), stated=True)
        elif self.header:
            source.line = header_line
            self.columns = columns_named(self.header)
        else:
            self.columns = columns_by_shape(cells or [""])
            source.note(
                f"There is no header; the columns are read as {','.join(self.columns.index)}."
            )
        if not self.first_line:
            raise FormatError("holds no states", line=0)
        if not self.columns.has(*POSITION):
            raise FormatError("--columns needs x, y and z", line=0)
        if not options.columns:
            self._allow_for_split_stamp()
        next(self.rows())  # Checks that the first row has every column.

    def _with_units_joined(self, cells: Row) -> Row:
        """Where blanks part the cells, 'x (km)' arrives as two."""
        if self.delimiter is not None:
            return cells
        return re.sub(r" (?=[(\[])", "", " ".join(cells)).split()

    def _allow_for_split_stamp(self) -> None:
        """Where blanks part the cells, one heading may stand over a date and a time."""
        index, row = self.columns.index, self.first_row
        at = index.get("time", len(row))
        if self.delimiter is None and at + 1 < len(row) and CLOCK.match(row[at + 1]):
            self.columns.index = {role: i + (i >= at) for role, i in index.items()} | {"date": at}

    def rows(self) -> Iterator[Row]:
        width = len(self.first_row)
        needed = max(self.columns.index.values()) + 1
        for comment, cells in table.rows(self.source, self.delimiter):
            if comment or self.source.line < self.first_line or cells == self.header:
                continue
            if len(cells) != width or width < needed:
                shifted = any(cells[width:]) or any(self.first_row[len(cells) :])
                if shifted or len(cells) < needed:
                    raise FormatError(f"the row has {len(cells)} cells, not {max(width, needed)}")
            yield cells


def read_table(source: Source, options: OrbitOptions) -> Ephemeris:
    content = _Table(source, options)
    columns = content.columns
    time_of = _time_reader(content, options)
    at = [columns.index[role] for role in POSITION + VELOCITY * columns.has(*VELOCITY)]
    name_at = columns.index.get("satellite")
    wanted = satellite_key(options.satellite) if options.satellite else None
    samples = Samples(columns.frame, columns.position_unit, columns.velocity_unit)
    names: dict[str, set[str]] = {}
    absent = 0
    for cells in content.rows():
        if name_at is not None:
            names.setdefault(cells[name_at], set())
            wanted = satellite_key(cells[name_at]) if wanted is None else wanted
            if satellite_key(cells[name_at]) != wanted:
                continue
        state = _state([cells[index] for index in at])
        if state is None:
            absent += 1
        else:
            samples.add(source.line, time_of(cells), state)
    if absent:
        source.note(f"Rows with an empty or zero position, left out: {absent:,}.")
    name = choose_satellite(names, options.satellite) if names else ""
    return build_ephemeris(source, options, name, "CSV", [samples])


def _state(cells: Row) -> list[float] | None:
    try:
        state = numbers(cells)
    except FormatError:
        if all(cell.lower() in _ABSENT for cell in cells[:3]):
            return None
        if not all(cell.lower() in _ABSENT for cell in cells[3:]):
            raise
        state = numbers(cells[:3])
    if not any(state[:3]):
        return None
    return state if any(state[3:]) else [*state[:3], *NO_VELOCITY]


def _time_reader(content: _Table, options: OrbitOptions) -> Callable[[Row], float]:
    """Return the function that gives a row's `gps_s`."""
    columns, at = content.columns, content.columns.index
    if on_gps_time := _gps_time_reader(content):
        return on_gps_time
    stamp_at = [at[role] for role in ("date", "time") if role in at]
    if len(stamp_at) == 2 and is_stamp(content.first_row[at["time"]]):
        stamp_at = [at["time"]]

    def stamp(row: Row) -> str:
        return " ".join([row[index] for index in stamp_at])

    first = stamp(content.first_row)
    scale = _scale(content.source, options, columns, first)
    if is_stamp(first):
        stamps = ((content.source.line, stamp(row)) for row in content.rows())
        order = options.date_order or _date_order(content.source, stamps)
        return lambda row: stamp_to_gps_s(stamp(row), scale, order)
    if columns.has(*CALENDAR):
        return lambda row: _calendar_gps_s(numbers([row[at[role]] for role in CALENDAR]), scale)
    if columns.has("unix"):
        return lambda row: _counted(_UNIX_DAY, number(row[at["unix"]]), scale)
    for role, zero in (("mjd", 0.0), ("jd", _JD_OF_MJD_ZERO)):
        if columns.has(role):
            return lambda row: _counted(_MJD_DAY, (number(row[at[role]]) - zero) * DAY_S, scale)
    raise FormatError(
        (f"{quoted(first)} is not a date and time" if first else "no column gives the time")
        + ". With --columns, name one as time, gps_s, unix, mjd or jd, or two as week and tow.",
        content.first_line,
    )


def _gps_time_reader(content: _Table) -> Callable[[Row], float] | None:
    """A heading such as gps_seconds may count from the week's start or from 1980."""
    at, first = content.columns.index, content.first_row
    seconds_at = at.get("tow", at.get("gps_s"))
    if seconds_at is None and content.columns.scale == "GPS":
        seconds_at = at.get("time")
    if seconds_at is None or not re.fullmatch(r"[\d.,]+([eE]\+?\d+)?", first[seconds_at]):
        return None
    if "tow" not in at and number(first[seconds_at]) > WEEK_S:
        return lambda row: _counted(GPS_EPOCH_DAY, number(row[seconds_at]), "GPS")
    if "week" not in at:
        return None
    if number(first[at["week"]]) < _WEEK_ROLLOVER:
        content.source.note(
            "GPS weeks count from 1980. If these have rolled over, dates are early."
        )
    return lambda row: _week_gps_s(number(row[at["week"]]), number(row[seconds_at]))


def _scale(source: Source, options: OrbitOptions, columns: Columns, first_stamp: str) -> str:
    stated = options.time_scale or columns.scale
    zoned = re.search(r":\d\d.*(z|utc|gmt|[-+]\d\d:?\d\d)$", first_stamp, re.IGNORECASE)
    if not (stated or zoned or columns.has("unix")):
        source.note("The time scale is not stated; UTC is assumed. --time-scale changes it.")
    return time_scale(stated or "UTC")


def _date_order(source: Source, stamps: Iterator[tuple[int, str]]) -> str | None:
    order = settle_date_order(stamps, daily=True)
    if order:
        source.note(f"Dates are read as {'day/month' if order == 'dmy' else 'month/day'}/year.")
    return order


def _week_gps_s(week: float, tow_s: float) -> float:
    if not 0 <= tow_s <= WEEK_S:
        raise FormatError(f"{tow_s:g} is not a time of week in seconds")
    return _counted(GPS_EPOCH_DAY, week * WEEK_S + tow_s, "GPS")


def _calendar_gps_s(parts: list[float], scale: str) -> float:
    hour, minute, second = parts[3:]
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 61):
        raise FormatError(f"there is no time {hour:g}:{minute:02g}:{second:02g}")
    return to_gps_s(calendar_day(*parts[:3]), hour * 3600 + minute * 60 + second, scale)


def _counted(first_day: int, seconds: float, scale: str) -> float:
    """Read a count of seconds in which every day has 86,400."""
    days, rest_s = divmod(math.copysign(min(abs(seconds), 1e15), seconds), DAY_S)
    return to_gps_s(first_day + int(days), rest_s, scale)
