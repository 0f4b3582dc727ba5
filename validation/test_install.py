"""Both ways to install what is committed fly `tmla` from an empty folder, with an empty cache."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_install_flies_tmla_from_an_empty_folder(way: str, tmp_path: Path) -> None:
    empty, programs = tmp_path / "empty folder", tmp_path / "venv/bin"
    empty.mkdir()
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    clean["NODEKEEPER_CACHE"] = str(tmp_path / "cache")

    def call(*words: str | Path, **changes: str) -> None:
        subprocess.run(words, cwd=empty, env=clean | changes, check=True)

    def fly(obc: str, **changes: str) -> bytes:
        words = ["run", "tmla", "--obc", obc, "--days", "1", "--out", obc]
        call(programs / "nodekeeper", *words, **changes)
        assert json.loads((empty / obc / "summary.json").read_text())["maneuvers"] > 0
        assert "<figure" in (empty / obc / "report.html").read_text()
        return (empty / obc / "telemetry.bin").read_bytes()

    call(sys.executable, "-m", "venv", programs.parent)
    source: str | Path = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        call(programs / "pip", "wheel", "--quiet", "--no-deps", "-w", tmp_path, source)
        source = next(tmp_path.glob("nodekeeper-*.whl"))
    call(programs / "pip", "install", "--quiet", "--no-compile", source)

    without_a_compiler = fly("cpython", PATH=str(programs))
    assert not (tmp_path / "cache/builds").exists()
    call(programs / "nodekeeper", "build")
    assert fly("unix") == fly("qemu") == without_a_compiler
    print(f"{way}: the same {len(without_a_compiler):,} bytes on cpython, unix and qemu")
