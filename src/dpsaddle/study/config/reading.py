"""Read a config's YAML as people type it, and refuse what could be read in two ways."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from dpsaddle.errors import InputError
from dpsaddle.support.files import detect_encoding
from dpsaddle.support.names import parse_number

MOST_VALUES = 200_000  # under one key, with its aliases spelt out
WHOLE_KEYS = ("n", "d")  # whose numbers have no decimal mark
SEPARATORS = "write numbers without separators, as 16384 or 0.5, and a list as [16, 384]"


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, value in node.value:
            name = key.value if isinstance(key, yaml.ScalarNode) else "?"
            where = f"line {key.start_mark.line + 1}"
            if name in seen:
                raise InputError(f"{where}: key {name!r} is given twice")
            seen.add(name)
            if _size(value) > MOST_VALUES:
                culprit = _innermost_large(name, value)
                raise InputError(f"key {culprit!r}: its aliases repeat too many values")
            if isinstance(value, yaml.SequenceNode) and (typed := _split_number(name, value.value)):
                raise InputError(
                    f"{where}, key {name!r}: the comma in {typed} is ambiguous; {SEPARATORS}"
                )
        for (before, _), (key, value) in pairwise(node.value):
            if value.value == "" and _number(key) is not None:  # as in {n: 16,384}
                raise InputError(
                    f"line {key.start_mark.line + 1}, key {before.value!r}: a comma cuts "
                    f"{key.value} off its value; {SEPARATORS}"
                )
        return super().construct_mapping(node, deep)


# Numbers and dates stay text for our own parser: YAML would read 010 as 8, and 1e-5 as text.
for _tag in ("int", "float", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_tag}", lambda _, node: node.value)


def read_yaml(text: str, source: str) -> Any:
    with suppress(ValueError, RecursionError):
        json.loads(text)
        text = text.replace("\t", " ")  # JSON is YAML, but for its tabs
    try:
        return yaml.load(text, _Loader)
    except RecursionError:
        raise InputError(f"{source}: it is nested too deeply, or an alias holds itself") from None
    except (yaml.YAMLError, InputError) as error:
        raise InputError(f"{source}: {' '.join(str(error).split())}") from None
    finally:
        _size.cache_clear()


def read_config(paths: Sequence[Path]) -> dict[str, Any]:
    """Read these files into one config. Later files replace top-level keys."""
    merged: dict[str, Any] = {}
    for path in paths:
        try:
            content = read_yaml(path.read_text(encoding=detect_encoding(path)), path.name)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except UnicodeError as error:
            raise InputError(f"{path.name}: {error}") from None
        if not isinstance(content, dict):
            raise InputError(f"{path.name} must hold the keys name, seed and experiments")
        merged |= content
    return merged


def _children(node: yaml.Node) -> list[tuple[str, yaml.Node]]:
    if isinstance(node, yaml.MappingNode):
        return [(key.value if isinstance(key.value, str) else "", own) for key, own in node.value]
    return [("", item) for item in node.value] if isinstance(node, yaml.SequenceNode) else []


@cache
def _size(node: yaml.Node) -> int:
    return 1 + sum(_size(child) for _, child in _children(node))


def _innermost_large(name: str, node: yaml.Node) -> str:
    """Name the config key whose value becomes too large when its YAML aliases are expanded."""
    for key, child in _children(node):
        if _size(child) > MOST_VALUES and name in ("experiments", "cases"):
            return _innermost_large(key or name, child)
    return name


def _number(node: yaml.Node) -> float | None:
    try:
        return parse_number(node.value) if isinstance(node, yaml.ScalarNode) else None
    except ValueError:
        return None


def _split_number(key: str, items: list[yaml.Node]) -> str:
    """Give the text of two list items that may be one number, as "16,384" or "1,5"; else "".

    A list that is sorted and has no space after any comma, as [128,256,512], is rarely suspected.
    """
    numbers = [number for number in map(_number, items) if number is not None]
    is_ordered = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    pairs = [(a, b, b.start_mark.index == a.end_mark.index + 1) for a, b in pairwise(items)]
    is_spaced_elsewhere = not all(is_tight for *_, is_tight in pairs)
    for a, b, is_tight in pairs:
        if not is_tight or None in (_number(a), _number(b)):
            continue
        typed = f"{a.value},{b.value}"
        if re.fullmatch(r"\d{1,3},\d{3}", typed):
            is_power_of_two = int(a.value + b.value).bit_count() == 1
            if is_power_of_two or not is_ordered or is_spaced_elsewhere:
                return typed
        is_decimal = key not in WHOLE_KEYS and re.fullmatch(r"\d+,\d+", typed)
        if re.fullmatch(r"\d+,0\d+", typed) or (is_decimal and is_spaced_elsewhere):
            return typed
    return ""
