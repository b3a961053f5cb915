"""Everything that is wrong with a file, in one message."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from dpsaddle.errors import InputError

MOST_LISTED = 40
MOST_QUOTED = 60


@dataclass(frozen=True)
class Advice:
    """Advice ends each kind of refusal, in words that this caller can follow.

    These are `fit`'s.
    """

    number: str = "mend it, give --decimal or the column's --levels"
    level: str = "add it to its --levels"
    label: str = "mend it"
    group: str = "add it to --levels or --share"
    gap: str = "fill it in, or pass --missing skip"
    drop: str = "--ignore it"
    levels: str = "give its --levels"
    has_flags: bool = True

    def or_lenient(self, refuses_gaps: bool) -> str:
        flags = "--bad-cells missing --missing skip" if refuses_gaps else "--bad-cells missing"
        return f", or pass {flags}" if self.has_flags else ""


class Complaints:
    def __init__(self) -> None:
        self._found: dict[str, None] = {}  # in order, and each once

    def add(self, complaint: str) -> None:
        self._found[complaint] = None

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(str(error))

    def refuse_if_any(self) -> None:
        found = list(self._found)
        if len(found) == 1:
            raise InputError(found[0])
        if found:
            more = [f"and {len(found) - MOST_LISTED} more"] if len(found) > MOST_LISTED else []
            raise InputError(
                "\n  - ".join([f"{len(found)} problems:", *found[:MOST_LISTED], *more])
            )


def quoted(text: str) -> str:
    """Shorten a file's text, and escape each character that steers a terminal."""
    return repr(text if len(text) <= MOST_QUOTED else text[:MOST_QUOTED] + "…")


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return ", ".join(map(quoted, names[:MOST_LISTED])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
