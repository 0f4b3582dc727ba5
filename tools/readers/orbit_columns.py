"""Which column of an orbit table holds what, from its header, its rows or the user's list."""

import re
from dataclasses import dataclass, field

from nodekeeper.tools.readers.frames import EARTH_FIXED, find_frame
from nodekeeper.tools.readers.options import POSITION_UNITS_M, VELOCITY_UNITS_MPS
from nodekeeper.tools.readers.source import FormatError, quoted
from nodekeeper.tools.readers.table import heading
from nodekeeper.tools.readers.times import is_stamp

POSITION, VELOCITY = ("x", "y", "z"), ("vx", "vy", "vz")
CALENDAR = ("year", "month", "day", "hour", "minute", "second")
CLOCK = re.compile(r"\d\d?:\d\d")

# Matched against a heading's words run together, once its unit, frame and scale are taken out.
_ROLES = {
    **{axis: rf"(r|p|pos|position)?{axis}(pos|position)?" for axis in POSITION},
    **{
        f"v{axis}": rf"(v|vel|velocity){axis}|{axis}(dot|v|vel|velocity)|d{axis}(dt)?"
        for axis in POSITION
    },
    "date": r"date",
    "time": r"t|time|epoch|datetime|timestamp|(iso|epoch)(time|8601)?|timeiso|gregorian",
    "week": r"week(number|no)?|wn",
    "tow": r"tow|sow|(time|seconds?)ofweek|weekseconds?",
    "gps_s": r"gpss",
    "unix": r"(unix|posix)(time|timestamp|seconds)?",
    "mjd": r"mjd",
    "jd": r"jd|juliandate",
    "year": r"year|yyyy",
    "month": r"month",
    "day": r"day",
    "hour": r"hours?",
    "minute": r"min|minutes?",
    "second": r"sec|seconds?",
    "satellite": r"(sat|satellite|spacecraft|object|norad)(id|name)?",
}
_LENGTHS = {"kilometers": "km", "kilometres": "km", "meters": "m", "metres": "m"}
_SCALES = {"utc": "UTC", "utcg": "UTC", "gps": "GPS", "gpst": "GPS", "tai": "TAI", "tt": "TT"}


@dataclass
class Columns:
    index: dict[str, int] = field(default_factory=dict)
    position_unit: str | None = None
    velocity_unit: str | None = None
    frame: str | None = None
    scale: str | None = None

    def has(self, *roles: str) -> bool:
        return all(role in self.index for role in roles)


@dataclass
class _Heading:
    role: str | None = None
    unit: str | None = None
    frame: str | None = None
    scale: str | None = None


def names_a_position(cells: list[str]) -> bool:
    return set(POSITION) <= {_read_heading(cell).role for cell in cells}


def columns_named(cells: list[str], stated: bool = False) -> Columns:
    """Read a header, or with `stated` the user's list, in which every name must be known."""
    headings = [_read_heading(cell) for cell in cells]
    # Of two sets of coordinates, the Earth-fixed one needs no assumption.
    fixed = any(item.role == "x" and item.frame == EARTH_FIXED for item in headings)
    columns = Columns()
    for index, (cell, item) in enumerate(zip(cells, headings, strict=True)):
        if item.role is None:
            if stated and cell.strip() not in ("", "-"):
                raise FormatError(
                    f"--columns has {quoted(cell)}. Use {', '.join(_ROLES)}, or - to skip one.", 0
                )
        elif item.role in POSITION + VELOCITY:
            if fixed and item.frame not in (None, EARTH_FIXED):
                continue
            if item.role in columns.index:
                raise FormatError(f"two columns hold {item.role}. Choose with --columns.")
            columns.index[item.role] = index
            columns.frame = columns.frame or find_frame(item.frame or "")
            if item.role in POSITION:
                columns.position_unit = item.unit or columns.position_unit
            elif item.unit:
                columns.velocity_unit = f"{item.unit}/s"
        elif item.role not in columns.index:
            columns.index[item.role] = index
            if item.role not in ("week", "tow", "gps_s"):
                columns.scale = columns.scale or item.scale
    return columns


def columns_by_shape(cells: list[str]) -> Columns:
    """Without a header, only a time followed by a position and perhaps a velocity is plain."""
    while len(cells) > 1 and not cells[-1]:
        cells = cells[:-1]
    roles = ["date", "time"] if len(cells) > 1 and CLOCK.match(cells[1]) else ["time"]
    if not is_stamp(cells[0]) or len(cells) - len(roles) not in (3, 6):
        raise FormatError(
            "is not SP3, OEM, EOF, TLE, OMM or UBX, and no header names columns x, y and z. "
            "If it is a table of states, give --columns, such as time,x,y,z,vx,vy,vz."
        )
    roles += (POSITION + VELOCITY)[: len(cells) - len(roles)]
    return Columns({role: index for index, role in enumerate(roles)})


def _read_heading(cell: str) -> _Heading:
    item = _Heading()
    words = heading(re.sub(r"(?i)\b(utc|tai|tt|gps)(?=[a-z]{4})", r"\1 ", cell)).split()
    if words in (["gps", "s"], ["gps", "seconds"], ["gps", "time", "s"], ["time", "gps", "s"]):
        return _Heading("gps_s")
    kept: list[str] = []
    for word in words:
        length = _LENGTHS.get(word) or re.sub(r"(?<=m)p?s$", "", word)
        if word in _SCALES:
            item.scale = _SCALES[word]
        elif word == "eci" or find_frame(word):
            item.frame = find_frame(word) or "inertial"
        elif kept and (length in POSITION_UNITS_M or f"{length}/s" in VELOCITY_UNITS_MPS):
            item.unit = length
        elif not (kept and word in ("s", "sec", "per", "second", "1")):
            kept.append(word)
    name = "".join(kept) or ("time" if item.scale else "")
    item.role = next((role for role, names in _ROLES.items() if re.fullmatch(names, name)), None)
    if item.role == "tow" and item.unit:  # Milliseconds, which would read as seconds.
        item.role = None
    return item
