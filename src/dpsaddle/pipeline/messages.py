"""The messages that a user sees before and after a run of the workflow."""

import shlex
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.evidence.answers import advice, headline, leading_answers
from dpsaddle.evidence.failures import failures
from dpsaddle.experiments.design import Design
from dpsaddle.experiments.gaps import GapFits
from dpsaddle.pipeline.job import COMPILE_SECONDS, Job
from dpsaddle.study.analyse.estimators import exact_exponent
from dpsaddle.study.analyse.rates import why_outside
from dpsaddle.study.config.command import design_command
from dpsaddle.study.config.top_level import Study
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import read_table, read_tables, select
from dpsaddle.study.tables.folder import read_json
from dpsaddle.study.theory.predictions import predicted_gap
from dpsaddle.study.theory.regimes import has_regimes, regime_of
from dpsaddle.support.names import AXES
from dpsaddle.support.phrases import tally
from dpsaddle.support.progress import duration
from dpsaddle.support.verdicts import FAILING, PASSING, Verdict

CLUSTER_SIZED_HOURS = 10
CORRECTED = {"result": "a main result", "range": "a range of parameters", "wording": "the wording"}
WHERE: dict[str, str] = {
    Verdict.BETWEEN_REGIMES: "lies between the regimes at some sizes",
    Verdict.SATURATED: "keeps a gap near its start at some sizes",
    Verdict.OTHER_REGIME: "lies in the other regime at some sizes",
}


def longest_chain(jobs: list[Job]) -> float:
    """Estimate the workflow's wall-clock time in seconds, if there were unlimited cores."""
    quick = {job.rule: job.cost.seconds for job in jobs if not job.is_long}
    longest = max((job.cost.seconds for job in jobs if job.is_long), default=0.0)
    return longest + sum(quick.values())


def wall_seconds(jobs: list[Job], cores: int) -> float:
    return max(sum(job.cost.seconds for job in jobs) / cores, longest_chain(jobs))


def estimate(jobs: list[Job], cores: int) -> str:
    hours = sum(job.cost.seconds for job in jobs) / 3600
    text = f"{len(jobs)} job{'s' * (len(jobs) != 1)}, estimated "
    if hours >= CLUSTER_SIZED_HOURS:  # `cores` says nothing of how many jobs a cluster runs at once
        longest = duration(60 * max(job.minutes for job in jobs))
        return text + (
            f"{hours:,.0f} core-hours. A cluster needs at least {duration(longest_chain(jobs))}, "
            f"and is asked for up to {longest} for a job."
        )
    wall, plural = duration(wall_seconds(jobs, cores)), "s" * (cores > 1)
    text += f"{hours:.2f} core-hours: about {wall} if run here on {cores} core{plural}."
    if any(job.is_long for job in jobs):
        text += f" The first run also compiles for about {duration(COMPILE_SECONDS)}."
    return text


def out_of_date(stale: list[Path], edited: list[Path]) -> str:
    """Warn of results that were made for other settings, or else of tables that were edited."""
    first, *more = stale or edited
    files = f"{first} and {len(more)} more are" if more else f"{first} is"
    if stale:
        cause = "made for another config, code or seed"
        return f"Warning: {files} out of date: {cause}. To rebuild, run the whole study."
    option = shlex.join(["--forcerun", *map(str, edited)])
    return f"Warning: {files} out of date: edited since the study ran. To rebuild, add {option}"


def result(study: Study, results: Path, page: Path) -> str:
    tables = read_tables(results)
    lines = [f"FAILED: {text}" for text in failures(tables)]
    if study.toy:
        toy = "These are toy sizes: they decide nothing about the paper."
        return "\n".join([*lines, f"The workflow ran, and wrote {page}.", toy])
    claims = read_table(results / "claims.csv")
    for claim in claims.query("severity == 'result' and same_fact_as == ''").itertuples():
        lines.append(claim.finding or f"FAILED: {claim.claim}.")
    answers = leading_answers(tables)
    lines += [f"{headline(a)}. {advice(a, tables)}".strip() for a in answers.itertuples()]
    found = [_of_exponents(tables, set(answers["experiment"])), _of_the_paper(claims)]
    summary = " ".join(filter(None, found)) or ("" if lines else "No check failed.")
    return "\n".join(filter(None, [*lines, summary, f"Open {page}"]))


