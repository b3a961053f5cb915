"""Write a figure as PNG and PDF."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from dpsaddle.plotting.facets import fit_legend
from dpsaddle.plotting.plot import Plot
from dpsaddle.plotting.relabelling import relabel
from dpsaddle.plotting.style import (
    INK,
    SMALL_TEXT,
    characters,
    in_order,
    set_title,
    tell_apart,
    use_theme,
)
from dpsaddle.study.tables import Tables
from dpsaddle.study.tables.files import select
from dpsaddle.support.files import atomic
from dpsaddle.support.names import NOISELESS
from dpsaddle.support.phrases import rounded_up
from dpsaddle.support.verdicts import Verdict

FOOTER_CHARACTERS = 120
FOOTER_LINE_INCHES = 0.16


def write_figure(
    plot: Plot,
    tables: Tables,
    png: Path,
    pdf: Path,
    *,
    labels: Mapping[str, str] | None = None,
    figure_width: float | None = None,
    plain_figures: bool = False,
    plug_ins: Sequence[str] = (),
) -> None:
    """Draw a plot from the tables of its experiments, in the study's look, and save the figure.

    A title that the drawing function sets is a finding, which the PNG keeps for the page to read.
    """
    use_theme(figure_width)
    tell_apart(plug_ins)  # all of the study's, so that each looks the same in every figure
    states_epsilon = plot.states_epsilon and not plain_figures
    footer = _accounted_epsilon(tables, plot.settings.get("method", "")) if states_epsilon else ""
    already_open = set(plt.get_fignums())
    try:
        figure = plot.draw(tables, **plot.settings)
        figure.set_layout_engine("none")  # `_lay_out` takes its place
        finding = "" if plot.is_partial else " ".join(figure.get_suptitle().split())
        if plain_figures:
            figure.suptitle("").set_visible(False)
        elif not finding:
            set_title(figure, plot.title)
        note = figure.text(0.5, 0, footer, ha="center", va="bottom", fontsize=SMALL_TEXT, color=INK)
        if labels:
            relabel(figure, labels)
            for legend in list(figure.legends):  # the labels may be longer than the names
                legend.remove()
                handles = [handle for handle in legend.legend_handles if handle]
                fit_legend(figure, handles, [text.get_text() for text in legend.texts])
        _lay_out(figure, note)
        with atomic(png) as partial:
            figure.savefig(partial, format="png", metadata={"Description": finding})
        with atomic(pdf) as partial:
            figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
    finally:
        for opened in set(plt.get_fignums()) - already_open:
            plt.close(opened)


def _lay_out(figure: Figure, footer: Text) -> None:
    """Stack, from the bottom, the footer, the legend and the panels.

    The figure grows to hold them.
    """
    lines = textwrap.wrap(footer.get_text(), characters(FOOTER_CHARACTERS), break_on_hyphens=False)
    footer_inches = FOOTER_LINE_INCHES * len(lines)
    legend_inches = sum(legend.get_window_extent().height for legend in figure.legends) / figure.dpi
    height = figure.get_figheight() + footer_inches + legend_inches
    figure.set_figheight(height)
    footer.set(text="\n".join(lines), y=0.04 / height)
    for legend in figure.legends:
        legend.set_bbox_to_anchor((0.5, footer_inches / height))
    bottom = (footer_inches + legend_inches + 0.05) / height
    # Run once and not attached to the figure, where it would run again for each format.
    engine = ConstrainedLayoutEngine(rect=(0, bottom, 1, 1 - bottom), h_pad=0.07, w_pad=0.07)
    if figure.axes:  # the figure of a method that always diverged has only its title
        engine.execute(figure)


def _accounted_epsilon(tables: Tables, method: str) -> str:
    rows = select(tables, "gaps", method=method) if method else select(tables, "gaps")
    rows = rows[~rows["noise"].isin(NOISELESS)]
    shares = rows["epsilon_upper_sharp"] / rows["epsilon"]
    leaky = in_order(select(tables, "replay", verdict=Verdict.FAILS)["method"])
    parts = []
    for name in in_order(set(rows["method"]) - set(leaky)):
        largest = shares[rows["method"] == name].max(skipna=False)
        factor = "(not accountable)" if math.isnan(largest) else rounded_up(largest)
        parts.append(f"{factor} for {name}")
    sentences = [f"{name} is not private." for name in leaky]
    is_calibrated = (rows["noise"] == "calibrated") & (shares <= 1)  # a plug-in may ignore the key
    if parts and is_calibrated.all():
        sentences.append("Each method has the least noise for which an accountant gives its ε.")
    elif parts:
        sentences.append(f"The real ε over the claimed ε is at most {', '.join(parts)}.")
    return " ".join(sentences)
