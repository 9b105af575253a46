"""Figures sized for a page: two abreast on a desk or on paper, and still legible on a phone."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ibm.plots.axes import legend_below, shortened
from ibm.plots.style import panels, style

WIDTH = 4.9  # inches
LETTERS_ACROSS = 46  # in a panel's title

Drawing = Callable[..., object]  # which takes `ax=`


@style()
def single(draw: Drawing, height: float = 3.2) -> Figure:
    figure, ax = panels(size=(WIDTH, height))
    draw(ax=ax)
    legend_below(figure, [ax])
    return figure


@style()
def side_by_side(drawings: Mapping[str, Drawing], *, same_y: bool = True) -> Figure:
    """A panel under each title, on the same scales, with one legend."""
    if len(drawings) == 1 and "" in drawings:
        return single(drawings[""])
    short_titles = max(map(len, drawings)) <= LETTERS_ACROSS // 3
    columns = 3 if len(drawings) == 3 and short_titles else min(len(drawings), 2)
    rows = math.ceil(len(drawings) / columns)
    size = (WIDTH, max(1.4 + 1.35 * rows, 3.2))
    figure, table = panels(rows, columns, size, squeeze=False, sharex=True, sharey=same_y)
    axes = list(table.flat)
    while len(axes) > len(drawings):
        axes.pop().remove()
    for ax, (title, draw) in zip(axes, drawings.items(), strict=True):
        draw(ax=ax)
        ax.set_title(shortened(title, LETTERS_ACROSS // columns), fontsize=9.5)
        ax.locator_params("x", nbins=4 if columns < 3 else 3, steps=[1, 2, 5, 10])
    figure.supylabel(axes[0].get_ylabel(), fontsize=10)
    x_label = axes[0].get_xlabel()
    for place, ax in enumerate(axes):
        ax.set(xlabel="", ylabel="")
        ax.tick_params(labelbottom=place >= len(axes) - columns, labelsize=9)
    _label_below(axes[-columns:], x_label)
    legend_below(figure, axes)
    return figure


@style()
def grid(rows: Sequence[Mapping[str, Drawing]]) -> Figure:
    """A row of panels for each measure, and a column under each title. Each has its own scale."""
    columns = len(rows[0])
    size = (WIDTH, 1.3 + 1.45 * len(rows))
    figure, axes = panels(len(rows), columns, size, squeeze=False, sharex="col")
    for row, drawings in zip(axes, rows, strict=True):
        for ax, draw in zip(row, drawings.values(), strict=True):
            draw(ax=ax)
            ax.tick_params(labelsize=9)
            ax.locator_params("x", nbins=6 // columns + 1, steps=[1, 2, 5, 10])
            ax.locator_params("y", nbins=4)
        row[0].set_ylabel(textwrap.fill(row[0].get_ylabel(), 20), fontsize=9.5)
        for ax in row[1:]:
            ax.set_ylabel("")
    for ax, title in zip(axes[0], rows[0], strict=True):
        ax.set_title(shortened(title, LETTERS_ACROSS // columns), fontsize=9.5)
    x_label = axes[0, 0].get_xlabel()
    for ax in axes.flat:
        ax.set_xlabel("")
    _label_below(list(axes[-1]), x_label)
    legend_below(figure, axes.flat)
    return figure


def _label_below(lowest: list[Axes], label: str) -> None:
    """Under each of the lowest panels if it fits, and else under the middle one alone."""
    if len(lowest) == 3:
        lowest[1].set_xlabel(label)
        return
    for ax in lowest:
        ax.set_xlabel(shortened(label, LETTERS_ACROSS // len(lowest) + 4))
