"""Where a study's files go, and the versioned JSON among them."""

import json
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.support.files import write_text

FORMAT_VERSION = 1


class StudyFolder:
    def __init__(self, name: str, base: Path = Path()) -> None:
        self.name, self.base = name, base
        self.results, self.figures = base / "results" / name, base / "figures" / name
        self.work = self.results / "work"
        self.tidied = self.work / "tidied"  # there once no table or figure is left over
        self.manifest, self.page = self.results / "manifest.json", self.results / "report.html"
        self.claims = self.table("claims")
        self.typeset_gaps = self.results / "gaps.tex"
        self.table_one = [self.results / f"table1.{suffix}" for suffix in ("md", "tex", "csv")]

    @classmethod
    def around(cls, name: str, file: Path) -> "StudyFolder":
        """Find the study that holds this file, whatever folder lies before it."""
        homes = (path for path in file.parents if path.parent.name in ("results", "figures"))
        return cls(name, next(path for path in homes if path.name == name).parents[1])

    def datasets(self, entry: str, part: str) -> Path:
        return self.work / "generate_datasets" / entry / f"{part}.npz"

    def part(self, rule: str, entry: str, part: str) -> Path:
        return self.work / rule / entry / f"{part}.json"

    def rows(self, rule: str, entry: str) -> Path:
        return self.work / rule / f"{entry}.json"

    def table(self, name: str) -> Path:
        return self.results / f"{name}.csv"

    def figure(self, name: str, suffix: str) -> Path:
        return self.figures / f"{name}.{suffix}"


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
