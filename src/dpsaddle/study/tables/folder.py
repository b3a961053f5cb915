"""The paths of a study's result files, and functions that read and write its JSON files."""

import json
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.support.files import file_hash, write_text

FORMAT_VERSION = 1


class StudyFolder:
    def __init__(self, name: str, base: Path = Path()) -> None:
        self.name = name
        self.results, self.figures = base / "results" / name, base / "figures" / name
        self.work = self.results / "work"
        self.earlier = self.work / "earlier"  # the last complete result, before a run replaced it
        self.manifest, self.page = self.results / "manifest.json", self.results / "report.html"

    def table(self, name: str) -> Path:
        return self.results / f"{name}.csv"

    def figure(self, name: str, suffix: str) -> Path:
        return self.figures / f"{name}.{suffix}"


def is_edited(table: Path) -> bool:
    """Say whether a CSV table has changed since the workflow wrote it, by its stored hash."""
    checksum = table.parent / "work" / "checksums" / f"{table.stem}.sha256"
    return checksum.exists() and checksum.read_text() != file_hash(table)


def edited_tables(results: Path) -> list[Path]:
    return sorted(filter(is_edited, results.glob("*.csv")))


def write_json(path: Path, content: dict[str, Any]) -> None:
    write_text(path, json.dumps({"format_version": FORMAT_VERSION} | content, indent=1) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    if not isinstance(content, dict) or content.get("format_version") != FORMAT_VERSION:
        raise InputError(f"{path} is not in format version {FORMAT_VERSION}")
    return content
