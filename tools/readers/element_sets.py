"""SGP4 element sets: TLE, and OMM as keywords, XML, JSON or CSV.

brahe's SGP4 has WGS 84 constants, which element sets are not fitted with: 50 m in half a day.
"""

import json
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
from sgp4.alpha5 import from_alpha5
from sgp4.api import SGP4_ERRORS, WGS72, Satrec
from sgp4.io import compute_checksum

from nodekeeper.host_sim.textfile import read_text
from nodekeeper.host_sim.timescale import DAY_S
from nodekeeper.tools.readers import table
from nodekeeper.tools.readers.ccsds import Keywords
from nodekeeper.tools.readers.ephemeris import Ephemeris
from nodekeeper.tools.readers.fields import Field
from nodekeeper.tools.readers.interpolate import differentiate
from nodekeeper.tools.readers.options import OrbitOptions
from nodekeeper.tools.readers.physics import MIN_RADIUS_M
from nodekeeper.tools.readers.samples import Samples, build_ephemeris, choose_satellite
from nodekeeper.tools.readers.source import FormatError, Source, quoted
from nodekeeper.tools.readers.table import number
from nodekeeper.tools.readers.times import calendar_day, stamp_to_gps_s, time_scale, to_gps_s

MAX_SETS = 500_000
MAX_JSON_BYTES = 256_000_000
REACH_S = DAY_S / 2
JOIN_S = 3 * DAY_S
STEP_S = 120.0
MARGIN_STEPS = 4

# Longer than any name line, so a name such as "1 KUNS" or "2 B" is never taken for one.
TLE_LINE = re.compile(r"(?=.{45})([12])\s+[A-Z]?\d{1,5}[A-Z]?\s", re.IGNORECASE)
_LAYOUTS = {
    "1": re.compile(
        r"1 [\dA-Z ][\d ]{3}\d[A-Z ] .{8} [\d ]{5}\.\d{8} [-+ 0]\.\d{8} [-+ \d]{8} [-+ \d]{8}"
        r"( [\d ]( [\d ]{1,5})?)?"
    ),
    "2": re.compile(
        r"2 [\dA-Z ][\d ]{3}\d( [\d ]{3}\.\d{4}){2} [\d ]{7}( [\d ]{3}\.\d{4}){2} "
        r"[\d ]{2}\.\d{8}[\d ]{0,6}"
    ),
}
_SGP4_EPOCH_DAY = date(1949, 12, 31).toordinal()


@dataclass(frozen=True)
class ElementSet:
    line: int
    catalog_id: str
    names: tuple[str, ...]
    epoch_gps_s: float
    model: Satrec


def tle_sets(source: Source) -> Iterator[ElementSet]:
    name, first, first_line = "", "", 0
    for line in source.lines():
        line = line.strip()
        match = TLE_LINE.match(line)
        if first and not (match and match[1] == "2"):
            break
        if not match:
            name = "" if line[0] == "#" else line.removeprefix("0 ")
        elif match[1] == "1":
            first, first_line = _checked(line.upper()), source.line
        elif not first:
            raise FormatError("line 2 of an element set has no whole line 1 before it")
        else:
            yield _tle_set(first_line, name, first, _checked(line.upper()))
            name = first = ""
    if first:
        raise FormatError("line 1 of an element set has no whole line 2 after it", first_line)


def _checked(line: str) -> str:
    """The sgp4 library's fast parser checks nothing, and would read shifted columns."""
    if not line.isascii() or not _LAYOUTS[line[0]].fullmatch(line):
        raise FormatError("the columns of this element set are shifted, damaged or cut short")
    if len(line) == 69 and int(line[68]) != compute_checksum(line):
        raise FormatError(
            f"the checksum is {line[68]}, but the line gives {compute_checksum(line)}"
        )
    return line.ljust(69)


