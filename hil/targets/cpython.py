"""The flight code in the host's own process, where a debugger and a coverage tool can reach it."""

import traceback

from nodekeeper.firmware.flight.computer import Computer
from nodekeeper.hil.builder.keys import bench_key
from nodekeeper.hil.targets.base import Target
from nodekeeper.hil.targets.memory_board import MemoryBoard, Reset


class CPythonTarget(Target):
    name = "cpython"

    def __init__(self, board: MemoryBoard | None = None) -> None:
        self.board = board or MemoryBoard(bench_key())
        self.key = self.board.key
        self.computer = Computer(self.board)

    def reset(self) -> None:
        self.computer = Computer(self.board)

    def power_cycle(self) -> None:
        self.board.retained[:] = bytes(len(self.board.retained))
        self.reset()

    def write(self, data: bytes) -> None:
        self.board.received += data
        while self.board.received:
            try:
                self.computer.poll()
            except Reset:
                self.reset()
        health = self.computer.health
        if health.last_fault:
            # The flight code contains these and sends an event. Here the cause can be shown too.
            traceback.print_exception(health.last_fault)
            health.last_fault = None

    def read(self, timeout_s: float) -> bytes:
        data = bytes(self.board.sent)
        self.board.sent.clear()
        return data

    def close(self) -> None:
        """Nothing was started."""
