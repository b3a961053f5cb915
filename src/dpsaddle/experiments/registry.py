"""The kinds of experiment and their figures, found by looking at this package."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from dpsaddle import experiments
from dpsaddle.experiments import supplement
from dpsaddle.study.config.experiment import Experiment

if TYPE_CHECKING:
    from dpsaddle.plotting.plot import Plot
    from dpsaddle.study.config.design import Design


def kinds() -> dict[str, type[Experiment]]:
    """Give them by their names in a config, in the order of their ranks."""
    found = {name: kind_named(name) for name in _packages()}
    return dict(sorted(found.items(), key=lambda item: (item[1].rank, item[0])))


def kind_named(name: str) -> type[Experiment]:
    return import_module(f"{_packages()[name]}.experiment").KIND


def experiment_of(keys: dict[str, Any]) -> Experiment:
    """Make one from checked keys. No other kind is imported, so a job starts sooner."""
    return kind_named(keys["kind"]).model_validate(keys)


def plots_of(design: "Design") -> list["Plot"]:
    ranked = sorted(design.experiments.values(), key=lambda e: (e.rank, e.kind))
    modules = [f"{_packages()[kind]}.figures" for kind in dict.fromkeys(e.kind for e in ranked)]
    return [plot for m in modules if find_spec(m) for plot in import_module(m).plots(design)]


def _packages() -> dict[str, str]:
    return {
        module.name.replace("_", "-"): f"{parent.__name__}.{module.name}"
        for parent in (experiments, supplement)
        for module in pkgutil.iter_modules(parent.__path__)
        if module.ispkg and module.name != "supplement"
    }