def _of_exponents(tables: Tables, answered: set[str]) -> str:
    for what, fits in (
        ("Exponents of Table 1", select(tables, "rates", role="table-1")),
        ("Fitted exponents", select(tables, "rates")),
    ):
        if len(fits := fits[~fits["experiment"].isin(answered)]):
            return f"{what}: {tally(fits['verdict'], '{count} {verdict}')}."
    return ""


def _of_the_paper(claims: pd.DataFrame) -> str:
    failing = claims[claims["verdict"].isin(FAILING)]
    reasons = failing["same_fact_as"].where(failing["same_fact_as"] != "", failing["claim"])
    counts = Counter(failing.groupby(reasons)["severity"].first())
    passed = (claims["verdict"].isin(PASSING) & ~claims["is_repair"]).sum()
    whose = "its" if passed == 1 else "their"
    text = f"Of the paper's statements, {passed} passed {whose} checks." if passed else ""
    if counts:
        parts = (f"{counts[key]} to {what}" for key, what in CORRECTED.items() if counts[key])
        text += f" Corrections: {', '.join(parts)}."
    return text.strip()


def other_seed(study: Study, results: Path) -> Iterator[str]:
    """Warn if the study's folder holds the results of another seed, which a run would replace."""
    with suppress(InputError, KeyError):
        if (seed := read_json(results / "manifest.json")["seed"]) != study.seed:
            yield (
                f"Warning: results/{study.name} holds the results of seed {seed}, and a run "
                f"replaces them. To keep both, "
                f"stop now and add name={study.name[:60]}-{study.seed} to --config."
            )


def undrawable_labels(study: Study) -> Iterator[str]:
    """Warn of each label with characters that the figures' font lacks."""
    for method, label in study.labels.items():
        if not label.isascii():
            from dpsaddle.plotting.relabelling import undrawable  # Matplotlib is slow to import

            if missing := undrawable(label):
                yield (
                    f"Warning: the figures' font has no {missing}, so they will show boxes in the "
                    f"label of {method}. Give a label in Latin, Greek or Cyrillic letters."
                )


def doubtful_windows(design: Design) -> Iterator[str]:
    """Warn of each fit at whose sizes theory expects another slope than the claimed exponent."""
    for name, trials in design.trials.items():
        sweep = design.experiments[name]
        if isinstance(sweep, GapFits) and sweep.regime and not design.study.toy:
            for method in sweep.methods if "rates" in sweep.own_tables() else ():
                yield from _doubt(sweep, [t for t in trials if t.point.method == method])


def _doubt(sweep: GapFits, trials: list[Trial]) -> Iterator[str]:
    method, claim = trials[0].method, sweep.claim_in(sweep.axis, trials[0].method)
    # The rule for regimes assumes a start-up, and a misprinted noise is meant to miss its claim.
    if sweep.role(trials[0]) in ("sampling", "control") or not (claim and has_regimes(trials[0])):
        return
    if reason := why_outside((regime_of(trial, is_planning=True) for trial in trials), claim[0]):
        sizes = {axis: [getattr(trial.setting, axis) for trial in trials] for axis in AXES}
        gaps = [predicted_gap(trial.setting, trial.rough_plan, trial.reach) for trial in trials]
        slopes = (
            f"{exact_exponent(sizes, axis, gaps):.2f} in {axis} (claimed: {own[1]:.2f})"
            for axis in sweep.swept
            if (own := sweep.claim_in(axis, method))
        )
        yield (
            f"Warning: in {sweep.name}, {method.name} {WHERE[reason]}. On the cube, its slope "
            f"there would be {', '.join(slopes)}. For sizes that decide it, run "
            f"{design_command(trials[0], sweep.axis)}"
        )
