"""A fitted model, and the JSON file that holds it."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from dpsaddle.errors import InputError
from dpsaddle.support.user_files import read_text, save_text
from dpsaddle.userdata.schema import Part, Schema

FORMAT, VERSION = "dpsaddle-model", 1
MOST_BYTES = 16 * 2**20
LARGEST_TERM = 1e300  # so that a sum of terms is never infinity less infinity

Finite = Annotated[float, Field(allow_inf_nan=False, strict=True)]


class Privacy(Part):
    method: str
    rows: int
    epsilon_upper: Finite | None  # none if no noise was added
    eta: Finite
    unprotected: list[str]
    warnings: list[str]


class Model(Part):
    format: Literal["dpsaddle-model"]
    version: Literal[1]
    table: Schema
    intercept: Finite
    coefficients: dict[str, Finite]
    privacy: Privacy

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        table = self.table
        if not table.classes() or table.features is None:
            raise ValueError("it must give the label's levels, and list the features")
        if not all(table.column(n).range or table.column(n).levels for n in table.features):
            raise ValueError("every feature needs a range or levels")
        if table.feature_ranges().keys() != self.coefficients.keys():
            raise ValueError("its coefficients are not those of its features")
        return self

    def save(self, path: Path) -> None:
        content = self.model_dump(mode="json", exclude_defaults=True)
        save_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")


def scores(
    schema: Schema,
    intercept: float,
    coefficients: dict[str, float],
    features: list[np.ndarray],
    rows: int,
) -> np.ndarray:
    """Give each row's log-odds. Numbers are clipped to their ranges, as in training."""
    total = np.full(rows, intercept)
    with np.errstate(over="ignore"):
        for (name, ends), values in zip(schema.feature_ranges().items(), features, strict=True):
            term = coefficients[name] * np.clip(values, *ends)
            total += np.clip(term, -LARGEST_TERM, LARGEST_TERM)
    return total


def probabilities(log_odds: np.ndarray) -> np.ndarray:
    return np.exp(-np.logaddexp(0.0, -log_odds))


def read_model(path: Path) -> Model:
    text = read_text(path, MOST_BYTES)
    try:
        content: Any = json.loads(text)
    except (ValueError, RecursionError) as error:
        problem = f"{path} is not a model that `dpsaddle fit --save` wrote"
        raise InputError(f"{problem}: {str(error)[:100]}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path} is not a model that `dpsaddle fit --save` wrote")
    if content.get("version") != VERSION:
        version = f"{content.get('version')!r:.20}"
        raise InputError(f"{path} has version {version}; this dpsaddle reads version {VERSION}")
    return Model.checked(content, str(path))
