"""What the worst cases say about the paper's upper and lower bounds."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from dpsaddle.experiments.worst_case.selections import JUDGED, PREDICTED
from dpsaddle.methods.hidden_constants import proved_constant
from dpsaddle.paper.claims.accuracy import EXPLICIT_BOUNDS
from dpsaddle.paper.rates import RATES
from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.study.analyse.estimators import DEFAULT_BAND, Estimate, fit_exponent
from dpsaddle.study.analyse.evidence import (
    PLAUSIBLE_FACTOR,
    Evidence,
    absent,
    exponents,
    rounded_down,
    rounded_up,
    tally,
)
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.study.config.experiment import EvidenceByClaim
from dpsaddle.support.names import CUBE, WORST_CLASS

POPULATION_GAPS = ["strong", "weak"]
STRONG_BOUND_COLUMNS = [
    *("experiment", "method", "problem", "n", "d", "epsilon", "gap", "ci_low", "ci_high"),
    *("certified_strong", "ratio", "certified_strong_verdict"),
]
LEAST_REPEATED_D = 8  # below it, the floor of the repeated rows can be 0


def evidence(tables: Tables) -> EvidenceByClaim:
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
    floors = _against_floors(tables)
    yield "Proposition 7.1", floors
    yield "Theorem 7.2", floors
    yield "Proposition 7.2", _against_empirical_floor(tables)
    for regime in ("statistical", "privacy"):
        yield f"Theorem 7.2 ({regime} term attained)", _attained(tables, regime)


def _against_formula(tables: Tables, method: str) -> Evidence:
    """The claim passes if some instance comes near the proved constant, and no ratio grows."""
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
    verdict = "inconclusive"
    if (found == "grows").any():
        verdict = "fails"
    elif (found == "bounded").all() and PLAUSIBLE_FACTOR * ratio.max() >= constant:
        verdict = "holds"
    catches = (
        "a gap that passes our proved bound, and outgrows the formula by a power of n, d or 1/ε"
    )
    command = points.loc[ratio.idxmax(), "command"]
    return Evidence(verdict, text, "rates", fits, command, "experiment", catches)


def _against_bounds(rows: pd.DataFrame) -> Evidence:
    """Runs can only refute a bound. Ours is the nearer one, and passing it faults us."""
    rows = rows.assign(ratio=rows["gap"] / rows["certified"]).sort_values("ratio", ascending=False)
    text = (
        f"At {len(rows)} points the gap reaches {rows['ratio'].max():.2f} of our proved bound, and "
        f"{(rows['gap'] / rows['bound']).max():.2f} of the paper's."
    )
    verdict = "inconclusive" if (rows["certified_verdict"] == "fails").any() else ""
    verdict = "fails" if (rows["bound_verdict"] == "fails").any() else verdict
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
    nearest = rows.loc[verdicts == "holds", "ratio"].max()
    text = (
        f"At {len(rows)} points on {rows['problem'].nunique()} problem(s), the strong gap is at "
        f"most {rounded_up(rows['ratio'].max())} of our bound ({tally(verdicts)}). That bound is "
        f"at most {rounded_up(constant)} times the theorem's formula."
    )
    verdict = "holds" if PLAUSIBLE_FACTOR * nearest >= 1 and constant > 0 else "inconclusive"
    verdict = "fails" if (verdicts == "fails").any() else verdict
    catches = f"a bound {1 / nearest:.2g} times too small" if nearest > 0 else ""
    shown = rows[STRONG_BOUND_COLUMNS]
    return Evidence(verdict, text, "gaps", shown, rows["command"].iloc[0], "experiment", catches)


def _against_prediction(rows: pd.DataFrame) -> Evidence:
    """A run that departs from the prediction is not the paper's method, and confirms nothing."""
    rows = rows.loc[(rows["over_predicted"] - 1).abs().sort_values(ascending=False).index]
    counts = tally(rows["prediction_verdict"])
    text = f"On the cube, the comparison with the predicted gap gives: {counts}."
    verdict = "inconclusive" if (rows["prediction_verdict"] == "differs").any() else ""
    return Evidence(verdict, text, "worst", rows, rows["command"].iloc[0], "experiment")


def _against_printed_noise(tables: Tables) -> Evidence:
    """Twice the variance at most doubles the proved bound, and should do no more to the gap."""
    wanted = {"method": "nseg-multi", "is_papers_policy": True, "problem": [CUBE, WORST_CLASS]}
    repaired, printed = (select(tables, "worst", noise=n, **wanted) for n in ("repaired", "paper"))
    place, rows = ["problem", "start", "n", "d", "epsilon", "eta"], pd.DataFrame()
    if len(repaired) and len(printed):
        rows = repaired.merge(printed.drop_duplicates(place), on=place, suffixes=("", "_printed"))
    if rows.empty:
        return absent("the worst case with both noises")
    rows = rows.assign(ratio=rows["gap"] / rows["gap_printed"]).sort_values("n")
    text = (
        f"At {len(rows)} sizes the worst gap is at most {rows['ratio'].max():.2f} times that with "
        f"the printed noise, and {rows['ratio'].iloc[-1]:.2f} times at the largest."
    )
    verdict = "holds" if rows["ratio"].max(skipna=False) <= 2 else "inconclusive"
    verdict = "fails" if (rows["ci_low"] > 2 * rows["ci_high_printed"]).any() else verdict
    catches = "a repair that more than doubles the gap at any of these sizes"
    return Evidence(verdict, text, "worst", rows, rows["command"].iloc[0], "experiment", catches)


