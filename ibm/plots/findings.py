"""What a page has found, drawn: curves by rule, a mark a case, and the spread of the futures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ibm import measures
from ibm.advice.cases import Numbers, spread
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases
from ibm.measures import Kind, Measure
from ibm.numerals import level
from ibm.plots.axes import label_axis, label_whole_numbers, shortened
from ibm.plots.curves import key_values, label_key
from ibm.plots.style import BLUE, COLOURS, DASHES, GREY, MARKERS, RED
from ibm.units import METRIC

MOST_PANELS = 6
MOST_MARKS_A_LINE = 10

Curves = dict[str, Numbers]  # each line's cases, along the axis, by its name


def curves_by_facts(cases: NamedCases) -> dict[str, Curves]:
    """A set of curves for each set of facts, so that rules are compared only where those are equal.

    Where there is only one rule, its curves under all the facts can share a panel.
    """
    if not cases.rate or all(len(panel) == 1 for panel in cases.panels):
        rules = spread(list(cases.rules), len(COLOURS))
        return {"": {cases.rule_label(rule[0]): rule for rule in rules}}
    return {
        cases.facts_label(panel[0, 0]): {
            cases.rule_name(rule[0]): rule for rule in spread(list(panel), len(COLOURS))
        }
        for panel in spread(cases.panels, MOST_PANELS)
    }


def draw_curves(
    ax: Axes,
    findings: ShownFindings,
    curves: Curves,
    column: str,
    names: Sequence[str],
    passes: NDArray[np.bool_],
) -> None:
    """`passes` has an entry a case.

    A line's place among `names` gives its look, which is thus the same in every panel.
    """
    cases, units, measure = findings.cases, findings.units, measures.measure(column)
    axis = str(cases.axis)
    along = key_values(pd.Series(cases.columns[axis]), axis, units).to_numpy()
    heights = measure.convert(findings.means[column].to_numpy(float), units)
    for name, rule in curves.items():
        look = names.index(name) % len(COLOURS)
        x, y, colour, marker = along[rule], heights[rule], COLOURS[look], MARKERS[look]
        filled = passes[rule]
        # Of many rates, only some get a mark.
        marked = np.isin(range(len(rule)), spread(range(len(rule)), MOST_MARKS_A_LINE))
        (line,) = ax.plot(x, y, linestyle=DASHES[look], label=shortened(name, 40))
        (hollow,) = ax.plot(x, y, linestyle="", markerfacecolor="white")
        for marks, chosen in ((line, marked & filled), (hollow, marked & ~filled)):
            marks.set(color=colour, marker=marker, markersize=5.5, markevery=chosen, clip_on=False)
    label_key(ax.xaxis, axis, units)
    ax.margins(x=0.02)
    label_axis(ax.yaxis, measure, units, from_zero=measure.kind is not Kind.MM)


def draw_threshold(ax: Axes, threshold: float, *, upright: bool = False) -> None:
    line = ax.axvline if upright else ax.axhline
    label = f"SPR threshold, {level(threshold)}"
    line(threshold, color=GREY, linewidth=1, linestyle="-", zorder=1, label=label)


def draw_cases(
    ax: Axes,
    findings: ShownFindings,
    chosen: Sequence[int],
    measure: Measure,
    passes: NDArray[np.bool_],
) -> None:
    """A mark a case, with the range of its futures if it was simulated."""
    places, units = np.arange(len(chosen)), findings.units
    means = np.array([findings.value(case, measure.name) for case in chosen])
    if findings.results:
        low, high = (
            measure.convert(
                np.array([findings.statistic(q, c, measure.name) for c in chosen]), units
            )
            for q in ("q025", "q975")
        )
        ax.hlines(places, low, high, BLUE, linewidth=5, alpha=0.35, label="95% of futures")
    fills = np.where(passes[list(chosen)], BLUE, "#FFFFFF").tolist()
    dots = ax.scatter(measure.convert(means, units), places, 36, fills, edgecolors=BLUE)
    dots.set(zorder=3, clip_on=False)
    ax.set_yticks(places, [shortened(findings.cases.label(case), 22) for case in chosen])
    ax.set_ylim(len(chosen) - 0.4, -0.6)
    ax.grid(axis="y", color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    label_axis(ax.xaxis, measure, units)


def draw_futures(ax: Axes, spr: pd.Series, threshold: float) -> None:
    """How many futures have each SPR."""
    edges = threshold + 0.025 * np.arange(-40, 61)  # so that no bar lies on both sides
    edges = edges[(edges > -0.025) & (edges < max(spr.max(), 1) + 0.025)]
    sides = (("Under it", RED, spr < threshold), ("At or over it", BLUE, spr >= threshold))
    draw_threshold(ax, threshold, upright=True)
    for label, colour, chosen in sides:
        if chosen.any():
            ax.hist(spr[chosen], edges.tolist(), color=colour, rwidth=0.9, label=label)
    label_axis(ax.xaxis, measures.measure("spr"), METRIC)
    label_whole_numbers(ax.yaxis, "Futures")
