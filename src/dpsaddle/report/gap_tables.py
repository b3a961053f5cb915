"""A study's own methods and gaps, in small tables for the page and for a LaTeX article."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from dpsaddle.plotting.labels import SYMBOLS
from dpsaddle.report.latex import as_text, ragged
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select

SIZES = SYMBOLS | {"eta": "η"}
MOST_METHODS, MOST_ROWS = 3, 30  # of one table in an article


class GapTable(NamedTuple):
    caption: str
    headings: list[str]  # the sizes that vary, and then the methods
    rows: list[list[str]]


def measured_gaps(tables: Tables) -> pd.DataFrame:
    """Give each experiment's worst cases, or else its gaps, with the weak ones if they differ."""
    worst, gaps = select(tables, "worst"), select(tables, "gaps")
    gaps = gaps[~gaps["experiment"].isin(worst["experiment"])]
    differs = gaps.groupby(["experiment"])["gap"].transform(
        lambda own: not own.duplicated(False).all()
    )
    parts = [worst, gaps[(gaps["gap_kind"] == "strong") | differs.astype(bool)]]
    return pd.concat([part for part in parts if len(part)] or [gaps], ignore_index=True)


def gap_tables(tables: Tables, labels: Mapping[str, str]) -> list[GapTable]:
    found = []
    for (name, kind), rows in measured_gaps(tables).groupby(["experiment", "gap_kind"], sort=False):
        varying = [key for key in SIZES if rows[key].nunique() > 1] or ["n"]
        fixed = [f"{SIZES[key]} = {rows[key].iloc[0]:.10g}" for key in SIZES if key not in varying]
        caption = (
            f"{name}: the mean {kind} gap on {rows['problem'].iloc[0]}, with its 95 % interval"
        )
        has_one_noise = rows["noise"].nunique() == 1
        if has_one_noise:
            fixed.append(f"noise: {rows['noise'].iloc[0]}")
        columns: dict[str, dict[tuple, str]] = {}
        for row in rows.to_dict("records"):
            noise = "" if has_one_noise else f"noise: {row['noise']}"
            parts = labels.get(row["method"], row["method"]), row["variant"] or noise
            method = ", ".join(filter(None, parts))
            size = tuple(row[key] for key in varying)
            columns.setdefault(method, {})[size] = with_interval(row["gap"], row["ci_high"])
        sizes = sorted({size for own in columns.values() for size in own})
        cells = [
            [", ".join(f"{x:.10g}" for x in size), *(own.get(size, "") for own in columns.values())]
            for size in sizes
        ]
        headings = [", ".join(SIZES[key] for key in varying), *columns]
        found.append(GapTable(", ".join([caption, *fixed]) + ".", headings, cells))
    return found


def with_interval(gap: float, high: float) -> str:
    """Give two or three digits of the gap, and the interval's reach to the same place."""
    if not gap > 0:
        return "not finite" if math.isnan(gap) else "0"
    if gap < 1e-4:
        power = math.floor(math.log10(gap))
        return f"({gap / 10**power:.1f} ± {(high - gap) / 10**power:.1f})e{power}"
    places = max(0, (2 if high - gap < gap / 20 else 1) - math.floor(math.log10(gap)))
    return f"{gap:.{places}f} ± {high - gap:.{places}f}"


def in_latex(tables: list[GapTable]) -> str:
    """Give tabulars that need no package, and that each fit the text of a plain article."""
    pieces = [_tabular(piece) for table in tables for piece in _pieces(table)]
    return "\n\\par\\bigskip\n".join(pieces or ["This study measures no gap."]) + "\n"


def _pieces(table: GapTable) -> Iterator[GapTable]:
    count = len(table.headings) - 1
    each = math.ceil(count / math.ceil(count / MOST_METHODS))
    for first in range(1, count + 1, each):
        headings, *rows = (
            [row[0], *row[first : first + each]] for row in (table.headings, *table.rows)
        )
        rows = [row for row in rows if any(row[1:])]
        for top in range(0, len(rows), MOST_ROWS):
            yield GapTable(table.caption, headings, rows[top : top + MOST_ROWS])


def _tabular(table: GapTable) -> str:
    methods = len(table.headings) - 1
    columns = r"@{}l@{\quad}" + r"p{0.22\linewidth}@{\,}" * methods
    head = (
        " & ".join([as_text(table.headings[0]), *(ragged(as_text(h)) for h in table.headings[1:])])
        + r" \\"
    )
    body = [" & ".join(map(as_text, row)) + r" \\" for row in table.rows]
    caption = rf"\noindent\parbox{{\linewidth}}{{\raggedright {as_text(table.caption)}\strut}}\\*"
    lines = [r"{\footnotesize", caption, rf"\begin{{tabular}}{{{columns}}}", r"\hline", head]
    return "\n".join([*lines, r"\hline", *body, r"\hline", r"\end{tabular}}"])
