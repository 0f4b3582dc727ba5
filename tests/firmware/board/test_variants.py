"""The builds without viper: unix on aarch64, and the benchmark's baseline."""

import hashlib

from probe import open_functions

SOURCE = """
from flight.numeric.kernel import mul_div, mul_shift, sha256
from flight.numeric.viper import micropython, ptr8
data, digest = bytearray(b"abc"), bytearray(32)

@micropython.viper
def sum_of(view: ptr8, count: int) -> int:
    total = 0
    for i in range(count):
        total += view[i] << 24
    return total >> 24 & 255

def wide_sum(count): return sum_of(data, count)
def pass_32_bits(a): return mul_shift(a * 2, 1, 1)
def allocate(): return len([1, data])

def hash_byte():
    sha256(data, 3, digest)
    return digest[31]
"""
NAMES = ["wide_sum", "pass_32_bits", "allocate", "hash_byte", "mul_div"]


def test_unix_without_viper_runs_viper_functions_as_bytecode():
    with open_functions("unix-bytecode", SOURCE, NAMES) as board:
        assert board.call("wide_sum", 3) == sum(b"abc") & 255
        assert board.call("wide_sum", 4) is IndexError  # Viper itself would not notice.
        assert board.map("pass_32_bits", [(2**29 - 1,), (2**29,)]) == [2**29 - 1, OverflowError]
        assert board.call("allocate") is MemoryError


def test_the_baseline_has_long_integers_a_free_heap_and_the_kernels_twin():
    with open_functions("qemu-baseline", SOURCE, NAMES) as board:
        assert board.call("wide_sum", 3) == sum(b"abc") & 255
        assert board.call("pass_32_bits", 2**29) == 2**29
        assert board.call("allocate") == 2
        assert board.call("mul_div", 10**9, 10**9, 10**9 + 1) == 10**9 - 1
        assert board.call("hash_byte") == hashlib.sha256(b"abc").digest()[31]
