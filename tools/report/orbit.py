"""The section on the orbit's plane and shape, for missions that must keep them."""

import numpy as np

from nodekeeper.host_sim.coasting import mean_elements
from nodekeeper.host_sim.model import Crossing
from nodekeeper.tools.report.page import Block, Plot, Section
from nodekeeper.tools.report.story import Story

_MOST_ELEMENT_SETS = 1500


def plane_and_shape(story: Story) -> Section | None:
    wanted = story.scenario.requirements
    nodes = [row.crossing for row in story.result.score.rows if row.crossing.kind == "ascending"]
    is_deadband = any(law == "deadband" for _, law in story.control("law"))
    blocks: list[Block] = []
    if nodes and (is_deadband or wanted.max_local_time_error_minutes is not None):
        blocks.append(_local_time(story, nodes))
    if nodes and (is_deadband or wanted.max_perigee_error_deg is not None):
        blocks += _shape(story, nodes[:: len(nodes) // _MOST_ELEMENT_SETS + 1])
    return Section("Plane and shape", blocks)


def lag(story: Story) -> Section | None:
    rows = [row for row in story.result.score.rows if row.lag_s is not None]
    formation = story.scenario.formation
    if not rows or not formation:
        return None
    chart = story.chart("Lag (s)")
    story.shade_settling(chart)
    chart.dots(story.day(r.crossing.gps_s for r in rows), np.array([r.lag_s for r in rows]))
    chart.bounds(formation.lag_s, story.scenario.requirements.max_lag_error_s)
    caption = f"How much later than {formation.leader} the spacecraft crossed the equator."
    return Section("Lag", [chart.plot(caption)])


def _local_time(story: Story, nodes: list[Crossing]) -> Plot:
    orbit = story.scenario.orbit
    late_h = (np.array([node.local_time_h for node in nodes]) - orbit.node_local_time_h + 12) % 24
    chart = story.chart(f"After {orbit.node_local_time} (min)", height_in=2.3)
    chart.line(story.day(node.gps_s for node in nodes), 60 * (late_h - 12))
    chart.bounds(0, story.scenario.requirements.max_local_time_error_minutes)
    return chart.plot("The mean local time of the ascending node.")


def _shape(story: Story, nodes: list[Crossing]) -> list[Plot]:
    days = story.day(node.gps_s for node in nodes)
    elements = np.array([mean_elements(node.state_eci) for node in nodes])
    perigee = story.chart("Perigee (degrees)", height_in=2.3)
    perigee.dots(days, (np.degrees(elements[:, 4]) + 90) % 360 - 90)
    perigee.bounds(90, story.scenario.requirements.max_perigee_error_deg)
    eccentricity = story.chart("Eccentricity × 1000", height_in=2.1)
    eccentricity.dots(days, 1e3 * elements[:, 1])
    return [
        perigee.plot("The true mean argument of perigee. A frozen orbit keeps it at 90°."),
        eccentricity.plot("The true mean eccentricity."),
    ]
