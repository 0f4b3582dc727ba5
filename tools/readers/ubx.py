"""Logs of a u-blox receiver's UBX navigation messages, mixed with anything else."""

import math
import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import cast

import brahe
import numpy as np

from nodekeeper.host_sim.textfile import read_byte_blocks
from nodekeeper.tools.readers.ephemeris import Ephemeris
from nodekeeper.tools.readers.frames import EARTH_FIXED
from nodekeeper.tools.readers.options import OrbitOptions
from nodekeeper.tools.readers.samples import NO_VELOCITY, Samples, build_ephemeris
from nodekeeper.tools.readers.source import FormatError, Source
from nodekeeper.tools.readers.times import WEEK_S, calendar_day, to_gps_s

SYNC = b"\xb5\x62"
NAV_CLASS = 0x01
HEADER_BYTES, CHECKSUM_BYTES = 6, 2
MAX_PAYLOAD_BYTES = 8192
MAX_STATED_ERROR_M = 1000.0
THREE_DIMENSIONAL_FIXES = (3, 4)
LAST_WEEK = 9999

Vector = tuple[float, ...]
_DEGREES = cast(brahe.AngleFormat, brahe.AngleFormat.DEGREES)


@dataclass
class _Epoch:
    """What the messages that share one time of week say together."""

    tow_ms: int
    offset: int
    week: int | None = None
    fraction_s: float = 0.0
    valid: bool = True
    position_rank: int = 0
    position_m: Vector = ()
    velocity_mps: Vector = NO_VELOCITY

    def offer_position(self, rank: int, position_m: Vector, error_m: float) -> None:
        self.valid &= error_m <= MAX_STATED_ERROR_M
        if rank > self.position_rank:
            self.position_rank, self.position_m = rank, position_m

    def set_utc(self, year: int, month: int, day: int, clock: Vector, nano: int) -> None:
        """UTC gives only the week and the fraction, as a receiver's leap seconds can be stale."""
        hour, minute, second = clock
        gps_s = to_gps_s(calendar_day(year, month, day), hour * 3600 + minute * 60 + second, "UTC")
        self.week = round((gps_s - self.tow_ms / 1e3) / WEEK_S)
        self.fraction_s = math.remainder(nano / 1e9 - self.tow_ms % 1000 / 1e3, 1e-3)


def _posecef(epoch: _Epoch, payload: bytes) -> None:
    x, y, z, error = struct.unpack_from("<4x3iI", payload)
    epoch.offer_position(2, (x / 100, y / 100, z / 100), error / 100)


def _hpposecef(epoch: _Epoch, payload: bytes) -> None:
    *parts, flags, error = struct.unpack_from("<8x3i3bBI", payload)
    epoch.valid &= not flags & 1
    epoch.offer_position(
        3, (*(parts[i] / 100 + parts[i + 3] / 1e4 for i in range(3)),), error / 1e4
    )


def _velecef(epoch: _Epoch, payload: bytes) -> None:
    x, y, z = struct.unpack_from("<4x3i", payload)
    epoch.velocity_mps = x / 100, y / 100, z / 100


def _status(epoch: _Epoch, payload: bytes) -> None:
    fix, flags = struct.unpack_from("<4x2B", payload)
    epoch.valid &= fix in THREE_DIMENSIONAL_FIXES and bool(flags & 1)


def _sol(epoch: _Epoch, payload: bytes) -> None:
    nano, week, fix, flags, x, y, z, error, *velocity = struct.unpack_from("<4xih2B3iI3i", payload)
    epoch.valid &= fix in THREE_DIMENSIONAL_FIXES and bool(flags & 1)
    epoch.offer_position(2, (x / 100, y / 100, z / 100), error / 100)
    epoch.velocity_mps = (*(part / 100 for part in velocity),)
    if flags & 0b100:
        epoch.week, epoch.fraction_s = week, nano / 1e9


def _timegps(epoch: _Epoch, payload: bytes) -> None:
    nano, week, valid = struct.unpack_from("<4xihxB", payload)
    if valid & 0b11 == 0b11:
        epoch.week, epoch.fraction_s = week, nano / 1e9


def _timeutc(epoch: _Epoch, payload: bytes) -> None:
    nano, year, month, day, *clock, valid = struct.unpack_from("<8xiH6B", payload)
    if valid & 0b11 == 0b11:
        epoch.set_utc(year, month, day, (*clock,), nano)


def _pvt(epoch: _Epoch, payload: bytes) -> None:
    year, month, day, *clock, valid, nano, fix, flags = struct.unpack_from("<4xH6B4xi2B", payload)
    east, north, height_mm, error_mm, *ned_mm_s = struct.unpack_from("<24x3i4xI4x3i", payload)
    epoch.valid &= fix in THREE_DIMENSIONAL_FIXES and bool(flags & 1) and abs(north) <= 9e8
    if valid & 0b11 == 0b11:
        epoch.set_utc(year, month, day, (*clock,), nano)
    if not epoch.valid:
        return
    position_m, velocity_mps = _from_geodetic(east / 1e7, north / 1e7, height_mm / 1e3, ned_mm_s)
    epoch.offer_position(1, position_m, error_mm / 1e3)
    if epoch.velocity_mps is NO_VELOCITY:
        epoch.velocity_mps = velocity_mps


