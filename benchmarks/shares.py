"""Our learner's shares beside its peers', as the tables of docs/models.md.

python benchmarks/shares.py             # ours alone, as in the supplement's shares.csv
python benchmarks/shares.py --peers     # needs: pip install -e '.[bench]'
"""

from itertools import product

import numpy as np
from dp_ebm import DpEbm
from objective_perturbation import ObjectivePerturbation
from scoring import OURS, SEED, cell, gains_of, parser_of, print_header, print_row, scorer_of

from dpsaddle.models import learner, surveys
from dpsaddle.models.shares import shares
from dpsaddle.study.analyse.estimators import mean_of, weighted_sum
from dpsaddle.support.names import TUNED_ON
from dpsaddle.support.phrases import signed

TUNING_SPLITS = 4
SETS = {
    "tuned on": TUNED_ON,
    "set aside": [name for name in surveys.SURVEYS if name not in TUNED_ON],
}
BY_TABLE = (learner.NAME, "dp-ebm", "objpert-tuned")


def peers(replacement):
    """Each one's candidate settings."""
    boosting = product((3, 8, 16, 32), (8, 16, 32))
    perturbing = product((1, 3, 10, 30, 100), [1000], (1, 2, 4), (True, False))
    candidates = {
        "dp-ebm": [DpEbm(replacement, *setting) for setting in boosting],
        "objpert-tuned": [ObjectivePerturbation(replacement, *setting) for setting in perturbing],
        "objpert": [ObjectivePerturbation(replacement)],
    }
    return {name + ("" if replacement else ", add/remove"): c for name, c in candidates.items()}


def best_of(candidates, tuning, method, epsilon):
    """On other splits of the same table, at no cost in epsilon."""
    if len(candidates) == 1:
        return candidates[0]
    return max(candidates, key=lambda fit: gains_of(tuning, method, fit, epsilon).mean())


def measure(name, methods, options):
    """The table's scorer, and the gains on its splits by method and epsilon."""
    scorer, tuning = scorer_of(name, options.replicates), scorer_of(name, TUNING_SPLITS, SEED + 1)
    gains = {}
    for method, epsilon in product(methods, options.epsilon):
        fit = best_of(methods[method], tuning, method, epsilon)
        gains[method, epsilon] = gains_of(scorer, method, fit, epsilon)
    return scorer, gains


def print_tables(results, points):
    titles = [f"{method}, ε = {epsilon:g}" for method, epsilon in points]
    print_header("table", "training rows", "d", "possible gain", *titles)
    for scorer, gains in results:
        table, possible = scorer.splits[0].training, scorer.possible_gains.mean()
        cells = [
            cell(mean_of(shares(gains[point], scorer.splits)), 100)
            if possible > 0
            else signed(f"gain {gains[point].mean():.3f}")
            for point in points
        ]
        sizes = f"{len(table.labels):,}", len(table.features) + 1, signed(f"{possible:.3f}")
        print_row(scorer.name, *sizes, *cells)


def print_means(results, methods, epsilons, minus=None):
    """Over each set of tables. With `minus`, of the difference from that method, split by split."""
    with_share = [result for result in results if result[0].possible_gains.mean() > 0]
    sets = {kind: [r for r in with_share if r[0].name in names] for kind, names in SETS.items()}
    columns = [(epsilon, kind) for epsilon in epsilons for kind in sets if sets[kind]]

    def mean(method, epsilon, kind):
        each = []
        for scorer, gains in sets[kind]:
            own = gains[method, epsilon] - (gains[minus, epsilon] if minus else 0)
            each.append(mean_of(shares(own, scorer.splits)))
        return weighted_sum(np.full(len(each), 1 / len(each)), each)

    titles = [f"{len(sets[kind])} {kind}, ε = {epsilon:g}" for epsilon, kind in columns]
    print_header(f"minus {minus}" if minus else "mean share", *titles)
    for method in methods:
        if method != minus:
            print_row(method, *(cell(mean(method, *column), 100) for column in columns))


def main():
    parser = parser_of(__doc__)
    parser.add_argument("--peers", action="store_true")
    options = parser.parse_args()
    methods = {name: [fit] for name, fit in OURS.items() if options.peers or name == learner.NAME}
    if options.peers:
        methods |= peers(replacement=True) | peers(replacement=False)
    results = [measure(name, methods, options) for name in options.table]
    epsilons = sorted(options.epsilon, reverse=True)
    print_tables(results, [(m, epsilon) for epsilon in epsilons for m in BY_TABLE if m in methods])
    print_means(results, methods, epsilons)
    if options.peers:
        print_means(results, methods, epsilons, minus=learner.NAME)


if __name__ == "__main__":
    main()
