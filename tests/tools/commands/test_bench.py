"""The budgets. Every figure here is a count or a size, so the machine's load cannot change it."""

import json

import pytest

from nodekeeper.tools.bench import budgets, counts, hardship, streams
from nodekeeper.tools.cli import main

# The costliest law. `make validate` counts them all, with the largest tables and in faults too.
LAWS = ["precision"]
CHOSEN = [f"--law={law}" for law in LAWS]


@pytest.fixture(scope="module")
def measured():
    return {law: counts.measure(streams.record(law)) for law in LAWS}


@pytest.fixture
def bench(measured, monkeypatch, capsys):
    """Run the command on the module's one set of counts."""
    monkeypatch.setattr(streams, "record", lambda law: law)
    monkeypatch.setattr(hardship, "record_hard", lambda law: None)
    monkeypatch.setattr(counts, "measure", measured.get)
    return lambda *options: (main(["bench", *CHOSEN, *options]), capsys.readouterr())


@pytest.mark.parametrize("figure", budgets.COUNTED)
def test_the_worst_law_keeps_the_budget(measured, figure):
    worst = budgets.worst_figures(measured.values())[figure]
    assert budgets.COUNTED[figure].holds(worst), f"{worst:,}; `nodekeeper bench` gives each law"


@pytest.mark.parametrize("law", LAWS)
def test_each_stream_has_nodes_plans_table_loads_and_saves(measured, law):
    figures = measured[law]
    assert min(figures.nodes, figures.plans, figures.burns, figures.tables, figures.saves) > 0
    assert figures.most_programmed_bytes > 1000, "the flash driver ran"


def test_the_json_has_the_worst_figures_at_its_top(bench):
    report = json.loads(bench("--json")[1].out)
    assert list(report)[: len(budgets.COUNTED)] == list(budgets.COUNTED)
    worst_steps = [report["laws"][law]["worst_step_instructions"] for law in LAWS]
    assert report["worst_step_instructions"] == max(worst_steps)


def test_a_missed_budget_is_named_and_fails_the_command(bench, monkeypatch):
    monkeypatch.setitem(budgets.COUNTED, "flash_bytes", budgets.Budget("Flash, bytes", 1000))
    status, printed = bench()
    assert status == 1
    assert any("Flash" in line and "MISSED" in line for line in printed.out.splitlines())


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--law", "pid"], "unknown law 'pid'"), (["--days", "3"], "Add --timed")],
)
def test_bad_options_are_explained(options, words, capsys):
    assert main(["bench", *options]) == 2
    assert words in capsys.readouterr().err
