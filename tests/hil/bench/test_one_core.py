import os

import pytest

from nodekeeper.hil.bench.one_core import FREE_STEPS, ROUND_STEPS, sharing_a_core
from nodekeeper.hil.targets.unix import UnixTarget

pytestmark = pytest.mark.skipif(
    not hasattr(os, "sched_getaffinity") or len(os.sched_getaffinity(0)) < 2, reason="one core"
)


def test_the_two_share_a_core_are_freed_each_round_and_are_freed_by_an_error():
    allowed, seen = os.sched_getaffinity(0), []

    def fly(target):
        with sharing_a_core([target]) as count_step:
            for _ in range(ROUND_STEPS + FREE_STEPS + 1):
                count_step()
                assert os.sched_getaffinity(target.pid) == os.sched_getaffinity(0)
                seen.append(len(os.sched_getaffinity(0)))
            raise KeyboardInterrupt

    with UnixTarget() as target:
        with pytest.raises(KeyboardInterrupt):
            fly(target)
        assert os.sched_getaffinity(target.pid) == os.sched_getaffinity(0) == allowed
    assert seen[FREE_STEPS] == seen[ROUND_STEPS - 1] == seen[-1] == 1
    assert seen[0] == seen[ROUND_STEPS] == len(allowed)
