"""What a page has found, drawn: curves by rule, a mark a case, and the spread of the replicates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ibm import measures
from ibm.arrays import Flags, Integers
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases, spread
from ibm.measures import Kind, Measure
from ibm.model.standard import Standard
from ibm.numerals import level
from ibm.plots.axes import label_axis, label_rows, label_whole_numbers, shortened
from ibm.plots.curves import key_values, label_key
from ibm.plots.style import BLUE, COLOURS, DASHES, GREY, MARKERS, RED, WHITE
from ibm.units import METRIC

MOST_PANELS = 6
MOST_MARKS_A_LINE = 10
SPR_BAR_WIDTH = 0.025

Curves = dict[str, Integers]  # each line's cases, in order along the axis, under the line's name


def curves_by_facts(cases: NamedCases) -> dict[str, Curves]:
    """A set of curves for each set of facts, so that rules are compared only where those are equal.

    Where there is only one rule, its curves under all the facts can share a panel.
    """
    has_one_rule = all(len(panel) == 1 for panel in cases.panels)
    if has_one_rule or not cases.rate:
        rules = spread(list(cases.rules), len(COLOURS))
        return {"": {cases.rule_label(rule[0]): rule for rule in rules}}
    curves: dict[str, Curves] = {}
    for panel in spread(cases.panels, MOST_PANELS):
        rules = spread(list(panel), len(COLOURS))
        curves[cases.facts_label(panel[0, 0])] = {cases.rule_name(rule[0]): rule for rule in rules}
    return curves


def draw_curves(
    ax: Axes,
    findings: ShownFindings,
    curves: Curves,
    column: str,
    names: Sequence[str],
    passes: Flags,
) -> None:
    """Draw a measure along the swept key, with a line for each curve.

    Args:
        ax: Where to draw.
        findings: The cases' results.
        curves: The lines of this panel.
        column: The measure's name.
        names: The lines of all panels. A line's place here gives its look, the same in each.
        passes: For each case, whether its mark is filled in.
    """
    units = findings.units
    measure = measures.measure(column)
    x_key = str(findings.cases.axis)
    x_values = key_values(pd.Series(findings.cases.columns[x_key]), x_key, units).to_numpy()
    heights = measure.convert(findings.means[column].to_numpy(float), units)
    for name, rule in curves.items():
        look = names.index(name) % len(COLOURS)
        points = range(len(rule))
        has_mark = np.isin(points, spread(points, MOST_MARKS_A_LINE))  # of many rates, only some
        marks = {"color": COLOURS[look], "marker": MARKERS[look], "markersize": 5.5}
        (line,) = ax.plot(x_values[rule], heights[rule], linestyle=DASHES[look])
        line.set(label=shortened(name, 40))
        line.set(**marks, markevery=has_mark & passes[rule], clip_on=False)
        (hollow,) = ax.plot(x_values[rule], heights[rule], linestyle="", markerfacecolor="white")
        hollow.set(**marks, markevery=has_mark & ~passes[rule], clip_on=False)
    label_key(ax.xaxis, x_key, units)
    ax.margins(x=0.02)
    label_axis(ax.yaxis, measure, units, from_zero=measure.kind is not Kind.MM)


def draw_threshold(ax: Axes, threshold: float, *, upright: bool = False) -> None:
    """Draw the SPR threshold: level, or `upright` where SPR runs along the x axis."""
    draw_line = ax.axvline if upright else ax.axhline
    label = f"SPR threshold, {level(threshold)}"
    draw_line(threshold, color=GREY, linewidth=1, linestyle="-", zorder=1, label=label)


def draw_cases(
    ax: Axes, findings: ShownFindings, chosen: Sequence[int], measure: Measure, passes: Flags
) -> None:
    """Draw a mark for each chosen case, with the range of its replicates if it was simulated."""
    units = findings.units
    heights = np.arange(len(chosen))
    if findings.results:
        low = measure.convert(findings.column("q025", measure.name)[list(chosen)], units)
        high = measure.convert(findings.column("q975", measure.name)[list(chosen)], units)
        ax.hlines(heights, low, high, BLUE, linewidth=5, alpha=0.35, label="95% of replicates")
    means = np.array([findings.value(case, measure.name) for case in chosen])
    fills = np.where(passes[list(chosen)], BLUE, WHITE).tolist()
    dots = ax.scatter(measure.convert(means, units), heights, 36, fills, edgecolors=BLUE)
    dots.set(zorder=3, clip_on=False)
    label_rows(ax, [findings.cases.label(case) for case in chosen])
    label_axis(ax.xaxis, measure, units)


def draw_replicates(ax: Axes, spr: pd.Series, threshold: float) -> None:
    """Draw how many replicates have each SPR."""
    edges = threshold + SPR_BAR_WIDTH * np.arange(-40, 61)  # so that no bar lies on both sides
    edges = edges[(edges > -SPR_BAR_WIDTH) & (edges < max(spr.max(), 1) + SPR_BAR_WIDTH)]
    standard = Standard(threshold)
    too_low = spr[standard.lacks_spr(spr.to_numpy())]
    enough = spr[standard.passes(spr.to_numpy())]
    draw_threshold(ax, threshold, upright=True)
    if len(too_low):
        ax.hist(too_low, edges.tolist(), color=RED, rwidth=0.9, label="Under it")
    if len(enough):
        ax.hist(enough, edges.tolist(), color=BLUE, rwidth=0.9, label="At or over it")
    label_axis(ax.xaxis, measures.measure("spr"), METRIC)
    label_whole_numbers(ax.yaxis, "Replicates")
