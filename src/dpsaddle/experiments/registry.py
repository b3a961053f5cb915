"""The kinds of experiment, found by looking at this package."""

import pkgutil
from importlib import import_module
from typing import Any

from dpsaddle import experiments
from dpsaddle.study.config.experiment import Experiment


def kinds() -> dict[str, type[Experiment]]:
    """By the name in a config, in the order of their ranks."""
    modules = [module.name for module in pkgutil.iter_modules(experiments.__path__)]
    names = [module.replace("_", "-") for module in modules if module != "registry"]
    found = {name: kind_named(name) for name in names}
    return dict(sorted(found.items(), key=lambda item: (item[1].rank, item[0])))


def kind_named(name: str) -> type[Experiment]:
    return import_module(f"{experiments.__name__}.{name.replace('-', '_')}").KIND


def experiment_of(keys: dict[str, Any]) -> Experiment:
    """From keys that have been checked. It imports no other kind, so a job starts sooner."""
    return kind_named(keys["kind"]).model_validate(keys)
