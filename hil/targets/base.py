"""What the lockstep needs from a machine that runs the flight code."""

from abc import ABC, abstractmethod
from types import TracebackType
from typing import Self


class Target(ABC):
    """A flight computer at the far end of a byte stream. It is running once constructed."""

    name: str
    """As `--obc` names it, with `auto` resolved."""

    key: bytes
    """The uplink key that this computer holds."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send all of `data`. Raise ToolError if the machine is gone or takes nothing."""

    @abstractmethod
    def read(self, timeout_s: float) -> bytes:
        """Return bytes as soon as any arrive, or none on timeout. Raise ToolError if it died."""

    @abstractmethod
    def close(self) -> None:
        """Stop whatever was started. Safe to call twice."""

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()
