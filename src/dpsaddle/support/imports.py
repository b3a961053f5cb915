"""What a source file imports, found without running it."""

import ast
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

# Parsing these statements alone is ten times as quick as parsing the file, and every job does it.
STATEMENT = re.compile(
    r"(?:^|[;:])[ \t]*((?:from|import)[ \t](?:\([^)]*\)|\\\n|[^\n;(#])+)", re.MULTILINE
)


def imported_names(source: Path) -> set[str]:
    """Give the dotted names of what it imports, at the top or inside a function.

    `from a import b` gives `a` and `a.b`. Relative imports are left out.
    """
    names = set()
    for statement in STATEMENT.findall(source.read_text("utf-8-sig", "replace")):
        with suppress(SyntaxError):  # then it was prose
            node = ast.parse(statement).body[0]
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
