"""An experiment's points and datasets in one `.npz`, as its runs read them.

`points` is JSON. Point i has `keys_i`, and `rows_i` too if they are small.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import PointData, generate
from dpsaddle.support.files import atomic

MOST_STORED_BYTES = 2**18  # for one point


def write_datasets(path: Path, trials: list[Trial]) -> None:
    arrays: dict[str, Any] = {"points": json.dumps([t.point.given() for t in trials]).encode()}
    for index, trial in enumerate(trials):
        data = generate(trial, MOST_STORED_BYTES)
        arrays[f"keys_{index}"] = data.keys
        if data.rows is not None:
            arrays[f"rows_{index}"] = data.rows
    with atomic(path) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


def read_point(path: Path, index: int) -> tuple[Point, PointData]:
    with np.load(path) as arrays:
        point = Point(**json.loads(arrays["points"].item())[index])
        return point, PointData(arrays[f"keys_{index}"], arrays.get(f"rows_{index}"))
