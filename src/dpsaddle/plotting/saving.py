"""Write a figure as PNG and PDF."""

import math
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.style import INK, SMALL_TEXT, in_order, set_title, use_theme
from dpsaddle.study.analyse.table_files import Tables, select
from dpsaddle.support.files import atomic

FOOTER_CHARACTERS = 120
FOOTER_LINE_INCHES = 0.16


def write_figure(plot: Plot, tables: Tables, png: Path, pdf: Path) -> None:
    """From tables that hold only the rows of its experiments."""
    use_theme()
    footer = _accounted_epsilon(tables, plot.method) if plot.states_epsilon else ""
    already_open = set(plt.get_fignums())
    try:
        figure = plot.draw(tables, **plot.settings)
        if not figure.get_suptitle():
            set_title(figure, plot.title)
        _lay_out(figure, footer)
        with atomic(png) as partial:
            figure.savefig(partial, format="png")
        with atomic(pdf) as partial:
            figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
    finally:
        for opened in set(plt.get_fignums()) - already_open:
            plt.close(opened)


def _lay_out(figure: Figure, footer: str) -> None:
    """From the bottom: the footer, the legend, and the panels. The figure grows to hold them."""
    lines = textwrap.wrap(footer, FOOTER_CHARACTERS, break_on_hyphens=False)
    footer_inches = FOOTER_LINE_INCHES * len(lines)
    legend_inches = sum(legend.get_window_extent().height for legend in figure.legends) / figure.dpi
    height = figure.get_figheight() + footer_inches + legend_inches
    figure.set_figheight(height)
    if lines:
        text, y = "\n".join(lines), 0.04 / height
        figure.text(0.5, y, text, ha="center", va="bottom", fontsize=SMALL_TEXT, color=INK)
    for legend in figure.legends:
        legend.set_bbox_to_anchor((0.5, footer_inches / height))
    bottom = (footer_inches + legend_inches + 0.05) / height
    # Run once and not attached to the figure, where it would run again for each format.
    ConstrainedLayoutEngine(rect=(0, bottom, 1, 1 - bottom), h_pad=0.07, w_pad=0.07).execute(figure)


def _accounted_epsilon(tables: Tables, method: str) -> str:
    rows = select(tables, "gaps", method=method) if method else select(tables, "gaps")
    if rows.empty:
        return ""
    rows = rows[~rows["noise"].isin(["zero", "non-private"])]
    shares = rows["epsilon_upper_sharp"] / rows["epsilon"]
    parts = []
    for name in in_order(rows["method"]):
        largest = shares[rows["method"] == name].max(skipna=False)
        factor = "(not accountable)" if math.isnan(largest) else f"{largest:.2f}"
        parts.append(f"{factor} for {name}")
    return f"The real ε over the claimed ε is at most {', '.join(parts)}." if parts else ""
