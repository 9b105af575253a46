"""Cases against each other: by yield and risk, by their differences, and along a swept rate."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ibm import measures
from ibm.advice.judging import Verdict
from ibm.advice.lee import SurveyedSlope
from ibm.arrays import Flags, Integers
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases, spread, value_words
from ibm.errors import InputError
from ibm.measures import Kind, Measure
from ibm.messages import Message, SectionName, listed
from ibm.model.standard import Standard
from ibm.numerals import level
from ibm.plots.axes import (
    label_axis,
    label_rows,
    label_whole_numbers,
    legend,
    percent_ticks,
    shortened,
    tick,
)
from ibm.plots.choosing import cases_of_run, require_one_of
from ibm.plots.curves import key_values, label_key
from ibm.plots.style import BLUE, COLOURS, DASHES, GREY, MARKERS, RED, WHITE, axes_or_new, style
from ibm.results.reading import StoredRun
from ibm.units import METRIC, Units

MOST_LARGE_DOTS = 60
MOST_PANELS = 6
MOST_MARKS_A_LINE = 10
SPR_BAR_WIDTH = 0.025

Curves = dict[str, Integers]  # each line's cases, in order along the axis, under the line's name


@style()
def yield_against_risk(
    results: StoredRun,
    *,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Each case's mean yield against its risk of few eggs. The cases that pass are filled in.

    Args:
        results: From `ibm.run` or `ibm.open_results`.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20, "sweep": {"harvest.cf": [0.1, 0.3]}}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="two_rates")
    >>> ibm.plot.yield_against_risk(results).get_ylabel()
    'Yield (kg a year)'
    """
    cases = cases_of_run(results, units, inches)
    findings = ShownFindings(results.scenario, results, cases.units)
    if not findings.risks:
        needed = listed([SectionName("maturity"), SectionName("fecundity")])
        raise InputError(Message("This run has no risks: they need ", needed, "."))
    ax = axes_or_new(ax)
    draw_tradeoff(ax, findings)
    legend(ax)
    return ax


@style()
def paired_differences(
    results: StoredRun,
    measure: str = "yield_kg",
    *,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Each case less its reference case, with the 95% interval of the mean difference.

    Of many cases, up to 16 are shown, at one fishing rate.

    Args:
        results: From `ibm.run` or `ibm.open_results`, with at least two cases.
        measure: A `measure` of `results.differences`.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20, "sweep": {"harvest.cf": [0.1, 0.3]}}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="two_rates")
    >>> ax = ibm.plot.paired_differences(results, "spr")
    """
    cases = cases_of_run(results, units, inches)
    differences = results.differences
    if differences.empty:
        raise InputError("Paired differences need at least two cases.")
    require_one_of("measure", measure, list(differences["measure"].unique()))
    declared = measures.measure(measure)
    shown_cases = cases.compared_with(results.cases["reference_case"].to_numpy())
    rows = differences[differences["measure"] == measure].set_index("case").reindex(shown_cases)
    rows = declared.convert(rows[["mean", "ci_low", "ci_high"]], cases.units)

    ax = axes_or_new(ax)
    heights = np.arange(len(shown_cases))
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.hlines(heights, rows["ci_low"], rows["ci_high"], BLUE, linewidth=2)
    ax.scatter(rows["mean"], heights, s=28, color=BLUE, zorder=3)
    label_rows(ax, [cases.label(case) for case in shown_cases])
    label_axis(ax.xaxis, declared, cases.units, from_zero=False)
    label = f"{declared.label(cases.units)},\nless the reference case's"
    if declared.is_share:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: tick(100 * value)))
        label += " (points)"
    ax.set_xlabel(label)
    return ax


def draw_tradeoff(ax: Axes, findings: ShownFindings) -> None:
    """Draw each case's yield against its risk, with a line through the cases of each rule."""
    cases = findings.cases
    risk = measures.measure(findings.risks[0])
    product = measures.measure(findings.products[0])
    risks = findings.values(risk.name)
    yields = product.convert(findings.values(product.name), findings.units)
    passes = np.array([judgement.verdict is Verdict.PASSES for judgement in findings.judgements])
    dot_size = 38 if len(cases) <= MOST_LARGE_DOTS else 14

    # With more rules than markers, all the cases are one cloud of dots.
    tells_rules_apart = len(cases.rules) <= len(MARKERS)
    rules = list(cases.rules) if tells_rules_apart else [np.arange(len(cases))]
    for look, rule in enumerate(rules):
        colour = COLOURS[look]
        marker = MARKERS[look]
        dash = DASHES[look] if tells_rules_apart and len(rule) > 1 else ""
        ax.plot(risks[rule], yields[rule], color=colour, linestyle=dash, linewidth=1)
        fills = np.where(passes[rule], colour, WHITE).tolist()
        dots = ax.scatter(risks[rule], yields[rule], dot_size, fills, marker=marker)
        dots.set(edgecolor=colour, zorder=3, clip_on=False)
        label = shortened(cases.rule_label(rule[0]), 30)
        if tells_rules_apart and label:
            ax.plot([], [], color=colour, marker=marker, linestyle=dash, linewidth=1, label=label)
    label_axis(ax.xaxis, risk, findings.units, from_zero=False)
    label_axis(ax.yaxis, product, findings.units)
    ax.set(xlim=(-0.03, 1.03), xticks=np.linspace(0, 1, 5))


