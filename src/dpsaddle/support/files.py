"""Atomic writes, text encodings, and the folder for caches."""

import codecs
import hashlib
import os
import tempfile
import uuid
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError

PACKAGE = Path(__file__).parents[1]


def workflow_home() -> Path:
    """A wheel carries the workflow; an editable installation finds it in the checkout."""
    return PACKAGE / "template" if (PACKAGE / "template").exists() else PACKAGE.parents[1]


def read_data(module_file: str) -> Any:
    """Read the YAML file that lies beside one of our modules, and has the module's name."""
    import yaml

    text = Path(module_file).with_suffix(".yaml").read_text("utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def locate(name: str, roots: Iterable[str | Path]) -> Path:
    """Find a user's file, whose name may be relative to any of these folders."""
    for root in roots:
        if (found := Path(root) / Path(name).expanduser()).is_file():
            return found.resolve()
    raise InputError(f"there is no file {name!r}")


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block finishes."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return "missing"


def cache_root() -> Path:
    """Give a writable folder outside the installation, which may be read-only."""
    from platformdirs import user_cache_path

    root = Path(os.environ.get("DPSADDLE_CACHE") or user_cache_path("dpsaddle"))
    with suppress(OSError):
        root.mkdir(parents=True, exist_ok=True)
    if root.is_dir() and os.access(root, os.W_OK):
        return root
    spare = Path(tempfile.gettempdir()) / f"dpsaddle-cache-{os.getuid()}"
    with suppress(FileExistsError):
        spare.mkdir(mode=0o700)
    # The cache holds code that we run, so nobody else may be able to write to it.
    if (found := spare.lstat()).st_uid != os.getuid() or found.st_mode & 0o022:
        raise InputError(f"{root} is read-only and {spare} is not yours alone: set DPSADDLE_CACHE")
    message = f"cannot write to {root}, so compiled code goes to {spare}"
    warnings.warn(f"{message}; set DPSADDLE_CACHE to choose a folder", RuntimeWarning, stacklevel=1)
    return spare


def marked_encoding(start: bytes) -> str | None:
    """Say what a file's first four bytes say: a byte-order mark, or UTF-16's zero bytes."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in start[:4]:
        return "utf-16-le" if start[1:4:2].count(0) > start[:4:2].count(0) else "utf-16-be"
    return None


def encoding_of(content: bytes) -> str:
    """Give the marked encoding; else UTF-8 if valid, else a Western page."""
    if marked := marked_encoding(content):
        return marked
    for encoding in ("utf-8-sig", "cp1252"):
        with suppress(UnicodeDecodeError):
            content.decode(encoding)
            return encoding
    return "latin-1"


def detect_encoding(path: Path) -> str:
    """Detect the encoding of a small file."""
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook or an archive, not text: save it as text")
    return encoding_of(content)


def require_writable(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse before the work is done, and never overwrite one of its `inputs`."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is a folder or a device, not a file")
        if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path} is also an input, and would be overwritten")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
