import re
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_each_test_that_the_faults_page_names_exists():
    named = re.findall(
        r"(test_\w+\.py) `(test_\w+)`", (ROOT / "docs/reference/faults.md").read_text()
    )
    assert len(named) > 30
    for file, test in named:
        assert any(f"def {test}" in p.read_text() for p in (ROOT / "tests").rglob(file)), test
