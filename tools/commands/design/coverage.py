"""`design coverage`."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

from nodekeeper.tools.commands.design import options, output

if TYPE_CHECKING:
    from nodekeeper.tools.design.coverage import Prediction

_LABELS = {
    "coverage_percent": ("Coverage, %", ".3f"),
    "gap_km": ("Uncovered, km", ".1f"),
    "largest_gap_km": ("Largest gap, km", ".2f"),
    "spacing_km": ("Spacing of neighboring tracks, km", ".3f"),
    "neighbor_orbits": ("Orbits between them", "d"),
    "descending_offset_km": ("Descending nodes east of the even grid, km", ".2f"),
    "crossings_needed": ("Crossings to close every gap", "d"),
    "days_needed": ("Days to close every gap", ".1f"),
    "altitude_km": ("Mean altitude, km", ".3f"),
    "inclination_deg": ("Inclination, deg", ".4f"),
}


def add_parser(subparsers: options.Subparsers) -> None:
    parser = options.add_command(
        subparsers,
        "coverage",
        "how much of the equator a perfectly held grid covers",
        _run,
        plot="coverage against crossings",
    )
    add = parser.add_argument
    add(
        "--dlong-deg",
        type=options.number(1, 180),
        required=True,
        help="longitude west from one ascending node to the next",
    )
    add("--swath-km", type=options.number(0.1, 5000), required=True, help="width of the swath")
    add(
        "--crossings",
        type=options.count(1, 2_000_000),
        required=True,
        help="equator crossings, ascending and descending",
    )
    add("--inclination-deg", type=options.inclination_deg, help="if not sun-synchronous")


def _run(arguments: argparse.Namespace) -> int:
    from nodekeeper.tools.design import coverage

    prediction = coverage.predict(
        arguments.dlong_deg, arguments.swath_km, arguments.crossings, arguments.inclination_deg
    )
    if arguments.plot:
        _plot(arguments, prediction)
    output.show(asdict(prediction), _LABELS, arguments.json)
    if prediction.crossings_needed is None and not arguments.json:
        output.note("This grid retraces itself and leaves gaps. Try `nodekeeper design search`.")
    return 0


def _plot(arguments: argparse.Namespace, prediction: "Prediction") -> None:
    import numpy as np

    from nodekeeper.tools.design import coverage

    most = round(1.1 * max(arguments.crossings, prediction.crossings_needed or 0)) + 1
    nodes_deg = coverage.grid_longitudes_deg(
        arguments.dlong_deg, most, prediction.descending_offset_km
    )
    counts = np.unique(np.linspace(1, most, 300).astype(int))
    percents = [coverage.coverage_percent(nodes_deg[:n], arguments.swath_km) for n in counts]
    with output.figure(arguments.plot) as figure:
        axes = figure.subplots()
        axes.plot(counts, percents)
        label = f"{prediction.coverage_percent:.3f} % after {arguments.crossings:,}"
        axes.plot(arguments.crossings, prediction.coverage_percent, "o", label=label)
        if needed := prediction.crossings_needed:
            axes.axvline(needed, color="gray", linestyle="--", label=f"No gap after {needed:,}")
        axes.set(xlabel="Crossings", ylabel="Equator covered, %", ylim=(0, 103))
        axes.set_title(f"DLONG {arguments.dlong_deg}°, swath {arguments.swath_km:g} km")
        axes.legend()
