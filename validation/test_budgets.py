"""Every law against the budgets of docs/evidence/performance.md."""

from nodekeeper.tools.cli import main


def test_every_law_keeps_every_budget():
    assert main(["bench"]) == 0
