"""Load a plug-in's file, together with any of the user's own modules that the file imports."""

import hashlib
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from dpsaddle.errors import InputError
from dpsaddle.support.files import file_hash
from dpsaddle.support.imports import imported_names, module_files
from dpsaddle.support.opened_files import recording

_loaded: dict[tuple[Path, Path], tuple[ModuleType, dict[Path, str]]] = {}  # with the files read


def load_plugin(path: Path) -> ModuleType:
    """Run a plug-in's file, unless that was done and nothing that it read has changed since."""
    module, read = _loaded.get(key := (path, Path.cwd()), (None, {}))
    if module is None or any(file_hash(file) != read[file] for file in read):
        with recording() as read:
            module = _executed(path, read)
        _loaded[key] = module, read
    return module


def _executed(path: Path, read: dict[Path, str]) -> ModuleType:
    helpers = helpers_of(path)
    # The same in every process, as a user's own Numba cache looks the module up by its name.
    sources = b"".join(file.read_bytes() for file in (path, *sorted(helpers)))
    name = f"dpsaddle_plugin_{hashlib.sha256(sources).hexdigest()[:16]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        with _imported_afresh(set(helpers.values()), _folders_of(path) if helpers else [], read):
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        where = f", line {frames[-1].lineno}" if frames else ""
        raise InputError(f"{path.name}{where}: {type(error).__name__}: {error}") from None
    return module


def helpers_of(plugin: Path) -> dict[Path, str]:
    """Give the user's files that a plug-in imports, directly or not, with their modules' names."""
    helpers: dict[Path, str] = {}
    waiting = [plugin]
    while waiting:
        for name in imported_names(waiting.pop()):
            found = set(_files_of(name, _folders_of(plugin))) - {plugin, *helpers}
            helpers |= dict.fromkeys(found, name.split(".")[0])
            waiting += found
    return helpers


def _folders_of(plugin: Path) -> list[Path]:
    return [plugin.parent, Path.cwd()]


def _files_of(name: str, folders: Iterable[Path]) -> list[Path]:
    """Find the user's files behind an imported name. For a package, give all of its files."""
    top = name.split(".")[0]
    if top == "dpsaddle":
        return []
    for folder in folders:
        if (folder / top / "__init__.py").is_file():
            return list((folder / top).rglob("*.py"))
        if found := module_files([name], folder):
            return found
    return []


@contextmanager
def _imported_afresh(names: set[str], folders: list[Path], read: dict[Path, str]) -> Iterator[None]:
    """Within the block, import these modules anew from `folders`, so plug-ins cannot clash.

    Afterwards Python forgets them, and every other module whose source is among the files `read`.
    """

    def take_out() -> dict[str, ModuleType]:
        loaded = [name for name in sys.modules if name.split(".")[0] in names]
        return {name: sys.modules.pop(name) for name in loaded}

    hidden, before = take_out(), set(sys.modules)
    sys.path[:0] = map(str, folders)
    try:
        yield
    finally:
        for folder in folders:
            sys.path.remove(str(folder))
        for name in sys.modules.keys() - before:
            if Path(getattr(sys.modules[name], "__file__", None) or "").absolute() in read:
                del sys.modules[name]
        take_out()
        sys.modules.update(hidden)
