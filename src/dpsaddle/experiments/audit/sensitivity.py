"""Measure the real sensitivity of a compiled method: how far one changed row moves a step."""

from dataclasses import replace

import numpy as np

from dpsaddle.engine.streams import derive_key
from dpsaddle.methods.base import Method, Setting
from dpsaddle.methods.driver import drive
from dpsaddle.problems.affine import Affine, Bilinear
from dpsaddle.problems.constant import Constant
from dpsaddle.problems.datasets import Rows
from dpsaddle.support.verdicts import Verdict

PAIRS = 512


def step_sensitivity(method: Method, setting: Setting, seed: int) -> list[dict]:
    """Compare how far one changed row moves a first noisy release with the stated sensitivity."""
    results = []
    for problem in (Constant(4), Bilinear(4), Affine(4)):
        s = replace(setting, d=4, M=problem.M, L=problem.L, D=problem.domain.diameter)
        plan = replace(method.plan(s), iterations=1, sampling="disjoint")
        key = derive_key(seed, "sensitivity", problem.name)
        shape = (PAIRS, plan.release_count * plan.batch_size, problem.width)
        rows = np.random.default_rng(key).choice([-1.0, 1.0], shape)
        neighbours = rows.copy()
        neighbours[:, 0] *= -1
        seen: list[np.ndarray] = []
        dataset = Rows(np.concatenate([rows, neighbours]))
        run = (method, s, plan, problem.operator(), problem.domain, dataset)
        drive(*run, key[None], observer=seen.append)
        distance = float(
            np.linalg.norm(seen[0][0, :, :PAIRS] - seen[0][0, :, PAIRS:], axis=0).max()
        )
        ratio = distance / plan.sensitivity
        verdict = Verdict.HOLDS if ratio <= 1 + 1e-9 else Verdict.FAILS
        row = {"d": s.d, "problem": problem.name, "pairs": PAIRS, "distance": distance}
        results.append(row | {"assumed": plan.sensitivity, "ratio": ratio, "verdict": verdict})
    return results
