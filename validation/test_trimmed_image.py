"""`build --laws`, with the heap that it finds for each image."""

import re
from pathlib import Path

import pytest
from bench import Bench

from nodekeeper.hil.builder.image import STM32, build_image, image_size
from nodekeeper.hil.targets.cpython import CPythonTarget
from nodekeeper.hil.targets.qemu import QemuTarget
from nodekeeper.tools.cli import main


@pytest.mark.parametrize("law", ["classic", "precision"])
def test_an_image_of_one_law_is_smaller_and_flies_alike_through_a_power_cut(law, capsys):
    assert main(["build", "--laws", law]) == 0
    elf = Path(re.search(r"board  (.*)  \(", capsys.readouterr().out)[1])
    (flash, ram), (whole_flash, whole_ram) = image_size(elf), image_size(build_image(STM32))
    with capsys.disabled():
        print(f"\n{law}: {flash / 1024:.1f} KB of flash, {ram / 1024:.1f} KB of RAM")
    assert flash < whole_flash
    assert ram < whole_ram

    def fly(target):
        bench = Bench(target).set_up(law=law).fly(12)
        bench.hear(bench.bus.power_cycle())
        assert bench.fly(12).burns
        return [packet.raw for packet in bench.bus.telemetry]

    with QemuTarget(elf) as target:
        assert fly(target) == fly(CPythonTarget())
