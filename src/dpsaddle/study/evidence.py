"""Pieces of evidence: some rows of a table, their joint verdict, and a sentence about them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from dpsaddle.study.table_files import Tables, select

PASSING = ("holds", "reproduced")
FAILING = ("fails", "flatter", "steeper")


@dataclass(frozen=True)
class Evidence:
    verdict: str  # empty if the piece only informs
    text: str
    table: str = ""
    rows: pd.DataFrame | None = None
    command: str = ""  # repeats the most telling row


def combined(verdicts: Iterable[str]) -> str:
    """A failure decides. A pass needs every part, so nothing at all is no pass."""
    found = set(verdicts)
    for decisive in FAILING:
        if decisive in found:
            return decisive
    if found and found <= set(PASSING):
        return "reproduced" if "reproduced" in found else "holds"
    return "undecided" if "undecided" in found else "inconclusive"


def absent(what: str) -> Evidence:
    return Evidence("inconclusive", f"This study does not measure {what}.")


def _tally(verdicts: pd.Series, form: str = "{verdict} at {count}") -> str:
    counts = verdicts.value_counts().items()
    return ", ".join(form.format(verdict=verdict, count=count) for verdict, count in counts)


def _exponent(fit: Any) -> str:
    axis = "ε" if fit.axis == "epsilon" else fit.axis
    regime = f" ({fit.regime})" if fit.quantity == "gap" and axis == "n" else ""
    numbers = f"{fit.fitted:.2f} for {fit.theory:.2f}".replace("-", "−")
    where = f"on {fit.problem}" if fit.quantity == "stability" else f"in {axis}{regime}"
    return f"{where} {numbers}, {fit.verdict}"


def _bearing(fit: Any) -> str:
    """Only doing worse than an upper bound speaks against it: falling more slowly with n, or
    growing faster with d, with 1 / epsilon, or in cost."""
    worse = "flatter" if fit.axis == "n" and fit.theory < 0 else "steeper"
    return fit.verdict if fit.verdict in ("reproduced", worse) else "inconclusive"


def exponents(rows: pd.DataFrame, what: str, needed: Iterable[tuple[str, str]] = ()) -> Evidence:
    """`needed` lists the (regime, axis) that must be among the rows."""
    if rows.empty:
        return absent(what)
    lacking = set(needed) - set(zip(rows["regime"], rows["axis"], strict=True))
    if len(rows) > 4:
        miss = (rows["fitted"] - rows["theory"]).abs().max(skipna=False)
        found = _tally(rows["verdict"], "{count} {verdict}")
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
    )


def ratios(
    tables: Tables,
    table: str,
    what: str,
    sides: tuple[str, str],
    verdict: str = "verdict",
    **wanted: object,
) -> Evidence:
    """For rows that claim sides[0] <= sides[1]; `what` names the ratio of the two."""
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
    text += f"at {len(rows)} points ({_tally(verdicts)})."
    text += f" At {vacuous} more, the bound is too large to say anything." if vacuous else ""
    return Evidence(combined(verdicts), text, table, rows, rows.iloc[0].get("command", ""))


def accounted(rows: pd.DataFrame, subject: str) -> Evidence:
    if rows.empty:
        return Evidence("undecided", "This study does not account for this noise.")
    failing = rows[rows["verdict"] == "fails"].sort_values(["epsilon", "n"])
    share = rows["epsilon_upper"] / rows["epsilon"]
    if len(failing):
        row = failing.iloc[0]
        text = (
            f"The stated σ does not give the stated ε for {subject} at {len(failing)} of "
            f"{len(rows)} settings. The smallest such ε is {row.epsilon:g}, where ε ≥ "
            f"{row.epsilon_lower:.3g} at n = {row.n}."
        )
    else:
        row = rows.iloc[int(share.fillna(float("inf")).argmax())]
        text = (
            f"For {subject.rstrip(',')}, the accounted ε is at most "
            f"{share.max(skipna=False):.2f} times the claimed one at {len(rows)} settings up to "
            f"ε = {rows['epsilon'].max():g} ({_tally(rows['verdict'])})."
        )
    command = (
        f"dpsaddle plan --method {row.method} --n {row.n} --d 1 --epsilon {row.epsilon:g} "
        f"--eta {row.eta:g} --noise {row.noise}"
    )
    ordered = pd.concat([failing, rows.drop(failing.index).sort_values("epsilon", ascending=False)])
    ordered = ordered.iloc[ordered.duplicated("epsilon").argsort(kind="stable")]  # each ε first
    return Evidence(combined(rows["verdict"]), text, "privacy", ordered, command)


def sharpened(stated: Evidence) -> Evidence:
    """For NISPP. No datasets attain Proposition 5.2's sensitivity, so a failure at it refutes
    nothing, and the smaller sensitivity in that proposition's proof decides the claim."""
    if stated.rows is None:
        return stated
    share = (stated.rows["epsilon_upper_sharp"] / stated.rows["epsilon"]).max(skipna=False)
    text = (
        "At the sensitivity that the proof of Proposition 5.2 gives, the transcript's accounted ε "
        f"is at most {share:.2f} times the claimed one at all {len(stated.rows)} settings. "
        f"That proposition then rounds the sensitivity up. {stated.text}"
    )
    return replace(stated, verdict="holds" if share <= 1 else "undecided", text=text)


def searched(tables: Tables, claim: str) -> Evidence:
    rows = select(tables, "lemmas", claim=claim)
    if rows.empty:
        return absent("this inequality")
    worst = rows["worst_ratio"].max(skipna=False)
    count = rows["instances"].sum()
    text = f"The worst ratio of left to right side in {count:,} instances is {worst:.3f}."
    text += (
        " That instance is a counterexample, and is saved." if worst > 1 else " None is above 1."
    )
    verdicts = rows["verdict"].where(rows["worst_ratio"].notna(), "inconclusive")
    return Evidence(combined(verdicts), text, "lemmas", rows)
