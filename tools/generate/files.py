"""Which file each generator writes."""

from nodekeeper.hil import dictionary
from nodekeeper.tools.generate import flight
from nodekeeper.tools.generate.interface import interface
from nodekeeper.tools.generate.scenario_keys import scenario_keys
from nodekeeper.tools.generate.xtce import xtce


def generated_files() -> dict[str, str]:
    """Return the text of each generated file, by its path in the checkout."""
    declared = dictionary.load()
    return {
        "firmware/flight/codes.py": flight.codes(declared),
        "firmware/flight/parameters.py": flight.parameters(declared),
        "firmware/flight/layouts.py": flight.layouts(declared),
        "firmware/flight/downlink.py": flight.downlink(declared),
        "docs/interface.md": interface(declared),
        "docs/nodekeeper.xtce.xml": xtce(declared),
        "docs/scenario-keys.md": scenario_keys(declared),
    }
