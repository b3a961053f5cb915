"""Choose the constant of `recursive`, on problems that the study does not report it on.

Prints Markdown: the mean strong gap over M D (1/sqrt(n) + P/n), at worst over each problem's
signals. The constant whose worst row is least is the one to take.
"""

import itertools

import numpy as np

from dpsaddle.methods.recursive import Recursive
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import generate
from dpsaddle.study.run.measure import measure
from dpsaddle.study.run.simulate import simulate

CONSTANTS = (0.25, 0.5, 1, 2, 4, 8, 48)
SIZES = ((2**10, 32), (2**12, 4), (2**15, 8))
SIGNALS = (0.01, 0.05, 0.2, 0.9)
REPLICATES = 8


def scaled_gap(constant, problem, n, d, signal):
    catalog = Catalog()
    catalog.methods["recursive"] = Recursive(constant)
    options = {"signal": signal}
    point = Point(
        "recursive", problem, n, d, 1.0, options=options, replicates=REPLICATES, datasets=1
    )
    trial = Trial(point, catalog, seed=0)
    data, s = generate(trial), trial.setting
    gap = measure(trial, data, simulate(trial, data, range(REPLICATES)))["strong_gap"].mean()
    return gap / (s.M * s.D * (n**-0.5 + s.P / n))


if __name__ == "__main__":
    print("| problem | n | d |", " | ".join(map(str, CONSTANTS)), "|")
    print("|---" * (3 + len(CONSTANTS)) + "|")
    rows = []
    for problem, (n, d) in itertools.product(("bilinear", "affine"), SIZES):
        rows.append([max(scaled_gap(c, problem, n, d, s) for s in SIGNALS) for c in CONSTANTS])
        print(f"| {problem} | {n} | {d} |", " | ".join(f"{x:.2f}" for x in rows[-1]), "|")
    print("| worst | | |", " | ".join(f"{x:.2f}" for x in np.max(rows, axis=0)), "|")
