"""Train a group model on a CSV file.

All that is returned or saved is declared, the number of rows, a noised release, or flagged.
"""

import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError, require_positive
from dpsaddle.models import evaluation, forecast, learner, saved
from dpsaddle.models.applying import read_test_table
from dpsaddle.models.ledger import Ledger
from dpsaddle.models.objective import Objective
from dpsaddle.models.training import Trained, train, train_by_solve
from dpsaddle.support.progress import LONG_SECONDS, duration, progress_bar
from dpsaddle.userdata.labelled import LabelledTable, label_file
from dpsaddle.userdata.layout import Layout
from dpsaddle.userdata.opening import open_table

MOST_ROWS_FOR_MULTIPASS = 20_000
DEFAULT_RADIUS = 4.0


@dataclass(frozen=True)
class Settings:
    epsilon: float
    eta: float
    method: str = "auto"
    noise: str = "calibrated"
    objective: Objective = field(default_factory=Objective)
    seed: int | None = None
    max_minutes: float = 60.0
    # The learner has none of these, so each selects a method of `solve`.
    radius: float | None = None
    tuning: str | None = None
    inner_solver: str | None = None

    def __post_init__(self) -> None:
        if self.noise not in ("calibrated", "paper", "non-private"):
            raise InputError(
                f"--noise must be calibrated, paper or non-private, not {self.noise!r}"
            )
        if self.epsilon != math.inf:
            require_positive("epsilon", self.epsilon)
        require_positive("max_minutes", self.max_minutes)
        if self.uses_learner:
            if flags := self.flags_of_solve:
                raise InputError(f"{learner.NAME} has no {flags}: leave out --method")
            Ledger(self.epsilon, self.eta, self.seed)  # refuse before a long file is read

    @property
    def is_private(self) -> bool:
        return self.noise != "non-private" and self.epsilon < math.inf

    @property
    def uses_learner(self) -> bool:
        return self.method == learner.NAME or (self.method == "auto" and not self.flags_of_solve)

    @property
    def flags_of_solve(self) -> str:
        """Name the given flags that the learner does not have."""
        given = {
            "--radius": self.radius,
            "--tuning": self.tuning,
            "--inner-solver": self.inner_solver,
        }
        flags = [flag for flag, value in given.items() if value is not None]
        return " or ".join(flags + ["--noise paper"] * (self.noise == "paper"))


def fit_file(
    path: Path,
    layout: Layout,
    settings: Settings,
    *,
    save: Path | None = None,
    test: Path | None = None,
    diagnostics: bool = False,
) -> dict[str, Any]:
    """Give the model, its privacy, and all that its privacy does not cover."""
    table = _read(path, layout)
    # Before epsilon is spent.
    held_out = read_test_table(test, table.schema, layout.schema.file) if test else None
    with _relayed_warnings() as relayed:
        trained = _train(table, settings)

    unprotected = _unprotected(table, layout, settings, is_saved=save is not None)
    flags = _not_private(unprotected, layout, settings) + relayed
    if layout.drop_missing:
        unprotected.append("how many rows have missing values")
    if save:
        _model(table, trained, settings, unprotected, flags).save(save)
    output = {
        "rows": len(table.labels),
        "positive_label": table.schema.positive,
        "intercept": trained.intercept,
        "coefficients": trained.coefficients,
        "group_weights": trained.group_weights,
        "ranges": table.schema.feature_ranges(),
        "epsilon_lower": trained.epsilon_lower,
        "epsilon_upper": trained.epsilon_upper,
        "parameters": trained.parameters,
        "unprotected": unprotected,
        "warnings": flags,
        "notes": table.notes + _choice(settings, trained),
    }
    if diagnostics:
        output["diagnostics_not_private"] = _diagnostics(table, trained)
    if held_out:
        output["test_not_private"] = _report(held_out, table, trained) | {"notes": held_out.notes}
        output["warnings"] = [*flags, "NOT PRIVATE: the test figures, for either file's rows."]
    return output


def _read(path: Path, layout: Layout) -> LabelledTable:
    with open_table(path, layout.schema) as file:
        lines, columns = file.line_count, len(file.header.names)
        if (seconds := forecast.reading_seconds(lines, columns)) >= LONG_SECONDS:
            print(f"reading: estimated {duration(seconds)}", file=sys.stderr, flush=True)
        # Each cell is counted twice: when it is split off, and when it is understood.
        with progress_bar("reading", 2 * lines * columns, 0.0) as update:
            return label_file(file, layout, update)


