"""What a study ran, and what it found of each method, in sentences."""

import math
from typing import Any

import pandas as pd

from dpsaddle.evidence.answers import explanation, headline, leading_answers, sizes
from dpsaddle.experiments.design import Design
from dpsaddle.plotting.labels import SYMBOLS, fraction, plus_minus
from dpsaddle.report.gap_tables import measured_gaps, with_interval
from dpsaddle.report.pictures import Picture
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.names import LEAST_GAP, NOISELESS
from dpsaddle.support.phrases import rounded_down, rounded_up, tally, two_digits, with_and
from dpsaddle.support.verdicts import Verdict

MOST_SLOPES = 4
NOT_AUDITED = "Its noise was not tested, which takes an experiment of the kind audit."
UNEQUAL_PRIVACY = "The methods' real ε can differ: to make it equal, set noise: calibrated."
REPLAYED = {
    Verdict.FAILS: "It failed the replay.",
    Verdict.INCONCLUSIVE: "It could not be replayed, as when a method has randomness of its own, "
    "or a global variable outlasts a run. The command dpsaddle contract says why.",
    Verdict.HOLDS: "It passed the replay.",
}


def methods_of(design: Design) -> list[str]:
    """List the methods of the study, with the user's own first."""
    used = [name for e in design.experiments.values() for name in e.uses()]
    methods = [name for name in dict.fromkeys(used) if name in design.catalog.methods]
    return sorted(methods, key=lambda name: name not in design.catalog.plugin_of)


def what_was_run(design: Design, tables: Tables) -> str:
    methods, audited = methods_of(design), select(tables, "audit")
    trained = select(tables, "holdout", method=methods)
    deeds = []
    for verb, rows in (("ran", measured_gaps(tables)), ("trained", trained)):
        if len(rows):
            spans = [f"{symbol} = {_span(rows[axis])}" for axis, symbol in SYMBOLS.items()]
            own = with_and([name for name in methods if name in set(rows["method"])])
            problems = with_and(sorted(set(rows["problem"])))
            deeds.append(f"{verb} {own} on {problems}, at {with_and(spans)}")
    if len(audited):
        deeds.append(f"audited the privacy of {with_and(sorted(set(audited['method'])))}")
    if not deeds:
        kinds = sorted({experiment.kind for experiment in design.experiments.values()})
        whom = f", for {with_and(methods)}" if methods else ""
        deeds.append(f"has experiments of the kind{'s' * (len(kinds) > 1)} {with_and(kinds)}{whom}")
    return f"This study {'. It '.join(deeds)}."


def answers(tables: Tables) -> list[tuple[str, str]]:
    """Give the finding on each claimed rate that opens the page, with its explanation."""
    rows = leading_answers(tables).itertuples()
    return [(headline(row), explanation(row, tables)) for row in rows]


def by_method(design: Design, tables: Tables) -> dict[str, str]:
    """Say what was found of each method. Beside a plug-in, a built-in one's gap is left out."""
    gaps, found = measured_gaps(tables), {}
    own = [name for name in methods_of(design) if name in design.catalog.plugin_of]
    for name in methods_of(design):
        gap = _gap(name, gaps, has_rival=name in own) if name in own or not own else ""
        sentences = [gap, _worse_than_the_start(name, gaps)]
        sentences += [say(name, tables) for say in (_choice, _diverged, _slopes, _privacy)]
        found[name] = " ".join(filter(None, sentences))
    return {name: text for name, text in found.items() if text}


def by_figure(design: Design, pictures: list[Picture], has_methods: bool) -> list[Picture]:
    """Pick the figures whose findings the sentences on the methods do not give."""
    return [
        picture
        for picture in pictures
        if picture.finding and (picture.plot.section == "more" or not has_methods)
        if set(picture.plot.experiments).isdisjoint(design.of_kind("audit"))
    ]


def _span(values: pd.Series) -> str:
    ends = dict.fromkeys((values.min(), values.max()))
    return " to ".join(f"{end:,.0f}" if end >= 1000 else f"{end:.3g}" for end in ends)


