"""`nodekeeper design`: orbits, grids and budgets, worked out before anything flies."""

from nodekeeper.tools.commands.design import (
    coverage,
    drift,
    elements,
    glint,
    local_time,
    maneuver,
    repeat,
    search,
    upkeep,
)
from nodekeeper.tools.commands.design.options import Subparsers


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "design",
        help="design an orbit, a grid or a maneuver budget",
        description="Design an orbit, a grid or a maneuver budget.",
    )
    tools = parser.add_subparsers(metavar="TOOL", required=True)
    for module in (repeat, coverage, search, upkeep, local_time, maneuver, elements, glint, drift):
        module.add_parser(tools)
