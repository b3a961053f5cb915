"""Panels from a tidy table, with each method's means and intervals, guides, and one legend.

A figure takes these steps:

    grid = facets(rows, by=["experiment"])
    grid.draw_means("gap")
    grid.draw_guides("bound", "explicit bound", linestyle="--")
    for ax, panel in grid.panels():
        label_panel(ax, panel, "gap", heading=panel["problem"].iloc[0])
        log_y(ax, panel["gap"])
    add_legend(grid.figure, rows["method"])

The rows need the columns `method` and `axis`, and the columns that `axis` names.
"""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import CARETDOWN
from matplotlib.ticker import LogLocator, MaxNLocator

from dpsaddle.plotting.labels import AXIS_LABELS, axis_value, number, power
from dpsaddle.plotting.style import (
    GUIDE,
    INK,
    SMALL_TEXT,
    START,
    USUAL_WIDTH,
    Style,
    characters,
    figure_width,
    in_order,
    look,
    palette,
    tell_apart,
)
from dpsaddle.support.names import LEAST_GAP

ARROW: Style = {"marker": CARETDOWN, "linestyle": "none"}
CURVE_KEYS = ("experiment", "method", "series")  # rows that differ in one are never joined
TITLE_INCHES = 0.5
LINE_POINTS = 1.25 * SMALL_TEXT
NOTE_CHARACTERS = {1: 105, 2: 50, 3: 32}  # by the number of columns
NOTE_MARGIN = 12  # the characters that the y axis takes, at any width
LEGEND_CHARACTERS = 100
MOST_X_TICKS, MOST_PLAIN_NS = 6, 4
LEAST_PANEL_WIDTH, LEAST_PANEL_HEIGHT, LEAST_ROW_CHART_WIDTH = 2.0, 2.3, 7.0  # inches
LOWEST_BAR = 0.2  # of its mean, on a logarithmic axis


class Grid(sns.FacetGrid):
    def tight_layout(self, *args: Any, **kwargs: Any) -> Self:
        """Seaborn would lay the figure out after every layer. It is done once, on writing."""
        return self

    def panels(self) -> Iterator[tuple[Axes, pd.DataFrame]]:
        for panel, rows in self.data.groupby("panel"):
            yield self.axes_dict[panel], rows

    def draw_means(self, y: str, series: Mapping[str, Style] | None = None, **style: Any) -> None:
        """Draw each method's `y`, with bars from `ci_low` to `ci_high` if the rows have them.

        Where a method has several curves in a panel, the rows' column `series` names them, and
        `series` gives the style of each name.
        """

        def draw(data: pd.DataFrame, color: str, label: str) -> None:
            for curve in curves(data):
                own = series.get(curve["series"].iloc[0], {}) if series else {}
                bars = _bars(curve, y) if "ci_low" in curve else None
                line: Style = look(label) | {"capsize": 2, "elinewidth": 0.8} | style | own
                plt.errorbar(curve["x"], curve[y], bars, **line)

        self.map_dataframe(draw)
        for name, own in (series or {}).items():
            if (self.data["series"] == name).any():
                add_key(self.axes[0], name, **({"marker": "o"} | style | own))

    def draw_guides(self, y: str, name: str, **style: Any) -> None:
        """Draw a thin line through `y` for each curve, in its method's colour unless `style` has
        one."""
        style = {"linewidth": 1.0} | style

        def draw(data: pd.DataFrame, color: str, label: str) -> None:
            for curve in curves(data):
                guide(plt.gca(), curve["x"], curve[y], **({"color": color} | style))

        if np.isfinite(self.data[y]).any():
            self.map_dataframe(draw)
            add_key(self.axes[0], name, **style)

    def draw_start(self) -> None:
        """Draw the column `start_gap` as a line, in each panel where that gap is above 0."""
        for ax, panel in self.panels() if "start_gap" in self.data else ():
            rows = panel[panel["start_gap"] > LEAST_GAP]
            starts = rows.groupby("x")["start_gap"].mean()
            guide(ax, starts.index, starts, label="gap at the start", **START)


