"""What a user is told before and after a run."""

import shlex
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from dpsaddle.errors import InputError
from dpsaddle.pipeline import job_costs
from dpsaddle.pipeline.job import Job, longest_chain
from dpsaddle.study.analyse.evidence import BETWEEN, FAILING, OTHER, PASSING, SATURATED, tally
from dpsaddle.study.analyse.failures import failures
from dpsaddle.study.analyse.table_files import Tables, read_table, read_tables, select
from dpsaddle.study.analyse.windows import expected_slope, why_outside
from dpsaddle.study.config.design import Design
from dpsaddle.study.config.sweep import FittedSweep
from dpsaddle.study.config.top_level import Study
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.folder import read_json
from dpsaddle.support.progress import duration

CLUSTER_SIZED_HOURS = 10
MOST_NAMED_FILES = 3
CORRECTED = {"result": "a main result", "range": "a range of parameters", "wording": "the wording"}
WHERE = {
    BETWEEN: "lies between the regimes at some sizes",
    SATURATED: "keeps a gap near its start at some sizes",
    OTHER: "lies in the other regime at some sizes",
}


def wall_seconds(jobs: list[Job], cores: int) -> float:
    return max(sum(job.cost.seconds for job in jobs) / cores, longest_chain(jobs))


def estimate(jobs: list[Job], cores: int) -> str:
    hours = sum(job.cost.seconds for job in jobs) / 3600
    text = (
        f"{len(jobs)} job{'s' * (len(jobs) != 1)}, estimated "
        f"{hours:,.{0 if hours >= 10 else 2}f} core-hours: about "
        f"{duration(wall_seconds(jobs, cores))} on {cores} core{'s' * (cores > 1)}."
    )
    if hours >= CLUSTER_SIZED_HOURS:
        longest = duration(60 * max(job.minutes for job in jobs))
        text += (
            f" A cluster needs at least {duration(longest_chain(jobs))}, and is asked for up to "
            f"{longest} for a job."
        )
    elif any(job.step in ("run_methods", "compute") for job in jobs):
        text += f" The first run also compiles for about {duration(job_costs.COMPILE_SECONDS)}."
    return text


def out_of_date(stale: list[Path], causes: list[Path]) -> str:
    """Warn of the `stale` results. `causes` are the first such files on the way to them."""
    named = shlex.join(map(str, causes))
    option = f"--forcerun {named}" if 0 < len(causes) <= MOST_NAMED_FILES else "--forceall"
    files = f"{stale[0]} is" if len(stale) == 1 else f"{stale[0]} and {len(stale) - 1} more are"
    return (
        f"Warning: {files} out of date: made for another config, code or seed, or edited.\n"
        f"To rebuild, run the whole study. If Snakemake finds nothing to be done, add {option}"
    )


def result(study: Study, results: Path, page: Path) -> str:
    tables = read_tables(results)
    lines = [f"FAILED: {text}" for text in failures(tables)]
    if study.toy:
        toy = "These are toy sizes: they decide nothing about the paper."
        return "\n".join([*lines, f"The workflow ran, and wrote {page}.", toy])
    claims = read_table(results / "claims.csv")
    for claim in claims.query("severity == 'result' and same_fact_as == ''").itertuples():
        lines.append(claim.finding if pd.notna(claim.finding) else f"FAILED: {claim.claim}.")
    found = [_of_exponents(tables), _of_the_paper(claims)]
    summary = " ".join(filter(None, found)) or ("" if lines else "No check failed.")
    return "\n".join(filter(None, [*lines, summary, f"Open {page}"]))


def _of_exponents(tables: Tables) -> str:
    for what, fits in (
        ("Exponents of Table 1", select(tables, "rates", role="table-1")),
        ("Fitted exponents", select(tables, "rates")),
    ):
        if len(fits):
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
    """Warn if the folder holds the results of another seed."""
    with suppress(InputError, KeyError):
        if (seed := read_json(results / "manifest.json")["seed"]) != study.seed:
            yield (
                f"Warning: results/{study.name} holds the results of seed {seed}, and a run "
                f"replaces them. To keep both, "
                f"stop now and add name={study.name[:60]}-{study.seed} to --config."
            )


def doubtful_windows(design: Design) -> Iterator[str]:
    """Warn of each fit whose slope should not be the claimed exponent, by theory alone."""
    for name, trials in design.trials.items():
        sweep = design.sweep(name)
        if isinstance(sweep, FittedSweep) and sweep.fits_the_gap and not design.study.toy:
            for method in sweep.methods if "rates" in sweep.own_tables() else ():
                yield from _doubt(sweep, [t for t in trials if t.point.method == method])


def _doubt(sweep: FittedSweep, trials: list[Trial]) -> Iterator[str]:
    method = trials[0].method
    if sweep.measures_sampling(trials[0]):  # the rule for regimes is about runs with a start-up
        return
    claim = trials[0].point.noise != "printed" and sweep.claimed(method)  # a misprint should miss
    if claim and (reason := why_outside(trials, claim[0], is_planning=True)):
        slopes = (
            f"{expected_slope(trials, axis):.2f} in {axis} (claimed: {own[1]:.2f})"
            for axis in sweep.swept
            if (own := sweep.claim_in(axis, method))
        )
        yield (
            f"Warning: in {sweep.name}, {method.name} {WHERE[reason]}. On the cube, its slope "
            f"there would be {', '.join(slopes)}. For sizes that decide it, run "
            f"dpsaddle design --method {method.implements} --minutes 3"
        )
