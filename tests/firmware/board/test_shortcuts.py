"""The interpreter's shortcuts must give what Python gives, errors included."""

import itertools
import operator
from array import array

import pytest
from probe import open_functions

LOW, HIGH = -(2**30), 2**30 - 1
OPERATORS = {"lt": "<", "gt": ">", "eq": "==", "le": "<=", "ge": ">=", "ne": "!=", "and_": "&"}
OPERATORS |= {"add": "+", "sub": "-", "mul": "*", "floordiv": "//", "rshift": ">>"}
SOURCE = "".join(f"def {name}(a, b): return a {sign} b\n" for name, sign in OPERATORS.items())
SOURCE += """
from array import array
SEQUENCES = [5, -6], (5, -6), bytearray((5, 6)), array("H", (5, 65535)), array("i", (5, -6))

class Base:
    def which(self): return 1
    def inherited(self): return 4

class Thing(Base):
    limit = 7
    def which(self): return 2
    @staticmethod
    def static(): return 5

class Guarded:
    def __init__(self): self.seen = 0
    @property
    def value(self): return self.seen + 1
    @value.setter
    def value(self, number): self.seen = number

def three(): return 3
def defaulted(a, b=10): return a + b
plain, hidden, guarded = Thing(), Thing(), Guarded()
hidden.which = three

def lesser(a, b): return min(a, b)
def greater(a, b): return max(a, b)
def load(kind, at): return SEQUENCES[kind][at]
def store(kind, at, value):
    SEQUENCES[kind][at] = value
    return SEQUENCES[kind][at]

def call(case):
    if case == 0: return plain.which()
    if case == 1: return hidden.which()
    if case == 2: return plain.inherited()
    if case == 3: return plain.static()
    if case == 4: return plain.limit
    if case == 5: return defaulted(1)
    if case == 6: return defaulted(1, b=2)
    if case == 7: return three(1)
    if case == 8: return case()
    if case == 9: return unbound
    unbound = guarded.value = 8
    return guarded.value
"""
NAMES = [*OPERATORS, "lesser", "greater", "load", "store", "call"]
EDGES = [LOW, LOW + 1, -32768, -3, -1, 0, 1, 2, 31, 32, 32768, HIGH]


@pytest.fixture(scope="module", params=["unix", "qemu"])
def board(request):
    with open_functions(request.param, SOURCE, NAMES) as remote:
        yield remote


def outcome(function, *arguments):
    try:
        value = function(*arguments)
    except (ArithmeticError, IndexError, NameError, TypeError, ValueError) as error:
        return NameError if isinstance(error, NameError) else type(error)
    return value if LOW <= value <= HIGH else OverflowError


@pytest.mark.parametrize("name", [*OPERATORS, "lesser", "greater"])
def test_small_integers_give_pythons_results_and_never_wrap(board, name):
    function = {"lesser": min, "greater": max}.get(name) or getattr(operator, name)
    cases = list(itertools.product(EDGES, repeat=2))
    assert board.map(name, cases) == [outcome(function, *case) for case in cases]


@pytest.mark.parametrize(
    ("name", "cases"),
    [
        ("load", list(itertools.product(range(5), range(-3, 3)))),
        ("store", list(itertools.product(range(5), range(-3, 3), [200]))),
        ("call", [(case,) for case in range(11)] * 2),  # The second round finds the hints.
    ],
)
def test_indexing_attributes_and_calls_behave_as_in_python(board, name, cases):
    python = {"array": array}
    exec(SOURCE, python)
    assert board.map(name, cases) == [outcome(python[name], *case) for case in cases]
