"""The fingerprinting statistic against what privacy allows."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from dpsaddle.plotting.facets import (
    add_legend,
    draw_guides,
    draw_means,
    facets,
    label_panel,
    panels,
    symlog_y,
)
from dpsaddle.plotting.labels import finite, held_fixed, listed, percent_up
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import LIMIT, SECOND, set_title
from dpsaddle.proofs.floor import fingerprint_allowance
from dpsaddle.study.analyse.table_files import Tables

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

CAPTION = (
    "How strongly the output correlates with its own rows, with 95 % intervals. The "
    "black line is the most that the claimed ε allows."
)
SERIES = {"without privacy": SECOND}


def plots(design: "Design") -> list[Plot]:
    title, names = "Fingerprints beside what privacy allows", design.names_of("fingerprint")
    return [Plot("fingerprint", "more", title, CAPTION, fingerprint, names)]


def fingerprint(tables: Tables) -> Figure:
    rows = tables["fingerprint"].copy()
    rows["series"] = np.where(rows["private"], "private", "without privacy")
    rows["allowed"] = [fingerprint_allowance(r.n, r.d, r.epsilon, r.eta) for r in rows.itertuples()]
    grid = facets(rows, by=["experiment"], height=3.8)
    draw_means(grid, "statistic", SERIES)
    draw_guides(grid, "allowed", "allowed by privacy", **LIMIT)
    for ax, panel in panels(grid):
        heading = listed(panel["problem"].iloc[0], held_fixed(panel))
        label_panel(ax, panel, "fingerprint (linear within ±0.1)", heading)
        symlog_y(ax, 0.1)
    add_legend(grid.figure, rows["method"])

    private = rows[rows["private"]]
    if (largest := finite(private["statistic"] / private["allowed"]).max()) > 0:
        share = percent_up(largest)
        set_title(
            grid.figure, f"Private runs' mean fingerprint is at most {share} of what ε allows"
        )
    return grid.figure
