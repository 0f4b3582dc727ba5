"""The real image boots and serves the bus whatever its storage holds."""

import lzma
import random
from contextlib import contextmanager
from pathlib import Path

import pytest
from bench import START_GPS_S, Bench, Orbit
from probe import RENODE
from reset_trials import BLOCK_BYTES

from nodekeeper.hil.bench.lockstep import Lockstep
from nodekeeper.hil.builder.image import STM32, build_image
from nodekeeper.hil.ground import packets
from nodekeeper.hil.ground.uplink import Uplink
from nodekeeper.hil.targets.qemu import QemuTarget
from nodekeeper.hil.targets.renode import RenodeTarget
from nodekeeper.hil.targets.stm32 import BLANK_STORAGE

pytestmark = pytest.mark.parametrize("kind", ["qemu", RENODE])

SIZE = len(BLANK_STORAGE)
# As release 0.1.0 left it after 72 commands and six days on `Orbit(decay_m_per_day=0)`, inhibited.
RELEASED = lzma.decompress((Path(__file__).parents[1] / "stored/0.1.0-flash.xz").read_bytes())
RELEASED_COUNTER, RELEASED_DAYS, RELEASED_PROPELLANT_MG = 72, 6, 12_345_678


def of_version(version):
    """Return the released storage with whole copies of another format in place of its own."""
    storage = bytearray(RELEASED)
    for at in range(0, SIZE, BLOCK_BYTES):
        if storage[at : at + 2] == b"N\x01":
            storage[at + 1] = version
            end = at + (int.from_bytes(storage[at + 2 : at + 4]) + 3) // 4 * 4
            storage[end : end + 2] = packets.crc16(storage[at:end]).to_bytes(2)
    return bytes(storage)


FOREIGN = {
    "zeros": lambda: bytes(SIZE),
    "random bytes": lambda: random.Random(1).randbytes(SIZE),
    "an old image": lambda: (build_image(STM32).read_bytes() * 3)[:SIZE],
    "a future version": lambda: of_version(2),
    # The longest scan: every block starts as a copy would, and only its CRC tells.
    "false heads": lambda: bytes.fromhex("4e0105f000000001" + "00000001" * 126) * 1024,
}


@contextmanager
def booted(kind, storage):
    """Yield the bus of a new board with this storage, and its `boot`."""
    with {"qemu": QemuTarget, "renode": RenodeTarget}[kind](storage=storage) as target:
        bus = Lockstep(target)
        (boot,) = bus.exchange([])
        yield bus, boot


@pytest.mark.parametrize("content", FOREIGN)
def test_foreign_storage_boots_in_safe_mode_and_resume_recovers_it(kind, content):
    with booted(kind, FOREIGN[content]()) as (bus, boot):
        assert boot.choice("safe") == "state_lost"
        assert bus.power_cycle()[-1].choice("safe") == "state_lost"
        uplink = Uplink(bus.exchange, bus.target.key, 0)
        assert uplink.send("resume", {}).choice("result") == "accepted"
        assert bus.power_cycle()[-1].choice("safe") == "no"
        assert "Watchdog" not in bus.target.log_tail()


def test_what_release_0_1_0_stored_restores_and_flies_on(kind, monkeypatch):
    monkeypatch.setattr(Lockstep, "start", lambda bus: RELEASED_COUNTER)  # not from a first boot
    with booted(kind, RELEASED) as (bus, boot):
        assert (boot.choice("safe"), boot["resets"]) == ("no", 1)
        orbit, now_s = Orbit(decay_m_per_day=0), START_GPS_S + RELEASED_DAYS * 86400
        bench = Bench(bus.target, orbit, now_s)
        assert bench.bus.machine.choice("restored_from") == "flash"
        assert bench.packets("housekeeping")[0]["propellant_mg"] == RELEASED_PROPELLANT_MG
        old = packets.encode_command("resume", bus.target.key, RELEASED_COUNTER)
        assert bench.exchange([old])[0].choice("result") in ("replayed", "stale")

        orbit.push(now_s, -0.005)
        node = bench.fly_until("node")
        assert (node["grid"], node.choice("mode"), node.choice("use")) == (1, "hold", "used")
        assert node["error_mm"] / 1e3 == pytest.approx(orbit.error_m(node), abs=0.1)
        assert not bench.fly(5).burns
        bench.hear(bench.bus.power_cycle())
        bench.set(inhibit=False)
        bench.fly_until("burn", hours=3)
