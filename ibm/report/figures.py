"""Figures sized for a page: two abreast on a desk or on paper, and still legible on a phone."""

import math
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ibm.report.cases import Cases
from ibm.report.style import panels
from ibm.report.ticks import fitted_name, legend_below

WIDTH = 4.9


def single(draw: Callable[..., Any], height: float = 3.2) -> Figure:
    """`draw` takes `ax=`."""
    figure, ax = panels(size=(WIDTH, height))
    draw(ax=ax)
    legend_below(figure, [ax])
    return figure


def by_case(cases: Cases, drawn: list[int], draw: Callable[[Axes, int], Any]) -> Figure:
    """A panel for each case, on the same scales."""
    if len(cases) == 1:
        return single(lambda ax: draw(ax, 0))
    columns = min(len(drawn), 2)
    rows = math.ceil(len(drawn) / columns)
    size = (WIDTH, 1.4 + 1.35 * rows)
    figure, grid = panels(rows, columns, size, squeeze=False, sharex=True, sharey=True)
    axes = list(grid.flat)
    for ax in axes[len(drawn) :]:
        ax.remove()
    axes = axes[: len(drawn)]
    shared = [cases.axis] * (len(drawn) > 1 and len({*map(cases.axis_label, drawn)}) == 1)
    if any(shared):
        figure.suptitle(f"All at {cases.axis_label(drawn[0])}", fontsize=10)
    for ax, case in zip(axes, drawn, strict=True):
        draw(ax, case)
        ax.set_title(fitted_name(cases.label(case, shared), 46 // columns), fontsize=9.5)
        ax.locator_params("x", nbins=4, steps=[1, 2, 5, 10])
    figure.supylabel(axes[0].get_ylabel(), fontsize=10)
    for place, ax in enumerate(axes):
        lowest = place >= len(axes) - columns
        ax.set(ylabel="", xlabel=ax.get_xlabel() * lowest)
        ax.tick_params(labelbottom=lowest, labelsize=9)
    legend_below(figure, axes)
    return figure
