"""`design elements`."""

import argparse

from nodekeeper.tools.commands.design import options, output

_LABELS = {
    "elements": ("Brouwer-Lyddane, first order in J2", ""),
    "kind": ("", ""),
    "semi_major_axis_km": ("a, km", ".4f"),
    "eccentricity": ("e", ".7f"),
    "inclination_deg": ("i, deg", ".5f"),
    "node_right_ascension_deg": ("Ω, deg", ".5f"),
    "perigee_argument_deg": ("ω, deg", ".4f"),
    "mean_anomaly_deg": ("M, deg", ".4f"),
}


def add_parser(subparsers: options.Subparsers) -> None:
    parser = options.add_command(
        subparsers, "elements", "mean elements from osculating ones, or back", _run
    )
    given = parser.add_mutually_exclusive_group(required=True)
    for flag, names, text in (
        ("--osculating", options.ELEMENT_NAMES, "osculating elements"),
        ("--mean", options.ELEMENT_NAMES, "mean elements"),
        ("--state", ("X", "Y", "Z", "VX", "VY", "VZ"), "an inertial state, in km and km/s"),
    ):
        given.add_argument(flag, type=options.finite, nargs=6, metavar=names, help=text)


def _run(arguments: argparse.Namespace) -> int:
    from nodekeeper.tools.design import elements

    if arguments.mean:
        mean = elements.Elements(*arguments.mean)
        osculating = elements.to_osculating(mean)
    else:
        osculating = (
            elements.from_state(arguments.state)
            if arguments.state
            else elements.Elements(*arguments.osculating)
        )
        mean = elements.to_mean(osculating)
    both = {"osculating": osculating._asdict(), "mean": mean._asdict()}
    rows = [{"kind": kind, **values} for kind, values in both.items()]
    output.show(both if arguments.json else {"elements": rows}, _LABELS, arguments.json)
    return 0
