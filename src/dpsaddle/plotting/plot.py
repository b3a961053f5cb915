"""What a kind's figure module says about each of its figures."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure


class Plot(NamedTuple):
    name: str
    # lead, own, summary, games, worst, beyond, rates, privacy, lower-bounds, mending or models; or
    # more, which is on the page only if all figures fit there
    section: str
    title: str  # true of any study; `draw` may set one that states what these tables show
    caption: str  # how to read it; it states no outcome
    # Called as draw(tables, **settings). It is a module-level function, so a job can import it.
    draw: Callable[..., Figure]
    experiments: Sequence[str]  # exactly those whose rows it shows; `tables` hold no others
    settings: Mapping[str, Any] = {}  # plain JSON data: all else that `draw` needs from the config
    states_epsilon: bool = False  # whether the accounted ε of its experiments stands under it
    method: str = ""  # if it shows only one of their methods
