"""Axes and legends that name a measure and stay legible in a small figure."""

import math
import re
import textwrap
from collections.abc import Iterable

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ibm.measures import Measure
from ibm.units import Units

LETTERS_AN_INCH = 14.5  # in a legend
LETTERS_A_MARK = 6
INCHES_A_LINE = 0.18


def label_axis(axis: Axis, measure: Measure, units: Units, *, from_zero: bool = True) -> None:
    axis.set_label_text(textwrap.fill(measure.label(units), 44))
    axis.set_major_formatter(ticks_of(measure))
    axis.set_major_locator(MaxNLocator(4 if isinstance(axis, XAxis) else 6, steps=[1, 2, 5, 10]))
    if from_zero:
        start_at_zero(axis)


def label_whole_numbers(axis: Axis, label: str) -> None:
    """For years and ages."""
    axis.set_label_text(label)
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def length_label(units: Units, words: str = "Length") -> str:
    return f"{words} ({units.name('mm')})"


def start_at_zero(axis: Axis) -> None:
    """And go on scaling to the data, so that panels can share the axis."""
    ax, is_x = axis.axes, isinstance(axis, XAxis)
    # With nothing above zero, the axis still needs some length.
    top = 0 if axis.get_data_interval()[1] > 0 else 0.01
    mark = ax.add_artist(Artist())
    (mark.sticky_edges.x if is_x else mark.sticky_edges.y).append(0)
    ax.update_datalim([(0, 0), (top, top)], updatex=is_x, updatey=not is_x)
    ax.autoscale_view(scalex=is_x, scaley=not is_x)


def ticks_of(measure: Measure) -> FuncFormatter:
    if measure.is_share:
        return FuncFormatter(lambda value, _: f"{tick(100 * value)}%")
    return FuncFormatter(lambda value, _: tick(value))


def tick(value: float) -> str:
    if abs(value) >= 1e12:
        return f"{value:.3g}"
    if abs(value) >= 1e6:
        return f"{value / 1e6:,g} M".replace("-", "−")
    return f"{round(value, 10) + 0.0:,.7g}".replace("-", "−")


def say_in_middle(ax: Axes, words: str) -> None:
    ax.text(0.5, 0.5, words, ha="center", transform=ax.transAxes)


def shortened(name: str, width: int, lines: int = 2) -> str:
    """A user's name in the room that a figure has. Its end is kept, as names often differ there."""
    name = re.sub(r"\s+", " ", name.strip(), flags=re.ASCII)
    room = width * lines - 4 * (lines - 1)
    if len(name) > room:
        name = f"{name[: room // 2]}…{name[1 - (room + 1) // 2 :]}"
    name = textwrap.fill(name, width)
    return f" {name}" if name.startswith("_") else name  # a legend would leave it out


def legend(ax: Axes, title: str = "") -> None:
    """With one entry for marks that mean the same."""
    entries = _entries([ax])
    if entries or title:
        ax.legend(entries.values(), entries.keys(), title=title, alignment="left")


def legend_below(figure: Figure, axes: Iterable[Axes]) -> None:
    """One legend for all the panels, where it hides no data."""
    axes = list(axes)
    for ax in axes:
        if own := ax.get_legend():
            own.remove()
    if not (entries := _entries(axes)):
        return
    room = LETTERS_AN_INCH * figure.get_figwidth()
    widths = [max(map(len, label.splitlines())) + LETTERS_A_MARK for label in entries]
    columns = len(entries) if sum(widths) <= room else max(int(room / max(widths)), 1)
    # The figure grows, so that a long legend does not squeeze the data.
    lines = max(len(label.splitlines()) for label in entries) * math.ceil(len(entries) / columns)
    figure.set_figheight(figure.get_figheight() + INCHES_A_LINE * (lines - 1))
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=columns,
        columnspacing=1,
        handlelength=1.8,
        handletextpad=0.5,
    )


def _entries(axes: Iterable[Axes]) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    for ax in axes:
        for mark, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, mark)
    return entries
