"""A study with its names looked up: every experiment's points and parts, checked."""

from collections.abc import Sequence
from pathlib import Path

from dpsaddle.errors import InputError
from dpsaddle.methods.cost import Cost, Limits
from dpsaddle.study.analyse.assembly import HEADERS
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Computation
from dpsaddle.study.config.sweep import Sweep
from dpsaddle.study.config.top_level import Study
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import require_affordable
from dpsaddle.support.names import LEARNER


class Design:
    """A design is a study with its points worked out and checked.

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
        if "" in study.labels.values() or len(set(study.labels.values())) < len(study.labels):
            raise InputError("key 'labels': each method needs a label of its own")
        self.trials: dict[str, list[Trial]] = {}  # of the sweeps
        self.parts: dict[str, dict[str, Cost]] = {}  # of the computations
        for name, experiment in self.experiments.items():
            try:
                if isinstance(experiment, Sweep):
                    self.trials[name] = experiment.trials(self.catalog, study.seed)
                    for trial in self.trials[name]:
                        self._check(trial, experiment.is_run)
                elif isinstance(experiment, Computation):
                    self.parts[name] = experiment.parts(self.catalog)
                    for part, cost in self.parts[name].items():
                        self.catalog.limits.require(cost, part, "its sizes")
            except InputError as error:
                raise InputError(f"experiment {name!r}: {error}") from None

    def names_of(self, kind: str) -> list[str]:
        return [name for name, experiment in self.experiments.items() if experiment.kind == kind]

    def sweep(self, name: str) -> Sweep:
        experiment = self.experiments[name]
        assert isinstance(experiment, Sweep)
        return experiment

    def sources_of_tables(self) -> dict[str, list[str]]:
        """List the experiments that have rows in each table, in the order of those rows."""
        own = {name for e in self.experiments.values() for name in e.own_tables()}
        sources: dict[str, list[str]] = {name: [] for name in (*HEADERS, *sorted(own))}
        for name, experiment in self.experiments.items():
            for table in experiment.point_tables() if isinstance(experiment, Sweep) else ():
                sources[table].append(name)
        for experiment in sorted(self.experiments.values(), key=lambda e: e.rank):
            for table in experiment.own_tables():
                sources[table].append(experiment.name)
        for name, trials in self.trials.items():
            if any(trial.is_plug_in for trial in trials):
                sources.setdefault("replay", []).append(name)
        return sources

    def _check(self, trial: Trial, is_run: bool) -> None:
        point = trial.point
        if trial.datasets > 1 and point.options.get("prior", "none") != "none":
            raise InputError(
                "datasets: under a prior each dataset has its own population, so use 1"
            )
        if point.noise == "calibrated":
            trial.outline.require_calibratable(trial.setting)
        if is_run:
            require_affordable(trial)
