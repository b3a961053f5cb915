"""The numbers in the page's sentences, from the tables."""

import math
from collections import Counter
from typing import Any, get_args

import pandas as pd

from dpsaddle.evidence.findings import Finding
from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.paper.claims.claim import Severity
from dpsaddle.paper.rates import RATES
from dpsaddle.report.table_one import constant_fits, exponent_table
from dpsaddle.study.analyse.estimators import TOLERANCE
from dpsaddle.study.analyse.selections import (
    JUDGED,
    PREDICTED,
    compared,
    hardest,
    least_gap_method,
    papers_cases,
)
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import (
    AXES,
    BOX_GAME,
    CUBE,
    IN_WORDS,
    LATER_METHODS,
    LEARNER,
    LEAST_GAP,
    PAPER_METHODS,
    TUNED_ON,
    in_words,
)
from dpsaddle.support.phrases import largest_miss, rounded_down, rounded_up, with_and
from dpsaddle.support.verdicts import FAILING, OUTSIDE_THE_REGIME, PASSING, Verdict

BOUND_VERDICTS = ["certified_verdict", "certified_strong_verdict"]
AXES_IN_WORDS = {"n": "with n", "d": "with the dimension d", "epsilon": "with ε"}
NEAR_THE_BEST = 2


def group_of(finding: Finding) -> str:
    """Give `holds`, `open`, `untestable`, or the severity of a failure."""
    if finding.verdict in FAILING:
        return finding.severity
    if finding.verdict in PASSING:
        return "holds"
    return "untestable" if finding.verdict == Verdict.UNTESTABLE else "open"


def corrections(found: list[Finding]) -> list[list[Finding]]:
    """List the failing claims, gravest first, with those that fail for one reason together."""
    together: dict[str, list[Finding]] = {}
    for finding in (f for f in found if f.verdict in FAILING):
        name = finding.correction.same_fact_as if finding.correction else ""
        together.setdefault(name or finding.claim.name, []).append(finding)
    groups = [sorted(same, key=lambda f: f.claim.name != name) for name, same in together.items()]
    return sorted(groups, key=lambda same: get_args(Severity).index(same[0].severity))


def summary(tables: Tables, found: list[Finding]) -> dict[str, Any]:
    papers = [finding for finding in found if not finding.claim.is_repair]
    built_in = [*PAPER_METHODS, *LATER_METHODS]
    predicted = select(tables, "worst", method=built_in, prediction_verdict=PREDICTED)
    return {
        "statements": len(papers),
        "groups": Counter(map(group_of, papers)),
        "severities": Counter(same[0].severity for same in corrections(found)),
        "worst": _worst_case(tables),
        "constant": _largest_constant(tables),
        "table_one": _table_one(tables),
        "equal_privacy": _equal_privacy(tables),
        "logistic": _logistic(tables),
        "strong_bound": _strong_bound(tables),
        "outside": _outside_regimes(tables),
        "floors": _floors(tables),
        "reference": _reference(tables),
        "prediction": _agreement(predicted, "over_predicted", "prediction_verdict"),
        "law": _agreement(select(tables, "laws", method=[*PAPER_METHODS]), "over_law", "verdict"),
        "replayed": len(set(select(tables, "replay", verdict=Verdict.HOLDS)["method"])),
        "real_epsilon": _real_epsilon(tables),
        "better_pass": _better_pass(tables),
        "best": _best_method(tables),
        "learner": _learner(tables),
    }


def _table_one(tables: Tables) -> dict[str, Any] | None:
    table = exponent_table(tables)
    measured = table[table["verdict"] != Verdict.NOT_MEASURED]
    if measured.empty:
        return None
    nispp = measured[(measured["regime"] == "privacy") & measured["method"].str.startswith("nispp")]
    return {
        "claimed": len(table),
        "measured": len(measured),
        "reproduced": sum(measured["verdict"] == Verdict.REPRODUCED),
        "epsilon": measured["largest_epsilon"].max(),
        "problems": set(measured["problem"]),
        "axes": with_and([AXES_IN_WORDS[axis] for axis in AXES if axis in set(measured["axis"])]),
        "nispp_epsilon": rounded_up(nispp["largest_epsilon"].max()) if len(nispp) else "",
    }


def _equal_privacy(tables: Tables) -> dict[str, Any] | None:
    """Compare the paper's methods along n on the box game, at the same accounted epsilon."""
    wanted = {"problem": BOX_GAME, "noise": "calibrated", "axis": "n", "is_papers_policy": True}
    rows = select(tables, "worst", **wanted)
    if rows.empty:
        return None
    rows = rows[rows["experiment"] == rows["experiment"].iloc[0]]
    if not (best := least_gap_method(rows)) or len(rows.groupby(["d", "epsilon"])) > 1:
        return None
    gaps = rows.pivot_table("gap", "n", "method").dropna()
    return {
        "best": IN_WORDS[best],
        "d": rows["d"].iloc[0],
        "epsilon": rows["epsilon"].iloc[0],
        "n": gaps.index[-1],
        "gaps": {IN_WORDS[name]: f"{gap:.2g}" for name, gap in gaps.iloc[-1].sort_values().items()},
    }


def _logistic(tables: Tables) -> dict[str, Any] | None:
    """Say what share of the start's gap each method leaves on the logistic game, at its last n."""
    rows = select(tables, "worst", problem="worst-group", start="far", axis="n")
    if rows.empty:
        return None
    last = rows.loc[rows.groupby("method", sort=False)["n"].idxmax()]
    return {
        IN_WORDS.get(row["method"], row["method"]): {
            "n": row["n"],
            "percent": f"{100 * row['gap'] / row['start_gap']:.0f}",
        }
        for row in last.to_dict("records")
    }