def _gap(method: str, gaps: pd.DataFrame, has_rival: bool) -> str:
    """Take its largest n, in the experiment that compares it with the most methods."""
    if not (gaps["method"] == method).any():
        return ""
    gaps = gaps.drop_duplicates(["experiment", "method", "gap_kind", "n", "d", "epsilon", "eta"])
    places = gaps.groupby(["experiment", "gap_kind", "n", "d", "epsilon", "eta", "noise"])["method"]
    gaps = gaps.assign(count=places.transform("size"), place=places.ngroup())
    ranked = gaps[gaps["method"] == method].sort_values(
        ["count", "n"], ascending=False, kind="stable"
    )
    own = ranked.iloc[0]
    where = ", ".join(f"{symbol} = {_span(ranked[axis][:1])}" for axis, symbol in SYMBOLS.items())
    if own.variant:
        where += f" ({own.variant})"
    if own.noise in NOISELESS:
        where += ", without noise"
    text = f"On {own.problem} at {where}, its {own.gap_kind} gap was "
    text += with_interval(own.gap, own.ci_high)
    others = gaps[(gaps["place"] == own.place) & (gaps["method"] != method)].sort_values("gap")
    if others.empty:
        return f"{text}."
    rival = others.iloc[0]
    caveat = "" if own.noise in ("calibrated", *NOISELESS) else f" {UNEQUAL_PRIVACY}"
    if not has_rival:
        return f"{text}, the least there.{caveat}" if own.gap < rival.gap else f"{text}."
    which = "The best of the others" if len(others) > 1 else "The other method"
    rivals_gap = with_interval(rival.gap, rival.ci_high)
    return f"{text}. {which}, {rival.method}, had {rivals_gap}.{caveat}"


def _worse_than_the_start(method: str, gaps: pd.DataFrame) -> str:
    """Say where a method returned a worse point than its start, unless the start is a solution."""
    own = gaps[(gaps["method"] == method) & (gaps["start_gap"] > LEAST_GAP)]
    worse = own[own["gap"] > own["start_gap"] + LEAST_GAP]
    if worse.empty:
        return ""
    worst = worse.loc[(worse["gap"] / worse["start_gap"]).idxmax()]
    where = sizes(worst.axis, worse[worse["experiment"] == worst.experiment][worst.axis])
    return (
        f"On {worst.problem} at {where} it did worse than its start: its mean gap reached "
        f"{two_digits(worst.gap)}, and the start's is {two_digits(worst.start_gap)}."
    )


def _diverged(method: str, tables: Tables) -> str:
    lost = select(tables, "tuning", method=method, diverged=True)
    return " ".join(
        f"With {variant} it diverged, at {sizes(axis, rows[axis])}."
        for (variant, axis), rows in lost.groupby(["variant", "axis"], sort=False)
    )


def _choice(method: str, tables: Tables) -> str:
    chosen = select(tables, "tuning", method=method, chosen=True)
    if chosen.empty:
        return ""
    choices = [
        f"{row['variant']} at {SYMBOLS[row['axis']]} = {row[row['axis']]:,.10g}"
        for row in chosen.to_dict("records")
    ]
    is_one = chosen["variant"].nunique() == 1
    text = f"The grid search chose {chosen['variant'].iloc[0] if is_one else '; '.join(choices)}."
    if edges := chosen["is_at_edge"].sum():
        text += f" At {edges} of {len(chosen)} sizes that is an end of the grid,"
        text += " so a wider one may do better."
    return text


def _slopes(method: str, tables: Tables) -> str:
    fits = select(tables, "rates", method=method, quantity=["gap", "envelope"])
    opening = set(leading_answers(tables).query("method == @method")["experiment"])
    if (fits := fits[~fits["experiment"].isin(opening)]).empty:
        others = select(tables, "answers", method=method).itertuples()
        return " ".join(
            f"On {row.problem}, its gap's exponent in {SYMBOLS[row.axis]} is "
            f"{plus_minus(row.fitted, row.ci_high)}."
            for row in others
            if row.experiment not in opening and math.isfinite(row.fitted)
        )
    if len(fits) > MOST_SLOPES:
        return f"Its {len(fits)} fitted exponents: {tally(fits['verdict'], '{count} {verdict}')}."
    return f"Its gap's exponent is {'; '.join(map(_slope, fits.itertuples()))}."


def _slope(fit: Any) -> str:
    slope = plus_minus(fit.fitted, fit.ci_high, 3)
    claim = f"the {fit.regime} term's {fraction(fit.theory)}"
    return f"{slope} in {SYMBOLS[fit.axis]} on {fit.problem}, for {claim} ({fit.verdict})"


def _privacy(method: str, tables: Tables) -> str:
    verdicts = set(select(tables, "replay", method=method)["verdict"])
    replay = next((text for verdict, text in REPLAYED.items() if verdict in verdicts), "")
    if (audits := select(tables, "audit", method=method)).empty:
        return replay and f"{replay} {NOT_AUDITED}"
    row = audits.loc[(audits["audit_lower_bound"] / audits["epsilon_upper_sharp"]).idxmax()]
    outcome = (
        "so it fails the audit" if row.verdict == Verdict.FAILS else "so the audit found no fault"
    )
    if row.audit_lower_bound == 0:
        outcome = "so they test nothing: give more runs, or a larger epsilon"
    return (
        f"{replay} At a claimed ε = {row.epsilon:g}, its noise accounts for at most "
        f"{rounded_up(row.epsilon_upper_sharp)}, and {row.runs:,} audit runs show ε ≥ "
        f"{rounded_down(row.audit_lower_bound)}, {outcome}."
    )
