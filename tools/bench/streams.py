"""Records what a flight computer receives while it flies each law."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from nodekeeper.hil import dictionary, packets
from nodekeeper.hil.scenario import Order, Scenario
from nodekeeper.hil.scenario_file import built_in_names, load_scenario
from nodekeeper.hil.targets.unix import UnixTarget
from nodekeeper.host_sim.errors import ToolError
from nodekeeper.tools.api import prepare

# A stream is the first of these that has a burn, and then the time with the receiver always on.
_DAYS = (1, 2, 4, 8, 16)
_ALWAYS_ON_DAYS = 0.15


@dataclass(frozen=True)
class Step:
    """What arrives at one instant: a tick with its fix and status, or one command."""

    data: bytes
    names: tuple[str, ...]


@dataclass(frozen=True)
class Stream:
    law: str
    scenario: str
    days: float
    steps: list[Step]


def record(law: str) -> Stream:
    """Fly a built-in scenario that uses the law, until it has burned and for two orbits more."""
    scenario = _scenario_for(law)
    for days in _DAYS:
        stay_on = Order(day=days, send="set", control={"receiver_sleep": False})
        changed = scenario.model_copy(update={"command": (*scenario.command, stay_on)})
        with tempfile.TemporaryDirectory() as folder, UnixTarget() as target:
            uplink = Path(folder) / "uplink.bin"
            flown = prepare(changed, days + _ALWAYS_ON_DAYS).fly(target, uplink_file=uplink).flown
            steps = split_steps(uplink.read_bytes())
        if flown.stopped_by:
            raise flown.stopped_by
        if law == "none" or any("burn_ack" in step.names for step in steps):
            return Stream(law, scenario.name, days + _ALWAYS_ON_DAYS, steps)
    raise ToolError(f"the {law} law did not burn in {_DAYS[-1]} days of {scenario.name}.")


def split_steps(uplink: bytes) -> list[Step]:
    """Split a recording into steps, less its `sync` packets, which no spacecraft would send."""
    kinds = {kind.apid: kind for kind in dictionary.load().packets.values()}
    steps, data, names = [], b"", []
    for packet in packets.Deframer().feed(uplink):
        kind = kinds[packet[1]]
        if kind.name != "sync":
            data += packets.frame(packet)
            names.append(kind.name)
        if data and (kind.name == "sync" or kind.group == "command"):
            steps.append(Step(data, tuple(names)))
            data, names = b"", []
    return steps


def _scenario_for(law: str) -> Scenario:
    """Return a built-in scenario that flies the law, or else `tmla` set to it."""
    default = dictionary.load().parameters["law"].default
    for name in sorted(built_in_names(), key=lambda name: (not name.startswith("tmla"), name)):
        scenario = load_scenario(name)
        if scenario.control.get("law", default) == law:
            return scenario.model_copy(update={"fault": ()})
    return load_scenario("tmla", {"control.law": law})
