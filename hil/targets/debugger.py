"""As much of GDB's remote protocol as it takes to stop QEMU's chip and reach into it."""

import re
import socket
import struct
from collections.abc import Callable

THUMB = 1
LINK_REGISTER, PROGRAM_COUNTER = 14, 15
LONGEST_TRANSFER_BYTES = 1024
CORE_REGISTERS = struct.Struct("<16I")


class Debugger:
    """`receive(count)` returns up to so many bytes from the channel, or raises."""

    def __init__(self, channel: socket.socket, receive: Callable[[int], bytes]) -> None:
        self._channel = channel
        self._receive = receive

    def tell(self, command: str) -> None:
        """Send a command. Its reply, such as the next stop, is left for `reply`."""
        self._send(f"${command}#{sum(command.encode()) % 256:02x}".encode())
        self._receive(1)  # its acknowledgment

    def reply(self) -> str:
        received = b""
        while not (packet := re.search(rb"\$(.*)#..", received)):
            received += self._receive(4096)
        self._send(b"+")
        return packet[1].decode()

    def ask(self, command: str) -> str:
        self.tell(command)
        return self.reply()

    def halt(self) -> None:
        """Stop a chip that was told to continue."""
        self._send(b"\x03")
        self.reply()

    def registers(self) -> tuple[int, ...]:
        return CORE_REGISTERS.unpack_from(bytes.fromhex(self.ask("g")))

    def return_from_call(self, result: int) -> None:
        """Leave a function that has not yet touched the stack."""
        state = bytearray.fromhex(self.ask("g"))
        registers = list(CORE_REGISTERS.unpack_from(state))
        registers[0], registers[PROGRAM_COUNTER] = result, registers[LINK_REGISTER] & ~THUMB
        CORE_REGISTERS.pack_into(state, 0, *registers)
        self.ask(f"G{state.hex()}")

    def peek(self, address: int, length: int) -> bytes:
        return b"".join(
            bytes.fromhex(
                self.ask(f"m{address + at:x},{min(length - at, LONGEST_TRANSFER_BYTES):x}")
            )
            for at in range(0, length, LONGEST_TRANSFER_BYTES)
        )

    def poke(self, address: int, data: bytes | bytearray) -> None:
        for at in range(0, len(data), LONGEST_TRANSFER_BYTES):
            piece = data[at : at + LONGEST_TRANSFER_BYTES]
            self.ask(f"M{address + at:x},{len(piece):x}:{piece.hex()}")

    def _send(self, data: bytes) -> None:
        try:
            self._channel.sendall(data)
        except OSError:
            self._receive(1)  # which finds the channel closed, and says why
            raise
