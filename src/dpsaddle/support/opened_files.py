"""Record which of a user's files Python opens, whether as a module or as data."""

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from dpsaddle.support.files import PACKAGE, cache_root, file_hash

SYSTEM_FOLDERS = ("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share")
LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
WRITING = os.O_WRONLY | os.O_CREAT

_recordings: list[dict[Path, str]] = []
_written: set[Path] = set()  # a log or a scratch file is no input


@contextmanager
def recording() -> Iterator[dict[Path, str]]:
    """Yield a dict that gets each of the user's files that is read, with its hash at that time."""
    _prepare()
    read: dict[Path, str] = {}
    _recordings.append(read)
    try:
        yield read
    finally:
        _recordings.pop()
        for path in _written & read.keys():
            del read[path]
        for outer in _recordings:
            outer |= read | outer
        if not _recordings:
            _written.clear()


@cache
def _prepare() -> tuple[Path, ...]:
    """Start to listen, and give the folders that hold none of the user's files."""
    folders = (*SYSTEM_FOLDERS, sysconfig.get_path("stdlib"), PACKAGE, cache_root())
    sys.addaudithook(_note)
    return tuple(Path(folder).absolute() for folder in folders)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _recordings or isinstance(arguments[0], int):
        return
    path, read = Path(os.fsdecode(arguments[0])).absolute(), _recordings[-1]
    if LIBRARY_FOLDERS.intersection(path.parts) or any(map(path.is_relative_to, _prepare())):
        return
    if arguments[2] & WRITING:
        _written.add(path)
    elif path.parent.name == "__pycache__":
        if path.suffix == ".pyc":  # which Python would trust by the source's size and time
            raise FileNotFoundError(path)
    elif path not in read and (path.is_file() or not path.exists()):
        read[path] = ""  # as hashing opens the file again
        read[path] = file_hash(path)
