"""Viper's names, so that each viper function is also ordinary Python.

Viper's compiler knows these names by their spelling. Everywhere else a pointer is the buffer
itself. Two rules keep both readings the same: index a buffer only with a pointer of its own item
size, and never rely on the sign of a loaded word, which a 64-bit host reads as positive.
Viper has no type for None, so a function that would return nothing says `-> object`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import TypeAlias, TypeVar

    Function = TypeVar("Function", bound=Callable[..., object])
    ptr8: TypeAlias = bytearray | memoryview
    ptr16: TypeAlias = array[int]
    ptr32: TypeAlias = array[int]
else:
    ptr8 = ptr16 = ptr32 = object


class micropython:  # noqa: N801
    @staticmethod
    def viper(function: "Function") -> "Function":
        return function


def const(value: int) -> int:
    return value
