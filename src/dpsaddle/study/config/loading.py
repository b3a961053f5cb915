"""Validate a config's contents and build a `Study`, with one clear message for any mistake."""

import difflib
from collections.abc import Collection, Iterator, Mapping
from pkgutil import resolve_name
from typing import Any, get_args

from pydantic import ValidationError

from dpsaddle.errors import InputError
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.config.fields import ConfigSection, spelt
from dpsaddle.study.config.top_level import SHARED_KEYS, Entry, Study
from dpsaddle.support.names import canonical

Kinds = Mapping[str, str]  # by a kind's name, its class as "module:Class"
EARLIER_NAMES = {"envelope": "worst-case"}  # of kinds, which configs may still use


def parse_config(content: Mapping[str, Any], kinds: Kinds, forced: Collection[str] = ()) -> Study:
    """Check a config, and make its study.

    A top-level `epsilon`, `eta` or `replicates` is the default of each experiment. If `forced`
    names the key, the top-level value also replaces each experiment's own.
    """
    if isinstance(entries := content.get("experiments"), list):
        numbered = ((k, _named(entry, k)) for k, entry in enumerate(entries, start=1))
        experiments = [e for k, entry in numbered for e in _entry(entry, f"number {k}", kinds)]
        content = {**content, "experiments": experiments}
    study = _validated(Study, content, [])
    names = [experiment.name.lower() for experiment in study.experiments]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"experiment {repeated[0]!r}, key 'name': two experiments have this name")
    for key in SHARED_KEYS:
        if getattr(study, key) is not None:
            study = _handed_down(study, key, is_forced=key in map(spelt, forced))
    return study


def _named(entry: Any, number: int) -> Any:
    return {"name": f"experiment-{number}", **entry} if isinstance(entry, Mapping) else entry


def _handed_down(study: Study, key: str, is_forced: bool) -> Study:
    """Copy a top-level config key, such as epsilon, into each experiment to which it applies."""
    value, experiments = getattr(study, key), list(study.experiments)
    takers = [
        place
        for place, experiment in enumerate(experiments)
        if experiment.takes(key) and (is_forced or key not in experiment.model_fields_set)
    ]
    if is_forced and not takers:
        raise InputError(f"key {key!r}: every experiment varies it or has no use for it")
    for place in takers:
        old = experiments[place]
        keys = old.keys_with(key, value) if is_forced else old.own_keys() | {key: value}
        new = _validated(type(old), keys, [f"experiment {old.name!r}"])
        experiments[place] = new.as_case_of(old.entry)
    return study.model_copy(update={key: None, "experiments": experiments})


def _entry(entry: Any, place: str, kinds: Kinds) -> list[Experiment]:
    """Make the experiment of one item of the list `experiments`, or one for each of its `cases`.

    The item's other keys are the defaults of those cases.
    """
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
    """Validate one experiment's config, filling in those `defaults` that its kind accepts."""
    if not isinstance(entry, Mapping):
        raise InputError(f"experiment {place}: must be a mapping of keys, not {entry!r:.60}")
    kind = canonical({**defaults, **entry}.get("kind", Experiment.model_fields["kind"].default))
    kind, where = EARLIER_NAMES.get(kind, kind), _at(entry, place)
    if kind == "rate" and not {**defaults, **entry}.get("regime"):  # it has no term to single out
        kind = "comparison"
    if kind not in kinds:
        raise InputError(f"{where}, key 'kind': must be one of {', '.join(kinds)}, not {kind!r}")
    model = resolve_name(kinds[kind])
    open_keys = model.model_fields.keys() - set(map(spelt, entry))
    inherited = {key: value for key, value in defaults.items() if spelt(key) in open_keys}
    return _validated(model, {**inherited, **entry, "kind": kind}, [where])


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
        raise InputError(_describe(first, model, where)) from None


def _describe(fault: Any, model: Any, where: list[str]) -> str:
    location = fault["loc"]
    if key := ".".join(part for part in location if isinstance(part, str)):
        where = [*where, f"key {key!r}"]
    if fault["type"] == "extra_forbidden":
        if len(location) > 1:
            model = next(_sections_in(model.model_fields[spelt(location[0])].annotation), model)
        problem = _unknown(location[-1], list(model.model_fields))
    elif fault["type"] == "missing":
        problem = "this key is required"
    elif fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    else:
        problem = f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r:.60}"
    return f"{', '.join(where)}: {problem}"


def _sections_in(annotation: Any) -> Iterator[type[ConfigSection]]:
    if isinstance(annotation, type) and issubclass(annotation, ConfigSection):
        yield annotation
    for part in get_args(annotation):
        yield from _sections_in(part)