def facets(
    rows: pd.DataFrame, by: Sequence[str] = (), height: float = 2.8, columns: int = 0
) -> Grid:
    """Make a panel for each value of `by`, in the rows' order, with `height` inches for each.

    The grid's rows gain the columns `panel`, and `x` for their place on their own axis.
    """
    rows = rows.reset_index(drop=True)
    rows["panel"] = rows.groupby([*by, "axis"], sort=False).ngroup()
    rows["x"] = [float(rows.at[index, axis]) for index, axis in rows["axis"].items()]
    count = rows["panel"].nunique()
    width = figure_width()
    columns = min(count, columns or (2 if count == 4 else 3), int(width / LEAST_PANEL_WIDTH))
    if width < USUAL_WIDTH:
        height = min(height, max(LEAST_PANEL_HEIGHT, 0.7 * width / columns))
    tell_apart(methods := in_order(rows["method"]))
    grid = Grid(
        rows,
        col="panel",
        col_wrap=columns,
        hue="method",
        hue_order=methods,
        palette=palette(methods),
        sharex=False,
        sharey=False,
    )
    grid.figure.set_size_inches(width, TITLE_INCHES + height * math.ceil(count / columns))
    return grid


def curves(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Split a panel's rows into those that one line joins."""
    keys = [key for key in CURVE_KEYS if key in rows]
    return [curve.sort_values("x") for _, curve in rows.groupby(keys, sort=False)]


def _bars(curve: pd.DataFrame, y: str) -> np.ndarray:
    lengths = np.abs([curve[y] - curve["ci_low"], curve["ci_high"] - curve[y]])
    return np.where(np.isfinite(lengths), lengths, np.nan)


def guide(ax: Axes, x: Iterable[float], y: Iterable[float], **style: Any) -> None:
    """Draw a line of theory.

    Through a single point it is a short level line, or it would not show.
    """
    xs, ys = np.array(x, float), np.array(y, float)
    shown = np.isfinite(ys)
    if shown.sum() == 1 and "marker" not in style:
        xs, ys = xs[shown] * [0.9, 1.1], ys[shown].repeat(2)
    if shown.any():
        ax.plot(xs, ys, **(GUIDE | style))


def slope_guide(
    ax: Axes, curve: pd.DataFrame, y: str, slope: float, name: str = "the claimed slope"
) -> None:
    """Draw a line of this slope just below the points, where they do not hide it."""
    x, values = curve["x"].to_numpy(), curve[y].to_numpy()
    if (values > 0).all():
        level = 0.8 * np.exp(np.mean(np.log(values) - slope * np.log(x)))
        colour = look(curve["method"].iloc[0])["color"]
        guide(ax, x, level * x**slope, linestyle=":", color=colour, linewidth=1.3)
        add_key(ax, name, linestyle=":")


def label_panel(
    ax: Axes, rows: pd.DataFrame, y_label: str, heading: str, notes: Sequence[str] = ()
) -> None:
    """Name both axes, make x logarithmic, and set the panel's own facts above it."""
    axis = rows["axis"].iloc[0]
    ax.set(xlabel=AXIS_LABELS[axis], ylabel=y_label)
    _log_x(ax, axis, np.unique(rows["x"]))
    set_heading(ax, heading, notes)


def set_heading(ax: Axes, heading: str, notes: Sequence[str] = ()) -> None:
    """Set a bold heading, with a smaller line for each note between it and the data."""
    width = characters(NOTE_CHARACTERS[min(_shape(ax)[1], 3)] + NOTE_MARGIN) - NOTE_MARGIN
    lines = []
    for note in notes:
        lines += textwrap.wrap(note, width, subsequent_indent="   ", break_on_hyphens=False)
    heading = textwrap.fill(heading, int(0.9 * width), break_on_hyphens=False)
    ax.set_title(heading, loc="left", pad=5 + LINE_POINTS * len(lines))
    # The heading's padding has made room for them.
    text = ax.annotate(
        "\n".join(lines), (0, 1), (0, 3), "axes fraction", "offset points", in_layout=False
    )
    text.set(va="bottom", fontsize=SMALL_TEXT, color=INK)


def _log_x(ax: Axes, axis: str, values: np.ndarray) -> None:
    """Put ticks at the points where those are few and far apart, and otherwise at powers of two."""
    ax.update_datalim([(values[0], 1), (values[-1], 1)], updatey=False)  # even if no y is finite
    ax.set_xscale("log")
    ax.autoscale_view(scaley=False)
    places = np.log2(values)
    exponents = list(range(math.ceil(places[0] - 0.1), math.floor(places[-1] + 0.1) + 1))
    are_apart = (np.diff(places) >= np.ptp(places) / MOST_X_TICKS).all()
    # A row of powers of two is shorter for n, unless the points are few and lie between them.
    are_plain = axis != "n" or (len(values) <= MOST_PLAIN_NS and (places % 1 > 0).all())
    if len(exponents) < 2:
        ticks = values if are_apart else values[[0, -1]]
        names = [axis_value(axis, tick) for tick in ticks]
    elif are_apart and are_plain:
        ticks, names = values, [axis_value(axis, value) for value in values]
    else:
        exponents = exponents[:: math.ceil(len(exponents) / MOST_X_TICKS)]
        ticks = 2.0 ** np.array(exponents)
        is_plain = axis != "n" and exponents[0] >= -3
        names = [number(2.0**k) if is_plain else power(2, k) for k in exponents]
    ax.set_xticks(ticks, names)
    ax.set_xticks([], minor=True)
    if len(values) == 1:
        ax.set_xlim(values[0] / 2, values[0] * 2)


def log_y(ax: Axes, values: pd.Series) -> None:
    """Make a logarithmic axis that has labelled ticks however short it is, and that loses no
    zero."""
    positive = values[values > 0]
    if positive.empty:
        return
    if (values <= 0).any():
        symlog_y(ax, 10 ** math.floor(math.log10(positive.min())))
        ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    else:
        _cut_long_bars(ax)
        ax.set_yscale("log")
        _locate_ticks(ax.yaxis, *ax.get_ylim())
    ax.yaxis.set_major_formatter(lambda value, _: number(value))
    ax.set_yticks([], minor=True)


def share_y(axes: list[Axes]) -> None:
    """Give these panels one range of y, and logarithmic ones the ticks that suit that range."""
    ends = [end for ax in axes for end in ax.get_ylim()]
    for ax in axes:
        ax.set_ylim(min(ends), max(ends))
        if ax.get_yscale() == "log":
            ax.yaxis.set_major_locator(LogLocator())
            _locate_ticks(ax.yaxis, min(ends), max(ends))


def plain_log_x(ax: Axes) -> None:
    """Make x logarithmic where it is none of n, d and epsilon."""
    ax.set_xscale("log")
    _locate_ticks(ax.xaxis, *ax.get_xlim(), most_dense_range=100)
    ax.xaxis.set_major_formatter(lambda value, _: number(value))
    ax.set_xticks([], minor=True)


def _locate_ticks(axis: Axis, low: float, high: float, most_dense_range: float = 1000) -> None:
    """Give a short logarithmic axis ticks between the powers of ten."""
    if high / low < 7:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    elif high / low < most_dense_range:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 40 else (1, 3)))


