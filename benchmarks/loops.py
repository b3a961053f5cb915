"""Time our loops beside the baselines and the floor, on one core. Prints Markdown.

Words on the command line, such as `centred-game 8`, keep only the cases that have them all.
"""

import itertools
import os
import sys
import time
from dataclasses import replace
from typing import NamedTuple

if hasattr(os, "sched_setaffinity"):  # before NumPy and JAX start their threads
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import baselines
import numpy as np

from dpsaddle.engine.streams import derive_key
from dpsaddle.methods.driver import drive, make_draws
from dpsaddle.problems.datasets import MeanRows
from dpsaddle.problems.mirrored import Mirrored
from dpsaddle.problems.repeated import Repeated
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import generate
from dpsaddle.study.run.simulate import simulate

N, REPEATS, SECONDS = 512, 5, 0.15


class Case(NamedTuple):
    method: str
    problem: str
    d: int
    noise: str

    @property
    def options(self):
        return baselines.MEMBERS if self.problem == "drift-rotation" else {}

    @property
    def datasets(self):
        return 1 if self.options else 16

    @property
    def lanes(self):
        if self.options:
            return len(self.options["drift"])
        return 32 if self.noise == "mirrored" else 16

    @property
    def streams(self):
        return 1 if self.noise == "shared" else 16


def seconds(run):
    started = time.process_time()
    run()
    return time.process_time() - started


def contenders(case):
    """For each, a function from a number of steps to a run that gives the mean iterates."""
    point = Point(
        case.method, case.problem, N, case.d, 1.0, options=case.options, inner_solver="fixed-point"
    )
    trial = Trial(point, Catalog(), 0)
    problem, plan, setting = trial.problem, trial.plan, trial.setting
    keys = np.array([derive_key(lane) for lane in range(case.streams)])
    dataset = problem.dataset(
        [problem.draw(derive_key("data", r), N) for r in range(case.datasets)]
    )
    signs = np.unpackbits(dataset.bits, axis=2, count=problem.width, bitorder="little")
    rows, operator = 2.0 * signs - 1.0, problem.operator()
    if case.noise == "mirrored":
        dataset, rows = Mirrored(dataset), np.concatenate([rows, -rows])
    if problem.has_identical_rows:
        dataset = MeanRows(rows[:, 0], N)
    if case.options:
        dataset = Repeated(dataset, case.lanes)

    def ours(steps):
        short = replace(plan, iterations=steps)
        return lambda: (
            drive(trial.method, setting, short, operator, problem.domain, dataset, keys).points
        )

    def floor(steps):
        sampler, normals = make_draws(setting, plan, keys)
        count = steps * plan.releases_per_iteration
        block = max(1, 2**19 // (len(keys) * (8 * case.d + 4 * plan.batch_size)))

        def run():
            for first in range(0, count, block):
                if not problem.has_identical_rows:
                    sampler.indices(first, min(block, count - first))
                normals.draw(first, min(block, count - first))

        return run

    return {
        "ours": ours,
        "JAX": lambda steps: baselines.jax_scan(case, plan, setting.D, rows, steps),
        "NumPy": lambda steps: baselines.numpy_loop(case, plan, setting.D, rows, steps),
        "floor": floor,
    }


def nanoseconds(case):
    """Of processor time, for one iteration of one lane: the best of several alternating turns."""
    runs, outputs = {}, {}
    for name, make in contenders(case).items():
        outputs[name] = (trial_run := make(N))()
        steps = max(64, int(SECONDS * N / seconds(trial_run)))
        runs[name] = steps, make(steps)
        runs[name][1]()
    for name in ("JAX", "NumPy"):  # a baseline that computed something else would prove nothing
        ratio = np.linalg.norm(outputs[name]) / np.linalg.norm(outputs["ours"])
        assert 0.2 < ratio < 5, f"{name} disagrees on {case}"
    turns = [
        {name: seconds(run) / steps for name, (steps, run) in runs.items()} for _ in range(REPEATS)
    ]
    return {name: min(turn[name] for turn in turns) * 1e9 / case.lanes for name in runs}


def sampled_row_nanoseconds(inner_solver):
    point = Point("nispp-multi", "constant", 2**20, 8, 1.0, inner_solver=inner_solver)
    trial = Trial(point, Catalog(), 0)
    taken = simulate(trial, generate(trial), range(1))["seconds"].sum()
    return taken * 1e9 / (trial.plan.iterations * trial.plan.batch_size)


def main():
    print(
        "| method | problem | d | noise | ours | JAX | NumPy | floor "
        "| JAX / ours | NumPy / ours | ours / floor |"
    )
    print("|---" * 11 + "|")
    methods, problems = ("nseg-multi", "nispp-multi"), ("constant", "bilinear")
    cases = [
        *itertools.product(methods, problems, (2, 8, 64), ("shared", "independent")),
        *itertools.product(methods, ["centred-game"], (2, 8, 64), ["mirrored"]),
        *itertools.product(methods, ["cube", "box-game"], (2, 8, 64), ["independent"]),
        *itertools.product(methods, ["drift-rotation"], (2, 8, 64), ["shared"]),
    ]
    for case in (Case(*case) for case in cases if set(sys.argv[1:]) <= set(map(str, case))):
        t = nanoseconds(case)
        cells = list(case)
        cells += [f"{value:.1f}" if value < 100 else f"{value:.0f}" for value in t.values()]
        cells += [
            f"{t['JAX'] / t['ours']:.1f}",
            f"{t['NumPy'] / t['ours']:.0f}",
            f"{t['ours'] / t['floor']:.2f}",
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    for solver in () if sys.argv[1:] else ("fixed-point", "oe"):
        taken = sampled_row_nanoseconds(solver)
        print(f"\nnispp-multi, n = 2^20, d = 8, {solver}: {taken:.1f} ns a sampled row")


if __name__ == "__main__":
    main()
