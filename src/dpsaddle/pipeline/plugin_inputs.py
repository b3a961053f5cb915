"""Rerun a plug-in's jobs when a file that they read, as a helper or as data, has changed.

Only a job can tell which files those are. So jobs note each file's hash as first seen, and a job's
settings list the files that now differ from that. Noting a new file thus changes no settings.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from dpsaddle.errors import RunError
from dpsaddle.pipeline.sources import fingerprint
from dpsaddle.support.files import file_hash, write_text
from dpsaddle.support.opened_files import recording


def edited_files(work: Path, plugins: Sequence[str]) -> dict[str, str]:
    """Give the present hash of each file that has changed since these plug-ins first read it."""
    first_seen = _first_seen(_notes(work, plugins))
    present = {name: file_hash(Path(name)) for name in first_seen}
    return {name: own for name, own in present.items() if own != first_seen[name]}


@contextmanager
def noting_inputs(work: Path, plugins: Sequence[str], edited: dict[str, str]) -> Iterator[None]:
    """Record the files that a job reads, and fail if one changed after the job was planned."""
    with recording() as read:
        yield
    here, results = Path.cwd(), work.parent.absolute()
    found = {
        str(path.relative_to(here) if path.is_relative_to(here) else path): own
        for path, own in read.items()
        if not path.is_relative_to(results) and (path.exists() or own == file_hash(path))
    }
    notes = _notes(work, plugins)
    with FileLock(notes.with_suffix(".lock")):
        first_seen = found | _first_seen(notes)
        write_text(notes, json.dumps(first_seen))
    for name, own in found.items():
        if not own == edited.get(name, first_seen[name]) == file_hash(Path(name)):
            raise RunError(f"{name} changed while the study ran: start it again")


def _notes(work: Path, plugins: Sequence[str]) -> Path:
    return work / "plugin_inputs" / f"{fingerprint(sorted(plugins))}.json"


def _first_seen(notes: Path) -> dict[str, str]:
    return json.loads(notes.read_bytes()) if notes.exists() else {}
