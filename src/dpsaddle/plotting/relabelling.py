"""Put the user's labels in place of the methods' names, all over a drawn figure."""

import re
from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.text import Text

from dpsaddle.support.names import IN_WORDS


def relabel(figure: Figure, labels: Mapping[str, str]) -> None:
    by_name = {
        **{IN_WORDS[name]: labels[name] for name in IN_WORDS.keys() & labels.keys()},
        **labels,
    }
    pattern = re.compile(rf"(?<![\w-])({'|'.join(map(re.escape, by_name))})(?![\w-])")

    def relabelled(text: Text) -> str:
        # With its dollar signs escaped, a label is text and never mathematics.
        return pattern.sub(lambda name: by_name[name[0]].replace("$", r"\$"), text.get_text())

    axes = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
    ticks = {text for axis in axes for text in axis.get_ticklabels()}
    for text in set(figure.findobj(Text)) - ticks:
        text.set_text(relabelled(text))
    for axis in axes:  # whose labels would be made again on drawing
        if any(pattern.search(text.get_text()) for text in axis.get_ticklabels()):
            axis.set_ticks(axis.get_ticklocs(), [*map(relabelled, axis.get_ticklabels())])