def _tle_set(line: int, name: str, first: str, second: str) -> ElementSet:
    written = first[2:7].replace(" ", "0")
    if written != second[2:7].replace(" ", "0"):
        raise FormatError(f"line 1 is of satellite {first[2:7]} and line 2 of {second[2:7]}")
    if first[62] == "4":
        raise FormatError("SGP4-XP element sets (type 4) are not supported")
    year, day = 1957 + (int(number(first[18:20])) - 57) % 100, number(first[20:32])
    if not 0 <= day < 367:
        raise FormatError(f"there is no day {day:g} in a year", line)
    epoch_gps_s = to_gps_s(calendar_day(year, 1, 1) + int(day) - 1, day % 1 * DAY_S, "UTC")
    model = Satrec.twoline2rv(first, second)
    return ElementSet(line, str(from_alpha5(written)), (name, written), epoch_gps_s, model)


def omm_sets(source: Source, fields: Iterable[Field]) -> Iterator[ElementSet]:
    keywords = Keywords(source)
    for item in fields:
        if item.key in ("CCSDS_OMM_VERS", "SEGMENT") and "EPOCH" in keywords:
            yield _omm_set(keywords)
            keywords = Keywords(source)
        elif item.key not in keywords:
            keywords.add(item)
    if "EPOCH" in keywords or "MEAN_MOTION" in keywords:
        yield _omm_set(keywords)


def omm_json_sets(source: Source) -> Iterator[ElementSet]:
    try:
        document = json.loads(read_text(source.path, MAX_JSON_BYTES))
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "nested too deeply, or too long a number")
        raise FormatError(f"the JSON is damaged ({cause})", getattr(error, "lineno", 0)) from None
    source.line_word = "record"
    for source.line, record in enumerate(document if isinstance(document, list) else [document], 1):
        if not isinstance(record, dict):
            raise FormatError("is not an OMM object")
        yield _omm_record(source, record.items())


def omm_csv_sets(source: Source) -> Iterator[ElementSet]:
    header: list[str] = []
    for comment, cells in table.rows(source, table.find_delimiter(source)):
        if "MEAN_MOTION" in map(str.upper, cells):
            header = cells
        elif header and not comment:
            if len(cells) != len(header):
                raise FormatError(f"the row has {len(cells)} cells and the header {len(header)}")
            yield _omm_record(source, zip(header, cells, strict=True))


def _omm_record(source: Source, items: Iterable[tuple[str, object]]) -> ElementSet:
    keywords = Keywords(source)
    for key, value in items:
        keywords.add(Field(key.upper(), "" if value is None else str(value)))
    return _omm_set(keywords)


def _omm_set(keywords: Keywords) -> ElementSet:
    keywords.require_earth()
    theory = keywords.text("MEAN_ELEMENT_THEORY", "SGP4")
    if theory.upper() not in ("SGP4", "SGP/SGP4", "TLE") or keywords.text("EPHEMERIS_TYPE") == "4":
        raise FormatError(f"the elements are not for plain SGP4 (theory {quoted(theory)})")
    if (frame := keywords.text("REF_FRAME", "TEME")).upper() != "TEME":
        raise FormatError(f"SGP4 elements are in TEME, not {quoted(frame)}")

    def figure(key: str) -> float:
        return number(keywords[key].value)

    scale = time_scale(keywords.text("TIME_SYSTEM", "UTC"))
    epoch_gps_s = stamp_to_gps_s(keywords["EPOCH"].value, scale)
    line = keywords.source.line
    # The epoch given to the model matters only to the Sun and Moon terms of high orbits.
    epoch_days = (epoch_gps_s - to_gps_s(_SGP4_EPOCH_DAY, 0, "UTC")) / DAY_S
    model = Satrec()
    model.sgp4init(
        *(WGS72, "i", 0, epoch_days, figure("BSTAR"), 0.0, 0.0, figure("ECCENTRICITY")),
        *(math.radians(figure(key)) for key in ("ARG_OF_PERICENTER", "INCLINATION")),
        math.radians(figure("MEAN_ANOMALY")),
        figure("MEAN_MOTION") * math.tau / 1440,
        math.radians(figure("RA_OF_ASC_NODE")),
    )
    names = keywords.text("OBJECT_NAME"), keywords.text("OBJECT_ID")
    catalog_id = keywords.text("NORAD_CAT_ID").lstrip("0") or names[0]
    return ElementSet(line, catalog_id, names, epoch_gps_s, model)


