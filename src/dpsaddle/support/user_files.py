"""A user's input or output, which may be a file, a pipe or `-`, and may be compressed."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any

from dpsaddle.errors import InputError
from dpsaddle.support.files import atomic, encoding_of, require_writable

STANDARD = Path("-")  # standard input, or standard output
MOST_LAYERS = 3  # a .tar.gz has two
MOST_MEMBERS = 100  # of an archive, with its folders
BLOCK_BYTES = 2**20

File = IO[bytes]


@contextmanager
def opened(path: Path, most_bytes: int) -> Iterator[File]:
    """Give its content, unpacked, as a file on disk that can be read many times."""
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if path == STANDARD else stack.enter_context(path.open("rb", 0))
            if path == STANDARD or not path.is_file():
                file = stack.enter_context(spooled(blocks(file), path, most_bytes))
            _require_size(file.seek(0, io.SEEK_END), path, most_bytes)
            for _ in range(MOST_LAYERS):
                if unpack := _unpacker(start_of(file)):
                    file = stack.enter_context(spooled(_unpacked(unpack, file), path, most_bytes))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        _require_readable(start_of(file), path)
        yield file


@contextmanager
def spooled(content: Iterable[bytes], path: Path, most_bytes: int) -> Iterator[File]:
    """Make a copy in a file that has no name, and so cannot outlive the process."""
    with tempfile.TemporaryFile() as copy:
        try:
            for block in content:
                _require_size(copy.tell() + len(block), path, most_bytes)
                copy.write(block)
            copy.flush()
        except InputError:
            raise
        except Exception as error:  # each format's library has errors of its own for a bad file
            raise InputError(f"cannot read {path}: {error!r:.200}") from None
        with io.FileIO(copy.fileno(), closefd=False) as file:
            yield file


def blocks(file: File) -> Iterator[bytes]:
    return iter(lambda: file.read(BLOCK_BYTES), b"")


def start_of(file: File) -> bytes:
    """Read enough to tell its format. The file is left at its start."""
    file.seek(0)
    start = file.read(512)
    file.seek(0)
    return start


def _require_size(size: int, path: Path, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(f"{path} is past the size limit of {most_bytes / 2**20:g} MiB, unpacked")


def _unpacker(start: bytes) -> Callable[[File], Any] | None:
    for mark, unpack in (
        (rb"\x1f\x8b", gzip.open),
        (rb"BZh\d(1AY&SY|\x17rE8P)", bz2.open),
        (rb"\xfd7zXZ\0", lzma.open),
        (rb"PK(\x03\x04|\x05\x06)", _from_zip),
        (rb"(?s).{257}ustar(\x0000|  \0)", _from_tar),
    ):
        if re.match(mark, start):
            return unpack
    return None


def _unpacked(unpack: Callable[[File], Any], file: File) -> Iterator[bytes]:
    with unpack(file) as content:
        yield from blocks(content)


def _from_zip(file: File) -> File:
    if not zipfile.is_zipfile(file):
        raise InputError("the file is a damaged archive or workbook: save it again, as CSV")
    archive = zipfile.ZipFile(file)
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        raise InputError("the file is a workbook: save its sheet as CSV")
    return archive.open(_only_file(name for name in archive.namelist() if not name.endswith("/")))


def _from_tar(file: File) -> File | None:
    archive = tarfile.TarFile(fileobj=file)
    members = filter(None, (archive.next() for _ in range(MOST_MEMBERS)))
    files = {member.name: member for member in members if member.isfile()}
    return archive.extractfile(files[_only_file(files)])


def _only_file(names: Iterable[str]) -> str:
    """Find an archive's one file, apart from hidden ones such as those that macOS adds."""
    visible = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    if len(visible) != 1:
        raise InputError(f"the archive holds {len(visible)} files: unpack it, and name one")
    return visible[0]


def _require_readable(start: bytes, path: Path) -> None:
    for mark, name in (
        (b"\x28\xb5\x2f\xfd", "Zstandard"),
        (b"\x04\x22\x4d\x18", "LZ4"),
        (b"7z\xbc\xaf", "7-Zip"),
        (b"Rar!\x1a", "RAR"),
    ):
        if start.startswith(mark):
            raise InputError(f"{path} is packed by {name}: unpack it, or pipe it in and name -")
    if _unpacker(start):
        raise InputError(f"{path} is packed more than {MOST_LAYERS} times: unpack it")


def read_text(path: Path, most_bytes: int) -> str:
    """Read all of a small file, however it was encoded."""
    with opened(path, most_bytes) as file:
        content = file.read()
    try:
        text = content.decode(encoding_of(content))
    except UnicodeError as error:
        raise InputError(f"cannot decode {path} ({error}): save it as UTF-8") from None
    return re.sub("\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def destination(name: str, inputs: Iterable[Path]) -> Path:
    """Check a destination, so that one that cannot be written is refused before the work is
    done."""
    if (path := Path(name)) in (STANDARD, Path("/dev/stdout")):
        return STANDARD
    if path.suffix.lower() in (".zst", ".lz4", ".7z", ".rar", ".tgz") or ".tar" in path.suffixes:
        raise InputError(f"cannot pack {path}: end its name in .gz, .bz2, .xz or .zip")
    if path.suffix.lower() in (".parquet", ".feather", ".dta", ".xlsx"):
        raise InputError(f"cannot write {path}, as the output is text: give it another ending")
    with suppress(OSError):  # which is then reported below
        if path.is_fifo():
            return path
    require_writable(path, inputs)
    return path


def save_text(path: Path, text: str) -> None:
    """Save it to a `destination`, compressed as its name says. A file is replaced atomically."""
    packers: dict[str, Callable[[bytes], bytes]] = {
        ".gz": lambda content: gzip.compress(content, mtime=0),
        ".bz2": bz2.compress,
        ".xz": lzma.compress,
        ".zip": lambda content: _zipped(path.stem, content),
    }
    content = packers.get(path.suffix.lower(), bytes)(text.encode())
    try:
        if path == STANDARD:
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        elif path.is_fifo():
            path.write_bytes(content)
        else:
            with atomic(path) as partial:
                partial.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _zipped(name: str, content: bytes) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()
