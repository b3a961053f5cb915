"""Make the table `theory`: the bounds, predicted gap and epsilon of each method at each size."""

import math
from dataclasses import replace

from dpsaddle.methods.builtin import METHODS
from dpsaddle.privacy.accounting import CannotAccountError
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.tables import Row
from dpsaddle.study.theory.laws import exact_law, judged_plan, law_gap
from dpsaddle.study.theory.predictions import corner_gap, has_exact_prediction, spread
from dpsaddle.study.theory.regimes import has_regimes, regime_of


def theory_row(trial: Trial) -> Row:
    """Give a row with a trial's bounds on the gap, its predicted gap and its accounted epsilon."""
    s, method = trial.setting, trial.method
    return {
        "datasets": trial.datasets,
        "is_papers_policy": trial.is_papers_policy,
        "implements": method.implements,
        "P": s.P,
        "largest_gap": s.M * s.D,
        "regime": regime_of(trial) if has_regimes(trial) else "",
        **bound_columns(trial),
        **_prediction_columns(trial),
        **privacy_columns(trial),
    }


def bound_columns(trial: Trial) -> Row:
    """Give a trial's claimed rate, the theorem's explicit bound, and our own bounds on the gap."""
    s, method, plan, saddle = trial.setting, trial.method, trial.plan, trial.problem.saddle
    claims_strong_gap = method.gap_kind == "strong" or bool(trial.problem.weak_equals_strong)
    bound, as_papers = method.bound(s, plan, saddle), math.nan
    if papers := METHODS.get(method.implements):
        right = replace(s, noise="paper") if s.noise == "printed" else s
        as_papers = papers.certified_weak_gap(right, judged_plan(trial, right), trial.reach, saddle)
    return {
        "claimed": method.claimed_gap(s),
        "weak_bound": bound,
        "strong_bound": bound if claims_strong_gap else math.nan,
        "claims_strong_gap": claims_strong_gap,
        "certified": method.certified_weak_gap(s, plan, trial.reach, saddle),
        "certified_strong": method.certified_gap(s, plan, trial.reach),
        "certified_as_papers": as_papers,
    }


def _prediction_columns(trial: Trial) -> Row:
    row = {
        "predicted": corner_gap(trial),
        "is_exact_prediction": has_exact_prediction(trial),
        "spread": spread(trial, "strong"),
    }
    if trial.method.implements == "nseg-multi":
        repaired = judged_plan(trial, replace(trial.setting, noise="repaired"))
        row["predicted_repaired"] = corner_gap(trial, repaired)
    if law := exact_law(trial):
        row |= {f"{kind}_law": law_gap(trial, kind) for kind in ("strong", "weak")}
        row |= {f"{name.replace('-', '_')}_term": gap for name, gap in law.terms.items()}
        row["law_reach"] = law.reach
    return row


def privacy_columns(trial: Trial) -> Row:
    """Give a trial's noise, sampling rate, number of releases and accounted epsilon (or NaN)."""
    releases = trial.plan.releases(trial.setting.n)
    row = {"sigma": trial.plan.sigma, "noise_multiplier": releases.multiplier}
    row |= {"sampling_rate": releases.rate, "releases": releases.count}
    try:
        return row | trial.method.accounted(trial.setting, trial.plan)
    except CannotAccountError:
        return row | dict.fromkeys(
            ("epsilon_lower", "epsilon_upper", "epsilon_upper_sharp"), math.nan
        )
