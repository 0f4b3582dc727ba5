"""A simulated spacecraft's radio, as a link for the ground's own code."""

from collections.abc import Callable, Sequence

from nodekeeper.hil.ground.packets import Packet


class Radio:
    """It takes no time. `send` delivers packets, and every reply is given to `hear`."""

    def __init__(self, send: Callable[[Sequence[bytes]], object]) -> None:
        self._send = send
        self._heard: list[Packet] | None = None

    def hear(self, packet: Packet) -> None:
        if self._heard is not None:
            self._heard.append(packet)

    def exchange(self, commands: Sequence[bytes], until: Callable[[Packet], bool]) -> list[Packet]:
        heard: list[Packet] = []
        self._heard = heard
        self._send(commands)
        self._heard = None
        return heard
