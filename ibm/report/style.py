"""The look that all figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

# Okabe and Ito's colours stay distinct for colour-blind readers; the dashes, on a grey printer.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888"]
DASHES = ["-", "--", "-.", ":"] * 2
GREY = "#555555"
# For names in scripts that matplotlib's own font lacks.
FALLBACK_FONTS = {"Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Noto Sans CJK JP"}

SETTINGS: Any = {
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
    "text.usetex": False,
}


@contextmanager
def style() -> Iterator[None]:
    """Use as `with style():` or `@style()`. The user's own matplotlib settings are left alone."""
    with mpl.rc_context(SETTINGS):
        yield


@style()
def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, made without pyplot so that no window or display is needed."""
    size = size or ((6.4, 4) if rows == columns == 1 else (1 + 3.6 * columns, 0.6 + 2.9 * rows))
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def axes_or_new(ax: Axes | None) -> Axes:
    """For a plot's `ax=None`: new pyplot axes, which a notebook shows."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


@style()
def save(figure: Figure, path: str | Path) -> None:
    """Write a figure in the format that the file's ending names, making its folder if need be."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
