"""Read config files as people type them, and turn every fault into one clear message."""

import difflib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from dpsaddle.errors import InputError
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.config.fields import spelt
from dpsaddle.study.config.top_level import Entry, Study
from dpsaddle.support.files import detect_encoding
from dpsaddle.support.names import canonical

Kinds = Mapping[str, type[Experiment]]
EARLIER_NAMES = {"envelope": "worst-case"}  # of kinds, which configs may still use


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise InputError(
                    f"line {key.start_mark.line + 1}: key {key.value!r} is given twice"
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


# Numbers and dates stay text for our own parser: YAML would read 010 as 8, and 1e-5 as text.
for _tag in ("int", "float", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_tag}", lambda _, node: node.value)


def read_config(paths: Sequence[Path]) -> dict[str, Any]:
    """Read these files into one config. Later files replace top-level keys."""
    merged: dict[str, Any] = {}
    for path in paths:
        try:
            content = yaml.load(path.read_text(encoding=detect_encoding(path)), _Loader)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (yaml.YAMLError, UnicodeError, InputError) as error:
            raise InputError(f"{path.name}: {' '.join(str(error).split())}") from None
        if not isinstance(content, dict):
            raise InputError(f"{path.name} must hold the keys name, seed and experiments")
        merged |= content
    return merged


def parse_config(content: Mapping[str, Any], kinds: Kinds) -> Study:
    if isinstance(entries := content.get("experiments"), list):
        numbered = enumerate(entries, start=1)
        experiments = [e for k, entry in numbered for e in _entry(entry, f"number {k}", kinds)]
        content = {**content, "experiments": experiments}
    study = _validated(Study, content, [])
    names = [experiment.name.lower() for experiment in study.experiments]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"experiment {repeated[0]!r}, key 'name': two experiments have this name")
    return study


def _entry(entry: Any, place: str, kinds: Kinds) -> list[Experiment]:
    """Give its experiment, or one for each of its `cases`, whose defaults are its other keys."""
    if not (isinstance(entry, Mapping) and "cases" in entry):
        return [_experiment(entry, place, kinds, {})]
    defaults = dict(entry)
    own = {key: defaults.pop(key) for key in Entry.model_fields if key in entry}
    head = _validated(Entry, own, [_at(entry, place)])
    cases = [
        _experiment(case, f"number {k} of {head.name!r}", kinds, defaults).as_case_of(head.name)
        for k, case in enumerate(head.cases, start=1)
    ]
    known = list(dict.fromkeys(key for case in cases for key in type(case).model_fields))
    if stray := [key for key in defaults if spelt(key) not in known]:
        raise InputError(f"{_at(entry, place)}, key {stray[0]!r}: {_unknown(stray[0], known)}")
    return cases


def _experiment(entry: Any, place: str, kinds: Kinds, defaults: Mapping[str, Any]) -> Experiment:
    """A default counts where the experiment's kind has that key."""
    if not isinstance(entry, Mapping):
        raise InputError(f"experiment {place}: must be a mapping of keys, not {entry!r:.60}")
    kind = canonical({**defaults, **entry}.get("kind", Experiment.model_fields["kind"].default))
    kind, where = EARLIER_NAMES.get(kind, kind), _at(entry, place)
    if kind not in kinds:
        raise InputError(f"{where}, key 'kind': must be one of {', '.join(kinds)}, not {kind!r}")
    open_keys = kinds[kind].model_fields.keys() - set(map(spelt, entry))
    inherited = {key: value for key, value in defaults.items() if spelt(key) in open_keys}
    return _validated(kinds[kind], {**inherited, **entry, "kind": kind}, [where])


def _at(entry: Mapping[str, Any], place: str) -> str:
    return f"experiment {entry['name']!r}" if entry.get("name") else f"experiment {place}"


def _unknown(key: Any, known: list[str]) -> str:
    close = difflib.get_close_matches(str(key).lower(), known, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
    return f"unknown key; {hint}"


def _validated(model: Any, content: Mapping[str, Any], where: list[str]) -> Any:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A misspelt key explains the missing key that comes with it.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(_describe(first, list(model.model_fields), where)) from None


def _describe(fault: Any, known: list[str], where: list[str]) -> str:
    location = fault["loc"]
    if key := ".".join(part for part in location if isinstance(part, str)):
        where = [*where, f"key {key!r}"]
    if fault["type"] == "extra_forbidden":
        problem = _unknown(location[-1], known)
    elif fault["type"] == "missing":
        problem = "this key is required"
    elif fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    else:
        problem = f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r:.60}"
    return f"{', '.join(where)}: {problem}"
