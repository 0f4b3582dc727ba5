"""The board image on QEMU's netduinoplus2, which has an STM32F405."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from nodekeeper.hil.builder.image import STM32, build_image
from nodekeeper.hil.builder.shell import require
from nodekeeper.hil.targets import stm32
from nodekeeper.hil.targets.process import START_TIMEOUT_S, ProcessTarget


class QemuTarget(ProcessTarget):
    name = "qemu"

    def __init__(self, image: Path | None = None) -> None:
        self._program = require("qemu-system-arm", "qemu-system-arm")
        self._image = (image or build_image(STM32)).absolute()
        super().__init__(self._image)
        with self._starting():
            self._boot()

    def _boot(self) -> None:
        self._launch_qemu()
        for _ in self._polling(START_TIMEOUT_S, "did not start its serial port"):
            if self._read_word(stm32.BUS_CONTROL_ADDRESS) & stm32.BUS_RECEIVER_ON:
                break

    def _launch_qemu(self, options: Sequence[str] = (), pass_fds: Sequence[int] = ()) -> None:
        (self._folder / "storage.bin").write_bytes(stm32.BLANK_STORAGE)
        bus, far_bus = self._channel()
        control, far_control = self._channel()
        command = [
            *(self._program, "-machine", "netduinoplus2", "-nodefaults", "-display", "none"),
            *("-kernel", str(self._image)),
            *("-device", f"loader,file=storage.bin,addr={stm32.STORAGE_ADDRESS},force-raw=on"),
            # The multiplexer is here for its input buffer. No byte can be its escape, 256.
            *("-chardev", f"socket,id=bus,fd={far_bus.fileno()},mux=on", "-echr", "256"),
            *("-serial", "chardev:bus", "-serial", "file:console.log"),
            *("-chardev", f"socket,id=control,fd={far_control.fileno()}"),
            *("-mon", "chardev=control,mode=control"),
            *options,
        ]
        with far_bus, far_control:
            self._launch(command, pass_fds=[far_bus.fileno(), far_control.fileno(), *pass_fds])
        self._attach_bus(bus.fileno(), bus.fileno())
        self._control = control
        control.settimeout(START_TIMEOUT_S)
        self._replies = self._cleanup.enter_context(control.makefile("rb"))
        self._ask("qmp_capabilities")

    def _ping(self) -> None:
        self._control.settimeout(self.answer_timeout_s)
        self._ask("query-status")

    def _read_word(self, address: int) -> int:
        reply = self._ask("human-monitor-command", {"command-line": f"x /1wx {address:#x}"})
        return int(reply.split()[-1], 16)

    def _ask(self, command: str, arguments: dict[str, str] | None = None) -> Any:  # noqa: ANN401
        """Run one command of the QEMU Machine Protocol and return its result."""
        request = {"execute": command, "arguments": arguments or {}}
        try:
            self._control.sendall(json.dumps(request).encode())
            for line in self._replies:
                reply = json.loads(line)
                if "error" in reply:
                    raise self._failure(f"refused {command}: {reply['error']['desc']}")
                if "return" in reply:
                    return reply["return"]
        except TimeoutError:
            raise self._failure("does not answer") from None
        except OSError:
            pass
        raise self._failure("has stopped")
