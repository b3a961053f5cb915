"""Evidence on the lower bounds of the paper's Section 7."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from dpsaddle.evidence.pieces import Evidence, EvidenceByClaim, absent, exponents, ratios
from dpsaddle.problems.repeated_rows import RepeatedRows
from dpsaddle.study.analyse.estimators import Estimate, fit_exponent
from dpsaddle.study.analyse.selections import JUDGED, POPULATION_GAPS
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import CUBE, WORST_CLASS
from dpsaddle.support.phrases import rounded_down, tally
from dpsaddle.support.verdicts import DEFAULT_BAND, Verdict

LEAST_REPEATED_D = 8  # below it, the floor of the repeated rows can be 0


def from_floors(tables: Tables) -> EvidenceByClaim:
    floors = _against_floors(tables)
    yield "Proposition 7.1", floors
    yield "Theorem 7.2", floors
    yield "Proposition 7.2", _against_empirical_floor(tables)
    for regime in ("statistical", "privacy"):
        yield f"Theorem 7.2 ({regime} term attained)", _attained(tables, regime)


def from_single_steps(tables: Tables) -> EvidenceByClaim:
    """Report on the kinds `floor`, `fingerprint` and `reduction`, which mainly test our code."""
    what = "the Bayes floor over the mean gap"
    if len(select(tables, "floor")):  # a gap below the floor would show a fault in our runs
        piece = ratios(tables, "floor", what, ("floor", "gap"))
        yield "Theorem 7.2 (statistical term attained)", piece.unless_failing()
    if len(select(tables, "fingerprint")):
        what = "for these methods, the fingerprint over what privacy allows"
        piece = ratios(tables, "fingerprint", what, ("statistic", "limit"), private=True)
        yield "Proposition 7.2", replace(piece, verdict="")
    if len(select(tables, "reduction")):
        what = "as a test of our code, the left side over the right"
        piece = ratios(tables, "reduction", what, ("empirical_gap_of_b", "weak_gap_of_a"))
        yield "Lemma 7.1", replace(piece, verdict="")


def _against_floors(tables: Tables) -> Evidence:
    """Judge the lower bounds for all algorithms, each of which a smaller gap would refute."""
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
    """Judge Proposition 7.2 by the floor of the repeated rows, which should show its logarithm."""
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
    verdict = Verdict.HOLDS if is_shown else Verdict.INCONCLUSIVE
    verdict = Verdict.FAILS if (rows["floor_verdict"] == Verdict.BELOW).any() else verdict
    text += f" The measured gap is {counts}."
    return Evidence(verdict, text, "worst", rows, rows["command"].iloc[0], "exact", catches)


def _attained(tables: Tables, regime: str) -> Evidence:
    """Judge whether a term of the lower bound is attained, which one method is enough to show."""
    wanted = {"method": ["nseg-multi", "nispp-multi"], "regime": regime, "axis": "n"}
    rows = select(tables, "rates", role="table-1", **wanted)
    if rows.empty:
        problems = [CUBE, WORST_CLASS, "constant", "constant-saddle"]
        rows = select(tables, "rates", quantity="envelope", problem=problems, **wanted)
    is_attained = len(rows) and (rows["verdict"] == Verdict.REPRODUCED).any()
    piece = exponents(rows, "the worst-case exponents")
    return replace(piece, verdict=Verdict.REPRODUCED if is_attained else Verdict.INCONCLUSIVE)
