"""Runs a test's own MicroPython code, frozen with the flight package, on a real target."""

import struct
from contextlib import contextmanager

import pytest

from nodekeeper.hil.builder import image
from nodekeeper.hil.targets.qemu import QemuTarget
from nodekeeper.hil.targets.qemu_counting import CountingQemuTarget
from nodekeeper.hil.targets.renode import RenodeTarget, find_renode
from nodekeeper.hil.targets.unix import UnixTarget

needs_renode = pytest.mark.skipif(find_renode() is None, reason="Renode is not installed")
RENODE = pytest.param("renode", marks=needs_renode)
TARGETS = ["unix", "qemu", RENODE]
PATIENCE_S = 60

KINDS = {
    "unix": (image.UNIX, UnixTarget),
    "unix-bytecode": (image.UNIX_BYTECODE, UnixTarget),
    "qemu": (image.STM32, QemuTarget),
    "qemu-counting": (image.STM32, CountingQemuTarget),
    "qemu-baseline": (image.STM32_BASELINE, CountingQemuTarget),
    "renode": (image.STM32, RenodeTarget),
}


def open_probe(kind, main, modules=None):
    """Start a target of one of KINDS that runs the source text `main`."""
    variant, target = KINDS[kind]
    return target(image.build_image(variant, main, modules))


def read_exactly(target, count):
    data = b""
    while len(data) < count:
        more = target.read(PATIENCE_S)
        assert more, f"silence after {data!r}\n{target.log_tail()}"
        data += more
    assert len(data) == count, f"expected {count} bytes, got {data!r}\n{target.log_tail()}"
    return data


ERRORS = (MemoryError, OverflowError, ZeroDivisionError, ValueError, IndexError, RuntimeError)
ERRORS += (TypeError, NameError, Exception)
REQUEST = struct.Struct("<BB6i")
REPLY = struct.Struct("<Bi")
BOOT = REPLY.pack(0xFF, 0)

SERVER = """
import gc, board, micropython, probed
FUNCTIONS = ({functions},)
ERRORS = ({errors},)

def word(data, at):
    top = data[at + 3] - (256 if data[at + 3] > 127 else 0)
    return top << 24 | data[at + 2] << 16 | data[at + 1] << 8 | data[at]

def call(request):
    function, count = FUNCTIONS[request[0]], request[1]
    a, b, c = word(request, 2), word(request, 6), word(request, 10)
    d, e, f = word(request, 14), word(request, 18), word(request, 22)
    if count == 0: return function()
    if count == 1: return function(a)
    if count == 2: return function(a, b)
    if count == 3: return function(a, b, c)
    if count == 4: return function(a, b, c, d)
    if count == 5: return function(a, b, c, d, e)
    return function(a, b, c, d, e, f)

def serve():
    request, byte, reply = bytearray({request_size}), bytearray(1), bytearray({boot})
    gc.collect()
    micropython.heap_lock()
    while True:
        board.write(reply, 5)
        for i in range({request_size}):
            board.feed_watchdog()
            while not board.read(byte):
                board.feed_watchdog()
            request[i] = byte[0]
        status = result = 0
        try:
            result = int(call(request) or 0)
        except Exception as error:
            status = 1
            while not isinstance(error, ERRORS[status - 1]):
                status += 1
        reply[0] = status
        for i in range(4):
            reply[1 + i] = result >> 8 * i & 255

serve()
"""


class Remote:
    """Calls functions on a target, with the heap locked. They take up to six integers.

    A result is an integer (0 for None), or the class of the exception raised.
    """

    def __init__(self, target, names):
        self.target = target
        self._names = names

    def send(self, name, *arguments):
        """Call without waiting, for a function that does not return."""
        self.target.write(self._request(name, arguments))

    def call(self, name, *arguments):
        return self.map(name, [arguments])[0]

    def map(self, name, cases):
        """Call once for each tuple of arguments. Much faster than calling one by one."""
        self.target.write(b"".join(self._request(name, arguments) for arguments in cases))
        replies = list(REPLY.iter_unpack(read_exactly(self.target, REPLY.size * len(cases))))
        assert all(status <= len(ERRORS) for status, _ in replies), "the board restarted"
        return [ERRORS[status - 1] if status else value for status, value in replies]

    def await_boot(self):
        assert read_exactly(self.target, REPLY.size) == BOOT

    def _request(self, name, arguments):
        padding = [0] * (6 - len(arguments))
        return REQUEST.pack(self._names.index(name), len(arguments), *arguments, *padding)


@contextmanager
def open_functions(kind, source, names):
    """Yield a Remote for the functions `names` that the text `source` defines or imports."""
    names = list(names)
    main = SERVER.format(
        functions=", ".join(f"probed.{name}" for name in names),
        errors=", ".join(error.__name__ for error in ERRORS),
        request_size=REQUEST.size,
        boot=BOOT,
    )
    with open_probe(kind, main, {"probed.py": source}) as target:
        remote = Remote(target, names)
        remote.await_boot()
        yield remote
