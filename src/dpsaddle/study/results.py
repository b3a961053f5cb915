"""The measured points of a finished study, from which every table is made."""

from dataclasses import dataclass
from typing import Any

from dpsaddle.errors import RunError
from dpsaddle.study.config import Sweep
from dpsaddle.study.estimators import Estimate, mean_of
from dpsaddle.study.folder import StudyFolder, read_arrays, read_json
from dpsaddle.study.point import Trial
from dpsaddle.study.simulate import Arrays

Row = dict[str, Any]


@dataclass(frozen=True)
class Measured:
    sweep: Sweep
    trial: Trial
    samples: Arrays  # empty for an accounting experiment
    epsilon_lower: float
    epsilon_upper: float
    epsilon_upper_sharp: float

    @property
    def x(self) -> float:
        return getattr(self.trial.setting, self.sweep.axis)

    @property
    def largest_gap(self) -> float:
        """M D, which no feasible point's gap exceeds."""
        return self.trial.setting.M * self.trial.setting.D

    def mean(self, measure: str) -> Estimate:
        return mean_of(self.samples[measure])

    @property
    def claimed_gap(self) -> Estimate:
        return self.mean(self.trial.method.gap_kind)

    def row(self, **columns: Any) -> Row:
        """A table row that starts with what this point is."""
        point, s = self.trial.point, self.trial.setting
        what = {"experiment": self.sweep.name, "method": point.method, "problem": point.problem}
        where = {"n": s.n, "d": s.d, "epsilon": s.epsilon, "eta": s.eta, "axis": self.sweep.axis}
        how = {"noise": s.noise, "full_batch": s.full_batch, "variant": point.variant}
        return what | where | how | columns


def load_points(folder: StudyFolder) -> list[Measured]:
    accounts, points = read_json(folder.accounts_file)["accounts"], []
    for name, sweep in folder.sweeps.items():
        trials, is_simulated = folder.trials(name), name in folder.simulated
        samples = read_arrays(folder.gaps_file(name)) if is_simulated else {}
        if len(accounts.get(name, ())) != len(trials) or (
            is_simulated and len(samples) != len(trials)
        ):
            raise RunError(f"the results of experiment {name!r} do not match its points")
        for index, trial in enumerate(trials):
            points.append(
                Measured(sweep, trial, samples.get(str(index), {}), **accounts[name][index])
            )
    return points


def of_kind(points: list[Measured], *kinds: str) -> list[Measured]:
    return [point for point in points if point.sweep.kind in kinds]


def curves(points: list[Measured]) -> list[list[Measured]]:
    """The points of each series, along its axis."""
    series: dict[tuple, list[Measured]] = {}
    for p in points:
        series.setdefault((p.sweep.name, p.trial.point.method, p.trial.point.variant), []).append(p)
    return list(series.values())


def places(points: list[Measured]) -> list[dict[str, Measured]]:
    """The variants of one method at each place on the axis."""
    grouped: dict[tuple, dict[str, Measured]] = {}
    for p in points:
        grouped.setdefault((p.sweep.name, p.trial.point.method, p.x), {})[p.trial.point.variant] = p
    return list(grouped.values())
