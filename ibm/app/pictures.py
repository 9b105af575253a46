"""A figure, as the page shows it and as a file to take away."""

import base64
from dataclasses import dataclass

from matplotlib.figure import Figure

from ibm.plots.style import image

FILE_DPI = 300


@dataclass(frozen=True, eq=False)
class Picture:
    name: str  # of its file
    title: str
    caption: str
    figure: Figure
    address: str  # the image itself, as a data: address
    inputs: object = None  # what it was drawn from, where that is worth comparing

    def file(self, ending: str) -> bytes:
        return image(self.figure, ending, FILE_DPI)


def picture(name: str, title: str, figure: Figure, caption: str = "") -> Picture:
    """It is drawn here and now, so that showing it takes no time."""
    encoded = base64.b64encode(image(figure, "svg")).decode()
    return Picture(name, title, caption, figure, f"data:image/svg+xml;base64,{encoded}")
