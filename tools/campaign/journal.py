"""The finished runs of a folder, a line each, so that an interrupted campaign can resume."""

import json
import os
from pathlib import Path
from typing import Any


class Journal:
    """Lines are only added. Those of another campaign stay, and are never mistaken for ours."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.summaries: dict[str, dict[str, Any]] = {}
        content = path.read_bytes() if path.exists() else b""
        self._is_cut_short = not content.endswith(b"\n") and bool(content)
        for line in content.splitlines():
            try:
                entry = json.loads(line)
                if "requirements_met" in entry["summary"]:
                    self.summaries[entry["key"]] = entry["summary"]
            except (ValueError, KeyError, TypeError):
                continue  # cut short by a crash; that run is flown again

    def add(self, key: str, summary: dict[str, Any]) -> None:
        line = json.dumps({"key": key, "summary": summary})
        with self._path.open("a", encoding="ascii") as file:
            file.write("\n" * self._is_cut_short + line + "\n")
            file.flush()
            os.fsync(file.fileno())
        self._is_cut_short = False
        self.summaries[key] = json.loads(line)["summary"]
