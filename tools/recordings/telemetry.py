"""Reads a recorded downlink, passing over whatever is damaged, and puts its packets into words."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from nodekeeper.hil import dictionary
from nodekeeper.hil.ground import packets
from nodekeeper.hil.ground.packets import Packet
from nodekeeper.host_sim.textfile import read_byte_blocks
from nodekeeper.host_sim.timescale import iso_utc
from nodekeeper.tools.report.sentences import decision_sentence, event_sentence

LIMIT_BYTES = 500_000_000

_TIME_FIELDS = ("week", "tow_s", "tow_ms", "time_us")


@dataclass(frozen=True)
class Damage:
    """Bytes that hold no good packet."""

    offset: int
    length: int
    is_at_end: bool

    def __str__(self) -> str:
        cause = "cut short or damaged" if self.is_at_end else "damaged, or of an unknown packet"
        return f"skipped {self.length:,} bytes at offset {self.offset:,}: {cause}"


def read_bytes(path: Path) -> bytes:
    return b"".join(read_byte_blocks(path, LIMIT_BYTES))


def scan(data: bytes) -> Iterator[Packet | Damage]:
    """Yield packets that lie back to back, or in KISS frames as a serial port gives them."""
    first_frames = packets.Deframer().feed(data[:4096])
    if any(map(packets.decode, first_frames)):
        data = b"".join(packets.Deframer().feed(data + b"\xc0"))
    sizes = {k.apid.to_bytes(2): k.total_bytes for k in dictionary.load().group("telemetry")}
    at = good_until = 0
    while at < len(data):
        # The header's own length may be the damaged part, so the dictionary's is used.
        size = sizes.get(data[at : at + 2])
        packet = packets.decode(data[at : at + size]) if size else None
        if packet is None:
            at += 1
            continue
        if at > good_until:
            yield Damage(good_until, at - good_until, False)
        yield packet
        at = good_until = at + len(packet.raw)
    if good_until < len(data):
        yield Damage(good_until, len(data) - good_until, True)


def as_record(packet: Packet) -> dict[str, object]:
    """Return the fields in the dictionary's units, with each choice by name."""
    record: dict[str, object] = {
        "packet": packet.name,
        "time_utc": iso_utc(packet.gps_s) if "week" in packet.fields else None,
    }
    for field in packet.type.fields:
        record[field.name] = packet.choice(field.name) if field.choice else packet[field.name]
    if packet.name in ("event", "decision"):
        record["text"] = (event_sentence if packet.name == "event" else decision_sentence)(packet)
    return record


def as_line(packet: Packet) -> str:
    record = as_record(packet)
    start = f"{record.pop('time_utc') or '-':<27} {record.pop('packet'):<12}"
    text = record.pop("text", None)
    fields = [f"{name}={value}" for name, value in record.items() if name not in _TIME_FIELDS]
    return " ".join([start, *fields, *([f"| {text}"] if text else [])]).rstrip()
