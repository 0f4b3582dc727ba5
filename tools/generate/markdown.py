"""What the generated pages share: their templates, and Markdown tables."""

from collections.abc import Iterable, Sequence

import mdformat
from jinja2 import Environment, PackageLoader, StrictUndefined

_AS_IN_THE_MAKEFILE = {"wrap": "no", "number": True, "compact_tables": True}


def render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("nodekeeper.tools.generate"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    page = environment.get_template(template).render(**values)
    return mdformat.text(page, options=_AS_IN_THE_MAKEFILE, extensions={"gfm", "tables"})


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(columns), line(["--"] * len(columns)), *map(line, rows)])


def number(value: float) -> str:
    """Write a number as TOML would take it, with no exponent."""
    return str(value) if isinstance(value, int) else f"{value:.10f}".rstrip("0").rstrip(".")


def names(options: Iterable[object]) -> str:
    return ", ".join(f"`{option}`" for option in options)
