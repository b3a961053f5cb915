"""A point with its method and problem looked up and checked, and what theory says of it."""

import math
from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np

from dpsaddle.errors import InputError, require_count, require_positive
from dpsaddle.methods.base import Method, Noise, Plan, Setting, provisional
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.nseg import Nseg
from dpsaddle.methods.wrong import with_fault
from dpsaddle.problems.cube import Cube
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.problems.signs import SignProblem
from dpsaddle.proofs.law import Law
from dpsaddle.study.analyse.laws import has_law, law_of
from dpsaddle.study.analyse.predictions import corner_gap, corner_spread
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point, Start
from dpsaddle.support.names import PAPER_METHODS

DEFAULT_DATASETS = 8


class Trial:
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
        require_positive("step_factor", point.step_factor)
        if point.step_factor != 1 and not self.method.can_retune(self.outline):
            raise InputError(f"step_factor does not apply to {point.method}")
        # What is run. It is judged by `method` and `plan`, which are what it claims to be.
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
        """Count the lanes that one replicate takes."""
        return self.datasets * self.members

    @property
    def is_mirrored(self) -> bool:
        """Say whether each dataset S is run beside -S."""
        return self.problem.mirrored and self.point.data == "sample" and self.datasets % 2 == 0

    @property
    def is_plug_in(self) -> bool:
        return self.point.method in self.catalog.plugin_of

    @property
    def is_papers_policy(self) -> bool:
        """Say whether it is one of the paper's methods with the paper's steps and batches."""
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
        """Give the plan with calibrated noise only estimated, which takes no accountant."""
        return self.plan_of(self.method, provisional(self.setting))

    def plan_of(self, method: Method, setting: Setting) -> Plan:
        plan, factor = method.plan(setting), self.point.step_factor
        return plan if factor == 1 else method.retuned(setting, plan, factor)

    @cached_property
    def law(self) -> Law | None:
        return self.law_at(self.setting)

    def law_at(self, setting: Setting) -> Law | None:
        # Remark 5.2's steps are too inexact for a law of exact ones.
        is_inexact = (self.method.implements, self.point.noise) == ("nispp-single", "non-private")
        if self.point.data != "sample" or is_inexact or not has_law(self.method, self.problem):
            return None
        if self.point.start != "centre":
            return None
        return law_of(self.problem, setting, self._judged_plan(setting))

    def _judged_plan(self, setting: Setting) -> Plan:
        """A plug-in is judged by the plan of the paper's method that it implements."""
        return self.plan_of(METHODS.get(self.method.implements, self.method), setting)

    def law_gap(self, gap_kind: str) -> float:
        """Give the exact law's mean gap, or NaN.

        Only mirrored datasets have a law for the weak gap.
        """
        if self.law is None or (gap_kind == "weak" and not self.is_mirrored):
            return math.nan
        return self.law.of(gap_kind).gap

    @property
    def has_corner_theory(self) -> bool:
        """Say whether theory gives about the mean gap, as the solution is a corner of a box."""
        runs_papers_loop = bool(self.method.implements) or isinstance(self.method, Nseg)
        has_corner = bool(self.problem.corner_pulls) and self.point.data != "neighbours"
        return runs_papers_loop and has_corner

    @property
    def has_prediction(self) -> bool:
        """Say whether that theory is exact, so that runs can be judged by it."""
        return self.has_corner_theory and isinstance(self.problem, Cube)

    @cached_property
    def predicted(self) -> float:
        """Give the mean gap on the cube, by theory; NaN elsewhere."""
        return self.predicted_with_noise(self.setting.noise) if self.has_prediction else math.nan

    def predicted_with_noise(self, noise: Noise) -> float:
        if not self.has_corner_theory:
            return math.nan
        return self.predicted_with(self._judged_plan(replace(self.setting, noise=noise)))

    def predicted_with(self, plan: Plan) -> float:
        if not self.has_corner_theory:
            return math.nan
        return corner_gap(self.setting, plan, self.reach, self.problem.corner_pulls)

    def spread(self, gap_kind: str) -> float:
        """Give one run's standard deviation over its mean, by theory; NaN if there is none."""
        setting = provisional(self.setting)
        if self.has_corner_theory:
            pulls = self.problem.corner_pulls
            return corner_spread(setting, self._judged_plan(setting), self.reach, pulls)
        law = self.law_at(setting)
        return law.of(gap_kind).spread if law else math.nan

    @property
    def claimed(self) -> float:
        """Evaluate the formula inside the claimed O(...), with this problem's own M, L and D."""
        return self.method.claimed_gap(self.setting)

    def is_bounded(self, gap_kind: str) -> bool:
        """Say whether the method's bounds speak of this kind of gap."""
        if gap_kind == "strong":
            return self.method.gap_kind == "strong" or self.problem.weak_equals_strong
        return gap_kind == "weak"

    def bound(self, gap_kind: str) -> float:
        """Give the theorem's explicit bound, where it speaks of this kind of gap."""
        if not self.is_bounded(gap_kind):
            return math.nan
        return self.method.bound(self.setting, self.plan, self.problem.saddle)

    @property
    def certified(self) -> float:
        """Give our own bound, on the kind of gap that the method's claims name."""
        where = self.reach, self.problem.saddle
        return self.method.certified_weak_gap(self.setting, self.plan, *where)

    @property
    def certified_strong(self) -> float:
        """Give our own bound on the mean strong gap."""
        return self.method.certified_gap(self.setting, self.plan, self.reach)

    @property
    def papers_bound(self) -> float:
        """Give our bound for the paper's method that this one implements, with no misprint."""
        s = replace(self.setting, noise="paper") if self.point.noise == "printed" else self.setting
        papers, where = METHODS[self.method.implements], (self.reach, self.problem.saddle)
        return papers.certified_weak_gap(s, self._judged_plan(s), *where)
