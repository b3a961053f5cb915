"""The description of one figure of a study."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Plot(NamedTuple):
    name: str
    # Where the page shows it: lead, own, summary, games, worst, beyond, rates, privacy, mending,
    # lower-bounds or models; or more, which is on the page only if all figures fit there.
    section: str
    title: str  # true of any study; `draw` may set one that states what these tables show
    caption: str  # how to read it; it states no outcome
    draw: Any  # a function, or its "module:name"; draw(tables, **settings) gives a Figure
    experiments: Sequence[str] = ()  # exactly those whose rows it shows; `tables` hold no others
    settings: Mapping[str, Any] = {}  # plain JSON data: all else that `draw` needs from the config
    states_epsilon: bool = False  # whether the accounted ε of its experiments stands under it
    is_partial: bool = False  # whether it leaves experiments out, and so may state no finding
