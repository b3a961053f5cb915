"""Write the two reference files that follow from the code: the config's schema, and docs/tables.md.

The JSON schema is for editors and for Snakemake's catalogue. It is made from the pydantic models
that check a config, and is less strict than they are.
"""

from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import yaml

from dpsaddle.experiments.registry import KINDS
from dpsaddle.study.config.fields import SPELLINGS
from dpsaddle.study.config.loading import EARLIER_NAMES
from dpsaddle.study.config.top_level import Study
from dpsaddle.study.tables.declarations import INTERVAL, POINT, SHARED, TABLES, TOLERANCES
from dpsaddle.support.files import write_text

ROOT = Path(__file__).parents[1]
INTRODUCTION = """\
# The tables

A study writes UTF-8 CSV files to `results/STUDY/`. It always has `claims`, `runs`, `theory`,
`gaps`, `empirical`, `rates`, `privacy` and `table1`, and the others if it has that kind of
experiment. Gaps and exponents are computed from `runs` and `theory`, which join on `experiment`,
`point` and `member`. `manifest.json` gives the seed, the format version, which is 1, and the hashes
of the tables on which verdicts rest.

Most rows begin with {point}. A column with no meaning beside it is [shared](#shared-columns).
Each *estimate* is followed by {interval}.
`make verify` [compares](workflow.md#comparing-with-the-published-results) the estimates, the
verdicts and the columns marked †, except in {skipped}.
`scripts/write_reference.py` writes this page from the tables' declarations.
"""


def config_schema(kinds=KINDS) -> dict[str, Any]:
    definitions: dict[str, Any] = {}
    by_kind = []
    for name, path in sorted(kinds.items()):
        kind = resolve_name(path)
        own = _schema_of(kind)
        definitions |= own.pop("$defs", {}) | {name: own}
        own["additionalProperties"] = {"type": "null"}  # which cancels a key from a YAML merge
        is_default = name == kind.model_fields["kind"].default
        names = [name, *(old for old, new in EARLIER_NAMES.items() if new == name)]
        named = {
            "properties": {"kind": {"enum": names}},
            "required": [] if is_default else ["kind"],
        }
        by_kind.append({"if": named, "then": {"$ref": f"#/$defs/{name}"}})

    schema = _schema_of(Study)
    schema["properties"]["experiments"]["items"] = {
        "type": "object",
        "properties": {"kind": {"enum": sorted([*kinds, *EARLIER_NAMES])}},
        "if": {"required": ["cases"]},
        "then": {"properties": {"cases": {"type": "array", "items": {"type": "object"}}}},
        "else": {"allOf": by_kind},
    }
    standard = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return standard | schema | {"$defs": definitions}


def _schema_of(model: Any) -> dict[str, Any]:
    schema = _without_titles(model.model_json_schema())
    for key, other in SPELLINGS.items():
        if key in schema["properties"]:
            schema["properties"][other] = schema["properties"][key]
    return schema


def _without_titles(item: Any) -> Any:
    """Drop the titles from a JSON schema, as they only repeat the names of the keys."""
    if isinstance(item, dict):
        return {
            key: _without_titles(value)
            for key, value in item.items()
            if not (key == "title" and isinstance(value, str))
        }
    return [*map(_without_titles, item)] if isinstance(item, list) else item


def schema_text():
    """Write the schema as YAML, in which a key that many kinds share is spelt out once."""
    schema, seen = config_schema(), {}
    for definition in schema["$defs"].values():
        for name, key in definition["properties"].items():
            definition["properties"][name] = seen.setdefault(repr(key), key)
    text = yaml.safe_dump(schema, sort_keys=False, default_flow_style=None, width=120)
    return f"# Written by scripts/write_reference.py.\n{text}"


def _code(names):
    return ", ".join(f"`{name}`" for name in names)


def _described(name, column):
    mark = "†" if column.kind in TOLERANCES else " *estimate*" * (column.kind == "estimate")
    return f"`{name}`{mark} ({column.meaning})"


def _row(table):
    """List a table's shared columns by name, and its own with their meanings."""
    columns = {name: own for name, own in table.columns.items() if name not in POINT + INTERVAL}
    names = (f"`{n}`" if SHARED.get(n) == c else _described(n, c) for n, c in columns.items())
    return f"| `{table.name}` | {table.each} | {', '.join(names)} |"


def tables_text():
    skipped = _code(name for name, table in TABLES.items() if not table.is_compared)
    lines = [INTRODUCTION.format(point=_code(POINT), interval=_code(INTERVAL), skipped=skipped)]
    lines += ["| table | a row for each | its further columns |", "|---|---|---|"]
    lines += [*map(_row, TABLES.values()), "", "## Shared columns", ""]
    return "\n".join([*lines, *(f"- {_described(*pair)}" for pair in SHARED.items()), ""])


FILES = {"workflow/schemas/config.schema.yaml": schema_text, "docs/tables.md": tables_text}

if __name__ == "__main__":
    for name, text in FILES.items():
        write_text(ROOT / name, text())
