import pytest
from bench import Bench

from nodekeeper.hil.targets.cpython import CPythonTarget
from nodekeeper.hil.targets.unix import UnixTarget


@pytest.fixture(scope="session")
def unix():
    """One MicroPython process with its heap locked. Each Bench initializes it."""
    with UnixTarget() as target:
        yield target


@pytest.fixture
def bench(unix):
    """Not yet set up. The test fails if the flight code crashes or contains an exception."""
    bench = Bench(unix)
    log = unix.log_tail()
    yield bench
    assert unix.log_tail() == log
    assert not bench.events("law_fault")


@pytest.fixture
def holding(bench):
    """On its grid, and burning after every node."""
    return bench.set_up().fly(12)


@pytest.fixture
def desk():
    """On cpython with its integers checked, for tests that reach inside."""
    return Bench(CPythonTarget(checked=True))
