"""The real image boots whatever its storage holds. `make validate` repeats this in Renode."""

import pytest
from boot_trials import FOREIGN, fly_on_from_the_release, recover_from

from nodekeeper.hil.targets.qemu import QemuTarget


@pytest.mark.parametrize("content", FOREIGN)
def test_foreign_storage_boots_in_safe_mode_and_can_be_resumed(content):
    recover_from(QemuTarget, content)


def test_what_release_0_1_0_stored_restores_and_flies_on():
    fly_on_from_the_release(QemuTarget)
