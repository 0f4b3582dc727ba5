"""The owner's end of the uplink: signs commands, and repeats each until it is answered."""

import math
import struct
from collections.abc import Callable, Mapping, Sequence

from nodekeeper.hil import dictionary
from nodekeeper.hil.ground import packets
from nodekeeper.hil.ground.flight_dynamics import GridDesign
from nodekeeper.hil.ground.packets import Packet, Value
from nodekeeper.hil.scenario.file import onboard_values
from nodekeeper.host_sim.errors import ToolError

_TRIES = 40
_CHUNK_WORDS = 32

Command = tuple[str, dict[str, Value]]


def parameter_commands(control: Mapping[str, object]) -> list[Command]:
    values = onboard_values(control)
    return [("set_parameter", {"parameter": n, "value": values[n]}) for n in sorted(values)]


def table_commands(table: str, words: Sequence[int]) -> list[Command]:
    commands: list[Command] = []
    for offset in range(0, len(words), _CHUNK_WORDS):
        chunk = list(words[offset : offset + _CHUNK_WORDS])
        chunk += [0] * (_CHUNK_WORDS - len(chunk))
        commands.append(("load_table", {"offset": offset, "words": chunk}))
    crc = packets.crc16(struct.pack(f">{len(words)}i", *words))
    return [*commands, ("activate_table", {"table": table, "length": len(words), "crc": crc})]


def grid_command(grid: GridDesign) -> Command:
    fraction, whole = math.modf(grid.dlong_deg * packets.ANGLE_PER_DEG)
    gps_s, longitude_deg = grid.anchor or (0.0, 0.0)
    week, tow_ms = divmod(round(gps_s * 1e3), packets.WEEK_S * 1000)
    return "set_grid", {
        "kind": grid.kind,
        "dlong": int(whole),
        "dlong_fraction_q24": int(fraction * 2**24),
        "half_period_ms": grid.half_period_ms,
        "radius_m": round(grid.radius_m),
        "regression_q20": round(grid.regression * 2**20),
        "anchored": int(grid.anchor is not None),
        "week": week,
        "tow_ms": tow_ms,
        "longitude": packets.angle(longitude_deg),
    }


def burn_command(
    gps_s: float, along_mps: float, quiet_hours: float, announced: bool = False
) -> Command:
    """`gps_s` is the burn's middle."""
    week, tow_s = divmod(round(gps_s), packets.WEEK_S)
    return "order_burn", {
        "week": week,
        "tow_s": tow_s,
        "along_umps": round(along_mps * 1e6),
        "quiet_s": round(quiet_hours * 3600),
        "announced": int(announced),
    }


def mandate_command(along_mps: float, cross_mps: float, days: int) -> Command:
    return "mandate", {
        "along_umps": round(along_mps * 1e6),
        "cross_umps": round(cross_mps * 1e6),
        "days": days,
    }


class RefusedError(ToolError):
    """The flight computer answered a command, and did not carry it out."""


class Uplink:
    def __init__(
        self, exchange: Callable[[Sequence[bytes]], list[Packet]], key: bytes, counter: int
    ) -> None:
        self._exchange = exchange
        self._key = key
        self._counter = counter

    def sign(self, name: str, fields: Mapping[str, Value]) -> bytes:
        self._counter += 1
        return packets.encode_command(name, self._key, self._counter, **fields)

    def send(self, name: str, fields: Mapping[str, Value]) -> Packet:
        """Return the command's `ack`. It reads `replayed` if only an earlier answer was lost."""
        command = self.sign(name, fields)
        apid = dictionary.load().packets[name].apid
        for _ in range(_TRIES):
            for reply in self._exchange([command]):
                if reply.name == "ack" and (reply["command"], reply["counter"]) == (
                    apid,
                    self._counter,
                ):
                    return reply
        raise ToolError(f"the flight computer did not take `{name}` in {_TRIES} tries")

    def send_all(self, commands: Sequence[Command]) -> None:
        """Send commands that have no reason to be refused."""
        for name, fields in commands:
            ack = self.send(name, fields)
            if ack.choice("result") not in ("accepted", "replayed", "not_stored"):
                detail = f" ({ack.choice('detail')})" if ack["detail"] else ""
                raise RefusedError(
                    f"the flight computer refused `{name}`: {ack.choice('result')}{detail}"
                )
