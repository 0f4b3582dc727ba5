"""Reads firmware/dictionary.toml, the one declaration of everything on the bus."""

import struct
import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from nodekeeper.host_sim.errors import InputError

HEADER_BYTES = 6
CRC_BYTES = 2
COUNTER_BYTES = 4

# The board saturates what it reads at ±(2^30 − 1), so those two values mean "too large".
LARGEST_I32 = 2**30 - 2
TYPES = {
    "u8": ("B", 0, 255),
    "u16": ("H", 0, 65535),
    "i16": ("h", -32768, 32767),
    "i32": ("i", -LARGEST_I32, LARGEST_I32),
}

Setting = bool | int | float | str


@dataclass(frozen=True)
class Field:
    name: str
    type: str
    doc: str
    offset: int
    low: int
    high: int
    count: int | None = None
    choice: str | None = None

    @property
    def item_bytes(self) -> int:
        return struct.calcsize(TYPES[self.type][0])


@dataclass(frozen=True)
class PacketType:
    name: str
    group: str
    """`bus`, `command` or `telemetry`."""
    apid: int
    doc: str
    fields: tuple[Field, ...]
    total_bytes: int
    machine: bool = False
    """It describes the machine, so it differs between targets and is not recorded."""

    @cached_property
    def body(self) -> struct.Struct:
        return struct.Struct(">" + "".join(TYPES[f.type][0] * (f.count or 1) for f in self.fields))


@dataclass(frozen=True)
class Event:
    name: str
    text: str
    throttled: bool = False
    choice: str | None = None


@dataclass(frozen=True)
class Parameter:
    number: int
    key: str
    name: str
    doc: str
    default: Setting
    scale: float = 1
    min: float = 0
    max: float = 1
    options: tuple[str, ...] = ()
    derived: bool = False

    def onboard(self, value: object) -> int:
        """Check a scenario's value and return the integer that the flight code holds."""
        where = f"control.{self.key}"
        if self.options:
            if not isinstance(value, str) or value.lower() not in self.options:
                raise InputError(f"{where} is {value!r}; use one of {', '.join(self.options)}")
            return self.options.index(value.lower())
        if isinstance(self.default, bool):
            if not isinstance(value, bool):
                raise InputError(f"{where} is {value!r}; use true or false")
            return int(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{where} is {value!r}; use a number")
        if not self.min <= value <= self.max:
            raise InputError(f"{where} is {value:g}; use {self.min:g} to {self.max:g}")
        return round(value * self.scale)


@dataclass(frozen=True)
class Dictionary:
    version: int
    choices: dict[str, tuple[str, ...]]
    constants: dict[str, int]
    constant_docs: dict[str, str]
    packets: dict[str, PacketType]
    events: dict[str, Event]
    parameters: dict[str, Parameter]

    def group(self, name: str) -> list[PacketType]:
        return [packet for packet in self.packets.values() if packet.group == name]


def _packet(
    name: str, group: str, entry: dict[str, Any], choices: dict[str, tuple[str, ...]], tag: int
) -> PacketType:
    fields = []
    offset = HEADER_BYTES
    for item in entry["fields"]:
        _, low, high = TYPES[item["type"]]
        if "choice" in item:
            high = len(choices[item["choice"]]) - 1
        field = Field(
            item["name"],
            item["type"],
            item["doc"],
            offset,
            item.get("min", low),
            item.get("max", high),
            item.get("count"),
            item.get("choice"),
        )
        fields.append(field)
        offset += field.item_bytes * (field.count or 1)
    trailer = CRC_BYTES + (COUNTER_BYTES + tag if group == "command" else 0)
    machine = entry.get("machine", False)
    return PacketType(
        name, group, entry["apid"], entry["doc"], tuple(fields), offset + trailer, machine
    )


def _parameter(
    number: int, key: str, entry: dict[str, Any], choices: dict[str, tuple[str, ...]]
) -> Parameter:
    entry = {"name": key, **entry}
    if "choice" in entry:
        entry["options"] = choices[entry.pop("choice")]
        entry["max"] = len(entry["options"]) - 1
    return Parameter(number, key, **entry)


@cache
def load() -> Dictionary:
    raw = tomllib.loads(files("nodekeeper.firmware").joinpath("dictionary.toml").read_text("utf-8"))
    choices = {name: tuple(options) for name, options in raw["choices"].items()}
    choices["event"] = tuple(raw["event"])
    constants = {name: entry["value"] for name, entry in raw["constants"].items()}
    return Dictionary(
        version=raw["version"],
        choices=choices,
        constants=constants,
        constant_docs={name: entry["doc"] for name, entry in raw["constants"].items()},
        packets={
            name: _packet(name, group, entry, choices, constants["tag_bytes"])
            for group in ("bus", "command", "telemetry")
            for name, entry in raw[group].items()
        },
        events={name: Event(name, **entry) for name, entry in raw["event"].items()},
        parameters={
            key: _parameter(number, key, entry, choices)
            for number, (key, entry) in enumerate(raw["parameter"].items())
        },
    )
