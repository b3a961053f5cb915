"""The points of one job and their datasets in one `.npz`, as its runs read them.

`blocks` is JSON, with a point and its first replicate in each item. Item i has `keys_i`, and
`rows_i` too if they are small.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.datasets import PointData, generate
from dpsaddle.support.files import atomic

MOST_STORED_BYTES = 2**18  # for one point


def write_datasets(path: Path, blocks: list[dict[str, Any]], catalog: Catalog, seed: int) -> None:
    arrays: dict[str, Any] = {"blocks": json.dumps(blocks).encode()}
    for index, block in enumerate(blocks):
        data = generate(Trial(Point(**block["point"]), catalog, seed), MOST_STORED_BYTES)
        arrays[f"keys_{index}"] = data.keys
        if data.rows is not None:
            arrays[f"rows_{index}"] = data.rows
    with atomic(path) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


def blocks_in(path: Path) -> list[tuple[Point, range]]:
    """Give each point with the replicates to run; none if the file cannot be read."""
    try:
        with np.load(path) as arrays:
            blocks = json.loads(arrays["blocks"].item())
        points = [(Point(**block["point"]), block["first"]) for block in blocks]
    except (OSError, EOFError, BadZipFile, ValueError, KeyError, TypeError):
        return []
    return [(point, range(first, point.replicates)) for point, first in points]


def read_datasets(path: Path) -> Iterator[tuple[Point, range, PointData]]:
    with np.load(path) as arrays:
        for index, (point, replicates) in enumerate(blocks_in(path)):
            yield point, replicates, PointData(arrays[f"keys_{index}"], arrays.get(f"rows_{index}"))