def _cut_long_bars(ax: Axes) -> None:
    """End in an arrow each bar that comes near 0, as it would run off a logarithmic axis."""
    is_cut = False
    for bars in ax.containers:
        if not (isinstance(bars, ErrorbarContainer) and bars.has_yerr):
            continue
        means, caps, (lines, *_) = bars.lines
        segments = [np.array(segment) for segment in lines.get_segments()]
        lows = np.array([segment[0, 1] if segment.size else np.nan for segment in segments])
        xs = np.array(means.get_xdata(), float)
        ends = LOWEST_BAR * np.array(means.get_ydata(), float)
        if (is_long := lows < ends).any():
            for k in np.flatnonzero(is_long):
                segments[k][0, 1] = ends[k]
            lines.set_segments(segments)
            for cap in caps[:1]:
                cap.set_ydata(np.where(is_long, np.nan, lows))
            ax.plot(xs[is_long], ends[is_long], color=means.get_color(), **ARROW)
            is_cut = True
    if is_cut:
        add_key(ax, "the interval goes on", **ARROW)
        ax.relim()


def symlog_y(ax: Axes, linear_within: float) -> None:
    """Make an axis for values of either sign: linear near 0, and logarithmic beyond."""
    ax.set_yscale("symlog", linthresh=linear_within)
    ax.autoscale_view(scalex=False)  # the margins were those of a linear axis
    ax.yaxis.set_major_formatter(lambda value, _: number(value))