def _train(table: LabelledTable, settings: Settings) -> Trained:
    n, d = len(table.labels), len(table.features) + 1
    if settings.uses_learner:
        seconds = forecast.learning_seconds(n, d, settings.is_private and settings.seed is None)
        if seconds > 60 * settings.max_minutes:
            raise InputError(
                f"this would take an estimated {duration(seconds)}, past the limit of "
                f"{settings.max_minutes:g} minutes; raise --max-minutes"
            )
        epsilon = settings.epsilon if settings.is_private else math.inf
        return train(table, settings.objective, epsilon, settings.eta, settings.seed, progress=True)
    keys = ("epsilon", "eta", "method", "noise", "seed", "max_minutes", "tuning", "inner_solver")
    options = {key: value for key in keys if (value := getattr(settings, key)) is not None}
    asks_for_paper = settings.noise == "paper" or settings.tuning or settings.inner_solver
    if settings.method == "auto" and asks_for_paper:  # n is public, so this costs no privacy
        single_pass = "nispp-single" if settings.inner_solver else "nseg-single"
        options["method"] = "nispp-multi" if n <= MOST_ROWS_FOR_MULTIPASS else single_pass
    radius = DEFAULT_RADIUS if settings.radius is None else settings.radius
    return train_by_solve(table, settings.objective, radius, **options)


@contextmanager
def _relayed_warnings() -> Iterator[list[str]]:
    """Keep warnings for the output, and show them at once, so the user can stop before epsilon
    is spent."""
    relayed: list[str] = []

    def relay(message: Warning | str, *_: object, **__: object) -> None:
        relayed.append(str(message))
        print(f"warning: {message}", file=sys.stderr, flush=True)

    with warnings.catch_warnings(action="always", category=UserWarning):
        warnings.showwarning = relay
        yield relayed


def _unprotected(
    table: LabelledTable, layout: Layout, settings: Settings, is_saved: bool
) -> list[str]:
    found = list(table.unprotected)
    if table.schema.against_rest and not is_saved:  # only a saved model names the other labels
        found = [item for item in found if item != f"the levels of {table.schema.label}"]
    if not (settings.uses_learner or table.schema.shares):
        found = [item for item in found if item != "the groups"] + ["the groups and their shares"]
    return found


def _not_private(unprotected: list[str], layout: Layout, settings: Settings) -> list[str]:
    flags = []
    if not settings.is_private:
        flags.append("NOT PRIVATE: no noise was added. This model is a baseline only.")
    if unprotected:
        has_drafts = bool(layout.schema.columns)
        advice = (
            "Put public ones in the schema; if one is public as drafted, delete its `drafted` line."
            if has_drafts
            else "Give public ones with --schema, or with --range, --levels, --share, --decimal, "
            "--delimiter, --encoding and --multiline."
        )
        flags.append(
            f"NOT PRIVATE: {', '.join(unprotected)} came from the data unprotected, and epsilon "
            f"does not cover them. {advice}"
        )
    if settings.seed is not None:
        flags.append("NOT PRIVATE against anyone who knows or guesses the seed.")
    if layout.drop_missing:
        flags.append("NOT PRIVATE: how many rows have missing values.")
    return flags


def _choice(settings: Settings, trained: Trained) -> list[str]:
    if settings.method != "auto" or settings.uses_learner:
        return []
    return [
        f"{trained.parameters['method']} ran, as {learner.NAME} has no {settings.flags_of_solve}"
    ]


def _model(
    table: LabelledTable,
    trained: Trained,
    settings: Settings,
    unprotected: list[str],
    flags: list[str],
) -> saved.Model:
    privacy = saved.Privacy(
        method=trained.parameters["method"],
        rows=len(table.labels),
        epsilon_upper=trained.epsilon_upper if math.isfinite(trained.epsilon_upper) else None,
        eta=settings.eta,
        unprotected=unprotected,
        warnings=flags,
    )
    return saved.Model(
        format="dpsaddle-model",
        version=1,
        table=table.schema,
        intercept=trained.intercept,
        coefficients=trained.coefficients,
        privacy=privacy,
    )


def _report(table: LabelledTable, training: LabelledTable, trained: Trained) -> dict[str, Any]:
    schema, used, known = table.schema, table.labels != 0, training.labels != 0
    if not (used.any() and known.any()):
        return {}
    model = trained.intercept, trained.coefficients
    log_odds = saved.scores(schema, *model, table.features, len(used))[used]
    constant = evaluation.best_constant(training.labels[known], training.groups[known])
    names = schema.group_names or []
    return evaluation.report(log_odds, table.labels[used], table.groups[used], names, constant)


def _diagnostics(table: LabelledTable, trained: Trained) -> dict[str, Any]:
    report = _report(table, table, trained)
    return {
        "mean_loss": report.get("all", {}).get("loss"),
        "group_losses": {line["group"]: line["loss"] for line in report.get("groups", [])},
        "evaluations": trained.evaluations,
    }
