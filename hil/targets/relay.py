"""Puts an emulated board's bus on a serial port of the host."""

import os
import select
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from nodekeeper.hil.targets.process import CHUNK_BYTES, ProcessTarget

IDLE_S = 1.0


@contextmanager
def pseudo_terminal() -> Iterator[tuple[int, str]]:
    """Yield the board's end of a serial line, and the path of the port at the other."""
    line, port = os.openpty()
    try:
        # Holding the port open keeps the line up between one user and the next.
        tty.setraw(port)
        os.fchmod(port, 0o600)
        os.set_blocking(line, False)
        yield line, os.ttyname(port)
    finally:
        os.close(line)
        os.close(port)


def relay(target: ProcessTarget, line: int) -> NoReturn:
    """Copy bytes both ways until interrupted. Raise ToolError if the board dies or hangs."""
    while True:
        ready = select.select([line, *target.descriptors()], [], [], IDLE_S)[0]
        if not ready:
            target.check_health()
        if line in ready:
            target.write(os.read(line, CHUNK_BYTES))
        data = target.read(0)
        # As on a wire, what nobody takes is lost.
        while data and select.select([], [line], [], IDLE_S)[1]:
            data = data[os.write(line, data) :]
