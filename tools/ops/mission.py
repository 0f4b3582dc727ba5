"""A mission's folder: its scenario, its archive, and the names of its key files."""

import fcntl
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Self

from nodekeeper.hil.builder.keys import bench_key, read_key
from nodekeeper.hil.ground.archive import Archive
from nodekeeper.hil.scenario.file import LIMIT_BYTES, load_scenario
from nodekeeper.hil.scenario.model import Scenario
from nodekeeper.host_sim.errors import InputError, ToolError
from nodekeeper.host_sim.textfile import read_text

SCENARIO_FILE = "scenario.toml"
ARCHIVE_FILE = "archive.sqlite"


class Mission:
    """`key_file` stands in for the key files that the archive names."""

    def __init__(self, folder: Path, key_file: Path | None = None) -> None:
        if not (folder / ARCHIVE_FILE).is_file():
            raise InputError(
                f"{folder} is not a mission's folder. `nodekeeper ops init` makes one."
            )
        self.folder = folder
        self.archive = Archive(folder / ARCHIVE_FILE)
        self._key_file = key_file

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.archive.close()

    @cached_property
    def scenario(self) -> Scenario:
        return load_scenario(self.folder / SCENARIO_FILE)

    def keys(self) -> list[bytes]:
        """Return the keys that the spacecraft may hold, the newest first."""
        archive = self.archive
        changes = archive.fact("key_changes", {})
        paths = [archive.fact("key_file")]
        if self._key_file:
            paths = [str(self._key_file)]
        for number, path in changes.items():
            entry = archive.command(int(number))
            if entry and entry.state == "done":
                paths.insert(0, path)
        # A retired key may have been put away.
        paths = [path for path in paths if path is None or os.path.exists(path)] or paths[:1]
        return [read_key(Path(path)) if path else bench_key() for path in paths]

    @contextmanager
    def alone(self, work: str) -> Iterator[None]:
        """Keep a second operator from the same work. The lock ends with the process."""
        with (self.folder / f".{work}.lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ToolError(
                    f"another `ops {work}` is at work in {self.folder}. Wait until it ends."
                ) from None
            yield


def create(folder: Path, source: str, key_file: Path | None) -> None:
    """Make the folder. The archive comes last, so one that was cut short can be made again."""
    scenario = load_scenario(source)
    if key_file:
        read_key(key_file)
    for name in (ARCHIVE_FILE, SCENARIO_FILE):
        is_source = os.path.exists(source) and (folder / name).resolve() == Path(source).resolve()
        if (folder / name).exists() and not is_source and not _is_copy(folder / name, scenario):
            raise InputError(f"{folder / name} exists, and is never replaced. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".new-") as scratch:
        if not (folder / SCENARIO_FILE).exists():
            _write_scenario(Path(scratch, SCENARIO_FILE), source, scenario)
            os.replace(Path(scratch, SCENARIO_FILE), folder / SCENARIO_FILE)
        with Archive(Path(scratch, ARCHIVE_FILE), create=True) as archive:
            archive.set_fact("key_file", key_file and str(key_file.absolute()))
        os.replace(Path(scratch, ARCHIVE_FILE), folder / ARCHIVE_FILE)


def _is_copy(path: Path, scenario: Scenario) -> bool:
    try:
        return path.name == SCENARIO_FILE and load_scenario(path) == scenario
    except InputError:
        return False


def _write_scenario(path: Path, source: str, scenario: Scenario) -> None:
    """Keep the user's own text if it means the same here. If not, write out every key given."""
    if os.path.isfile(source):
        text = read_text(source, LIMIT_BYTES)
        for start in ("", f"name = {_toml(scenario.name)}\n"):
            path.write_text(start + text, "utf-8")
            if _is_copy(path, scenario):
                return
    table = scenario.model_dump(exclude_unset=True, exclude_none=True)
    for holder, key in (
        (table, "flux"),
        (table, "start_from"),
        (table.get("environment", {}), "density"),
    ):
        if isinstance(holder.get(key), str):
            holder[key] = os.path.abspath(holder[key])
    sections = {key: value for key, value in table.items() if isinstance(value, dict)}
    lines = [f"{key} = {_toml(value)}" for key, value in table.items() if key not in sections]
    for name, section in sections.items():
        if name != "companion":
            lines += ["", f"[{name}]", *(f"{key} = {_toml(v)}" for key, v in section.items())]
    path.write_text("\n".join([*lines, ""]), "utf-8")


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, datetime):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
