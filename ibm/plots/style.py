"""The look that all figures share, and saving them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

# Okabe and Ito's colours stay distinct for colour-blind readers; the dashes, on a grey printer.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
COLOURS = [BLUE, RED, GREEN, PINK, ORANGE, "#56B4E9", "#000000", "#888888"]
DASHES = ["-", "--", "-.", ":"] * 2
MARKERS = "osD^v<>p"
GREY = "#555555"
WHITE = "#FFFFFF"

# For names in scripts that matplotlib's own font lacks.
FALLBACK_FONTS = {"Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Noto Sans CJK JP"}

SETTINGS = {
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.family": ["DejaVu Sans", *sorted(FALLBACK_FONTS.intersection(get_font_names()))],
    "font.size": 10,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "savefig.dpi": 150,
    "text.parse_math": False,  # a $ in a name is a dollar
}


@contextmanager
def style() -> Iterator[None]:
    """Give your own drawing the look of these plots, in a `with` block or as a decorator.

    Inside it no `matplotlibrc` applies. Outside it your settings are as they were.

    >>> import ibm
    >>> with ibm.plot.style():
    ...     figure, ax = ibm.plot.panels()
    ...     lines = ax.plot([1, 2], [3, 4])
    """
    with matplotlib.style.context(["default", SETTINGS]):
        yield


@style()
def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, made without pyplot so that no window or display is needed.

    Args:
        rows: How many rows of axes.
        columns: How many columns of axes.
        size: The width and height in inches. By default it grows with the rows and columns.
        options: Passed to matplotlib's `subplots`, such as `sharey=True`.

    >>> import ibm
    >>> figure, (left, right) = ibm.plot.panels(1, 2, sharey=True)
    """
    if size is None and rows == columns == 1:
        size = (6.4, 4)
    elif size is None:
        size = (1 + 3.6 * columns, 0.6 + 2.9 * rows)
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def axes_or_new(ax: Axes | None) -> Axes:
    """For a plot's `ax=None`: new pyplot axes, which a notebook shows."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    _, new_ax = pyplot.subplots(layout="constrained")
    return new_ax


@style()
def save(figure: Figure, path: str | Path) -> None:
    """Write a figure to a file, making its folder if need be.

    Args:
        figure: From `panels`, or the `figure` of the axes that a plot returned.
        path: Its ending gives the format: `.png`, `.svg` or `.pdf`.

    >>> import ibm
    >>> figure, ax = ibm.plot.panels()
    >>> ibm.plot.save(figure, "empty.svg")
    """
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
