"""What a source file imports, found without running it."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path


def imported_names(source: Path) -> set[str]:
    """Give the dotted names of what it imports, at the top or inside a function.

    `from a import b` gives `a` and `a.b`. Relative imports are left out.
    """
    try:
        tree = ast.parse(source.read_bytes())
    except SyntaxError:  # which Python reports if the file is ever imported
        return set()
    names = set()
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names


def module_files(names: Iterable[str], folder: Path) -> list[Path]:
    """Give the files of those that are modules or packages under the folder."""
    stems = [name.replace(".", "/") for name in names]
    paths = (folder / f"{stem}{end}" for stem in stems for end in (".py", "/__init__.py"))
    return [path for path in paths if path.is_file()]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Walk them at any depth. Passing over expressions makes planning several times as quick."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)
