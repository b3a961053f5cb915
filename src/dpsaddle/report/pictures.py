"""Figures as the page embeds them."""

import base64
import io
from typing import NamedTuple

from PIL import Image

from dpsaddle.plotting.plot import Plot
from dpsaddle.study.tables.folder import StudyFolder

MOST_ON_THE_PAGE = 18


class Picture(NamedTuple):
    plot: Plot
    source: str
    width: int
    height: int
    inches: float  # the width at which it was drawn
    finding: str  # empty if its title states none


def pictures(plots: list[Plot], folder: StudyFolder) -> list[Picture]:
    """Give each figure once. Those of the section "more" are left out unless all fit."""
    if len(plots) > MOST_ON_THE_PAGE:
        plots = [plot for plot in plots if plot.section != "more"][:MOST_ON_THE_PAGE]
    return [_embedded(plot, folder) for plot in plots]


def _embedded(plot: Plot, folder: StudyFolder) -> Picture:
    with Image.open(folder.figure(plot.name, "png")) as image:
        small = io.BytesIO()  # with a palette, which makes it a third of the size
        image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(small, "png")
        source = f"data:image/png;base64,{base64.b64encode(small.getvalue()).decode()}"
        inches = round(image.width / image.info["dpi"][0], 2)
        return Picture(plot, source, *image.size, inches, image.info.get("Description", ""))
