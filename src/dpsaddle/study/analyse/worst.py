"""Estimate the largest mean gap over a problem's instances, and compare it with its bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dpsaddle.study.analyse.estimators import agreement_verdict, floor_verdict, weighted_sum
from dpsaddle.study.analyse.measured import Measured, grouped
from dpsaddle.study.analyse.point_tables import judged
from dpsaddle.study.tables import Row
from dpsaddle.support.names import AXES, LEAST_GAP
from dpsaddle.support.verdicts import Verdict

FOLDS = 4
PRIOR = "floor's prior"  # the variant whose instances are those on which a lower bound binds


@dataclass(frozen=True, eq=False)
class Worst(Measured):
    """This holds one method's runs at one size on the hardest of several problem `instances`.

    The instances have the same constants, so one row of bounds, `theory`, serves them all.
    """

    instances: list[Measured]

    @property
    def hardest(self) -> Measured:
        return max(self.instances, key=lambda point: point.mean_gap.value)


def worst_cases(points: list[Measured]) -> list[Worst]:
    """For each method and size, estimate the largest mean gap over the problem's instances."""
    return [
        Worst(
            own[0].theory._replace(variant=""),
            cross_fitted([p.runs for p in own], own[0].gap_column),
            own,
        )
        for own in grouped(points, "method", "fault", *AXES, "eta")
    ]


def cross_fitted(instances: Sequence[pd.DataFrame], gap: str) -> pd.DataFrame:
    """Pick runs whose mean `gap` estimates the largest mean gap among several problem instances.

    The replicates are cut into folds, and each fold is taken from the instance that the other folds
    find worst. A plain maximum of noisy means would be biased upwards.
    """
    count = min(FOLDS, *map(len, instances))
    folds = [np.array_split(np.arange(len(runs)), count) for runs in instances]
    gaps, held_out = [runs[gap].to_numpy() for runs in instances], []
    for k in range(count):
        others = [np.delete(own, cut[k]).mean() for own, cut in zip(gaps, folds, strict=True)]
        worst = int(np.argmax(others))
        held_out.append(instances[worst].iloc[folds[worst][k]])
    return pd.concat(held_out)


def worst_row(case: Worst) -> Row:
    """Make the row that compares the largest mean gap over instances with its known bounds."""
    theory, hardest, gap = case.theory, case.hardest, case.mean_gap
    has_floor = any(point.theory.variant == PRIOR for point in case.instances)
    can_refute = theory.gap_kind == "weak" or theory.claims_strong_gap
    start = "empirical_start_gap" if theory.gap_kind == "empirical" else "start_gap"
    return case.row(
        *("claimed", "floor", "bayes_floor", "private_floor", "gaussian_floor", "largest_gap"),
        *("window", "gap_kind", "is_papers_policy"),
        **gap.columns("gap"),
        **_against(case, "bound", theory.weak_bound, can_refute),
        **_against(case, "certified", theory.certified, can_refute),
        **_against(case, "certified_strong", theory.certified_strong, can_refute=True),
        **_against_prediction(case),
        worst_instance=hardest.theory.instance,
        command=hardest.theory.command,
        start_gap=hardest.mean(start).value,
        evaluations=case.instances[0].mean("evaluations").value,
        epsilon_upper=theory.epsilon_upper_sharp,
        regime="privacy" if theory.n < theory.P**2 else "statistical",
        floor_verdict=floor_verdict(gap, theory.floor, theory.d) if has_floor else "",
    )


def _against(case: Worst, name: str, bound: float, can_refute: bool) -> Row:
    """Give two table cells: an upper bound, and the verdict on whether the worst gap obeys it.

    If `can_refute` is false, a gap above the bound counts as inconclusive and not as a failure.
    """
    if case.theory.gap_kind == "empirical":
        return {}
    row = judged(case, case.mean_gap, name, bound)
    if row[f"{name}_verdict"] == Verdict.FAILS and not can_refute:
        row[f"{name}_verdict"] = Verdict.INCONCLUSIVE
    return row


def _against_prediction(case: Worst) -> Row:
    theory = case.theory
    if not theory.is_exact_prediction:
        return {}
    if not theory.predicted > LEAST_GAP:
        return {"predicted": theory.predicted}
    ratio = weighted_sum([1 / theory.predicted], [case.mean_gap])
    # A few runs may end alike by chance, at a wall, and then show too little spread.
    verdict = agreement_verdict(ratio, least_error=theory.spread / math.sqrt(len(case.runs)))
    return {
        "predicted": theory.predicted,
        "over_predicted": ratio.value,
        "prediction_verdict": verdict,
    }
