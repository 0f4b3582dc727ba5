"""QEMU with an exact, repeatable count of instructions, for budgets."""

import re
import select
import time
from pathlib import Path

from nodekeeper.hil.builder.shell import run
from nodekeeper.hil.targets.qemu import QemuTarget

# `uart_ring` in firmware/board/stm32/uart.c: a count stored, a count taken, then the bytes.
RING_BYTES = 1024
RING_BYTES_OFFSET = 8
WFI_BYTES = 2
THUMB = 1
STEP_TIMEOUT_S = 20.0


class CountingQemuTarget(QemuTarget):
    """The chip runs only inside `write`, until it next sleeps, so the host's timing cannot count.

    Input goes straight into the receive ring through QEMU's debugger. The count therefore leaves
    out the receive interrupt, and each `write` of up to 1 KB reaches the flight code in one piece.
    """

    def executed_instructions(self) -> int:
        """Return the count since power-up."""
        return int(self._ask("query-replay")["icount"])

    def write(self, data: bytes) -> None:
        while data:
            stored = int.from_bytes(bytes.fromhex(self._debug(f"m{self._ring:x},4")), "little")
            piece, data = data[:RING_BYTES], data[RING_BYTES:]
            start = stored % RING_BYTES
            self._poke(self._ring + RING_BYTES_OFFSET + start, piece[: RING_BYTES - start])
            self._poke(self._ring + RING_BYTES_OFFSET, piece[RING_BYTES - start :])
            self._poke(self._ring, ((stored + len(piece)) % 2**32).to_bytes(4, "little"))
            self._run_until_asleep(f"c{self._sleep + WFI_BYTES + THUMB:x}")

    def _boot(self) -> None:
        self._ring = _address(self._image, "uart_ring")
        self._sleep = _address(self._image, r"uart_sleep_\d+")
        self._debugger, far_end = self._channel()
        options = ["-S", "-icount", "shift=0,sleep=off", "-gdb", "chardev:debugger"]
        with far_end:
            options += ["-chardev", f"socket,id=debugger,fd={far_end.fileno()}"]
            self._launch_qemu(options, [far_end.fileno()])
        self._debug(f"Z0,{self._sleep:x},{WFI_BYTES}")
        self._run_until_asleep("c")

    def _poke(self, address: int, data: bytes) -> None:
        if data:
            self._debug(f"M{address:x},{len(data):x}:{data.hex()}")

    def _run_until_asleep(self, command: str) -> None:
        if not self._debug(command).startswith("T05"):
            raise self._failure("stopped for another reason than sleep")

    def _debug(self, command: str) -> str:
        """Send one packet of GDB's remote protocol and return the reply."""
        reply = b""
        watched = [self._debugger.fileno(), self._downlink]
        deadline = time.monotonic() + STEP_TIMEOUT_S
        try:
            self._debugger.sendall(f"${command}#{sum(command.encode()) % 256:02x}".encode())
            while not (packet := re.search(rb"\$(.*)#..", reply)):
                # The chip would block on its own output if nobody took it.
                left_s = deadline - time.monotonic()
                ready = select.select(watched, [], [], max(0, left_s))[0]
                if not ready or left_s < 0:
                    raise self._failure("did not go back to sleep")
                if self._downlink in ready:
                    self._received += self._take()
                else:
                    reply += self._debugger.recv(4096)
            self._debugger.sendall(b"+")
        except OSError:
            raise self._failure("has stopped") from None
        return packet[1].decode()


def _address(image: Path, symbol: str) -> int:
    table = run("list the image's symbols", image.parent, "arm-none-eabi-nm", image)
    (address,) = re.findall(rf"^(\w+) \w {symbol}$", table, re.MULTILINE)
    return int(address, 16)
