"""Pieces of evidence: some rows of a table, their joint verdict, and a sentence about them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from dpsaddle.study.analyse.table_files import Tables, select

PASSING = ("holds", "reproduced")
FAILING = ("fails", "flatter", "steeper")
NOT_APPLICABLE = "not applicable"  # of an exact law, where projections act
# Why a slope need not be the claimed exponent. A saturated gap is near the gap at the start.
BETWEEN, SATURATED, OTHER = "between regimes", "saturated", "other regime"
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


def combined(verdicts: Iterable[str]) -> str:
    """Join verdicts: one failure fails, and a pass needs some parts, all of which pass."""
    found = set(verdicts)
    for decisive in FAILING:
        if decisive in found:
            return decisive
    if found and found <= set(PASSING):
        return "reproduced" if "reproduced" in found else "holds"
    return "undecided" if "undecided" in found else "inconclusive"


def absent(what: str) -> Evidence:
    return Evidence("inconclusive", f"This study does not measure {what}.", is_absent=True)


def tally(verdicts: pd.Series, form: str = "{verdict} at {count}") -> str:
    counts = verdicts.value_counts().items()
    return ", ".join(form.format(verdict=verdict, count=count) for verdict, count in counts)


def signed(text: str) -> str:
    return text.replace("-", "−")


def rounded_up(value: float) -> str:
    """Round to two digits, so that "at most" stays true."""
    if not 0 < value < math.inf:
        return f"{value:g}"
    unit = 10 ** (math.floor(math.log10(value)) - 1)
    return f"{math.ceil(round(value / unit, 9)) * unit:,.10g}"


def rounded_down(value: float, digits: int = 2) -> str:
    """Round to this many decimals, so that "at least" stays true."""
    return f"{math.floor(10**digits * value) / 10**digits:.{digits}f}"


def _exponent(fit: Any) -> str:
    where = f"in {'ε' if fit.axis == 'epsilon' else fit.axis}"
    where += f" ({fit.term})" if fit.term else ""
    grows = ", and its ratio to the formula keeps growing" if fit.ratio_verdict == "grows" else ""
    return (
        f"{fit.method} {where} "
        + signed(f"{fit.fitted:.3f} for {fit.theory:.3g}, {fit.verdict}")
        + grows
    )


def _bearing(fit: Any) -> str:
    """Say what a fit means for its claim: only a ratio that keeps growing can refute a bound."""
    if fit.ratio_verdict == "grows":
        return "fails"
    return "reproduced" if fit.verdict == "reproduced" else "inconclusive"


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
        combined([*map(_bearing, rows.itertuples()), *["inconclusive"] * len(lacking)]),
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
    """Judge rows that claim sides[0] <= sides[1]. `what` names the ratio of the two."""
    rows = select(tables, table, **wanted)
    if rows.empty:
        return absent(what)
    is_vacuous = (rows[verdict] == "vacuous") & rows[sides[0]].notna()
    rows, vacuous = rows[~is_vacuous], int(is_vacuous.sum())
    if rows.empty:
        return Evidence("inconclusive", f"For {what.rstrip(',')}, no point's bound says anything.")
    ratio = rows[sides[0]] / rows[sides[1]]
    rows = rows.assign(ratio=ratio).sort_values(
        "ratio", ascending=False, na_position="first", kind="stable"
    )
    verdicts = rows[verdict].where(rows["ratio"].abs() < float("inf"), "inconclusive")
    text = f"{what[0].upper()}{what[1:]} is at most {ratio.max(skipna=False):.3g} "
    text += f"at {len(rows)} points ({tally(verdicts)})."
    text += f" At {vacuous} more, the bound is too large to say anything." if vacuous else ""
    verdict, factor = combined(verdicts), 1 / max(ratio.max(), 1e-300)
    if verdict in PASSING and factor > PLAUSIBLE_FACTOR:
        verdict, text = "inconclusive", f"{text} That is too far from the limit to test it."
    catches = f"a limit {factor:.2g} times too small" if 1 <= factor < 100 else ""
    return Evidence(
        verdict, text, table, rows, rows.iloc[0].get("command", ""), "experiment", catches
    )


def largest_miss(ratios: pd.Series) -> float:
    """Give the farthest of these from 1, in per cent, rounded up to a tenth."""
    return float(np.ceil(1000 * (ratios - 1).abs().max(skipna=False)) / 10)
