"""What a user can state about an orbit file that the file does not say."""

import argparse
from dataclasses import dataclass, fields
from typing import Self

from nodekeeper.host_sim.errors import InputError

POSITION_UNITS_M = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3}
VELOCITY_UNITS_MPS = {"km/s": 1e3, "m/s": 1.0, "dm/s": 0.1, "cm/s": 1e-2, "mm/s": 1e-3}
DATE_ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True)
class OrbitOptions:
    """Each is optional. A stated frame or time scale overrides the file's own."""

    satellite: str | None = None
    columns: str | None = None
    position_unit: str | None = None
    velocity_unit: str | None = None
    time_scale: str | None = None
    date_order: str | None = None
    frame: str | None = None
    gps_week: int | None = None

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("position unit", self.position_unit, POSITION_UNITS_M),
            ("velocity unit", self.velocity_unit, VELOCITY_UNITS_MPS),
            ("date order", self.date_order, DATE_ORDERS),
        ):
            if value is not None and value not in choices:
                raise InputError(f"unknown {name} {value!r}. Use one of {', '.join(choices)}.")

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace) -> Self:
        return cls(**{field.name: getattr(arguments, field.name) for field in fields(cls)})


def add_orbit_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that the readers' messages name."""
    add = parser.add_argument_group("what the orbit file does not say").add_argument
    add("--satellite", metavar="NAME", help="name or number, in a file that holds several")
    add("--columns", metavar="LIST", help="a table's columns, such as date,time,x,y,z,-,vx,vy,vz")
    add("--position-unit", type=str.lower, choices=POSITION_UNITS_M)
    add("--velocity-unit", type=str.lower, choices=VELOCITY_UNITS_MPS)
    add("--time-scale", metavar="SCALE", help="UTC, GPS, TAI, TT, ...")
    add("--date-order", type=str.lower, choices=DATE_ORDERS, help="how to read 01/02/2024")
    add("--frame", help="ITRF, EME2000, GCRF, TEME, TOD or MOD")
    add("--gps-week", type=int, metavar="N", help="the first week of a UBX log that has no date")
