"""Which file each generator writes."""

from nodekeeper.hil import dictionary
from nodekeeper.tools.generate import flight


def generated_files() -> dict[str, str]:
    """Return the text of each generated file, by its path in the checkout."""
    declared = dictionary.load()
    return {
        "firmware/flight/codes.py": flight.codes(declared),
        "firmware/flight/parameters.py": flight.parameters(declared),
        "firmware/flight/layouts.py": flight.layouts(declared),
        "firmware/flight/downlink.py": flight.downlink(declared),
    }
