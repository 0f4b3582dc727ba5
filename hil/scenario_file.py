"""The public name of `scenario.file.load_scenario`."""

from nodekeeper.hil.scenario.file import load_scenario

__all__ = ["load_scenario"]
