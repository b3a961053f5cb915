"""When naming groups pays: our learner with them and without, on the same splits.

    python benchmarks/groups.py surveys
    python benchmarks/groups.py simulated

A cell is the held-out log loss that naming the groups saves, in thousandths.
"""

import numpy as np
import pandas as pd
from scoring import OURS, SEED, STUDY, cell, gains_of, parser_of, print_header, print_row, scorer_of

from dpsaddle.engine.streams import derive_key
from dpsaddle.models.evaluation import log_losses
from dpsaddle.models.shares import HELD_OUT, Scorer, design, minimax
from dpsaddle.models.surveys import Survey, labelled
from dpsaddle.study.analyse.estimators import mean_of

ROWS, SMALL_GROUPS = 7000, (70, 280, 1120)  # to train on
FEATURES = ["a", "b", "c", "d"]
# The log-odds, as an intercept and slopes: of the large group, and of the small one.
USUAL_RULE = (-1, 2, 2, 0, 0)
RULES = {
    "same rule": USUAL_RULE,
    "more positives": (1, 2, 2, 0, 0),
    "other slopes": (-1, 0, 0, 2, 2),
}


def saved_in_worst_group(scorer, epsilon):
    named, unnamed = (gains_of(scorer, method, fit, epsilon) for method, fit in OURS.items())
    return named - unnamed


def saved_without_privacy(split):
    """By the minimax model over plain logistic regression: in the worst group, and on all rows."""
    rows, test = design(split.training), design(split.test)
    labels, groups = split.training.labels, split.training.groups
    named, unnamed = (test @ minimax(rows, labels, g) for g in (groups, np.zeros_like(groups)))
    overall = log_losses(unnamed, split.test.labels) - log_losses(named, split.test.labels)
    return split.gain(named) - split.gain(unnamed), overall.mean()


def cells(scorer, epsilons):
    columns = [saved_in_worst_group(scorer, epsilon) for epsilon in epsilons]
    columns += zip(*map(saved_without_privacy, scorer.splits), strict=True)
    return [cell(mean_of(np.array(column)), 1000) for column in columns]


def simulated(rule, small, replicate):
    rng = np.random.default_rng(derive_key(SEED, "table", rule, small, replicate))
    size = round(ROWS / (1 - HELD_OUT))
    frame = pd.DataFrame(rng.uniform(-1, 1, (size, len(FEATURES))), columns=FEATURES)
    is_small = np.arange(size) < small / (1 - HELD_OUT)
    rules = np.where(is_small[:, None], RULES[rule], USUAL_RULE)
    log_odds = rules[:, 0] + (rules[:, 1:] * frame.to_numpy()).sum(axis=1)
    frame = frame.assign(small=is_small, label=rng.logistic(size=size) < log_odds)
    return labelled(Survey(size, "label", ("small",), dict.fromkeys(FEATURES, (-1, 1))), frame)


def main():
    parser = parser_of(__doc__, epsilons=[*STUDY.epsilon, 4.0])
    parser.add_argument("what", choices=("surveys", "simulated"))
    options = parser.parse_args()
    titles = [*(f"ε = {e:g}" for e in options.epsilon), "no privacy", "no privacy, all rows"]
    if options.what == "surveys":
        print_header("table", "rows of the rarest group", *titles)
        for name in options.table:
            scorer = scorer_of(name, options.replicates)
            rarest = np.mean([np.bincount(split.training.groups).min() for split in scorer.splits])
            print_row(name, f"{rarest:,.0f}", *cells(scorer, options.epsilon))
    else:
        print_header("the small group has", "its rows", *titles)
        for rule in RULES:
            for small in SMALL_GROUPS:
                tables = (simulated(rule, small, k) for k in range(options.replicates))
                scorer = Scorer(f"{rule}, {small}", tables, SEED)
                print_row(rule, f"{small:,}", *cells(scorer, options.epsilon))


if __name__ == "__main__":
    main()