def one_satellite(
    source: Source, options: OrbitOptions, sets: Iterable[ElementSet]
) -> list[ElementSet]:
    """Return the chosen satellite's sets in time order. Of two at one epoch, the later stands."""
    by_satellite: dict[str, dict[int, ElementSet]] = {}
    names: dict[str, set[str]] = {}
    for count, item in enumerate(sets):
        if count >= MAX_SETS:
            raise FormatError(f"more than the limit of {MAX_SETS:,} element sets. Split the file.")
        by_satellite.setdefault(item.catalog_id, {})[round(item.epoch_gps_s)] = item
        names.setdefault(item.catalog_id, set()).update(item.names)
    chosen = by_satellite[choose_satellite(names, options.satellite)]
    source.note("Element sets are propagated with SGP4, which is good to about a kilometer.")
    return [chosen[epoch] for epoch in sorted(chosen)]


def propagate(source: Source, sets: list[ElementSet], format_name: str) -> Ephemeris:
    """Each set covers half a day either side of its epoch, or up to midway to a near neighbor."""
    epochs_s = np.array([item.epoch_gps_s for item in sets])
    starts_s, stops_s = epochs_s - REACH_S, epochs_s + REACH_S
    joined = np.diff(epochs_s) <= JOIN_S
    stops_s[:-1][joined] = starts_s[1:][joined] = ((epochs_s[:-1] + epochs_s[1:]) / 2)[joined]
    if len(sets) > 1:
        source.note(
            f"{len(sets):,} element sets cover {1 + np.sum(~joined):,} separate stretch(es) of "
            "time. The orbit jumps where one set takes over from another."
        )
    runs = [_sampled(*span) for span in zip(sets, starts_s, stops_s, strict=True)]
    name = next((item.names[0] for item in reversed(sets) if item.names[0]), sets[0].catalog_id)
    return build_ephemeris(source, OrbitOptions(), name, format_name, runs)


def _sampled(item: ElementSet, start_gps_s: float, stop_gps_s: float) -> Samples:
    first = math.floor((start_gps_s - item.epoch_gps_s) / STEP_S) - MARGIN_STEPS
    last = math.ceil((stop_gps_s - item.epoch_gps_s) / STEP_S) + MARGIN_STEPS
    offsets_s = np.arange(first, last + 1) * STEP_S
    model = item.model
    errors, positions_km, _ = model.sgp4_array(
        np.full(len(offsets_s), model.jdsatepoch), model.jdsatepochF + offsets_s / DAY_S
    )
    good = (errors == 0) & np.isfinite(positions_km).all(axis=1)
    if not good[-first]:
        cause = SGP4_ERRORS.get(int(errors[-first]), "the elements describe no orbit")
        raise FormatError(f"SGP4 cannot use this element set: {cause}", item.line)
    # A last set before reentry stops where it leaves orbit.
    good &= np.linalg.norm(positions_km, axis=1) * 1e3 > MIN_RADIUS_M
    # SGP4's velocities are centimeters a second off its own positions, which would spoil the
    # interpolation.
    gps_s, states = item.epoch_gps_s + offsets_s[good], np.empty((np.sum(good), 6))
    states[:, :3] = positions_km[good]
    states[:, 3:] = differentiate(gps_s, states[:, :3], np.arange(len(gps_s)))
    samples = Samples("TEME", "km", "km/s", start_gps_s=start_gps_s, stop_gps_s=stop_gps_s)
    samples.gps_s.frombytes(gps_s.tobytes())
    samples.values.frombytes(states.tobytes())
    samples.lines.extend([item.line] * len(gps_s))
    return samples
