"""Figures sized for a page: two abreast on a desk or on paper, and still legible on a phone."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ibm.plots.axes import ROUND_STEPS, legend_below, shortened
from ibm.plots.style import panels, style

WIDTH = 4.9  # inches
LETTERS_ACROSS = 46  # of a title that is as wide as the figure

Drawing = Callable[..., object]  # a function that draws on the axes given as `ax=`


@style()
def single(draw: Drawing, height: float = 3.2) -> Figure:
    """One panel, with its legend below. The height is in inches."""
    figure, ax = panels(size=(WIDTH, height))
    draw(ax=ax)
    legend_below(figure, [ax])
    return figure


@style()
def side_by_side(drawings: Mapping[str, Drawing], *, same_y: bool = True) -> Figure:
    """A panel under each title, on the same scales, with one legend."""
    if len(drawings) == 1 and "" in drawings:
        return single(drawings[""])
    columns = _columns_for(list(drawings))
    rows = math.ceil(len(drawings) / columns)
    size = (WIDTH, max(1.4 + 1.35 * rows, 3.2))
    figure, table = panels(rows, columns, size, squeeze=False, sharex=True, sharey=same_y)
    axes = list(table.flat)
    while len(axes) > len(drawings):
        axes.pop().remove()
    for ax, (title, draw) in zip(axes, drawings.items(), strict=True):
        draw(ax=ax)
        ax.set_title(shortened(title, LETTERS_ACROSS // columns), fontsize=9.5)
        ax.locator_params("x", nbins=4 if columns < 3 else 3, steps=ROUND_STEPS)

    # The panels share their labels, so each is written once.
    figure.supylabel(axes[0].get_ylabel(), fontsize=10)
    x_label = axes[0].get_xlabel()
    lowest = axes[-columns:]
    for ax in axes:
        ax.set(xlabel="", ylabel="")
        ax.tick_params(labelbottom=ax in lowest, labelsize=9)
    _label_below(lowest, x_label)
    legend_below(figure, axes)
    return figure


@style()
def grid(rows: Sequence[Mapping[str, Drawing]]) -> Figure:
    """A row of panels for each measure, and a column under each title. Each has its own scale."""
    columns = len(rows[0])
    size = (WIDTH, 1.3 + 1.45 * len(rows))
    figure, axes = panels(len(rows), columns, size, squeeze=False, sharex="col")
    for row_of_axes, drawings in zip(axes, rows, strict=True):
        for ax, draw in zip(row_of_axes, drawings.values(), strict=True):
            draw(ax=ax)
            ax.tick_params(labelsize=9)
            ax.locator_params("x", nbins=6 // columns + 1, steps=ROUND_STEPS)
            ax.locator_params("y", nbins=4)
        leftmost = row_of_axes[0]
        leftmost.set_ylabel(textwrap.fill(leftmost.get_ylabel(), 20), fontsize=9.5)
        for ax in row_of_axes[1:]:
            ax.set_ylabel("")
    for ax, title in zip(axes[0], rows[0], strict=True):
        ax.set_title(shortened(title, LETTERS_ACROSS // columns), fontsize=9.5)
    x_label = axes[0, 0].get_xlabel()
    for ax in axes.flat:
        ax.set_xlabel("")
    _label_below(list(axes[-1]), x_label)
    legend_below(figure, axes.flat)
    return figure


def _columns_for(titles: Sequence[str]) -> int:
    """Two panels fit abreast. Three do if there are no more, and their titles are short."""
    titles_are_short = max(map(len, titles)) <= LETTERS_ACROSS // 3
    if len(titles) == 3 and titles_are_short:
        return 3
    return min(len(titles), 2)


def _label_below(lowest: list[Axes], label: str) -> None:
    """Put a label under each of the lowest panels, or under the middle one of three."""
    if len(lowest) == 3:
        lowest[1].set_xlabel(label)
        return
    for ax in lowest:
        ax.set_xlabel(shortened(label, LETTERS_ACROSS // len(lowest) + 4))
