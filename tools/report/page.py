"""One self-contained HTML page: a verdict, then sections made of a few kinds of block.

Every string is escaped, so a user's text stays text. `charts.Chart` makes the `Plot` blocks.

    render("tmla", "14 days on qemu", Verdict("met", "Requirements met"), [
        Section("Burns", [Text("…"), Table(["Burn", "Δv"], rows, numeric=[1])]),
    ])
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Literal, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

Tone = Literal["met", "missed", "stopped", "neutral"]


class Mark(NamedTuple):
    """A table cell shown as a colored label."""

    tone: Tone
    text: str


class Figure(NamedTuple):
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Figures:
    """Headline numbers, side by side."""

    items: Sequence[Figure]


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[str | Mark]]
    numeric: Sequence[int] = ()
    """The columns that are aligned to the right."""
    prose: Sequence[int] = ()
    """The columns that take up the spare width; the others then stay on one line."""


@dataclass(frozen=True)
class Plot:
    data_uri: str
    caption: str


@dataclass(frozen=True)
class Folded:
    """Blocks that stay closed until their title is clicked."""

    title: str
    blocks: Sequence["Block"]


Block = Text | Code | Bullets | Figures | Table | Plot | Folded


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    headline: str
    detail: str = ""
    blocks: Sequence[Block] = ()


def render(title: str, subtitle: str, verdict: Verdict, sections: Iterable[Section | None]) -> str:
    """Return the page. A section that is None or has no block is left out."""
    page = _templates().get_template("page.html")
    text = page.render(
        title=title,
        subtitle=subtitle,
        verdict=verdict,
        sections=[section for section in sections if section and section.blocks],
        version=version("nodekeeper"),
    )
    # A file name that is not UTF-8 reaches Python as lone surrogates.
    return text.encode(errors="replace").decode()


def counted(count: int, noun: str) -> str:
    """Return "1 burn" or "1,200 burns"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("nodekeeper.tools.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda value: type(value).__name__
    return environment
