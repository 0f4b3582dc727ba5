"""QEMU with an exact, repeatable count of instructions, for budgets."""

from pathlib import Path

from nodekeeper.hil.targets import stm32
from nodekeeper.hil.targets.debugger import PROGRAM_COUNTER, THUMB
from nodekeeper.hil.targets.qemu import DRIVER, QemuTarget

# `uart_ring` in firmware/board/stm32/uart.c: a count stored, a count taken, then the bytes.
RING_BYTES_OFFSET = 8
WFI_BYTES = 2


class CountingQemuTarget(QemuTarget):
    """The chip runs only inside `write`, until it next sleeps, so the host's timing cannot count.

    Input goes straight into the receive ring through QEMU's debugger. The count therefore leaves
    out the receive interrupt, and each `write` of up to 1 KB reaches the flight code in one piece.

    With `flash` the debugger stands in for a flash controller that is never busy, and not for the
    whole driver, so that the driver runs to its end and is counted.
    """

    options = ("-icount", "shift=0,sleep=off")

    def __init__(self, image: Path | None = None, flash: bool = False) -> None:
        self._counts_driver = flash
        self._breakpoints: dict[int, str] = {}
        super().__init__(image)

    def executed_instructions(self) -> int:
        """Return the count since the emulator started."""
        return int(self._ask("query-replay")["icount"])

    def write(self, data: bytes) -> None:
        debugger, ring = self._debugger, self._symbols["uart_ring"]
        (sleep,) = (at for name, at in self._symbols.items() if name.startswith("uart_sleep_"))
        while data:
            stored = int.from_bytes(debugger.peek(ring, 4), "little")
            piece, data = data[: stm32.RING_BYTES], data[stm32.RING_BYTES :]
            start = stored % stm32.RING_BYTES
            debugger.poke(ring + RING_BYTES_OFFSET + start, piece[: stm32.RING_BYTES - start])
            debugger.poke(ring + RING_BYTES_OFFSET, piece[stm32.RING_BYTES - start :])
            debugger.poke(ring, ((stored + len(piece)) % 2**32).to_bytes(4, "little"))
            self._run_until_asleep(f"c{sleep + WFI_BYTES + THUMB:x}")

    def _set_traps(self) -> None:
        # A breakpoint would do, but QEMU drops all its translated code each time that it hits one.
        self._debugger.ask(f"Z3,{stm32.VECTORS_ADDRESS:x},4")
        if self._counts_driver:
            self._breakpoints = {self._symbols[name]: name for name in ("unlock", *DRIVER.values())}
            for address in self._breakpoints:
                self._debugger.ask(f"Z0,{address:x},2")
        else:
            super()._set_traps()

    def _halt(self) -> None:
        """It stands still already."""

    def _run(self) -> None:
        self._run_until_asleep("c")

    def _run_until_asleep(self, command: str) -> None:
        while (mark := self._watched(self._debugger.ask(command))) != stm32.VECTORS_ADDRESS:
            if mark is None:
                self._act_as_controller()
            else:
                self._act_as_driver(mark)
            command = "c"

    def _act_as_controller(self) -> None:
        registers = self._debugger.registers()
        address = registers[PROGRAM_COUNTER]
        function = self._breakpoints.get(address)
        if function is None:
            raise self._failure("stopped for another reason than sleep")
        if function == "unlock":
            self._debugger.return_from_call(not self._flash.flash_dead)
        else:
            self._change_flash(function, registers)
            for step in (f"z0,{address:x},2", "s", f"Z0,{address:x},2"):
                self._debugger.ask(step)