def _strong_bound(tables: Tables) -> dict[str, str]:
    """Give the constants of our bounds on the multipass methods' strong gaps."""
    multipass = (name for name, rate in RATES.items() if rate.gap_kind == "weak")
    return {name: rounded_up(proved_constant(name, on_strong_gap=True)) for name in multipass}


def _largest_constant(tables: Tables) -> dict[str, str] | None:
    """Give the largest of the measured constants in Table 1, with the method that has it."""
    if (fits := constant_fits(tables)).empty:
        return None
    fit = fits.iloc[0]
    return {
        "measured": f"{fit.largest_ratio:.3g}",
        "method": IN_WORDS[fit.method],
        "problem": in_words(fit.problem),
        "proved": rounded_up(proved_constant(fit.method)),
    }


def _worst_case(tables: Tables) -> dict[str, Any] | None:
    cases = papers_cases(tables)
    if cases.empty:
        return None
    attaining = papers_cases(tables, problem=CUBE, start="far", window="privacy")
    slack = (attaining["certified"] / attaining["gap"]).max() if len(attaining) else None
    return {
        "points": len(cases),
        "above_bound": (cases[BOUND_VERDICTS] == Verdict.FAILS).any(axis=1).sum(),
        "slack": slack and rounded_up(slack),
        "problems": sorted(set(cases["problem"])),
    }


def _outside_regimes(tables: Tables) -> dict[str, int]:
    """Count the slopes that were fitted where theory expects another, by the reason."""
    return Counter(select(tables, "rates", verdict=OUTSIDE_THE_REGIME)["verdict"])


def _floors(tables: Tables) -> dict[str, Any] | None:
    rows = select(tables, "worst", floor_verdict=JUDGED)
    if rows.empty:
        return None
    return {"points": len(rows), "below": sum(rows["floor_verdict"] == Verdict.BELOW)}


def _reference(tables: Tables) -> dict[str, Any] | None:
    rows = select(tables, "reference", method=[*PAPER_METHODS])
    if rows.empty:
        return None
    return {
        "points": len(rows),
        "differing": sum(rows["verdict"] == Verdict.DIFFERS),
        "difference": rounded_up(rows["difference"].max(skipna=False)),
    }


def _agreement(rows: pd.DataFrame, ratio: str, verdict: str) -> dict[str, Any] | None:
    """Sum up every row that has a theoretical value, whatever its precision."""
    if rows.empty:
        return None
    judged = rows[rows[verdict] != Verdict.NOT_APPLICABLE]
    return {
        "points": len(judged),
        "set_aside": len(rows) - len(judged),
        "differing": sum(judged[verdict] == Verdict.DIFFERS),
        "undecided": sum(judged[verdict] == Verdict.INCONCLUSIVE),
        "within": sum((judged[ratio] - 1).abs() <= TOLERANCE),
        "miss": largest_miss(judged[ratio]),
    }


def _real_epsilon(tables: Tables) -> dict[str, str]:
    """Give multipass NSEG's epsilon at a claimed 1, rounded down, by the case that shows it."""
    cases = select(tables, "counterexamples", case=["nseg-transcript", "thin-domain"])
    return {row.case: rounded_down(row.left) for row in cases.itertuples()}


def _better_pass(tables: Tables) -> dict[str, Any] | None:
    """Say how many times smaller our single pass's worst gap is than the paper's."""
    rows = compared(select(tables, "worst", n=2**20))
    if rows.empty:
        return None
    for _, own in hardest(rows).sort_values("d").groupby("comparison", sort=False):
        gaps = dict(zip(own["method"], own["gap"], strict=True))
        if gaps.get("nseg-certified", 0) > 0 and "nseg-single" in gaps:
            factor = math.floor(gaps["nseg-single"] / gaps["nseg-certified"])
            return {"factor": factor, "problems": own["problems"].iloc[0]}
    return None


def _best_method(tables: Tables) -> dict[str, Any] | None:
    """Find the method that is never far behind the best one, over the side-by-side comparisons."""
    rows = compared(select(tables, "worst"))
    if rows.empty:
        return None
    gaps = hardest(rows).pivot_table("gap", "method", "comparison").clip(lower=LEAST_GAP)
    behind = (gaps / gaps.min()).dropna().max(axis=1)
    if behind.empty:
        return None
    first, *others = behind.sort_values(kind="stable").index
    return {
        "method": first,
        "factor": rounded_up(behind[first]),
        "count": gaps.shape[1],
        "others": [method for method in others if behind[method] <= NEAR_THE_BEST],
        "near": NEAR_THE_BEST,
    }


def _learner(tables: Tables) -> list[dict[str, Any]]:
    """Give the learner's mean share at each epsilon, in per cent, on tables not used to tune it."""
    rows = select(tables, "shares", method=LEARNER)
    if rows.empty:
        return []
    rows = rows[~rows["problem"].isin(TUNED_ON)].dropna(subset="share")
    shares = rows.groupby("epsilon")["share"].agg(["mean", "size"]).sort_index(ascending=False)
    return [
        {"epsilon": epsilon, "share": round(100 * mean), "tables": size}
        for epsilon, mean, size in shares.itertuples()
    ]
