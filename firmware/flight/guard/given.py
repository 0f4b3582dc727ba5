"""All that the guard reads of other parts: values that only the ground's commands set.

Only the type checker imports this file.
"""

from typing import Protocol


class Design(Protocol):
    """The fields of the last `set_grid`."""

    dlong: int
    half_period_ms: int
    radius_m: int


class Nameplate(Protocol):
    """The thruster and its tank as they were declared, with no calibration."""

    full_mg: int

    def nominal_umps(self, duration_ms: int) -> int: ...
