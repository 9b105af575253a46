"""Axes and legends that name a measure and stay legible in a small figure."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ibm.measures import Measure
from ibm.units import Units

ROUND_STEPS = [1, 2, 5, 10]  # between ticks, times a power of ten
LETTERS_AN_INCH = 14.5  # in a legend
LETTERS_A_MARK = 6  # the room that a legend's sample line takes
INCHES_A_LINE = 0.18  # the height of a line of a legend


def label_axis(axis: Axis, measure: Measure, units: Units, *, from_zero: bool = True) -> None:
    """Give an axis a measure's label and a few round ticks."""
    most_ticks = 4 if isinstance(axis, XAxis) else 6
    axis.set_label_text(textwrap.fill(measure.label(units), 44))
    axis.set_major_formatter(ticks_of(measure))
    axis.set_major_locator(MaxNLocator(most_ticks, steps=ROUND_STEPS))
    if from_zero:
        start_at_zero(axis)


def label_whole_numbers(axis: Axis, label: str) -> None:
    """Label an axis of years or ages, which has ticks only at whole numbers."""
    axis.set_label_text(label)
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=ROUND_STEPS))


def label_rows(ax: Axes, names: Sequence[str]) -> None:
    """Make the y axis a list of names from the top down. The first is at y = 0."""
    ax.set_yticks(range(len(names)), [shortened(name, 22) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(axis="y", color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)


def length_label(units: Units, words: str = "Length") -> str:
    """An axis's label with the reader's unit of length, such as "Length (in)"."""
    return f"{words} ({units.name('mm')})"


def start_at_zero(axis: Axis) -> None:
    """Start an axis at zero, and go on scaling it to the data so that panels can share it."""
    ax = axis.axes
    is_x = isinstance(axis, XAxis)
    _, highest = axis.get_data_interval()
    top = 0 if highest > 0 else 0.01  # with nothing above zero, the axis still needs some length

    # matplotlib adds no margin beyond an artist's sticky edge.
    unseen_mark = ax.add_artist(Artist())
    if is_x:
        unseen_mark.sticky_edges.x.append(0)
    else:
        unseen_mark.sticky_edges.y.append(0)
    ax.update_datalim([(0, 0), (top, top)], updatex=is_x, updatey=not is_x)
    ax.autoscale_view(scalex=is_x, scaley=not is_x)


def percent_ticks() -> FuncFormatter:
    """What writes shares as percentages."""
    return FuncFormatter(lambda value, _: f"{tick(100 * value)}%")


def ticks_of(measure: Measure) -> FuncFormatter:
    """What writes a measure's ticks. A share's are percentages."""
    if measure.is_share:
        return percent_ticks()
    return FuncFormatter(lambda value, _: tick(value))


def tick(value: float) -> str:
    """A number on an axis, with a true minus sign, and M for millions."""
    if abs(value) >= 1e12:
        return f"{value:.3g}"
    if abs(value) >= 1e6:
        text = f"{value / 1e6:,g} M"
    else:
        text = f"{round(value, 10) + 0.0:,.7g}"  # adding 0.0 turns -0 into 0
    return text.replace("-", "−")


def say_in_middle(ax: Axes, words: str) -> None:
    """Write on axes that have nothing to show."""
    ax.text(0.5, 0.5, words, ha="center", transform=ax.transAxes)


def shortened(name: str, width: int, lines: int = 2) -> str:
    """A name in the room that a figure has: so many lines of `width` letters.

    The middle of a long name is cut and its end is kept, since names often differ there.
    """
    name = re.sub(r"\s+", " ", name.strip(), flags=re.ASCII)
    room = width * lines - 4 * (lines - 1)  # a few letters are lost at each break
    if len(name) > room:
        start = name[: room // 2]
        end = name[1 - (room + 1) // 2 :]
        name = f"{start}…{end}"
    name = textwrap.fill(name, width)
    if name.startswith("_"):  # a legend would leave it out
        return f" {name}"
    return name


def legend(ax: Axes, title: str = "") -> None:
    """Add a legend, with one entry for all the marks that mean the same."""
    entries = _entries([ax])
    if entries or title:
        ax.legend(entries.values(), entries.keys(), title=title, alignment="left")


def legend_below(figure: Figure, axes: Iterable[Axes]) -> None:
    """Replace the panels' legends by one below them all, where it hides no data."""
    axes = list(axes)
    for ax in axes:
        panel_legend = ax.get_legend()
        if panel_legend:
            panel_legend.remove()
    entries = _entries(axes)
    if not entries:
        return

    labels = [label.splitlines() for label in entries]
    widths = [max(map(len, lines)) + LETTERS_A_MARK for lines in labels]
    room = LETTERS_AN_INCH * figure.get_figwidth()
    columns = len(entries)
    if sum(widths) > room:
        columns = max(int(room / max(widths)), 1)

    # The figure grows, so that a long legend does not squeeze the data.
    rows = math.ceil(len(entries) / columns)
    lines_in_all = rows * max(map(len, labels))
    figure.set_figheight(figure.get_figheight() + INCHES_A_LINE * (lines_in_all - 1))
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
    """The first mark that has each label."""
    entries: dict[str, Artist] = {}
    for ax in axes:
        marks, labels = ax.get_legend_handles_labels()
        for mark, label in zip(marks, labels, strict=True):
            entries.setdefault(label, mark)
    return entries
