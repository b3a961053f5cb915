"""Evidence on the paper's upper bounds, from the worst cases."""

import pandas as pd

from dpsaddle.evidence.pieces import PLAUSIBLE_FACTOR, Evidence, EvidenceByClaim, absent, agreement
from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.paper.claims.accuracy import EXPLICIT_BOUNDS
from dpsaddle.paper.rates import RATES
from dpsaddle.study.analyse.selections import POPULATION_GAPS, PREDICTED
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import CUBE, WORST_CLASS
from dpsaddle.support.phrases import rounded_up, tally
from dpsaddle.support.verdicts import Verdict


def from_worst_cases(tables: Tables) -> EvidenceByClaim:
    for method, rate in RATES.items():
        claim = rate.statement
        yield f"{claim} (worst case)", _against_formula(tables, method)
        if len(rows := select(tables, "worst", method=method, gap_kind=POPULATION_GAPS)):
            yield EXPLICIT_BOUNDS.get(method, f"{claim} (worst case)"), _against_bounds(rows)
        if len(rows := select(tables, "worst", method=method, prediction_verdict=PREDICTED)):
            yield claim, _against_prediction(rows)
        if rate.gap_kind == "weak":
            yield f"{claim} (strong gap)", _against_strong_bound(tables, method)
    yield "Theorem 4.4 (repaired noise)", _against_printed_noise(tables)


def _against_formula(tables: Tables, method: str) -> Evidence:
    """Judge a method's O(...): it holds if no ratio grows, and some gap is near our constant."""
    wanted = {"method": method, "is_papers_policy": True, "noise": "paper"}
    points = select(tables, "worst", gap_kind=POPULATION_GAPS, **wanted)
    fits = select(tables, "rates", quantity="envelope", **wanted)
    if fits.empty or points.empty:
        return absent("the worst case in a window")
    ratio, constant = points["gap"] / points["claimed"], proved_constant(method)
    found = fits["ratio_verdict"]
    text = f"At {len(points)} points the gap is at most {rounded_up(ratio.max())} times the formula"
    text += f", and our proved bound allows {rounded_up(constant)}." if constant > 0 else "."
    text += f" That ratio is {tally(found, '{verdict} in {count} fit(s)')}."
    verdict = Verdict.INCONCLUSIVE
    if (found == Verdict.GROWS).any():
        verdict = Verdict.FAILS
    elif (found == Verdict.BOUNDED).all() and PLAUSIBLE_FACTOR * ratio.max() >= constant:
        verdict = Verdict.HOLDS
    catches = (
        "a gap that exceeds our proved bound, and outgrows the formula by a power of n, d or 1/ε"
    )
    command = points.loc[ratio.idxmax(), "command"]
    return Evidence(verdict, text, "rates", fits, command, "experiment", catches)


def _against_bounds(rows: pd.DataFrame) -> Evidence:
    """Judge the paper's explicit bound, which runs can refute but never confirm.

    Our bound is tighter than the paper's, so a gap above ours means a bug in our code or proof.
    """
    rows = rows.assign(ratio=rows["gap"] / rows["certified"]).sort_values("ratio", ascending=False)
    text = (
        f"At {len(rows)} points the gap reaches {rows['ratio'].max():.2f} of our proved bound, and "
        f"{(rows['gap'] / rows['bound']).max():.2f} of the paper's."
    )
    verdict = Verdict.INCONCLUSIVE if (rows["certified_verdict"] == Verdict.FAILS).any() else ""
    verdict = Verdict.FAILS if (rows["bound_verdict"] == Verdict.FAILS).any() else verdict
    return Evidence(verdict, text, "worst", rows, rows["command"].iloc[0], "experiment")


def _against_strong_bound(tables: Tables, method: str) -> Evidence:
    """Judge every run of a multipass method by our bound on its strong gap.

    The claim passes if no run is above the bound, some run is near it, and the bound has the order
    of the theorem's formula.
    """
    found = (select(tables, name, method=method, gap_kind="strong") for name in ("worst", "gaps"))
    rows = pd.concat(list(found), ignore_index=True)
    if rows.empty:
        return absent("the strong gap")
    rows = rows.drop_duplicates(["experiment", "command"])
    rows = rows.assign(ratio=rows["gap"] / rows["certified_strong"])
    rows = rows.sort_values("ratio", ascending=False, kind="stable")
    verdicts = rows["certified_strong_verdict"]
    constant = proved_constant(method, on_strong_gap=True)
    nearest = rows.loc[verdicts == Verdict.HOLDS, "ratio"].max()
    text = (
        f"At {len(rows)} points on {rows['problem'].nunique()} problem(s), the strong gap is at "
        f"most {rounded_up(rows['ratio'].max())} of our bound ({tally(verdicts)}). That bound is "
        f"at most {rounded_up(constant)} times the theorem's formula."
    )
    verdict = (
        Verdict.HOLDS if PLAUSIBLE_FACTOR * nearest >= 1 and constant > 0 else Verdict.INCONCLUSIVE
    )
    verdict = Verdict.FAILS if (verdicts == Verdict.FAILS).any() else verdict
    catches = f"a bound {1 / nearest:.2g} times too small" if nearest > 0 else ""
    shown = rows.drop(columns=["variant", "bound", "bound_verdict"])
    return Evidence(verdict, text, "gaps", shown, rows["command"].iloc[0], "experiment", catches)


def _against_prediction(rows: pd.DataFrame) -> Evidence:
    counts, misses = tally(rows["prediction_verdict"]), (rows["over_predicted"] - 1).abs()
    text = f"On the cube, the comparison with the predicted gap gives: {counts}."
    return agreement("worst", rows, misses, "prediction_verdict", text)


def _against_printed_noise(tables: Tables) -> Evidence:
    """Judge the repair of Proposition 4.2: twice the variance should at most double the gap."""
    wanted = {"method": "nseg-multi", "is_papers_policy": True, "problem": [CUBE, WORST_CLASS]}
    repaired, printed = (select(tables, "worst", noise=n, **wanted) for n in ("repaired", "paper"))
    place = ["problem", "start", "n", "d", "epsilon", "eta"]
    rows = repaired.merge(printed.drop_duplicates(place), on=place, suffixes=("", "_printed"))
    if rows.empty:
        return absent("the worst case with both noises")
    rows = rows.assign(ratio=rows["gap"] / rows["gap_printed"]).sort_values("n")
    text = (
        f"At {len(rows)} sizes the worst gap is at most {rows['ratio'].max():.2f} times that with "
        f"the printed noise, and {rows['ratio'].iloc[-1]:.2f} times at the largest."
    )
    verdict = Verdict.HOLDS if rows["ratio"].max(skipna=False) <= 2 else Verdict.INCONCLUSIVE
    verdict = Verdict.FAILS if (rows["ci_low"] > 2 * rows["ci_high_printed"]).any() else verdict
    catches = "a repair that more than doubles the gap at any of these sizes"
    return Evidence(verdict, text, "worst", rows, rows["command"].iloc[0], "experiment", catches)
