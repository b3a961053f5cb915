"""Build the table `runs`: a row of gaps for each replicate of each method at each size."""

from collections.abc import Mapping

import pandas as pd

from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.measure import member_gap
from dpsaddle.study.run.seeds import data_keys
from dpsaddle.study.run.simulate import Arrays


def runs_table(experiment: str, trials: list[Trial], samples: Mapping[str, Arrays]) -> pd.DataFrame:
    """Make an experiment's table with a row for each replicate, from the statistics in `samples`.

    `samples` is shared between experiments, so any replicates beyond those asked for are ignored.
    """
    frames = []
    for number, trial in enumerate(trials):
        count = trial.point.replicates
        found = {name: own[:count] for name, own in samples[trial.point.identity()].items()}
        shared = {"experiment": experiment, **trial.columns(), "point": number}
        shared |= {"replicate": range(count), "evaluations": found["evaluations"]}
        if trial.members == 1:
            found.pop("seconds")
            starts = start_gaps(trial) if "strong_gap" in found else {}
            frames.append(pd.DataFrame(shared | found | starts))
            continue
        for k, member in enumerate(trial.member_trials()):
            own = {"member": str(k + 1), "strong_gap": found[member_gap(k)]}
            frames.append(pd.DataFrame(shared | own | start_gaps(member)))
    return pd.concat(frames, ignore_index=True)


def start_gaps(trial: Trial) -> dict[str, list[float]]:
    """Give the starting point's gap for each replicate, by its column in the table `runs`.

    The start does not depend on the rows, so its weak gap is its strong gap.
    """
    problem, start = trial.problem, trial.start[None]
    keys = data_keys(trial, range(trial.point.replicates))[:, 0]
    if problem.instance(keys[0]) is problem:  # no prior
        gaps = {"start_gap": [float(problem.gap(start))] * len(keys)}
    else:
        gaps = {"start_gap": [problem.instance(key).gap(start) for key in keys]}
    if problem.is_about_its_rows:
        datasets = (problem.plain_rows(problem.draw(key, trial.setting.n)) for key in keys)
        gaps["empirical_start_gap"] = [problem.gap(start, rows) for rows in datasets]
    return gaps
