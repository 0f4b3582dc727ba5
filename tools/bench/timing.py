"""Times whole runs against the bare propagation of the same orbit. These depend on the load."""

import time
from dataclasses import dataclass

from nodekeeper.hil.builder import image
from nodekeeper.hil.scenario.file import load_scenario
from nodekeeper.hil.targets.choose import open_target
from nodekeeper.host_sim.coasting import bare_propagation
from nodekeeper.tools.api import prepare

SCENARIO = "tmla"


@dataclass(frozen=True)
class Timing:
    days: float
    board: str
    bare_s: float
    unix_s: float
    board_s: float
    unix_tenth_s: float
    unix_over_bare: float
    board_over_bare: float
    ten_times_the_days: float
    same_telemetry: bool
    """On unix and on the board, which shows that both did the same work."""


def time_runs(days: float | None) -> Timing:
    """Time so many days, or the whole cycle. Builds are left out, and nothing else."""
    image.build_image(image.UNIX)
    image.build_image(image.STM32)
    scenario = load_scenario(SCENARIO)
    prepared = prepare(scenario, days)
    briefing, flown_days = prepared.briefing, prepared.planned_days
    started_s = time.perf_counter()
    start = prepared.weather, briefing.start_gps_s, briefing.state_eci
    bare_propagation(scenario, scenario.environment, *start, flown_days)
    bare_s = time.perf_counter() - started_s
    tenth_s, *_ = _time_run("unix", flown_days / 10)
    unix_s, _, on_unix = _time_run("unix", days)
    board_s, board, on_board = _time_run("auto", days)
    return Timing(
        days=round(flown_days, 1),
        board=board,
        bare_s=round(bare_s, 2),
        unix_s=round(unix_s, 2),
        board_s=round(board_s, 2),
        unix_tenth_s=round(tenth_s, 2),
        unix_over_bare=round(unix_s / bare_s, 2),
        board_over_bare=round(board_s / bare_s, 2),
        ten_times_the_days=round(unix_s / tenth_s, 2),
        same_telemetry=on_unix == on_board,
    )


def _time_run(obc: str, days: float | None) -> tuple[float, str, bytes]:
    started_s = time.perf_counter()
    with open_target(obc) as target:
        flown = prepare(load_scenario(SCENARIO), days).fly(target).flown
    if flown.stopped_by:
        raise flown.stopped_by
    taken_s = time.perf_counter() - started_s
    return taken_s, flown.obc, b"".join(packet.raw for packet in flown.flight.bus.telemetry)
