"""Named columns of cells, from a file or from a data frame."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.userdata.cells import GAPS, fold, numbers
from dpsaddle.userdata.complaints import Advice, Complaints, listed, quoted

Progress = Callable[[int], object] | None  # is told how many more cells are done


class Cells:
    """The cells are those of one column.

    `numbers` and `codes` map each cell by itself; the rest is for drafting.
    """

    gaps = GAPS  # the texts that are never drafted as levels
    kind: str | None = None  # in a data frame: "numbers", "truths", "texts" or "unsure"

    def batches(self, rows: np.ndarray | None = None) -> Iterator[list[str]]:
        """Give the texts of all cells, or of those in a mask of `rows`."""
        raise NotImplementedError

    def numbers(self, decimal: str) -> np.ndarray:
        """Give the numbers, with NaN for a gap or a text. The caller must not write to them."""
        raise NotImplementedError

    def codes(self, code_of: Callable[[str], int], rows: np.ndarray | None = None) -> np.ndarray:
        found = []
        for some in self.batches(rows):
            known = {cell: code_of(cell) for cell in set(some)}
            found.append(np.fromiter(map(known.__getitem__, some), np.int32, len(some)))
        return np.concatenate(found)

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(self.batches())

    def shown(self, row: int) -> str:
        return quoted(next(itertools.islice(self, row, None)).strip())


class TextCells(Cells):
    """Cells are joined by NULs into a few strings, as an object for each would take gigabytes."""

    def __init__(self, pieces: list[str], progress: Progress = None) -> None:
        self.pieces, self._progress = pieces, progress
        self._numbers: dict[str, np.ndarray] = {}  # for reading, once drafting has parsed them

    def batches(self, rows: np.ndarray | None = None) -> Iterator[list[str]]:
        start = 0
        for piece in self.pieces:
            some = piece.split("\0")
            mask = None if rows is None else rows[start : start + len(some)]
            start += len(some)
            yield some if mask is None else list(itertools.compress(some, mask.tolist()))

    def numbers(self, decimal: str) -> np.ndarray:
        if decimal not in self._numbers:
            found = np.concatenate([numbers(piece, decimal) for piece in self.pieces])
            self._numbers[decimal] = self._done(found)
        return self._numbers[decimal]

    def codes(self, code_of: Callable[[str], int], rows: np.ndarray | None = None) -> np.ndarray:
        found = super().codes(code_of, rows)
        return self._done(found) if rows is None else found

    def _done(self, column: np.ndarray) -> np.ndarray:
        if self._progress:
            self._progress(len(column))
        return column


@dataclass
class Table:
    names: list[str]
    columns: Sequence[Cells]
    lines: np.ndarray  # what each row is called in a message: in a file, the line where it starts
    advice: Advice
    complaints: Complaints = field(default_factory=Complaints)
    notes: list[str] = field(default_factory=list)
    is_western: bool = False  # whether some line was not UTF-8

    @cached_property
    def places(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for column, name in enumerate(self.names):
            found.setdefault(fold(name or f"column {column + 1}"), []).append(column)
        return found

    def has(self, name: str) -> bool:
        return len(self.places.get(fold(name), ())) == 1

    def __getitem__(self, name: str) -> Cells:
        if fold(name) not in self.places:
            known = listed(list(filter(None, self.names)))
            raise InputError(f"no column is named {quoted(name)}; the columns are {known}")
        column, *more = self.places[fold(name)]
        if more:
            raise InputError(f"the header names {quoted(fold(name))} more than once: rename one")
        return self.columns[column]

    def place(self, name: str, row: int) -> str:
        """Say where a cell is and what it holds, for a message."""
        return f"row {self.lines[row]}, column {quoted(name)}: {self[name].shown(row)}"

    def only(self, kept: np.ndarray) -> "Table":
        pieces = ([*map("\0".join, filter(None, cells.batches(kept)))] for cells in self.columns)
        return replace(self, columns=list(map(TextCells, pieces)), lines=self.lines[kept])