def row_chart(names: Sequence[str], results: Sequence[str]) -> tuple[Figure, Axes]:
    """Make one panel with a row at y = 0, 1, … from the top: its name left, and its result
    right."""
    lines = 1
    if figure_width() < LEAST_ROW_CHART_WIDTH:  # the results then stand under the names
        plt.rcParams["xaxis.labellocation"] = "right"  # or it would be cut off
        pairs = zip(names, results, strict=True)
        names = ["\n".join(textwrap.fill(text, characters(66)) for text in pair) for pair in pairs]
        results, lines = [], max(name.count("\n") + 1 for name in names)
    height = 1.2 + (0.09 + 0.15 * lines) * len(names)
    figure, ax = plt.subplots(figsize=(figure_width(), height))
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)
    for place, result in enumerate(results):
        ax.text(1.02, place, result, va="center", transform=ax.get_yaxis_transform())
    return figure, ax


def add_key(ax: Axes, name: str, **style: Any) -> None:
    """Add an entry of the legend for a style that several methods use, each in its own colour."""
    style.setdefault("color", INK)
    ax.add_line(Line2D([], [], label=name, **style))


def add_legend(
    figure: Figure, methods: Iterable[str] = (), extra: Sequence[Artist] = (), **style: Any
) -> None:
    """Make the figure's one legend: these methods in this style, then each label of any panel,
    once.

    It fills the grid's spare cell if there is one, and stands below the panels otherwise.
    """
    entries: dict[str, Artist] = {}
    for method in in_order(methods):
        entries[method] = Line2D([], [], **(look(method) | style))
    for ax in figure.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
        if own := ax.get_legend():  # seaborn gives each panel one
            own.remove()
    entries |= {str(handle.get_label()): handle for handle in extra}
    handles, labels = list(entries.values()), list(entries)

    (rows, columns), count = _shape(figure.axes[0]), len(figure.axes)
    if count < rows * columns:
        spare = figure.add_subplot(rows, columns, (count + 1, rows * columns))
        spare.set_axis_off()
        width = characters(72) // max(columns, 3)
        wrapped = [textwrap.fill(label, width, break_on_hyphens=False) for label in labels]
        spare.legend(handles, wrapped, loc="center").set_in_layout(False)
    else:
        fit_legend(figure, handles, labels)


def fit_legend(figure: Figure, handles: Sequence[Artist], labels: Sequence[str]) -> None:
    """Put a legend below the panels, with the fewest rows that fit the figure's width."""
    width = characters(LEGEND_CHARACTERS) - NOTE_MARGIN
    labels = [textwrap.fill(label, width, break_on_hyphens=False) for label in labels]
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        legend = figure.legend(handles, labels, loc="lower center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()


def _shape(ax: Axes) -> tuple[int, int]:
    """Give the rows and columns of the grid that holds this panel."""
    cells = ax.get_gridspec()
    return cells.get_geometry() if cells else (1, 1)


def starts_a_row(ax: Axes) -> bool:
    place = ax.get_subplotspec()
    return place is None or place.is_first_col()
