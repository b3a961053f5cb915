"""Differentially private variational inequalities and saddle-point problems.

The public names are those below and those in `dpsaddle.plugin`; other modules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dpsaddle.errors import InputError, RunError

if TYPE_CHECKING:
    from dpsaddle.api import Result, SaddlePoint, VariationalInequality, solve
    from dpsaddle.experiments.from_python import sweep
    from dpsaddle.models.estimator import WorstGroupClassifier
    from dpsaddle.plotting.rates import plot_rates
    from dpsaddle.problems.domains import Ball, Box, Product, Simplex
    from dpsaddle.study.analyse.fitting import fit_rates

__all__ = [
    "Ball",
    "Box",
    "InputError",
    "Product",
    "Result",
    "RunError",
    "SaddlePoint",
    "Simplex",
    "VariationalInequality",
    "WorstGroupClassifier",
    "fit_rates",
    "plot_rates",
    "solve",
    "sweep",
]
_HOMES = {
    **dict.fromkeys(("Ball", "Box", "Product", "Simplex"), "dpsaddle.problems.domains"),
    "WorstGroupClassifier": "dpsaddle.models.estimator",
    "sweep": "dpsaddle.experiments.from_python",
    "fit_rates": "dpsaddle.study.analyse.fitting",
    "plot_rates": "dpsaddle.plotting.rates",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `dpsaddle --help` does not wait for Numba.
    if name not in __all__:
        raise AttributeError(f"module 'dpsaddle' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "dpsaddle.api")), name)


def __dir__() -> list[str]:
    return __all__
