"""Build the `dpsaddle run` command line that reproduces one method's runs at one size."""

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
    for key, value in point.options.items():
        words += ["--option", _pair(key, value)]
    for key, value in (point.method_options or {}).items():
        words += ["--method-option", _pair(key, value)]
    for key in (key for key in given if key not in (*SPELT_OUT, "variant")):
        words += [f"--{key.replace('_', '-')}", given[key]]
    if point.full_batch:
        words.append("--full-batch")
    for plugin in trial.catalog.plugins_for([point.method, point.problem]):
        words += ["--plugin", plugin]
    return shlex.join(map(str, words))


def _pair(key: str, value: Any) -> str:
    return f"{key}={value if isinstance(value, str) else json.dumps(value)}"
