"""Run one experiment from Python, with no workflow and no files."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.experiments.design import checked_trials
from dpsaddle.experiments.registry import KINDS
from dpsaddle.experiments.sweep import Sweep
from dpsaddle.methods.base import Method
from dpsaddle.methods.cost import Limits
from dpsaddle.problems.base import Problem
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import MOST_GRID_POINTS
from dpsaddle.study.config.loading import parse_config
from dpsaddle.study.config.trial import distinct_points
from dpsaddle.study.run.datasets import generate
from dpsaddle.study.run.lanes import cost_of
from dpsaddle.study.run.measure import run_point
from dpsaddle.support.progress import progress_bar

STUDY_KEYS = ("seed", "max_minutes", "max_memory_mb")


def sweep(
    methods: "str | type[Method] | Method | Sequence[str | type[Method] | Method]",
    problem: "str | type[Problem] | Mapping[str, Any]",
    *,
    progress: bool = True,
    **keys: Any,
) -> pd.DataFrame:
    """Run methods on a problem at several sizes, and give a row for each replicate.

    The rows are those of `runs.csv` in a study with the same keys and seed.

    Parameters
    ----------
    methods
        A method or a list of them. Each is a name, such as "nseg-single", or your own subclass of
        `dpsaddle.plugin.Method`.
    problem
        A name, such as "box-game", or your own subclass of `dpsaddle.plugin.Problem`. For a
        problem with options, give a mapping, as in {"name": "box-game", "signal": 0}.
    progress
        Whether a long sweep shows its progress on standard error.
    **keys
        The keys of an experiment in a config, such as `n`, `d`, `epsilon`, `replicates`, `noise`,
        `start` and `by_method`; `kind` is by default "comparison". Also `seed`, which is by
        default 0, and the limits `max_minutes` and `max_memory_mb` for each point.

    Returns
    -------
    pandas.DataFrame
        The point's columns, then `replicate`, `strong_gap`, `weak_gap`, `empirical_gap`,
        `evaluations` and `start_gap`, and anything else that was measured.

    Raises
    ------
    InputError
        If a key is wrong or a point exceeds a limit. Nothing has run by then.

    Examples
    --------
    >>> runs = sweep("nseg-single", "box-game", n=[1024, 4096], d=2, replicates=4, seed=1)
    >>> runs["n"].tolist()
    [1024, 1024, 1024, 1024, 4096, 4096, 4096, 4096]
    """
    given = _as_in_a_config({"name": "sweep", "kind": "comparison"} | keys)
    top = {key: given.pop(key) for key in STUDY_KEYS if key in given}
    catalog = Catalog()
    listed = methods if isinstance(methods, list | tuple) else [methods]
    options = dict(problem) if isinstance(problem, Mapping) else {"name": problem}
    given["methods"] = [_name_of(method, Method, catalog) for method in listed]
    given["problem"] = options | {"name": _name_of(options.get("name"), Problem, catalog)}
    study = parse_config({"name": "sweep", "experiments": [given], **top}, KINDS)
    experiment = study.experiments[0]
    if len(study.experiments) > 1 or not (isinstance(experiment, Sweep) and experiment.is_run):
        raise InputError("sweep takes one experiment, of a kind that runs methods at some sizes")
    catalog.limits = Limits(study.max_minutes, study.max_memory_mb)
    trials = checked_trials(experiment, catalog, study.seed)

    distinct = distinct_points(trials)
    iterations = sum(t.outline.iterations * t.point.replicates * t.lanes for t in distinct.values())
    seconds = sum(cost_of(t, t.point.replicates).seconds for t in distinct.values())
    with progress_bar("sweep", iterations, seconds, progress) as update:
        samples = {
            identity: run_point(trial, generate(trial), range(trial.point.replicates), update)
            for identity, trial in distinct.items()
        }
    return experiment.runs(trials, samples).dropna(axis="columns", how="all")


def _name_of(item: Any, base: type, catalog: Catalog) -> str:
    """Give the name of a method or problem, and add a user's own class to the catalog."""
    if isinstance(item, str):
        return item
    is_class = isinstance(item, type) and issubclass(item, base)
    if is_class or (base is Method and isinstance(item, Method)):
        return catalog.add(item)
    what = base.__name__
    raise InputError(f"a {what.lower()} must be a name or a subclass of {what}, not {item!r:.60}")


def _as_in_a_config(value: Any) -> Any:
    """Turn ranges, tuples and arrays into lists, at any depth."""
    if isinstance(value, Mapping):
        return {key: _as_in_a_config(item) for key, item in value.items()}
    if isinstance(value, range):
        value = value[: MOST_GRID_POINTS + 1]
        if len(value) > MOST_GRID_POINTS:
            raise InputError(f"a range may hold at most {MOST_GRID_POINTS} points")
    if isinstance(value, list | tuple | range):
        return [_as_in_a_config(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