def _against_floors(tables: Tables) -> Evidence:
    """The floors are derived for all algorithms. Runs below them would show a fault in that."""
    rows = select(tables, "worst", floor_verdict=JUDGED, gap_kind=POPULATION_GAPS)
    if rows.empty:
        return absent("the gap on the floors' own instances")
    rows = rows.assign(ratio=rows["gap"] / rows["floor"]).sort_values("ratio", kind="stable")
    statistical = rounded_down(
        (rows["bayes_floor"] * np.sqrt(rows["n"]) / rows["largest_gap"]).min()
    )
    text = f"At the sizes run, every algorithm has a worst gap of at least {statistical} MD/√n."
    catches = f"a statistical floor {(rows['gap'] / rows['bayes_floor']).min():.2g} times too high"

    private = rows[rows["private_floor"] > rows["bayes_floor"]]
    if len(private):
        term = np.minimum(1, np.sqrt(private["d"]) / (private["n"] * private["epsilon"]))
        constant = rounded_down((private["private_floor"] / term / private["largest_gap"]).min())
        text += (
            f" Where the privacy floor is the higher, it is at least {constant} MD min(1, √d/(nε))."
        )
        catches += f", or a privacy floor {private['ratio'].min():.2g} times too high"
    return _judged_by_floor(rows, text, catches, is_shown=len(private) > 0)


def _against_empirical_floor(tables: Tables) -> Evidence:
    """The floor of the repeated rows has the logarithm that Proposition 7.2 claims."""
    rows = select(tables, "worst", problem=RepeatedRows.name, floor_verdict=JUDGED)
    if len(rows):
        n, d, epsilon, eta = (rows[key] for key in ("n", "d", "epsilon", "eta"))
        is_covered = (epsilon <= 1) & (eta <= epsilon**2 / d) & (-np.log(eta) <= d)
        is_covered &= (d >= LEAST_REPEATED_D) & (8 * epsilon * n >= d)
        rows = rows[is_covered & (rows["floor"] > 0)]  # a study may set other repeats than ours
    if rows.empty:
        return absent("the empirical gap on repeated rows, at sizes that the claim covers")
    rows = rows.assign(ratio=rows["gap"] / rows["floor"]).sort_values("ratio", kind="stable")
    logarithm = -np.log(rows["eta"])
    scaled = rows["floor"] / rows["largest_gap"] * rows["n"] * rows["epsilon"] / np.sqrt(rows["d"])
    constant = rounded_down((scaled / np.sqrt(logarithm)).min(), digits=3)
    text = (
        f"At the sizes run, every private algorithm has a worst empirical gap of at least "
        f"{constant} MD √(d ln(1/η))/(nε)."
    )
    power = fit_exponent(list(logarithm), [Estimate(value, 0.0, 1) for value in scaled]).value
    if math.isfinite(power):
        span = f"{rows['eta'].max():.0e} to {rows['eta'].min():.0e}"
        text += f" From η = {span} that floor grows as ln(1/η) to the power {power:.2f}."
    catches = f"a floor without the logarithm, or one {rows['ratio'].min():.2g} times too high"
    return _judged_by_floor(rows, text, catches, is_shown=power >= (1 - DEFAULT_BAND) / 2)


def _judged_by_floor(rows: pd.DataFrame, text: str, catches: str, is_shown: bool) -> Evidence:
    counts = tally(rows["floor_verdict"], "{verdict} the floor at {count} of the points")
    verdict = "holds" if is_shown else "inconclusive"
    verdict = "fails" if (rows["floor_verdict"] == "below").any() else verdict
    text += f" The measured gap is {counts}."
    return Evidence(verdict, text, "worst", rows, rows["command"].iloc[0], "exact", catches)


def _attained(tables: Tables, regime: str) -> Evidence:
    """One method that attains the order shows that it can be attained, and one that falls short in
    a finite window contradicts nothing."""
    wanted = {"method": ["nseg-multi", "nispp-multi"], "regime": regime, "axis": "n"}
    rows = select(tables, "rates", role="table-1", **wanted)
    if rows.empty:
        problems = [CUBE, WORST_CLASS, "constant", "constant-saddle"]
        rows = select(tables, "rates", quantity="envelope", problem=problems, **wanted)
    is_attained = len(rows) and (rows["verdict"] == "reproduced").any()
    piece = exponents(rows, "the worst-case exponents")
    return replace(piece, verdict="reproduced" if is_attained else "inconclusive")
