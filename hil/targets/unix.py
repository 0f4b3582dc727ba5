"""The flight code on MicroPython built for the host, with the bus on stdin and stdout."""

from pathlib import Path

from nodekeeper.hil.builder.image import UNIX, build_image
from nodekeeper.hil.targets.process import ProcessTarget


class UnixTarget(ProcessTarget):
    name = "unix"

    def __init__(self, image: Path | None = None) -> None:
        program = (image or build_image(UNIX)).absolute()
        super().__init__(program)
        with self._starting():
            bus, far_end = self._channel()
            with far_end:
                self._launch([program], stdin=far_end.fileno(), stdout=far_end.fileno())
            self._attach_bus(bus.fileno(), bus.fileno())
