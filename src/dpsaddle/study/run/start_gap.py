"""The gap of the point at which runs begin, which is the trivial answer's gap."""

from statistics import fmean

from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.seeds import data_keys


def start_gap(trial: Trial, gap_kind: str = "strong") -> float:
    """Give the mean gap of the starting point, on the instances that the trial's replicates meet.

    The start does not depend on the rows, so its weak gap is its strong gap. Of several members of
    a class, the one with the largest gap counts.
    """
    problem, start = trial.problem, trial.start[None]
    if trial.members > 1:
        return max(member.gap(start) for member in problem.members)
    keys = data_keys(trial, range(trial.point.replicates))[:, 0]
    if gap_kind == "empirical":
        datasets = (problem.plain_rows(problem.draw(key, trial.setting.n)) for key in keys)
        return fmean(problem.gap(start, rows) for rows in datasets)
    if problem.instance(keys[0]) is problem:  # no prior
        return float(problem.gap(start))
    return fmean(problem.instance(key).gap(start) for key in keys)
