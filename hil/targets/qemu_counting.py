"""QEMU with an exact, repeatable count of instructions, for budgets."""

import re
import select
import struct
import time
from pathlib import Path

from nodekeeper.hil.builder.shell import run
from nodekeeper.hil.targets import stm32
from nodekeeper.hil.targets.qemu import QemuTarget

# `uart_ring` in firmware/board/stm32/uart.c: a count stored, a count taken, then the bytes.
RING_BYTES = 1024
RING_BYTES_OFFSET = 8
WFI_BYTES = 2
THUMB = 1
STEP_TIMEOUT_S = 20.0
LONGEST_TRANSFER_BYTES = 1024
CORE_REGISTERS = struct.Struct("<16I")
LINK_REGISTER, PROGRAM_COUNTER = 14, 15


class CountingQemuTarget(QemuTarget):
    """The chip runs only inside `write`, until it next sleeps, so the host's timing cannot count.

    Input goes straight into the receive ring through QEMU's debugger. The count therefore leaves
    out the receive interrupt, and each `write` of up to 1 KB reaches the flight code in one piece.

    QEMU has no flash controller. With `flash` the debugger stands in for one that is never busy,
    so that the driver runs to its end and is counted.
    """

    def __init__(self, image: Path | None = None, flash: bool = False) -> None:
        self.programmed_bytes = 0
        self._flash = flash
        self._written: set[int] = set()
        super().__init__(image)

    def executed_instructions(self) -> int:
        """Return the count since power-up."""
        return int(self._ask("query-replay")["icount"])

    def write(self, data: bytes) -> None:
        while data:
            stored = int.from_bytes(self._peek(self._ring, 4), "little")
            piece, data = data[:RING_BYTES], data[RING_BYTES:]
            start = stored % RING_BYTES
            self._poke(self._ring + RING_BYTES_OFFSET + start, piece[: RING_BYTES - start])
            self._poke(self._ring + RING_BYTES_OFFSET, piece[RING_BYTES - start :])
            self._poke(self._ring, ((stored + len(piece)) % 2**32).to_bytes(4, "little"))
            self._run_until_asleep(f"c{self._sleep + WFI_BYTES + THUMB:x}")

    def _boot(self) -> None:
        symbols = run("list the symbols", self._image.parent, "arm-none-eabi-nm", self._image)
        self._ring = _address(symbols, "uart_ring")
        self._sleep = _address(symbols, r"uart_sleep_\d+")
        driver = ("unlock", "port_flash_program", "port_flash_erase") if self._flash else ()
        self._driver = {_address(symbols, name): name for name in driver}
        self._debugger, far_end = self._channel()
        options = ["-S", "-icount", "shift=0,sleep=off", "-gdb", "chardev:debugger"]
        with far_end:
            options += ["-chardev", f"socket,id=debugger,fd={far_end.fileno()}"]
            self._launch_qemu(options, [far_end.fileno()])
        # A breakpoint would do, but QEMU drops all its translated code each time that it hits one.
        self._debug(f"Z3,{stm32.VECTORS_ADDRESS:x},4")
        for address in self._driver:
            self._debug(f"Z0,{address:x},2")
        self._run_until_asleep("c")

    def _run_until_asleep(self, command: str) -> None:
        while "rwatch" not in (stop := self._debug(command)):
            if not (stop.startswith("T05") and self._act_as_flash()):
                raise self._failure("stopped for another reason than sleep")
            command = "c"

    def _act_as_flash(self) -> bool:
        """Do the controller's part, if the chip has stopped in the flash driver."""
        state = bytes.fromhex(self._debug("g"))
        registers = list(CORE_REGISTERS.unpack_from(state))
        address = registers[PROGRAM_COUNTER]
        match self._driver.get(address):
            case None:
                return False
            case "unlock":
                registers[0], registers[PROGRAM_COUNTER] = True, registers[LINK_REGISTER] & ~THUMB
                state = CORE_REGISTERS.pack(*registers) + state[CORE_REGISTERS.size :]
                self._debug(f"G{state.hex()}")
                return True
            case "port_flash_program":
                offset, source, length = registers[:3]
                self._poke(stm32.STORAGE_ADDRESS + offset, self._peek(source, length))
                self._written.add(offset // stm32.SECTOR_BYTES)
                self.programmed_bytes += length
            case _ if registers[0] in self._written:
                sector = stm32.STORAGE_ADDRESS + registers[0] * stm32.SECTOR_BYTES
                self._poke(sector, stm32.BLANK_STORAGE[: stm32.SECTOR_BYTES])
        for step in (f"z0,{address:x},2", "s", f"Z0,{address:x},2"):
            self._debug(step)
        return True

    def _peek(self, address: int, length: int) -> bytes:
        return b"".join(
            bytes.fromhex(
                self._debug(f"m{address + at:x},{min(length - at, LONGEST_TRANSFER_BYTES):x}")
            )
            for at in range(0, length, LONGEST_TRANSFER_BYTES)
        )

    def _poke(self, address: int, data: bytes) -> None:
        for at in range(0, len(data), LONGEST_TRANSFER_BYTES):
            piece = data[at : at + LONGEST_TRANSFER_BYTES]
            self._debug(f"M{address + at:x},{len(piece):x}:{piece.hex()}")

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


def _address(symbols: str, name: str) -> int:
    (address,) = re.findall(rf"^(\w+) \w {name}$", symbols, re.MULTILINE)
    return int(address, 16)
