"""Tidying a grid of panels that share their axes and their lines."""

from pathlib import Path
from typing import Any

from PIL import Image

import ibm


def titled(ax: Any, title: str, *, legend: bool = False) -> None:
    ax.set_title(title, loc="left", fontsize=10)
    ax.label_outer()
    if not legend:
        ax.get_legend().remove()


def legend_below(figure: Any, ax: Any) -> None:
    lines, labels = ax.get_legend_handles_labels()
    figure.legend(lines, labels, loc="outside lower center", ncols=5, frameon=False)


def save_small(figure: Any, path: Path) -> None:
    """A line drawing needs few colours, and is then a quarter of the size."""
    ibm.plot.save(figure, path)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(path, optimize=True)
