"""Where the interpreter starts: make everything, lock the heap, and serve the bus for good."""

import gc

import board
import micropython
from flight.computer import Computer


def serve(computer: Computer) -> None:
    poll = computer.poll
    gc.collect()
    micropython.heap_lock()
    while True:
        poll()


# Start-up then fills the holes that it leaves, and needs less heap.
gc.threshold(1024)  # type: ignore[attr-defined]
serve(Computer(board))
