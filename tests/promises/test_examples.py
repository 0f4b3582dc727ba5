"""The manual's examples run as written: today's, and those of each release."""

import re
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path
from statistics import fmean

import pytest

from nodekeeper.tools import api

ROOT = Path(__file__).resolve().parents[2]
RELEASED = Path(__file__).with_name("0.1.0")

TODAY = "".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/guides/api.md").read_text(), re.S))
# The files that the examples of other pages open. Formats are told by content, not by name.
FILES = """
from nodekeeper.tools.report.ccsds import opm_text
Path("mine.sp3").write_text(Path("mine/trajectory.oem").read_text())
Path("mine.opm").write_text(opm_text(result.flown.flight))
"""


def run(script, folder):
    # A user's script would guard all of its work from the campaign's workers.
    body = "".join(f"    {line}\n" for line in script.splitlines())
    (folder / "mine.py").write_text(f'if __name__ == "__main__":\n{body}')
    return subprocess.check_output([sys.executable, "mine.py"], cwd=folder, text=True).splitlines()


@pytest.mark.parametrize("script", sorted({TODAY, (RELEASED / "api.txt").read_text()}), ids=len)
def test_the_examples_run_as_one_script_and_print_what_they_say(tmp_path, script):
    days = (date(2023, 11, 1) + timedelta(number) for number in range(300))
    (tmp_path / "SW-All.csv").write_text("date,f107\n" + "".join(f"{d},150\n" for d in days))
    others = "".join((RELEASED / f"{page}.txt").read_text() for page in ("files", "world"))
    flown, on_cpython, on_unix, replayed, command, error, *rest = run(
        script + FILES + others, tmp_path
    )
    assert flown.endswith(" True")
    assert float(on_cpython) == float(on_unix) > 0
    assert 0 < float(replayed.split()[0]) < 1000
    assert command.startswith("nodekeeper run tmla-pc ")
    assert f"# {error}\n" in script
    assert "DeliveredBurn(maneuver=1" in "".join(rest)


def test_the_embedding_example_finds_the_computer_and_learns_of_the_twin(tmp_path):
    board = f"""
import sys
from nodekeeper.hil.targets.memory_board import MemoryBoard
sys.path.insert(0, {str(ROOT / "firmware")!r})
my_board = MemoryBoard(bytes(32))
my_board.read = lambda _: sys.exit(print("flight.kernel_twin" in sys.modules, len(my_board.sent)))
"""
    has_twin, sent = run(board + (RELEASED / "embedding.txt").read_text(), tmp_path)[0].split()
    assert has_twin == "True"
    assert int(sent) > 0  # its `boot`


def test_the_readmes_scenario_keeps_the_track_that_a_tle_flies(tmp_path):
    scenario = re.search(r"```toml\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    (tmp_path / "mine.toml").write_text(scenario)
    (tmp_path / "mine.tle").write_text(
        "1 99001U 20001A   20100.50000000  .00000000  00000-0  10000-3 0  999\n"
        "2 99001  97.8000  40.0000 0012000  90.0000 200.0000 14.90000000 1234\n"
    )
    result = api.run(tmp_path / "mine.toml", days=3)
    assert result.summary["requirements_met"]
    errors_m = [row.error_m for row in result.score.rows if row.error_m is not None]
    assert abs(fmean(errors_m[-15:]) - fmean(errors_m[:15])) < 150  # a day's means
