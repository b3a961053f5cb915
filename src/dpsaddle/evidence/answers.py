"""Say in sentences whether a method meets its claimed rate, and what the measured gaps show."""

import math
from typing import Any

import pandas as pd

from dpsaddle.plotting.labels import SYMBOLS, fraction, plus_minus
from dpsaddle.study.analyse.answers import OFF_THE_START, excess_over
from dpsaddle.study.analyse.estimators import Estimate
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import LEAST_GAP
from dpsaddle.support.phrases import signed, two_digits, with_and
from dpsaddle.support.verdicts import Verdict


def leading_answers(tables: Tables) -> pd.DataFrame:
    """Select the answers that open a study's page: those on the user's methods, if it has any.

    A built-in method's exponent in a named regime is left out: the table `rates` judges it.
    """
    rows = select(tables, "answers", role="other")
    rows = rows[rows["window_low"] < rows["window_high"]]
    if rows["is_plug_in"].any():
        return rows[rows["is_plug_in"]]
    return rows[~rows["experiment"].isin(select(tables, "rates")["experiment"])]


def headline(answer: Any) -> str:
    """Give the finding in a row of the table `answers` as a sentence, without a full stop."""
    axis = SYMBOLS[answer.axis]
    claim = f"its claimed rate, {axis}^({fraction(answer.theory)})" if answer.verdict else ""
    if answer.verdict == Verdict.MEETS:
        return f"On {answer.problem}, {answer.method} {_meets_or_beats(answer)} {claim}"
    if answer.verdict == Verdict.SLOWER:
        return f"On {answer.problem} at these sizes, {answer.method} is slower than {claim}"
    if answer.verdict == Verdict.UNDECIDED:
        return f"On {answer.problem}, it is undecided whether {answer.method} meets {claim}"
    if math.isnan(answer.fitted):
        return f"On {answer.problem}, the gap of {answer.method} has no exponent in {axis}"
    slope = plus_minus(answer.fitted, answer.ci_high)
    return f"On {answer.problem}, the gap of {answer.method} has the exponent {slope} in {axis}"


def _meets_or_beats(answer: Any) -> str:
    slope = Estimate(answer.fitted, answer.standard_error, answer.dof)
    _, most_excess = excess_over(slope, answer.theory, answer.axis).interval()
    is_better = most_excess < -answer.band * abs(answer.theory)
    return "meets and beats" if is_better else "meets"


def explanation(answer: Any, tables: Tables) -> str:
    """Give the numbers behind a row of the table `answers`, and what would decide an open one."""
    gaps, axis = _gaps_behind(answer, tables), answer.axis
    (x0, first), *_, (x1, last) = zip(gaps[axis], gaps["gap"], strict=True)
    text = (
        f"Its {answer.gap_kind} gap goes from {two_digits(first)} at {sizes(axis, [x0])} "
        f"to {two_digits(last)} at {sizes(axis, [x1])}"
    )
    if math.isnan(answer.fitted):
        return f"{text}. A gap of 0 has no logarithm, so try a harder instance or a smaller ε."
    if not answer.verdict:
        return f"{text}. It claims no exponent in {SYMBOLS[axis]}. {advice(answer, tables)}"
    slack = answer.band * abs(answer.theory)
    limit = signed(f"{answer.theory + (-slack if axis == 'epsilon' else slack):.3g}")
    text += (
        f", with the exponent {plus_minus(answer.fitted, answer.ci_high)}. The claim is an upper "
        f"bound, and counts as met if that whole interval is at "
        f"{'least' if axis == 'epsilon' else 'most'} {limit}, a tolerance of "
        f"{100 * answer.band:g}\N{NO-BREAK SPACE}%."
    )
    if answer.verdict == Verdict.MEETS:
        return f"{text} These runs could have contradicted the bound, but cannot prove it."
    return f"{text} {advice(answer, tables)}"


def advice(answer: Any, tables: Tables) -> str:
    """Say what to run next, for a row of the table `answers` whose claim is not met."""
    if answer.verdict == Verdict.MEETS:
        return ""
    near = _near_the_start(_gaps_behind(answer, tables), answer.axis)
    return f"{what_would_decide(answer)} {near}".strip()


def _gaps_behind(answer: Any, tables: Tables) -> pd.DataFrame:
    wanted = {key: getattr(answer, key) for key in ("experiment", "method", "gap_kind")}
    return select(tables, "gaps", **wanted).sort_values(answer.axis)


def _near_the_start(gaps: pd.DataFrame, axis: str) -> str:
    """Say at which sizes a method's gap is still too near the start's for a slope to mean much."""
    gaps = gaps[gaps["start_gap"] > LEAST_GAP]
    if (near := gaps[gaps["gap"] > OFF_THE_START * gaps["start_gap"]]).empty:
        return ""
    return (
        f"At {sizes(axis, near[axis])} its gap is above half of the start's, "
        f"which is {two_digits(near['start_gap'].max())}, so the slope may not have settled. "
        "The command dpsaddle design finds sizes at which the gap has left the start."
    )


def what_would_decide(answer: Any) -> str:
    """Say which replicates or sizes would decide an undecided row of the table `answers`."""
    if answer.diverged:
        return f"The fit leaves out {SYMBOLS[answer.axis]} = {answer.diverged}, where it diverged."
    if math.isfinite(answer.last_slope):
        further = "Smaller" if answer.axis == "epsilon" else "Larger"
        return (
            f"Between the last two sizes the slope is only {signed(f'{answer.last_slope:.2f}')}. "
            f"{further} values of {SYMBOLS[answer.axis]} would decide."
        )
    if math.isnan(answer.replicates_needed):
        return ""
    wider = f", or sizes spread up to n = {answer.n_needed:,.0f}" * math.isfinite(answer.n_needed)
    return (
        f"If the slope stays as it is, {answer.replicates_needed:,.0f} replicates in place of "
        f"{answer.replicates:,.0f} would decide{wider}."
    )


def sizes(axis: str, values: Any) -> str:
    """Write some values of n, d or epsilon, as in "n = 64, 256 and 1,024"."""
    return f"{SYMBOLS[axis]} = {with_and([f'{x:,.10g}' for x in sorted(set(values))])}"
