"""Search for the instance on which an inequality comes nearest to failing."""

from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from dpsaddle.engine.streams import derive_key
from dpsaddle.errors import RunError
from dpsaddle.proofs.instances import GENES, Instances
from dpsaddle.proofs.lemmas import INEQUALITIES
from dpsaddle.support.verdicts import Verdict

ROUNDING = 1e-12  # taken off each left side, so that a tight inequality does not fail by rounding


def ratios(name: str, genes: np.ndarray) -> np.ndarray:
    """Give the left side over the right side, at its worst case within each instance."""
    left, right = INEQUALITIES[name].sides(Instances(genes))
    if not (np.isfinite(left).all() and np.isfinite(right).all()):
        raise RunError(f"a side of {name} is not finite")
    return (np.maximum(left - ROUNDING, 0) / np.maximum(right, 1e-300)).max(axis=1)


def search(name: str, instances: int, generations: int, seed: int) -> dict[str, Any]:
    """Draw random instances, which differential evolution then makes harder."""
    rng = np.random.default_rng(derive_key(seed, "lemma", name))
    start = rng.uniform(-1, 1, (instances, GENES))
    found = differential_evolution(
        lambda genes: -ratios(name, genes.T),
        [(-1, 1)] * GENES,
        maxiter=generations,
        init=start,
        tol=0,
        polish=False,
        rng=rng,
        vectorized=True,
        updating="deferred",
    )
    return {
        "claim": INEQUALITIES[name].claim,
        "inequality": name,
        "instances": instances * (found.nit + 1),
        "random_ratio": float(ratios(name, start).max()),
        **replay(name, found.x.tolist()),
    }


def replay(name: str, genes: list[float]) -> dict[str, Any]:
    """Give one instance's verdict, both sides in each of its cases, and what it consists of."""
    worst, instance = float(ratios(name, np.array([genes]))[0]), Instances(np.array([genes]))
    left, right = INEQUALITIES[name].sides(instance)
    sides = {"left": left[0].tolist(), "right": right[0].tolist()}
    verdict = Verdict.HOLDS if worst <= 1 else Verdict.FAILS
    return {
        "worst_ratio": worst,
        "verdict": verdict,
        **sides,
        "instance": instance.described,
        "genes": genes,
    }
