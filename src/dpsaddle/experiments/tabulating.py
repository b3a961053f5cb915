"""Turn an experiment's simulated runs into its table rows: bounds, mean gaps, epsilon and times."""

from collections.abc import Iterator, Mapping

import pandas as pd

from dpsaddle.experiments.sweep import Results, Sweep
from dpsaddle.methods.replay import replay_row
from dpsaddle.study.analyse.measured import measured_points
from dpsaddle.study.analyse.point_tables import gap_rows, privacy_rows
from dpsaddle.study.config.command import command_of
from dpsaddle.study.config.trial import Trial, distinct_points
from dpsaddle.study.run.simulate import Arrays
from dpsaddle.study.tables import Row, RowsByTable
from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.theory.table import privacy_columns


def tables_of_sweep(sweep: Sweep, trials: list[Trial]) -> tuple[str, ...]:
    """Name the standard tables, such as `runs` and `privacy`, to which an experiment adds rows."""
    names = ("runs", "theory", "gaps", "empirical", "timings") if sweep.is_run else ()
    return (*names, "privacy", *["replay"] * any(trial.is_plug_in for trial in trials))


def sweep_rows(sweep: Sweep, trials: list[Trial], runs: pd.DataFrame, band: float) -> RowsByTable:
    """Yield an experiment's table rows: its bounds and predictions, and the analysis of `runs`."""
    theory = list(_theory_rows(sweep, trials, set(runs["point"])))
    yield from (("theory", row) for row in theory if sweep.is_run)
    results = Results(measured_points(runs, TABLES["theory"].frame(theory)), trials, band)
    reported = sweep.reported(results.points)
    for point in reported:
        yield from gap_rows(point)
        yield from privacy_rows(point)
    yield from _replays([results.trial_of(point) for point in reported])
    yield from sweep.rows(results)


def _theory_rows(sweep: Sweep, trials: list[Trial], were_run: set[int]) -> Iterator[Row]:
    for number, trial in enumerate(trials):
        row = {"experiment": sweep.name, **trial.columns(), "point": number, "axis": sweep.axis}
        if not sweep.is_run:
            yield row | privacy_columns(trial)
        elif number in were_run:
            row |= sweep.theory_of(trial)
            for k, member in enumerate(trial.member_trials(), start=1):
                point, own = member.point, {"member": str(k) if trial.members > 1 else ""}
                options = (f"{key}={value}" for key, value in point.options.items() if value)
                own |= {
                    "instance": " ".join([point.problem, *options]),
                    "command": command_of(member),
                }
                yield row | own


def _replays(trials: list[Trial]) -> RowsByTable:
    """Check that each private plug-in method uses the data only through its noisy releases."""
    private = [trial for trial in trials if trial.is_plug_in and trial.plan.sigma]
    for trial in {(t.point.method, repr(t.point.method_options)): t for t in private}.values():
        yield "replay", replay_row(trial.method, trial.setting, trial.seed)


def timing_rows(trials: list[Trial], samples: Mapping[str, Arrays]) -> RowsByTable:
    """Give the processor time of each distinct point's runs, for the table `timings`."""
    for identity, trial in distinct_points(trials).items():
        seconds = samples[identity]["seconds"][: trial.point.replicates]  # of one lane
        row = {k: value for k, value in trial.columns().items() if k in TABLES["timings"].columns}
        row |= {"seconds": seconds.mean(), "all_seconds": seconds.sum() * trial.lanes}
        yield "timings", row
