"""How all figures look: the theme, each method's colour and marker, and the lines of theory."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import matplotlib
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

Style = dict[str, Any]  # keywords of a Matplotlib line

# Inches. Shown 700 px wide, the smallest text is still 10 px high.
USUAL_WIDTH = 8.0
SMALL_TEXT = 8.5
FONT = "DejaVu Sans"  # it comes with Matplotlib, so every machine draws the same
TITLE_CHARACTERS = 76

BLUE, ORANGE, GREEN, RED, PURPLE, TAN, PINK, GREY, _, SKY = sns.color_palette("colorblind").as_hex()
# Darker than any of those, so that lightness tells them apart where hue does not.
INDIGO, WINE, OLIVE, PINE, BROWN = "#332288", "#882255", "#999933", "#225555", "#663300"
FOREST = "#117733"
INK = "0.25"

# In the order of every legend.
METHOD_LOOKS = {
    "nseg-single": (BLUE, "o"),
    "nseg-multi": (RED, "s"),
    "nispp-single": (GREEN, "D"),
    "nispp-multi": (PURPLE, "^"),
    "nseg-certified": (ORANGE, "p"),
    "nseg-batch": (SKY, "X"),
    "optimistic-batch": (FOREST, "8"),
    "dp-sgda": (TAN, ">"),
    "recursive": (INDIGO, "*"),
    "recursive-printed": (WINE, "h"),
    "noisy-mean": (GREY, "v"),
    "whitened-descent": ("black", "P"),
}
PLUG_IN_COLOURS = (OLIVE, PINE, BROWN, PINK)
PLUG_IN_MARKERS = ("<", "d", "H", (4, 1, 0), (6, 1, 0))  # the last two are stars
_plug_in_numbers: dict[str, int] = {}  # which `tell_apart` gave out

# Several series of one method share its colour and marker, and differ in these.
FIRST: Style = {"linestyle": "-"}
SECOND: Style = {"linestyle": "--", "markerfacecolor": "white"}
DASH_DOT_DOT = (0, (5, 1.5, 1, 1.5, 1, 1.5))  # plain dots are for a claimed slope
THIRD: Style = {"linestyle": DASH_DOT_DOT, "fillstyle": "left", "markerfacecoloralt": "white"}

GUIDE: Style = {"color": INK, "linewidth": 1.0}
# The trivial answer. It lies over the runs, as some of them never leave it.
START: Style = {"color": INK, "linewidth": 1.3, "linestyle": "-.", "zorder": 4}
LIMIT: Style = {"color": "black", "linewidth": 1.8}  # what no method can beat


def use_theme(width: float | None = None) -> None:
    matplotlib.rcdefaults()  # so that no personal matplotlibrc changes a figure
    matplotlib.use("Agg")
    _plug_in_numbers.clear()
    sns.set_theme(
        context="paper",
        style="whitegrid",
        palette="colorblind",
        font=FONT,
        rc={
            "figure.figsize": (width or USUAL_WIDTH, 4.0),
            "figure.dpi": 130,
            "savefig.dpi": 300 if width else "figure",
            "pdf.fonttype": 42,  # TrueType, as journals refuse Type 3
            "font.size": 9,
            "axes.labelsize": 9,
            "axes.titlesize": 9,
            "axes.titleweight": "bold",
            "axes.titlelocation": "left",
            "axes.titley": 1.0,  # searching for a title's place is slow
            "axes.edgecolor": "0.6",
            "grid.color": "0.92",
            "legend.fontsize": 9,
            "legend.frameon": False,
            "legend.handlelength": 2.6,
            "lines.markersize": 4.5,
            "xtick.major.pad": 0,
            "ytick.major.pad": 0,
        },
    )


def figure_width() -> float:
    return matplotlib.rcParams["figure.figsize"][0]


def characters(usual: int) -> int:
    """Scale the length of a line of text from the usual width to this figure's."""
    return int(usual * figure_width() / USUAL_WIDTH)


def tell_apart(methods: Iterable[str]) -> None:
    """Give each plug-in among these methods a look of its own, unless they all have one already.

    Consecutive numbers differ in both colour and marker, and twenty differ in at least one.
    """
    plug_ins = sorted(set(methods) - METHOD_LOOKS.keys())
    if not _plug_in_numbers.keys() >= set(plug_ins):
        _plug_in_numbers.clear()
        _plug_in_numbers.update({name: number for number, name in enumerate(plug_ins)})


def look(method: str) -> Style:
    """Give a method's colour and marker."""
    if method in METHOD_LOOKS:
        colour, marker = METHOD_LOOKS[method]
        return {"color": colour, "marker": marker}
    number = _plug_in_numbers.get(method, 0)
    return {
        "color": PLUG_IN_COLOURS[number % len(PLUG_IN_COLOURS)],
        "marker": PLUG_IN_MARKERS[number % len(PLUG_IN_MARKERS)],
    }


def palette(methods: Iterable[str]) -> dict[str, str]:
    """Give the colours for seaborn's `hue="method"`."""
    return {method: look(method)["color"] for method in in_order(methods)}


def in_order(methods: Iterable[str]) -> list[str]:
    """List each method once: the built-in ones, and then plug-ins by name."""
    present = set(methods)
    built_in = [method for method in METHOD_LOOKS if method in present]
    return built_in + sorted(present - set(built_in))


def by_method(rows: pd.DataFrame, *first: str) -> pd.DataFrame:
    """Sort by these columns, and then in the order of the legends."""
    rank = {method: place for place, method in enumerate(in_order(rows["method"]))}
    return rows.assign(rank=rows["method"].map(rank)).sort_values([*first, "rank"], kind="stable")


def set_title(figure: Figure, text: str) -> None:
    """Set the title, and break a long one into lines of about equal length."""
    most = characters(TITLE_CHARACTERS)
    width = min(len(text) // math.ceil(len(text) / most) + 12, most)
    lines = textwrap.fill(text.replace(" %", "\N{NO-BREAK SPACE}%"), width, break_on_hyphens=False)
    figure.suptitle(lines.replace("\N{NO-BREAK SPACE}", " "), fontweight="bold", fontsize=11)
