"""Clip and scale a labelled table into rows for which M and L hold."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from dpsaddle.errors import InputError
from dpsaddle.problems.group_rows import LEAST_HALF_WIDTH, Encoded, encode_arrays
from dpsaddle.userdata.labelled import LabelledTable, read_labelled
from dpsaddle.userdata.layout import Layout
from dpsaddle.userdata.schema import Schema

Ranges = Mapping[str, tuple[float, float]]


def in_original_units(x: np.ndarray, ranges: Ranges) -> tuple[float, dict[str, float]]:
    """Give the intercept and the coefficients of x[0] + <x[1:], centred features>."""
    intercept, coefficients = float(x[0]), {}
    for (name, (low, high)), weight in zip(ranges.items(), x[1:].tolist(), strict=True):
        half_width = high / 2 - low / 2
        coefficients[name] = weight / half_width if half_width >= LEAST_HALF_WIDTH else 0.0
        intercept -= coefficients[name] * (low / 2 + high / 2)
    return intercept, coefficients


def encode(table: LabelledTable) -> Encoded:
    """Encode a table. The groups' shares are those of the rows, unless the schema declares them."""
    if table.schema.shares:
        sizes = np.array(list(table.schema.shares.values()))
    else:
        members = table.groups[table.labels != 0]
        sizes = np.bincount(members, minlength=len(table.schema.group_names or ())).clip(1)
    ranges = table.schema.feature_ranges().values()
    return encode_arrays(table.features, ranges, table.labels, table.groups, sizes)


def encode_file(
    path: Path, label: str, group: str | Sequence[str], ignore: str | Sequence[str]
) -> Encoded:
    """Read and encode the file that a study names as the `data` of a group problem."""
    where = f"data {str(path)!r}"
    if not (label and group):
        raise InputError(f"{where} is a file, so it needs the keys label and group")
    groups, ignored = ([x] if isinstance(x, str) else x for x in (group, ignore))
    schema = Schema.checked({"label": label, "groups": list(groups)}, where)
    try:
        return encode(read_labelled(path, Layout(schema, ignored)))
    except InputError as error:
        if " --" not in str(error):
            raise
        advice = "Those flags are for `dpsaddle fit`. In a study, mend the file or use `ignore`."
        raise InputError(f"{error}\n{advice}") from None
