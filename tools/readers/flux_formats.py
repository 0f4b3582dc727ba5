"""The layouts in which solar flux is published, each reduced to a list of readings."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from typing import Literal, NamedTuple

from nodekeeper.tools.readers import table
from nodekeeper.tools.readers.source import FormatError, Source, quoted
from nodekeeper.tools.readers.table import heading, number, numbers
from nodekeeper.tools.readers.times import (
    calendar_day,
    is_stamp,
    month_number,
    parse_stamp,
    settle_date_order,
    written_day,
)

Origin = Literal["observed", "forecast", "filled"]
Spans = list[tuple[int, int]]

_BLANKS = {"", "*", "-", "--", "---", "?", "nan", "na", "n/a", "#n/a", "null", "none"}


class Reading(NamedTuple):
    line: int
    day: int  # An ordinal.
    flux_sfu: float  # NaN where blank.
    ap: float = math.nan
    origin: Origin = "observed"
    hour: float | None = None


def read_readings(source: Source, date_order: str | None) -> tuple[str, list[Reading]]:
    """Return the format's name and the readings, in the file's order."""
    head = list(islice(source.lines(), table.HEAD_LINES))
    if not head:
        raise FormatError("is empty")
    for layout in _LAYOUTS:
        if any(layout.mark.match(line[:400]) for line in head):
            return layout.name, list(_read_layout(source, layout))
    return _read_table(source, date_order)


def _figure(text: str) -> float:
    return math.nan if text.lower() in _BLANKS else number(text)


def _spans(line: str) -> Spans:
    return [match.span() for match in re.finditer(r"\S+", line)]


def _aligned(line: str, spans: Spans) -> list[str]:
    """Split at blanks. If fields are missing, the columns tell which, so that none shifts."""
    words = line.split()
    if len(words) == len(spans):
        return words
    cells = [""] * len(spans)
    for word, (start, end) in zip(words, _spans(line), strict=True):
        places = [i for i, span in enumerate(spans) if span[0] == start or span[1] == end]
        if len(places) != 1 or cells[places[0]]:
            raise FormatError(f"the row has {len(words)} fields, not {len(spans)}")
        cells[places[0]] = word
    return cells


@dataclass(frozen=True)
class _Layout:
    """A format with one row a day or a month, in columns parted by blanks."""

    name: str
    mark: re.Pattern[str]  # Matches a line that no other format has.
    read: Callable[[int, list[str], str], Reading]
    fields: int | None = None
    spans: Spans | None = None
    note: str = ""


def _celestrak(line: int, cells: list[str], section: str) -> Reading:
    origin: Origin = "filled" if cells[27] in ("2", "3", "4") else "observed"
    if section not in ("", "OBSERVED"):
        origin = "forecast"
    day = calendar_day(*numbers(cells[:3]))
    return Reading(line, day, _figure(cells[30]), _figure(cells[22]), origin)


def _gfz(line: int, cells: list[str], _: str) -> Reading:
    return Reading(line, calendar_day(*numbers(cells[:3])), _figure(cells[25]), _figure(cells[23]))


def _swpc(line: int, cells: list[str], _: str) -> Reading:
    return Reading(line, written_day("-".join(cells[:3])), _figure(cells[3]))


def _schatten(line: int, cells: list[str], _: str) -> Reading:
    day = calendar_day(number(cells[1]), number(cells[0]), 1)
    return Reading(line, day, _figure(cells[2]), _figure(cells[5]), "forecast")


def _msfc(line: int, cells: list[str], _: str) -> Reading:
    month = month_number(cells[1])
    day = calendar_day(round(number(cells[0]) - (month - 1) / 12), month, 1)
    return Reading(line, day, _figure(cells[3]), _figure(cells[6]), "forecast")


def _mark(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_CELESTRAK_WIDTHS = (4, 3, 3, 5, 3, *[3] * 8, 4, *[4] * 8, 4, 4, 2, 4, 6, 2, *[6] * 5)
_AS_WRITTEN = " It is taken as written, with no correction for the Sun's distance."
_LAYOUTS = (
    _Layout(
        "CelesTrak",
        _mark(r"\s*(DATATYPE\s+\w*SpaceWeather|BEGIN\s+OBSERVED|\d{4}(\s+\d+){22}\s+\d\.\d\s)"),
        _celestrak,
        spans=list(pairwise(accumulate(_CELESTRAK_WIDTHS, initial=0))),
    ),
    _Layout("GFZ", _mark(r"\s*\d{4}(\s+\d+){4}[.,]5(\s+\S+){23}\s*$"), _gfz, fields=28),
    _Layout("SWPC", _mark(r"\s*[:#].*Daily Solar Data|\s*\d{4}( +\d\d){2}( +\S+){13}\s*$"), _swpc),
    _Layout(
        "Schatten",
        _mark(r"\s*\d\d?\s+\d{4}(\s+[\d.]+){12}\s*$"),
        _schatten,
        fields=14,
        note="The forecast is Schatten's mean, with nominal timing." + _AS_WRITTEN,
    ),
    _Layout(
        "MSFC",
        _mark(r"\s*\d{4}[.,]\d+\s+[a-z]{3}(\s+[\d.,]+){6}\s*$"),
        _msfc,
        fields=8,
        note="The forecast is MSFC's 50th percentile." + _AS_WRITTEN,
    ),
)
_ROW = _mark(r"\s*\d+([.,]\d+)?\s+(\d+|[a-z]{3})\s+[-+*\d]")
_KEYWORD = _mark(r"\s*([#:]|(BEGIN|END|NUM|MONTHLY|DATATYPE|VERSION|UPDATED)[_\s])")


def _read_layout(source: Source, layout: _Layout) -> Iterator[Reading]:
    if layout.note:
        source.note(layout.note)
    head = [line for line in islice(source.lines(), table.HEAD_LINES) if _ROW.match(line)]
    counts = [len(line.split()) for line in head]
    fields = layout.fields or max(counts, key=lambda n: (counts.count(n), n), default=0)
    whole = (_spans(line) for line in head if len(line.split()) == fields >= 4)
    spans = layout.spans or next(whole, [])
    section, started = "", False
    for line in source.lines():
        if _ROW.match(line):
            started = True
            yield layout.read(source.line, _aligned(line, spans), section)
        elif line.upper().split()[0] == "BEGIN":
            section = line.upper().split()[-1]
        elif started and not _KEYWORD.match(line):
            raise FormatError(f"{quoted(line)} is not a row of a {layout.name} file")


_HEADINGS = {
    "date": r"(flux|obs|utc)?(date|datetime|timestamp|timetag|epoch)(utc|yyyymmdd)?|datum",
    "time": r"(flux)?time(utc)?|utc",
    "year": r"year|yyyy",
    "month": r"month|mm",
    "day": r"day|dd",
    "ap": r"(daily)?ap(avg|daily|index|mean)?",
    "origin": r"(f107)?(data)?type|kind",
    "other": r".*(81|27|90|avg|mean|smooth|center|ursi|julian|carrington|sigma|err|flag).*",
    "adjusted": r".*(adj|1au).*",
    "observed": r".*(f10|flux|sfu).*obs.*|obs(erved)?(.*(f10|flux|sfu).*)?",
    "flux": r".*(f10|flux|sfu|sfi).*",
}


def _roles(cells: list[str]) -> dict[str, int]:
    roles: dict[str, int] = {}
    for index, cell in enumerate(cells):
        name = heading(cell[:80]).replace(" ", "")
        role = next((r for r, names in _HEADINGS.items() if re.fullmatch(names, name)), None)
        if role == "flux" and role in roles:
            role = "second flux"
        if role:
            roles.setdefault(role, index)
    return roles


def _read_table(source: Source, date_order: str | None) -> tuple[str, list[Reading]]:
    """Read a table with named columns, as CelesTrak's CSV and Penticton's are, or date,flux."""
    header, header_line, rows = _header_and_rows(source)
    source.line = header_line or rows[0][0]
    at = _flux_columns(header, rows[0][1])
    order = date_order
    if not order and "date" in at:
        order = settle_date_order(((line, cells[at["date"]]) for line, cells in rows), daily=False)
    readings = []
    for source.line, cells in rows:
        readings.append(_table_reading(source.line, cells, at, order))
    names = [heading(cell) for cell in header]
    name = (
        "Penticton" if "fluxobsflux" in names else "CelesTrak CSV" if "bsrn" in names else "table"
    )
    return name, readings


def _header_and_rows(source: Source) -> tuple[list[str], int, list[tuple[int, list[str]]]]:
    delimiter = table.find_delimiter(source)
    header: list[str] = []
    header_line = 0
    rows: list[tuple[int, list[str]]] = []
    spans: Spans = []
    for line in source.lines():
        comment = line.lstrip(' "').startswith(table.COMMENT_MARKS)
        cells = table.split(line.lstrip(' "#%/') if comment else line, delimiter)
        if not "".join(cells).strip("-= ") or cells == header:
            continue
        if not rows and (comment or not _starts_data(cells, header)):
            if len(cells) > 1 and _roles(cells).keys() & {"observed", "flux", "adjusted", "date"}:
                header, header_line = cells, source.line
            elif source.line > table.HEAD_LINES:
                break
        elif not comment:
            if delimiter is None:
                spans = max(spans, _spans(line), key=len)
                cells = _aligned(line, spans) if len(cells) < len(spans) else cells
            rows.append((source.line, cells))
    if not rows:
        raise FormatError(
            "holds no rows of a known flux format. A plain table needs a date such as 2024-01-15 "
            "and a flux on each row.",
            line=0,
        )
    width = len(header) or max(len(_trimmed(cells)) for _, cells in rows)
    for number_of_line, cells in rows:
        if any(cells[width:]):
            cause = f"the row has {len(cells)} cells and the header {width}"
            raise FormatError(cause, number_of_line)
        cells[:] = (cells + [""] * width)[:width]
    return header, header_line, rows


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(index for index, cell in enumerate(cells) if cell) + 1]


def _starts_data(cells: list[str], header: list[str]) -> bool:
    if header:
        return sum(cell[:1].isdigit() for cell in cells) > 1 or any(map(is_stamp, cells[:1]))
    return len(cells) > 1 and is_stamp(cells[0])


def _flux_columns(header: list[str], first_row: list[str]) -> dict[str, int]:
    at = _roles(header)
    if not at.keys() >= {"year", "month", "day"}:
        dated = (index for index, cell in enumerate(first_row) if is_stamp(cell))
        at.setdefault("date", next(dated, 0))
        if at.get("time") == at["date"]:
            del at["time"]
    if "observed" in at:
        at["flux"] = at["observed"]
    elif "second flux" in at:
        raise FormatError("two columns could be the flux. Name the observed one flux_observed.")
    elif "flux" not in at and "adjusted" in at:
        raise FormatError(
            "the flux is adjusted to 1 AU. Give the observed flux, which heats the air."
        )
    elif "flux" not in at:
        if len(first_row) != 2 or "date" not in at or "ap" in at:
            raise FormatError("no column is named as the flux. Add a header such as date,flux,ap.")
        at["flux"] = 1 - at["date"]
    return at


def _table_reading(line: int, cells: list[str], at: dict[str, int], order: str | None) -> Reading:
    cell = {role: cells[index] for role, index in at.items()}
    hour = None
    if "date" not in cell:
        day = calendar_day(*numbers([cell["year"], cell["month"], cell["day"]]))
    else:
        day = written_day(cell["date"], order)
        if ":" in cell["date"]:
            hour = parse_stamp(cell["date"], order)[1] / 3600
    if cell.get("time"):
        clock = cell["time"].zfill(6) if len(cell["time"]) == 5 and ":" not in cell["time"] else ""
        hour = parse_stamp(f"2000-01-01T{clock or cell['time']}")[1] / 3600
    label = cell.get("origin", "").lower()
    origin: Origin = "observed"
    if label.startswith(("prd", "prm", "pred", "forecast")):
        origin = "forecast"
    elif label.startswith(("int", "fill")):
        origin = "filled"
    return Reading(line, day, _figure(cell["flux"]), _figure(cell.get("ap", "")), origin, hour)
