"""How a model does on labelled rows, group by group. None of this is private."""

from typing import Any

import numpy as np

WIDEST_LOG_ODDS = 20.0


def log_losses(log_odds: np.ndarray | float, labels: np.ndarray) -> np.ndarray:
    return np.logaddexp(0.0, -labels * log_odds)


def group_losses(
    log_odds: np.ndarray | float, labels: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """Give the losses of the groups that have rows."""
    sizes = np.bincount(groups)
    return np.bincount(groups, log_losses(log_odds, labels))[sizes > 0] / sizes[sizes > 0]


def best_constant(labels: np.ndarray, groups: np.ndarray) -> float:
    """Give the log-odds that, given to everyone, have the least worst-group loss."""
    sizes = np.bincount(groups)
    rates = np.bincount(groups, labels > 0)[sizes > 0] / sizes[sizes > 0]
    # Below 1/2 the worst group is the one with most positives, and above it the one with fewest.
    chance = np.clip(0.5, rates.min(), rates.max())
    with np.errstate(divide="ignore"):
        log_odds = np.log(chance) - np.log1p(-chance)
    return float(np.clip(log_odds, -WIDEST_LOG_ODDS, WIDEST_LOG_ODDS))


def area_under_curve(log_odds: np.ndarray, labels: np.ndarray) -> float | None:
    """Give the chance that a positive row outranks a negative one, ties counting half."""
    positive, negative = log_odds[labels > 0], np.sort(log_odds[labels < 0])
    if not (len(positive) and len(negative)):
        return None
    below = sum(np.searchsorted(negative, positive, side).mean() for side in ("left", "right"))
    return float(below / 2 / len(negative))


def report(
    log_odds: np.ndarray, labels: np.ndarray, groups: np.ndarray, names: list[str], constant: float
) -> dict[str, Any]:
    """Set each group beside the constant predictor, whose AUC is one half."""

    def line(rows: np.ndarray) -> dict[str, Any]:
        own, is_positive = log_odds[rows], labels[rows] > 0
        return {
            "rows": int(rows.sum()),
            "loss": float(log_losses(own, labels[rows]).mean()),
            "constant_loss": float(log_losses(constant, labels[rows]).mean()),
            "accuracy": float(np.mean((own > 0) == is_positive)),
            "constant_accuracy": float(np.mean((constant > 0) == is_positive)),
            "auc": area_under_curve(own, labels[rows]),
        }

    members = {name: groups == index for index, name in enumerate(names)}
    lines = [{"group": name} | line(rows) for name, rows in members.items() if rows.any()]
    return {
        "worst_group_loss": max(entry["loss"] for entry in lines),
        "constant_worst_group_loss": max(entry["constant_loss"] for entry in lines),
        "groups": lines,
        "all": line(np.ones(len(labels), bool)),
    }
