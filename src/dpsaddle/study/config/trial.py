"""Check the settings of one simulation, and look up its method and problem, so that it can run."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np

from dpsaddle.errors import InputError, require_count, require_positive
from dpsaddle.methods.base import Method, Plan, Setting, provisional
from dpsaddle.methods.wrong import with_fault
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.problems.signs import SignProblem
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point, Start
from dpsaddle.study.tables import Row
from dpsaddle.support.names import AXES, PAPER_METHODS

DEFAULT_DATASETS = 8


class Trial:
    """A trial is one method on one problem at one size, checked and ready to run with a seed."""

    def __init__(self, point: Point, catalog: Catalog, seed: int) -> None:
        self.point, self.catalog, self.seed = point, catalog, seed
        self.method = catalog.method(point.method).with_options(**point.method_options or {})
        self.problem = problem = catalog.problem(point.problem, point.d, point.options)
        self.members, self.datasets = len(problem.members), self._datasets()
        if self.members > 1 and self.datasets > 1:
            raise InputError("several members run on one dataset, so datasets must be 1")
        if point.start not in get_args(Start):
            raise InputError(f"start must be centre or far, not {point.start!r}")
        require_count("replicates", point.replicates)
        require_count("datasets", self.datasets)
        self.setting = Setting(
            self._n(),
            problem.domain.dimension,
            point.epsilon,
            point.eta,
            M=float(problem.M),
            L=float(problem.L),
            D=problem.domain.diameter,
            noise=point.noise,
            tuning=point.tuning,
            inner_solver=point.inner_solver,
            full_batch=point.full_batch,
        )
        self.outline = self.method.outline(provisional(self.setting))
        self.clips = self.outline.clip < self.setting.M
        is_averaged = point.data in ("population", "neighbours") or self.is_mirrored
        if self.clips and (is_averaged or self.members > 1):
            raise InputError(
                f"{point.method} clips single rows, which these runs on {point.problem} do not "
                "keep: use the kind comparison, with one member and no mirrored datasets"
            )
        require_positive("step_factor", point.step_factor)
        if point.step_factor != 1 and not self.method.can_retune(self.outline):
            raise InputError(f"step_factor does not apply to {point.method}")
        # A wrong method runs in place of `method`, and is judged by the claims of `method`.
        self.runner = with_fault(self.method, point.fault)

    def _datasets(self) -> int:
        point, problem = self.point, self.problem
        if point.data in ("population", "neighbours") and not isinstance(problem, SignProblem):
            raise InputError(
                f"{point.data} runs need a built-in affine problem, not {point.problem}"
            )
        if point.data != "sample":
            return 2 if point.data == "neighbours" else 1
        if point.datasets is not None:
            return point.datasets
        if problem.weak_equals_strong or len(problem.members) > 1:
            return 1
        return 2 if problem.mirrored else DEFAULT_DATASETS

    def _n(self) -> int:
        n = self.point.n
        if self.point.data == "training":
            if not (isinstance(self.problem, WorstGroup) and len(self.problem.held_out)):
                raise InputError("problem must be a group problem with the option holdout")
            if n not in (None, len(self.problem.rows)):
                raise InputError(
                    f"n is set by the table, to {len(self.problem.rows)}: leave it out"
                )
            return len(self.problem.rows)
        if n is None:
            raise InputError("n is needed")
        return n

    @property
    def lanes(self) -> int:
        """Count the runs in one replicate, which has one for each dataset and problem instance."""
        return self.datasets * self.members

    @property
    def is_mirrored(self) -> bool:
        """Say whether each dataset S is also run with all its rows negated, as -S."""
        return self.problem.mirrored and self.point.data == "sample" and self.datasets % 2 == 0

    @property
    def is_plug_in(self) -> bool:
        """Say whether the method is a user's own, whether from a file or passed to `sweep`."""
        return not type(self.method).__module__.startswith("dpsaddle.")

    @property
    def is_papers_policy(self) -> bool:
        """Say whether one of the paper's methods runs, with the paper's steps and batches."""
        point = self.point
        is_changed = point.full_batch or point.fault or point.step_factor != 1
        return point.method in PAPER_METHODS and point.tuning == "paper" and not is_changed

    @property
    def start(self) -> np.ndarray:
        return self.problem.far_start() if self.point.start == "far" else self.problem.domain.centre

    @property
    def reach(self) -> float:
        """Give the largest distance from the start to a point of the domain."""
        return self.setting.D if self.point.start == "far" else self.problem.domain.reach

    @cached_property
    def plan(self) -> Plan:
        return self.plan_of(self.method, self.setting)

    @cached_property
    def rough_plan(self) -> Plan:
        """Give the step size, batch size and noise quickly, without calling the accountant."""
        return self.plan_of(self.method, provisional(self.setting))

    def plan_of(self, method: Method, setting: Setting) -> Plan:
        plan, factor = method.plan(setting), self.point.step_factor
        return plan if factor == 1 else method.retuned(setting, plan, factor)

    def member_trials(self) -> list["Trial"]:
        """Split a simulation of several problem instances into one simulation for each instance.

        An instance gives the same results whether it is run alone or with the others.
        """
        if self.members == 1:
            return [self]
        options = self.point.options
        columns = [np.broadcast_to(values, self.members).tolist() for values in options.values()]
        chosen = (dict(zip(options, values, strict=True)) for values in zip(*columns, strict=True))
        points = (replace(self.point, options=own, datasets=1) for own in chosen)
        return [Trial(point, self.catalog, self.seed) for point in points]

    def columns(self) -> Row:
        """Give the table columns that identify a run: its method, problem, sizes and settings."""
        names = ("method", "problem", "noise", "full_batch", "variant", "start", "fault")
        sizes = {name: getattr(self.setting, name) for name in (*AXES, "eta")}
        return {name: getattr(self.point, name) for name in names} | sizes


def distinct_points(trials: Iterable[Trial]) -> dict[str, Trial]:
    """Index simulations by their settings; among duplicates, keep the one with most replicates."""
    return {t.point.identity(): t for t in sorted(trials, key=lambda t: t.point.replicates)}
