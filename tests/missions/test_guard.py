"""The guard's promise in closed loop. validation/test_guard.py has the board and the campaign."""

import pytest
from known_mistakes import FOUND, KNOWN, switch_guard_off


@pytest.mark.parametrize("name", KNOWN | FOUND)
def test_a_known_mistake_is_caught(name):
    (KNOWN | FOUND)[name].fly()


@pytest.mark.parametrize("name", ["valve stuck open", "thruster mounted backward"])
def test_with_the_guard_off_the_promise_breaks(name, monkeypatch):
    switch_guard_off(monkeypatch)
    with pytest.raises(AssertionError, match=r"wasted|was open"):
        KNOWN[name].fly("cpython")
