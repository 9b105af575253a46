"""Axes and legends that name a measure and stay legible in a small figure."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ibm.report.words import FRACTIONS, Lengths


def label_axis(axis: Axis, measure: str, lengths: Lengths, *, from_zero: bool = True) -> None:
    axis.set_label_text(lengths.heading(measure))
    share = measure.startswith(FRACTIONS)
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{tick(100 * x)}%" if share else tick(x)))
    axis.set_major_locator(MaxNLocator(4 if isinstance(axis, XAxis) else 5, steps=[1, 2, 5, 10]))
    if from_zero:
        start_at_zero(axis)


def start_at_zero(axis: Axis) -> None:
    """And go on scaling to the data, so that panels can share the axis."""
    ax, is_x = axis.axes, isinstance(axis, XAxis)
    top = axis.get_data_interval()[1]
    mark = ax.plot([], [], alpha=0, color="none", linestyle="-")[0]
    (mark.sticky_edges.x if is_x else mark.sticky_edges.y).append(0)
    ends = np.array([[0, 0], [1, 1]]) * (0 if top > 0 else 1e-2)
    ax.update_datalim(ends, updatex=is_x, updatey=not is_x)
    ax.autoscale_view(scalex=is_x, scaley=not is_x)


def tick(value: float) -> str:
    if abs(value) >= 1e12:
        return f"{value:.3g}"
    if abs(value) >= 1e6:
        return f"{value / 1e6:,g} M".replace("-", "−")
    return f"{round(value, 10) + 0.0:,.7g}".replace("-", "−")


def fitted_name(name: str, width: int, lines: int = 2) -> str:
    """A user's name in the room that a figure has. Its end is kept, as names often differ there."""
    name = re.sub(r"\s+", " ", name.strip(), flags=re.ASCII)
    if len(name) > (room := width * lines - 4 * (lines - 1)):
        name = f"{name[: room // 2]}…{name[1 - (room + 1) // 2 :]}"
    name = textwrap.fill(name, width)
    return f" {name}" if name.startswith("_") else name  # a legend would leave it out


def legend_below(figure: Figure, axes: Iterable[Axes]) -> None:
    """One legend for all the panels, where it hides no data."""
    entries: dict[str, Any] = {}
    for ax in axes:
        entries |= {
            label: mark for mark, label in zip(*ax.get_legend_handles_labels(), strict=True)
        }
        if legend := ax.get_legend():
            legend.remove()
    if entries:
        longest = max(len(line) for label in entries for line in label.splitlines())
        room = 14.5 * figure.get_figwidth()  # in letters, of which a mark takes six
        columns = max(int(room / (longest + 6)), 1)
        if sum(len(label) + 6 for label in entries) <= room:
            columns = len(entries)
        figure.legend(
            list(entries.values()),
            list(entries),
            loc="outside lower center",
            ncols=columns,
            columnspacing=1,
            handlelength=1.8,
            handletextpad=0.5,
        )
