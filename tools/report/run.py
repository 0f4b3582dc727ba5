"""A run's report.html. To add to it, write a function from a Story to a Section and list it."""

from collections.abc import Callable

from nodekeeper.tools.report import formation, given, orbit, timeline, track, trouble, upkeep, world_map
from nodekeeper.tools.report.page import (
    Figure,
    Figures,
    Mark,
    Section,
    Table,
    Tone,
    Verdict,
    counted,
    render,
)
from nodekeeper.tools.report.sentences import speed
from nodekeeper.tools.report.story import Story, minute_utc

# In the page's order. One that has nothing to say returns None.
SECTIONS: tuple[Callable[[Story], Section | None], ...] = (
    track.track_error,
    orbit.lag,
    formation.relative,
    track.coverage,
    world_map.ground_track,
    upkeep.burns,
    orbit.left_alone,
    orbit.plane_and_shape,
    upkeep.flux,
    upkeep.estimates,
    upkeep.constraints,
    timeline.plans,
    timeline.timeline,
    given.notes,
    given.simulated,
    given.settings,
)

_MARKS = {
    True: Mark("met", "met"),
    False: Mark("missed", "missed"),
    None: Mark("neutral", "not judged"),
}


def run_report(story: Story) -> str:
    scenario = story.scenario
    law, authority = (story.control(key)[0][1] for key in ("law", "authority"))
    subtitle = (
        f"{scenario.description} From {minute_utc(story.start_gps_s)} UTC on "
        f"{story.result.flown.obc}; {law} law, authority {authority}, seed {scenario.seed}."
    )
    sections = (section(story) for section in SECTIONS)
    return render(scenario.name, subtitle.strip(), _verdict(story), sections)


def _verdict(story: Story) -> Verdict:
    checks = story.result.score.checks
    rows: list[list[str | Mark]] = [
        [_MARKS[check.met], check.text, check.measured] for check in checks
    ]
    table = Table(["Result", "Requirement", "Measured"], rows)
    tone, title, detail = _outcome(story)
    if stops := trouble.safe_modes(story.result.score):
        title, detail = (
            "Entered safe mode",
            " ".join([*stops, f"{title}:" if detail else f"{title}.", detail]),
        )
        tone = "missed" if tone == "missed" else "stopped"
    detail = " ".join([detail, *trouble.hardware(story.result.score)]).strip()
    return Verdict(tone, title, detail, [table, Figures(list(_figures(story)))])


def _outcome(story: Story) -> tuple[Tone, str, str]:
    checks, stopped_by = story.result.score.checks, story.result.flown.stopped_by
    results = [check.met for check in checks]
    if stopped_by is not None:
        cause = str(stopped_by).rstrip(".") or "it was interrupted"
        detail = f"The run ended on day {story.days:.2f}: {cause}. This is what had been flown."
        return "missed" if False in results else "stopped", "Stopped early", detail
    if False in results:
        missed = "; ".join(check.text for check in checks if check.met is False)
        return "missed", f"{counted(results.count(False), 'requirement')} missed", f"{missed}."
    if None in results:
        detail = (
            f"Nothing was missed in {story.days:.4g} days, but only the whole scenario can settle "
            f"{results.count(None)} of the {len(results)} requirements."
        )
        return "neutral", "Not judged: the run is too short", detail
    return "met", "Requirements met", ""


def _figures(story: Story) -> list[Figure]:
    values, spacecraft = story.figures, story.flight.spacecraft

    def figure(label: str, key: str, shape: str, note: str = "") -> list[Figure]:
        value = values[key]
        return [] if value is None else [Figure(label, shape.format(value), note.format(**values))]

    spent = speed(values["delta_v_mps"] or 0)
    resets = figure("Resets", "resets", "{:,}") if values["resets"] else []
    return [
        *figure("Flown", "days", "{:,.1f} days", "{crossings:,} crossings"),
        *figure("Track error", "error_sd_m", "{:,.1f} m sd", "{max_abs_error_m:,.0f} m at worst"),
        *figure("Coverage", "coverage_percent", "{:.3f} %", "{gap_km:,.1f} km unseen"),
        *figure("Spacing", "spacing_sd_m", "{:,.1f} m sd", "of neighboring tracks"),
        Figure("Δv", spent, f"drag took {speed(spacecraft.drag_delta_v_mps)}"),
        *figure("Maneuvers", "maneuvers", "{:,}", counted(len(spacecraft.burns), "burn")),
        *resets,
    ]
