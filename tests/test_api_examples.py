import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs/api.md"


def test_the_examples_run_as_one_script_and_print_what_they_say(tmp_path):
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    # A user's script would guard all of its work from the campaign's workers.
    body = "".join(f"    {line}\n" for line in "".join(examples).splitlines())
    (tmp_path / "mine.py").write_text(f'if __name__ == "__main__":\n{body}')
    said = subprocess.check_output([sys.executable, "mine.py"], cwd=tmp_path, text=True)
    flown, on_cpython, on_unix, replayed, command, error = said.splitlines()
    assert flown.endswith(" True")
    assert float(on_cpython) == float(on_unix) > 0
    assert 0 < float(replayed.split()[0]) < 1000
    assert command.startswith("nodekeeper run tmla-pc ")
    assert f"# {error}\n" in examples[-1]