def _from_geodetic(
    longitude_deg: float, latitude_deg: float, height_m: float, ned_mm_s: list[int]
) -> tuple[Vector, Vector]:
    place = np.array([longitude_deg, latitude_deg, height_m])
    enz_mps = np.array([ned_mm_s[1], ned_mm_s[0], -ned_mm_s[2]]) / 1e3
    position_m = brahe.position_geodetic_to_ecef(place, _DEGREES)
    velocity_mps = brahe.rotation_enz_to_ellipsoid(place, _DEGREES) @ enz_mps
    return (*position_m.tolist(),), (*velocity_mps.tolist(),)


_HPPOSECEF = 0x13
_DECODERS: dict[int, Callable[[_Epoch, bytes], None]] = {
    0x01: _posecef,
    0x03: _status,
    0x06: _sol,
    0x07: _pvt,
    0x11: _velecef,
    _HPPOSECEF: _hpposecef,
    0x20: _timegps,
    0x21: _timeutc,
}


def frames(blocks: Iterable[bytes]) -> Iterator[tuple[int, bytes | None]]:
    """Yield each frame's offset and its bytes from class to payload, or None if it is damaged."""
    data, base, more = b"", 0, iter(blocks)
    at, ended = 0, False
    while True:
        if not ended and len(data) - at < HEADER_BYTES + MAX_PAYLOAD_BYTES + CHECKSUM_BYTES:
            block = next(more, b"")
            data, base, at, ended = data[at:] + block, base + at, 0, not block
            continue
        start = data.find(SYNC, at)
        if start != at:
            if start < 0 and ended:
                return
            at = start if start >= 0 else len(data) - 1
            continue
        size = int.from_bytes(data[at + 4 : at + 6], "little")
        end = at + HEADER_BYTES + min(size, MAX_PAYLOAD_BYTES)
        body = data[at + 2 : end]
        checksum = bytes([sum(body) & 0xFF, sum(accumulate(body)) & 0xFF])
        whole = data[end : end + CHECKSUM_BYTES] == checksum
        yield base + at, body if whole else None
        at = end + CHECKSUM_BYTES if whole else at + len(SYNC)


def read_ubx(source: Source, options: OrbitOptions) -> Ephemeris:
    source.line_word = "byte"
    samples = Samples(EARTH_FIXED, "m", "m/s")
    week, last_tow_ms, invalid, undated = options.gps_week, 0, 0, 0
    for epoch in _epochs(source):
        if epoch.week is not None:
            week = epoch.week
        elif week is not None and last_tow_ms - epoch.tow_ms > WEEK_S * 1e3 / 2:
            week += 1
        last_tow_ms = epoch.tow_ms
        if not epoch.valid or (epoch.position_m and not any(epoch.position_m)):
            invalid += 1
        elif epoch.position_m and week is None:
            undated += 1
        elif epoch.position_m and week is not None:
            if not 0 <= week <= LAST_WEEK:
                raise FormatError(f"GPS week {week} is outside 0 to {LAST_WEEK}")
            gps_s = week * WEEK_S + epoch.tow_ms / 1e3 + epoch.fraction_s
            samples.add(epoch.offset, gps_s, epoch.position_m + epoch.velocity_mps)
    if not samples.gps_s:
        raise FormatError(
            "no message gives the date. State the first week with --gps-week."
            if undated
            else "holds no valid 3-D fix in NAV-PVT, NAV-SOL, NAV-POSECEF or NAV-HPPOSECEF",
            line=0,
        )
    if invalid:
        source.note(f"Epochs without a valid 3-D fix, left out: {invalid:,}.")
    if undated:
        source.note(f"Fixes before the first date in the log, left out: {undated:,}.")
    return build_ephemeris(source, options, "", "UBX", [samples])


def _epochs(source: Source) -> Iterator[_Epoch]:
    epoch, damaged = None, 0
    for offset, body in frames(read_byte_blocks(source.path, source.limit_bytes)):
        source.line = offset
        if body is None:
            damaged += 1
        elif body[0] == NAV_CLASS and body[1] in _DECODERS and len(body) > 4:  # Polls are empty.
            payload = body[4:]
            try:
                (tow_ms,) = struct.unpack_from("<I", payload, 4 if body[1] == _HPPOSECEF else 0)
                if epoch is None or epoch.tow_ms != tow_ms:
                    if epoch is not None:
                        yield epoch
                    epoch = _Epoch(tow_ms, source.line)
                _DECODERS[body[1]](epoch, payload)
            except struct.error:
                damaged += 1
    if epoch is not None:
        yield epoch
    if damaged:
        source.note(f"Damaged UBX messages, left out: {damaged:,}.")
