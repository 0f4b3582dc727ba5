import signal
import subprocess
import sys

from probe import read_exactly

from nodekeeper.hil.targets.choose import open_target

# The real command, with an echo in place of the flight code.
ECHOING_FLASH = """
import sys
from nodekeeper.hil.builder.image import STM32, build_image
from nodekeeper.hil.targets import qemu
from nodekeeper.tools.cli import main
echo = "import board\\nb = bytearray(64)\\nwhile True: board.write(b, board.read(b))"
qemu.build_image = lambda variant: build_image(STM32, echo)
sys.exit(main(["flash", "--obc", "qemu"]))
"""


def test_a_flashed_board_serves_one_user_after_another_until_ctrl_c():
    with subprocess.Popen(
        [sys.executable, "-c", ECHOING_FLASH],
        stdout=subprocess.PIPE,
        text=True,
        # A suite that runs in the background would pass on its indifference to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as flash:
        try:
            assert "qemu" in flash.stdout.readline()
            spec = flash.stdout.readline().split()[-1]
            for _ in range(2):
                with open_target(spec) as target:
                    target.write(bytes(range(256)) * 4)
                    assert read_exactly(target, 1024) == bytes(range(256)) * 4
        finally:
            flash.send_signal(signal.SIGINT)
    assert flash.returncode == 0
