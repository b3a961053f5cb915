"""What the benchmarks of shares have in common: the supplement's scorer, splits and seeds."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dpsaddle.experiments.learners import fit_by
from dpsaddle.experiments.registry import KINDS
from dpsaddle.models import learner, surveys
from dpsaddle.models.shares import Scorer
from dpsaddle.study.config.loading import parse_config
from dpsaddle.study.config.reading import read_config
from dpsaddle.support.phrases import signed

CONFIG = parse_config(read_config([Path(__file__).parents[1] / "config/supplement.yaml"]), KINDS)
SEED = CONFIG.seed
STUDY = next(experiment for experiment in CONFIG.experiments if experiment.name == "shares")

with_groups = partial(fit_by, learner.NAME)


def without_groups(table, epsilon, eta, seed):
    """Our learner, told that all rows are one group. It is still scored on the worst real one."""
    schema = table.schema.changed(group_names=["all"])
    pooled = replace(table, schema=schema, groups=np.zeros_like(table.groups))
    return with_groups(pooled, epsilon, eta, seed)


OURS = {learner.NAME: with_groups, "no-groups": without_groups}


def scorer_of(name, replicates, seed=SEED):
    return Scorer(name, [surveys.load(name)] * replicates, seed)


def gains_of(scorer, method, fit, epsilon):
    return scorer.gains(scorer.models(method, fit, epsilon, STUDY.eta))


def parser_of(description, epsilons=STUDY.epsilon):
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--replicates", type=int, default=STUDY.replicates)
    parser.add_argument("--epsilon", type=float, nargs="+", default=epsilons)
    parser.add_argument("--table", nargs="+", choices=surveys.SURVEYS, default=[*surveys.SURVEYS])
    return parser


def cell(estimate, scale):
    """With its 95 % interval."""
    reach = estimate.interval()[1] - estimate.value
    return signed(f"{round(scale * estimate.value)} ± {scale * reach:.0f}")


def print_header(*titles):
    print()
    print_row(*titles)
    print("|" + "---|" * len(titles))


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
