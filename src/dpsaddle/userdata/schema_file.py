"""A schema as a YAML file."""

from pathlib import Path
from typing import Any

import yaml

from dpsaddle.errors import InputError
from dpsaddle.support.user_files import read_text
from dpsaddle.userdata.cells import fold
from dpsaddle.userdata.complaints import quoted
from dpsaddle.userdata.schema import Schema

VERSION = 1
MOST_BYTES = 2**19
PREAMBLE = """\
# A draft, read off the rows: keep it as private as they are.
# Replace each range and list of levels with one from a public source. A value that still equals
# its `drafted` line is flagged NOT PRIVATE; if it is public as it stands, delete that line.
# Delete the columns that are not features. For gaps, `missing` is refuse, skip or indicator.
"""


class _Loader(yaml.BaseLoader):
    """Every value stays text: YAML's own rules would read the level `no` as false, and 010 as 8."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):  # a few nested ones can stand for billions of values
            raise InputError("an alias (*name) is not read: write the value out, or quote it")
        return super().compose_node(parent, index)

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if (text := str(key.value)) in seen:
                raise InputError(f"line {key.start_mark.line + 1}: {quoted(text)} is given twice")
            seen.add(text)
        return super().construct_mapping(node, deep)


def read_schema(path: Path) -> Schema:
    text = read_text(path, MOST_BYTES).replace("\xa0", " ")
    try:
        content = yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be a schema") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} is not a schema: draft one with `dpsaddle schema`")
    for key in [key for key in content if fold(key) == "version"]:
        if (version := str(content.pop(key))) != str(VERSION):
            raise InputError(f"{path} has version {quoted(version)}; this dpsaddle reads {VERSION}")
    schema = Schema.checked(content, str(path))
    if not schema.columns:
        raise InputError(f"{path} lists no `columns`")
    return schema


def schema_content(schema: Schema) -> dict[str, Any]:
    content = schema.model_dump(mode="json", exclude_defaults=True)
    columns = content.pop("columns", {})
    treatments = {"missing": schema.missing, "bad_cells": schema.bad_cells}
    return {"version": VERSION, **content, **treatments, "columns": columns}


class _Dumper(yaml.SafeDumper):
    """This dumper puts a list on one line, and each key on its own."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_sequence(self, tag: str, sequence: Any, flow_style: Any = None) -> Any:
        return super().represent_sequence(tag, sequence, flow_style=True)

    def represent_mapping(self, tag: str, mapping: Any, flow_style: Any = None) -> Any:
        node = super().represent_mapping(tag, mapping, flow_style=False)
        for key, value in node.value:
            if key.value == "drafted" and "drafted" not in mapping["drafted"]:
                value.flow_style = True  # so that one line deletes it
        return node


def schema_text(schema: Schema) -> str:
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": MOST_BYTES}
    return PREAMBLE + yaml.dump(schema_content(schema), Dumper=_Dumper, **options)
