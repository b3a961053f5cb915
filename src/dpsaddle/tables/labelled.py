"""Features, labels and groups from a sheet, with a message for whatever is missing or ambiguous."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.tables.cells import MISSING, TRUTH, categories, decimal_evidence, numbers
from dpsaddle.tables.reading import MOST_CELLS, Sheet, fold, read_sheet

MOST_LEVELS = 50


@dataclass(frozen=True)
class Layout:
    """What the user says about a file."""

    label: str
    groups: Sequence[str]
    ignore: Sequence[str] = ()
    levels: Mapping[str, Sequence[str]] = field(default_factory=dict)  # public, for text columns
    positive: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    drop_missing: bool = False


@dataclass
class LabelledTable:
    features: dict[str, np.ndarray]
    labels: np.ndarray  # +1 or -1
    groups: np.ndarray  # indices into `group_names`
    group_names: list[str]
    positive: str = "1"
    indicators: set[str] = field(default_factory=set)  # features that are 0 or 1 by construction
    unprotected: list[str] = field(default_factory=list)  # what was read off the rows
    notes: list[str] = field(default_factory=list)


def read_labelled(path: Path, layout: Layout) -> LabelledTable:
    sheet = read_sheet(path, [layout.label, *layout.groups], layout.encoding)
    label, groups = sheet.find(layout.label), [sheet.find(name) for name in layout.groups]
    if label in groups:
        raise InputError(f"column {layout.label!r} cannot be both the label and the group")
    _name_blank_columns(sheet, layout)
    skipped = {label, *groups, *map(sheet.find, layout.ignore)}
    features = [c for c, name in enumerate(sheet.names) if name and c not in skipped]
    columns = _Columns(sheet, layout, [label, *groups, *features])

    table = LabelledTable({}, np.empty(0), *columns.groups(groups))
    table.labels, table.positive = columns.labels(label)
    for column in features:
        columns.add_feature(column, table)
        if len(table.features) * len(table.labels) > MOST_CELLS:
            raise InputError(f"with its indicators the table is past {MOST_CELLS:,} cells")
    if dropped := len(sheet.lines) - len(table.labels):
        table.notes.append(f"{dropped} rows with missing values were dropped")
    if not sheet.encoding.startswith("utf") and not layout.encoding:
        table.notes.append(f"read as {sheet.encoding}; if names look wrong, give --encoding")
    return table


def _name_blank_columns(sheet: Sheet, layout: Layout) -> None:
    for column, name in enumerate(sheet.names):
        if not name and any(sheet.cells(column)):
            sheet.names[column] = name = f"column {column + 1}"
            if name not in map(fold, layout.ignore):
                raise InputError(f"{name} has values but no name: name it, or --ignore '{name}'")


class _Columns:
    def __init__(self, sheet: Sheet, layout: Layout, used: list[int]) -> None:
        self.sheet, self.layout = sheet, layout
        self.declared = {sheet.find(name): levels for name, levels in layout.levels.items()}
        self.kept = np.ones(len(sheet.lines), dtype=bool)
        self.evidence = {}
        for column in used:
            cells = sheet.cells(column)
            self._mark_missing(column, cells)
            self.evidence[column] = decimal_evidence(cells)
        if not self.kept.any():
            raise InputError("every row has a missing value")
        self.lines = sheet.lines[self.kept]

    def _mark_missing(self, column: int, cells: list[str]) -> None:
        declared = {fold(level) for level in self.declared.get(column, ())}
        tokens = {cell for cell in cells if len(cell) < 8}
        if missing := {cell for cell in tokens if cell.casefold() in MISSING - declared}:
            absent = np.array([cell in missing for cell in cells])
            if not self.layout.drop_missing:
                row = int(absent.argmax())
                raise InputError(
                    f"row {self.sheet.lines[row]}, column {self.sheet.names[column]!r}: missing "
                    f"value {cells[row]!r} ({absent.sum()} in this column). Fill it in, or pass "
                    "--drop-missing"
                )
            self.kept &= ~absent

    def _cells(self, column: int) -> list[str]:
        return list(itertools.compress(self.sheet.cells(column), self.kept.tolist()))

    def _error(self, column: int, row: int, problem: str) -> InputError:
        return InputError(f"row {self.lines[row]}, column {self.sheet.names[column]!r}: {problem}")

    def _numbers(self, column: int, cells: list[str]) -> np.ndarray:
        mark = self.layout.decimal or self.evidence[column] or "."
        if mark == "?":
            elsewhere = set(self.evidence.values()) & {".", ","}
            row = next(r for r, cell in enumerate(cells) if "." in cell or "," in cell)
            if not elsewhere and self.sheet.delimiter == "," and "." in cells[row]:
                elsewhere = {"."}
            if len(elsewhere) != 1:
                advice = "could hold decimals or thousands: pass --decimal . or --decimal ,"
                raise self._error(column, row, f"{cells[row]!r} {advice}")
            mark = str(elsewhere.pop())
        return numbers(cells, mark)

    def _levels(self, column: int) -> tuple[list[str], np.ndarray]:
        """As categories, where 1 and 1.0 are the same level."""
        cells = self._cells(column)
        if np.isfinite(values := self._numbers(column, cells)).all():
            distinct, codes = np.unique(values + 0.0, return_inverse=True)
            return [f"{value:.15g}" for value in distinct], codes
        return categories(cells)

    def groups(self, columns: list[int]) -> tuple[np.ndarray, list[str]]:
        parts = [self._levels(column) for column in columns]
        present, codes = np.unique([codes for _, codes in parts], axis=1, return_inverse=True)
        if not 2 <= present.shape[1] <= MOST_LEVELS:
            names = " and ".join(repr(self.sheet.names[column]) for column in columns)
            count = present.shape[1]
            raise InputError(f"{names} gives {count} group(s); 2 to {MOST_LEVELS} are needed")
        names_of = (zip(parts, combination, strict=True) for combination in present.T)
        return codes.ravel(), ["/".join(part[0][k] for part, k in pairs) for pairs in names_of]

    def labels(self, column: int) -> tuple[np.ndarray, str]:
        levels, codes = self._levels(column)
        name, known = self.sheet.names[column], TRUTH | {"1": 1.0, "0": 0.0, "-1": 0.0}
        classes = [known.get(fold(level)) for level in levels]
        if None in classes or {"0", "-1"} <= set(levels):
            if len(levels) > 2:
                rarest = int(np.bincount(codes).argmin())
                problem = f"{levels[rarest]!r} is one of {len(levels)} labels; 2 are needed"
                raise self._error(column, int((codes == rarest).argmax()), problem)
            classes = [float(index) for index in range(len(levels))]
        if len(set(classes)) < 2:
            raise InputError(f"label column {name!r} has one class only, {levels[0]!r}")
        positive = self.layout.positive or levels[classes.index(1.0)]
        if fold(positive) not in (folded := [fold(level) for level in levels]):
            raise InputError(f"--positive {positive!r} is not a value of column {name!r}")
        is_positive = np.array(classes) == classes[folded.index(fold(positive))]
        return np.where(is_positive[codes], 1.0, -1.0), positive

    def add_feature(self, column: int, table: LabelledTable) -> None:
        name, cells = self.sheet.names[column], self._cells(column)
        if column not in self.declared:
            values = self._numbers(column, cells)
            is_text = np.isnan(values)
            if not is_text.any():
                table.features[name] = values
                return
            if is_text.mean() <= 0.5:
                row = int(is_text.argmax())
                advice = "is not a number; if the column is text, give its --levels"
                raise self._error(column, row, f"{cells[row]!r} {advice}")
        levels, codes = categories(cells)
        if column in self.declared:
            declared = [fold(level) for level in self.declared[column]]
            for index, level in enumerate(levels):
                if fold(level) not in declared:
                    row = int((codes == index).argmax())
                    raise self._error(column, row, f"{level!r} is not among its --levels")
            codes = np.array([declared.index(fold(level)) for level in levels])[codes]
            levels = list(self.declared[column])
        elif all(fold(level) in TRUTH for level in levels):
            table.features[name] = np.array([TRUTH[fold(level)] for level in levels])[codes]
            table.indicators.add(name)
            return
        elif len(levels) > MOST_LEVELS:
            raise InputError(
                f"column {name!r} has {len(levels)} different texts, such as {levels[0]!r} in row "
                f"{self.lines[(codes == 0).argmax()]}; the limit is {MOST_LEVELS}. If it is an "
                "identifier or a date, --ignore it"
            )
        else:
            table.unprotected.append(f"the levels of {name}")
        for index, level in enumerate(levels):
            if f"{name}={level}" in self.sheet.names:
                raise InputError(f"column '{name}={level}' has the name of a level of {name!r}")
            table.features[f"{name}={level}"] = codes == index
            table.indicators.add(f"{name}={level}")
