"""`design maneuver`."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from nodekeeper.tools.commands.design import options, output

if TYPE_CHECKING:
    from nodekeeper.tools.design.maneuver import Option

_LABELS = {
    "raise_km": ("Change in semi-major axis, km", "+z.3f"),
    "raise_delta_v_mps": ("Δv for that alone, m/s", ".4f"),
    "two_burn_delta_v_mps": ("Δv for a, e and ω in two burns, m/s", ".4f"),
    "eccentricity_error": ("Eccentricity vector from its target", ".6f"),
    "burns": ("Options, best first, with mean e and ω afterward", ""),
    "rank": ("Rank", ""),
    "time_utc": ("Time, UTC", ""),
    "latitude_argument_deg": ("From node, deg", ".1f"),
    "along_track_mps": ("Δv, m/s", "+.4f"),
    "station": ("Station", ""),
    "elevation_deg": ("Elevation, deg", ".1f"),
    "eccentricity": ("e", ".6f"),
    "perigee_argument_deg": ("ω, deg", ".2f"),
}


def _station(text: str) -> tuple[str, float, float]:
    name, *place = text.rsplit(",", 2)
    if len(place) != 2 or not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not like Bangalore,13.03,77.51")
    return name.strip(), options.number(-90, 90)(place[0]), options.number(-180, 360)(place[1])


def add_parser(subparsers: options.Subparsers) -> None:
    parser = options.add_command(
        subparsers,
        "maneuver",
        "ways to restore a, e and ω, ranked by what the ground stations see",
        _run,
    )
    add, number = parser.add_argument, options.number
    given = parser.add_mutually_exclusive_group(required=True)
    for kind in ("mean", "osculating"):
        given.add_argument(
            f"--{kind}",
            type=options.finite,
            nargs=6,
            metavar=options.ELEMENT_NAMES,
            help=f"{kind} elements at the epoch, in the J2000 frame",
        )
    add("--epoch", type=options.utc, required=True, metavar="TIME", help="ISO 8601, UTC")
    add(
        "--target-km",
        type=options.semi_major_axis_km,
        required=True,
        help="mean semi-major axis wanted",
    )
    add("--target-eccentricity", type=number(0, 0.01), help="at ω = 90° (default: frozen)")
    add(
        "--station",
        type=_station,
        action="append",
        default=[],
        metavar="NAME,LAT,LON",
        help="a ground station, in degrees north and east; repeat for more",
    )
    add("--min-elevation-deg", type=number(0, 89), default=5, help="the stations' mask")
    add("--within-days", type=number(0.2, 5), default=2, help="how far ahead to look")
    add("--top", type=options.count(1, 1000), default=5, help="options to list")


def _run(arguments: argparse.Namespace) -> int:
    from nodekeeper.tools.design import elements, maneuver, visibility

    if arguments.mean:
        mean = elements.Elements(*arguments.mean)
    else:
        mean = elements.to_mean(elements.Elements(*arguments.osculating))
    correction = maneuver.Correction.toward(
        mean, arguments.target_km, arguments.target_eccentricity
    )
    stations = [visibility.Station(*station) for station in arguments.station]
    sky = visibility.Visibility(mean, arguments.epoch, stations, arguments.min_elevation_deg)
    ranked = maneuver.ranked_options(correction, sky, arguments.within_days)[: arguments.top]
    result: dict[str, Any] = {
        "raise_km": correction.raise_km,
        "raise_delta_v_mps": abs(correction.raise_mps),
        "two_burn_delta_v_mps": sum(map(abs, correction.two_burns_mps)),
        "eccentricity_error": abs(correction.eccentricity_change),
    }
    if arguments.json:
        result["options"] = [asdict(option) for option in ranked]
    else:
        result["burns"] = _burn_rows(ranked)
    output.show(result, _LABELS, arguments.json)
    if stations and ranked[0].unseen_burns:
        output.note("No option is wholly in view. Add a station or raise --within-days.")
    return 0


def _burn_rows(ranked: list["Option"]) -> list[dict[str, Any]]:
    return [
        {
            "rank": rank if burn is option.burns[0] else "",
            **asdict(burn),
            "time_utc": burn.time_utc.replace("T", " ").removesuffix("Z"),
        }
        for rank, option in enumerate(ranked, 1)
        for burn in option.burns
    ]