# What a page has found.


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
    heights = measure.convert(findings.values(column), units)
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
    """Draw a mark for each chosen case, with the range of any replicates or draws."""
    units = findings.units
    heights = np.arange(len(chosen))
    if findings.results or findings.has_draws:
        low = measure.convert(findings.statistic("q025", measure.name, chosen), units)
        high = measure.convert(findings.statistic("q975", measure.name, chosen), units)
        ax.hlines(heights, low, high, BLUE, linewidth=5, alpha=0.35, label=findings.spread_words)
    means = findings.values(measure.name, chosen)
    fills = np.where(passes[list(chosen)], BLUE, WHITE).tolist()
    dots = ax.scatter(measure.convert(means, units), heights, 36, fills, edgecolors=BLUE)
    dots.set(zorder=3, clip_on=False)
    label_rows(ax, [findings.cases.label(case) for case in chosen])
    label_axis(ax.xaxis, measure, units)


def draw_replicates(ax: Axes, spr: pd.Series, threshold: float, label: str) -> None:
    """Draw how many replicates or draws have each SPR. `label` says which they are."""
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
    label_whole_numbers(ax.yaxis, label)


def draw_power(ax: Axes, cases: NamedCases, curves: Sequence[Sequence[SurveyedSlope]]) -> None:
    """Draw the share of samples that show Lee's phenomenon, along the survey's swept key."""
    key = str(cases.survey_axis)
    is_numeric = cases.is_numeric(key)
    positions = cases.places[key]
    if is_numeric:
        positions = key_values(pd.Series(cases.columns[key]), key, cases.units).to_numpy()

    for look, curve in enumerate(curves):
        points = sorted((positions[slope.case], slope.power) for slope in curve)
        name = str(cases.label(curve[0].case, without=[key])) or "Fished"
        if curve[0].is_unfished:
            name = f"{name}: false alarms" if len(curves) > 1 else "False alarms"
        (line,) = ax.plot(*zip(*points, strict=True), color=COLOURS[look], marker=MARKERS[look])
        line.set(label=shortened(name, 40), clip_on=False)
        line.set_linestyle(":" if curve[0].is_unfished else "-")

    label_key(ax.xaxis, key, cases.units)
    if not is_numeric:
        names = [
            shortened(value_words(key, value, cases.units), 14, 3)
            for value in cases.scenario.sweep[key]
        ]
        ax.set_xticks(range(len(names)), names)
    ax.set(ylim=(0, 1), ylabel="Samples that show it")
    ax.yaxis.set_major_formatter(percent_ticks())
