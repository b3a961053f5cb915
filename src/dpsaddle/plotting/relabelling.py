"""Put the user's labels in place of the methods' names, all over a drawn figure."""

import re
import textwrap
from collections.abc import Mapping

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from dpsaddle.plotting.style import FONT, characters, set_title
from dpsaddle.support.names import IN_WORDS

SHORT_CHARACTERS = 44  # of a label within a panel, at the usual width; the legend has all of it


def relabel(figure: Figure, labels: Mapping[str, str]) -> None:
    by_name = {
        **{IN_WORDS[name]: labels[name] for name in IN_WORDS.keys() & labels.keys()},
        **labels,
    }
    pattern = re.compile(rf"(?<![\w-])({'|'.join(map(re.escape, by_name))})(?![\w-])")
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    in_legends = {text for legend in legends for text in legend.texts}

    def relabelled(text: str, most: int) -> str:
        # With its dollar signs escaped, a label is text and never mathematics.
        return pattern.sub(lambda name: _cut(by_name[name[0]], most).replace("$", r"\$"), text)

    short = characters(SHORT_CHARACTERS) // min(len(figure.axes), 2)
    title = relabelled(" ".join(figure.get_suptitle().split()), 200)
    axes = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
    ticks = {text for axis in axes for text in axis.get_ticklabels()}
    for text in set(figure.findobj(Text)) - ticks:
        is_whole = text in in_legends or text in figure.texts  # which are wrapped later
        text.set_text(relabelled(text.get_text(), 200 if is_whole else short))
    for text in in_legends.difference(*(legend.texts for legend in figure.legends)):
        text.set_text(textwrap.fill(text.get_text(), short, break_on_hyphens=False))
    if title:
        set_title(figure, title)
    for axis in axes:  # whose labels would be made again on drawing
        names = [text.get_text() for text in axis.get_ticklabels()]
        if any(map(pattern.search, names)):
            axis.set_ticks(axis.get_ticklocs(), [relabelled(name, short) for name in names])


def _cut(label: str, most: int) -> str:
    return label if len(label) <= most else f"{label[: most - 1].rstrip()}…"


def undrawable(text: str) -> str:
    """Give those characters of a text that the figures' font lacks, and would draw as boxes."""
    font = font_manager.get_font(font_manager.findfont(FONT))
    return "".join(dict.fromkeys(c for c in text if not font.get_char_index(ord(c))))
