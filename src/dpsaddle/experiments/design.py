"""Check a study's experiments, and list the simulations and computations that each one needs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.experiments.computation import Computation
from dpsaddle.experiments.registry import KINDS
from dpsaddle.experiments.sweep import Sweep
from dpsaddle.experiments.tabulating import tables_of_sweep
from dpsaddle.methods.cost import Cost, Limits
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.top_level import Study
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import require_affordable
from dpsaddle.study.tables.assembly import IN_EVERY_STUDY, RAW_TABLES
from dpsaddle.support.names import LEARNER


class Design:
    """A design is a checked study, with the simulations and computations of each experiment.

    A relative path to a plug-in or data file is looked for in each of `roots` in turn.
    """

    def __init__(self, study: Study, roots: Sequence[str | Path]) -> None:
        self.study = study
        self.experiments = {e.name: e for e in sorted(study.experiments, key=lambda e: e.name)}
        try:
            self.catalog = Catalog(
                study.plugins, roots, Limits(study.max_minutes, study.max_memory_mb)
            )
        except InputError as error:
            raise InputError(f"key 'plugins': {error}") from None
        if unknown := study.labels.keys() - self.catalog.methods.keys() - {LEARNER}:
            raise InputError(f"key 'labels': no method is named {min(unknown)!r}")
        used = {name for e in study.experiments for name in e.uses()} & self.catalog.methods.keys()
        shown = [study.labels.get(name, name) for name in used | study.labels.keys()]
        if "" in shown or len(set(shown)) < len(shown):
            raise InputError(
                "key 'labels': each method needs a label of its own, which is no other's name"
            )
        self.trials: dict[str, list[Trial]] = {}  # of the sweeps
        self.parts: dict[str, dict[str, Cost]] = {}  # of the computations
        for name, experiment in self.experiments.items():
            try:
                if isinstance(experiment, Sweep):
                    self.trials[name] = checked_trials(experiment, self.catalog, study.seed)
                elif isinstance(experiment, Computation):
                    self.parts[name] = experiment.parts(self.catalog)
                    for part, cost in self.parts[name].items():
                        self.catalog.limits.require(cost, part, "its sizes")
            except InputError as error:
                raise InputError(f"experiment {name!r}: {error}") from None

    def of_kind(self, kind: str) -> dict[str, Any]:
        """Give the study's experiments of this kind, by name."""
        return {name: own for name, own in self.experiments.items() if own.kind == kind}

    def experiments_by_table(self) -> dict[str, list[str]]:
        """For each result table, name the experiments that add rows to it, in the rows' order."""
        own = sorted({name for e in self.experiments.values() for name in e.own_tables()})
        found: dict[str, list[str]] = {name: [] for name in (*IN_EVERY_STUDY, *RAW_TABLES, *own)}
        for kind in KINDS:
            for name, experiment in self.of_kind(kind).items():
                for table in experiment.own_tables():
                    found[table].append(name)
        for name, experiment in self.experiments.items():
            if isinstance(experiment, Sweep):
                for table in tables_of_sweep(experiment, self.trials[name]):
                    found.setdefault(table, []).append(name)
        return found


def checked_trials(sweep: Sweep, catalog: Catalog, seed: int) -> list[Trial]:
    """List an experiment's trials, and refuse any that is invalid or needs too much time or RAM."""
    trials = sweep.trials(catalog, seed)
    for trial in trials:
        if trial.datasets > 1 and trial.point.options.get("prior", "none") != "none":
            raise InputError(
                "datasets: under a prior each dataset has its own population, so use 1"
            )
        if trial.point.noise == "calibrated":
            trial.outline.require_calibratable(trial.setting)
        if sweep.is_run:
            require_affordable(trial)
    return trials
