"""Build the command lines that repeat one method's runs at one size, or choose sizes for them."""

import json
import shlex
from typing import Any

from dpsaddle.study.config.trial import Trial
from dpsaddle.support.names import AXES

# Each other field of a point has a flag of its own name, which is given unless it has its default.
SPELT_OUT = (*AXES, "method", "problem", "replicates", "options", "method_options", "full_batch")


def command_of(trial: Trial) -> str:
    point, s, given = trial.point, trial.setting, trial.point.given()
    words: list[Any] = ["dpsaddle", "run", "--method", point.method, "--problem", point.problem]
    words += ["--n", s.n, "--d", s.d, "--epsilon", s.epsilon]
    words += ["--replicates", point.replicates, "--seed", trial.seed]
    words += _options(trial)
    for key in (key for key in given if key not in (*SPELT_OUT, "variant")):
        words += [f"--{key.replace('_', '-')}", given[key]]
    if point.full_batch:
        words.append("--full-batch")
    return shlex.join(map(str, words + _files(trial)))


def design_command(trial: Trial, axis: str) -> str:
    """Give the command that proposes sizes for this method and problem, along n, d or epsilon."""
    point = trial.point
    words: list[Any] = ["dpsaddle", "design", "--method", point.method, "--problem", point.problem]
    if not trial.problem.corner_pulls:  # no theory chooses the other sizes
        for other in (other for other in AXES if other != axis):
            words += [f"--{other}", getattr(trial.setting, other)]
        words += ["--axis", axis]
    return shlex.join(map(str, [*words, *_options(trial), *_files(trial), "--minutes", 3]))


def _options(trial: Trial) -> list[str]:
    point, words = trial.point, []
    for flag, own in (("--option", point.options), ("--method-option", point.method_options or {})):
        for key, value in own.items():
            words += [flag, _pair(key, value)]
    return words


def _files(trial: Trial) -> list[str]:
    """Give the flags that name a run's plug-ins, and any folder in which its files were found."""
    point, catalog = trial.point, trial.catalog
    plugins = catalog.plugins_for([point.method, point.problem])
    folders = catalog.folders_of([*plugins, catalog.data_file(point.problem, point.options) or ""])
    flags = [*(("--plugin", name) for name in plugins), *(("--folder", name) for name in folders)]
    return [word for pair in flags for word in pair]


def _pair(key: str, value: Any) -> str:
    return f"{key}={value if isinstance(value, str) else json.dumps(value)}"
