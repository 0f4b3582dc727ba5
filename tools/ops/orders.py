"""What `ops send` queues, or cancels."""

from collections.abc import Sequence

from nodekeeper.hil.ground import queue
from nodekeeper.hil.ground.archive import WAITING, Entry
from nodekeeper.hil.ground.uplink import Command
from nodekeeper.host_sim.errors import InputError
from nodekeeper.tools.ops import words
from nodekeeper.tools.ops.history import History
from nodekeeper.tools.ops.mission import Mission

ORIGIN = "send"
_ALIASES = {"propellant": "set_propellant"}


def send(mission: Mission, name: str, values: Sequence[str]) -> list[Entry]:
    """Return the commands that were queued or canceled."""
    archive, name = mission.archive, name.lower().replace("-", "_")
    if name == "cancel":
        return _cancel(mission, values)
    commands = _commands(mission, _ALIASES.get(name, name), values)
    with archive.transaction():
        earlier = archive.commands(*WAITING)
        added = queue.add(archive, commands, ORIGIN)
        now = (archive.command(entry.id) for entry in earlier)
        return [*(entry for entry in now if entry and entry.state == "canceled"), *added]


def _commands(mission: Mission, name: str, values: Sequence[str]) -> list[Command]:
    if name in ("hold", "abort") and not values:
        return [("abort", {"hold": int(name == "hold")})]
    if name == "packet" and values:
        return [words.unsigned_packet("".join(values))]
    if name == "approve" and not values:
        plan = History(mission.archive, mission.scenario).awaiting
        if plan is None:
            raise InputError("no plan awaits approval, by the telemetry so far")
        return [("approve", {"maneuver": plan["maneuver"]})]
    return words.parse_commands(name, values, bare=True)


def _cancel(mission: Mission, values: Sequence[str]) -> list[Entry]:
    archive = mission.archive
    if len(values) != 1 or not (values[0].isdecimal() and len(values[0]) < 10):
        raise InputError("cancel takes one command's number, as `ops status` lists it")
    with archive.transaction():
        entry = archive.command(int(values[0]))
        if entry is None or entry.state not in WAITING:
            raise InputError(f"command {values[0]} is {entry.state if entry else 'unknown'}")
        return queue.cancel(archive, entry, "by the operator")
