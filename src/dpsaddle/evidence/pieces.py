"""Pieces of evidence: some rows of a table, their joint verdict, and a sentence about them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.phrases import signed, tally
from dpsaddle.support.verdicts import FAILING, PASSING, Verdict

Basis = Literal["counterexample", "certificate", "exact", "experiment", "none"]  # strongest first
# A lost constant, or a forgotten term, is seldom larger. A check that would miss it is no pass.
PLAUSIBLE_FACTOR = 10


@dataclass(frozen=True)
class Evidence:
    verdict: str  # empty if the piece only informs
    text: str
    table: str = ""
    rows: pd.DataFrame | None = None
    command: str = ""  # repeats the most telling row; RESULTS stands for the study's folder
    basis: Basis = "none"
    catches: str = ""  # how large an error it would have caught, to follow "it would catch"
    is_absent: bool = False  # whether it only says that the study lacks it

    def unless_failing(self) -> "Evidence":
        """Keep this evidence's verdict only if it refutes the claim."""
        return self if self.verdict in FAILING else replace(self, verdict="")


EvidenceByClaim = Iterator[tuple[str, Evidence]]  # each piece follows the name of its claim


def combined(verdicts: Iterable[str]) -> str:
    """Join verdicts: one failure fails, and a pass needs some parts, all of which pass."""
    found = set(verdicts)
    for decisive in FAILING:
        if decisive in found:
            return decisive
    if found and found <= set(PASSING):
        return Verdict.REPRODUCED if Verdict.REPRODUCED in found else Verdict.HOLDS
    return Verdict.UNDECIDED if Verdict.UNDECIDED in found else Verdict.INCONCLUSIVE


def absent(what: str) -> Evidence:
    return Evidence(Verdict.INCONCLUSIVE, f"This study does not measure {what}.", is_absent=True)


def agreement(
    table: str, rows: pd.DataFrame, misses: pd.Series, column: str, text: str
) -> Evidence:
    """Report whether our runs agree with theory or with the plain code, the largest miss first.

    Runs that differ are not the paper's method, and so leave the paper's claim undecided.
    """
    rows = rows.loc[misses.sort_values(ascending=False, na_position="first").index]
    verdict = Verdict.INCONCLUSIVE if (rows[column] == Verdict.DIFFERS).any() else ""
    return Evidence(verdict, text, table, rows, rows["command"].iloc[0], "experiment")


def _exponent(fit: Any) -> str:
    where = f"in {'ε' if fit.axis == 'epsilon' else fit.axis}"
    where += f" ({fit.term})" if fit.term else ""
    grows = (
        ", and its ratio to the formula keeps growing" if fit.ratio_verdict == Verdict.GROWS else ""
    )
    return (
        f"{fit.method} {where} "
        + signed(f"{fit.fitted:.3f} for {fit.theory:.3g}, {fit.verdict}")
        + grows
    )


def _bearing(fit: Any) -> str:
    """Say what a fit means for its claim: only a ratio that keeps growing can refute a bound."""
    if fit.ratio_verdict == Verdict.GROWS:
        return Verdict.FAILS
    return Verdict.REPRODUCED if fit.verdict == Verdict.REPRODUCED else Verdict.INCONCLUSIVE


def exponents(rows: pd.DataFrame, what: str, needed: Iterable[tuple[str, str]] = ()) -> Evidence:
    """Judge fitted exponents. `needed` lists the (regime, axis) that must be among the rows."""
    if rows.empty:
        return absent(what)
    lacking = set(needed) - set(zip(rows["regime"], rows["axis"], strict=True))
    if len(rows) > 4:
        miss = (rows["fitted"] - rows["theory"]).abs().max(skipna=False)
        found = tally(rows["verdict"], "{count} {verdict}")
        found += f"; the farthest is {miss:.2f} from theory"
    else:
        found = "; ".join(map(_exponent, rows.itertuples()))
    text = f"{what[0].upper()}{what[1:]}: {found}."
    text += f" {len(lacking)} claimed exponent(s) were not measured." if lacking else ""
    return Evidence(
        combined([*map(_bearing, rows.itertuples()), *[Verdict.INCONCLUSIVE] * len(lacking)]),
        text,
        "rates",
        rows,
        basis="experiment",
        catches=f"an exponent that is off by {100 * rows['band'].max():g} %",
    )


def ratios(
    tables: Tables,
    table: str,
    what: str,
    sides: tuple[str, str],
    verdict: str = "verdict",
    **wanted: object,
) -> Evidence:
    """Judge the rows of a table in which the column sides[0] should be at most sides[1].

    `what` names the ratio of the two columns, and `wanted` selects the rows.
    """
    rows = select(tables, table, **wanted)
    if rows.empty:
        return absent(what)
    is_vacuous = (rows[verdict] == Verdict.VACUOUS) & rows[sides[0]].notna()
    rows, vacuous = rows[~is_vacuous], int(is_vacuous.sum())
    if rows.empty:
        return Evidence(
            Verdict.INCONCLUSIVE, f"For {what.rstrip(',')}, no point's bound says anything."
        )
    ratio = rows[sides[0]] / rows[sides[1]]
    rows = rows.assign(ratio=ratio).sort_values(
        "ratio", ascending=False, na_position="first", kind="stable"
    )
    verdicts = rows[verdict].where(rows["ratio"].abs() < float("inf"), Verdict.INCONCLUSIVE)
    text = f"{what[0].upper()}{what[1:]} is at most {ratio.max(skipna=False):.3g} "
    text += f"at {len(rows)} points ({tally(verdicts)})."
    text += f" At {vacuous} more, the bound is too large to say anything." if vacuous else ""
    verdict, factor = combined(verdicts), 1 / max(ratio.max(), 1e-300)
    if verdict in PASSING and factor > PLAUSIBLE_FACTOR:
        verdict, text = Verdict.INCONCLUSIVE, f"{text} That is too far from the limit to test it."
    catches = f"a limit {factor:.2g} times too small" if 1 <= factor < 100 else ""
    return Evidence(
        verdict, text, table, rows, rows.iloc[0].get("command", ""), "experiment", catches
    )
