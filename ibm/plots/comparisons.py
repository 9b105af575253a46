"""Cases against each other: yield against risk, and paired differences."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ibm import measures
from ibm.advice.cases import spread
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases
from ibm.errors import InputError
from ibm.plots.axes import label_axis, legend, shortened, tick
from ibm.plots.choosing import cases_of_run
from ibm.plots.style import BLUE, COLOURS, DASHES, GREY, MARKERS, axes_or_new, style
from ibm.results.reading import StoredRun
from ibm.units import Units

MOST_ROWS = 16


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
    findings = ShownFindings(results.scenario, results, cases_of_run(results, units, inches).units)
    if not findings.risks:
        raise InputError("This run has no risks: they need [maturity] and [fecundity].")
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
    if measure not in (known := list(differences["measure"].unique())):
        raise InputError(f"measure is {measure!r}, but it must be one of {', '.join(known)}.")
    shown, declared = compared(results, cases), measures.measure(measure)
    rows = differences[differences["measure"] == measure].set_index("case").reindex(shown)
    rows = declared.convert(rows[["mean", "ci_low", "ci_high"]], cases.units)
    places, ax = np.arange(len(shown)), axes_or_new(ax)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.hlines(places, rows["ci_low"], rows["ci_high"], BLUE, linewidth=2)
    ax.scatter(rows["mean"], places, s=28, color=BLUE, zorder=3)
    ax.set_yticks(places, [shortened(cases.label(case), 22) for case in shown])
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.grid(axis="y", color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    label_axis(ax.xaxis, declared, cases.units, from_zero=False)
    label = f"{declared.label(cases.units)},\nless the reference case's"
    if declared.is_share:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: tick(100 * value)))
        label += " (points)"
    ax.set_xlabel(label)
    return ax


def compared(results: StoredRun, cases: NamedCases) -> list[int]:
    """The cases whose differences are shown."""
    references = results.cases["reference_case"].to_numpy()
    too_many = len(cases) > MOST_ROWS + 1 and len(cases.rules) > 1
    chosen = cases.at_usual_rate if too_many else np.arange(len(cases))
    return [int(case) for case in spread(chosen[references[chosen] != chosen], MOST_ROWS)]


def draw_tradeoff(ax: Axes, findings: ShownFindings) -> None:
    cases, units = findings.cases, findings.units
    risk, product = measures.measure(findings.risks[0]), measures.measure(findings.products[0])
    x = findings.means[risk.name].to_numpy()
    y = product.convert(findings.means[product.name].to_numpy(), units)
    passes = np.array([judged.verdict.tone == "pass" for judged in findings.judgements])
    named = len(cases.rules) <= len(MARKERS)
    size = 38 if len(cases) <= 60 else 14
    for place, rule in enumerate(cases.rules if named else [np.arange(len(cases))]):
        colour, marker = COLOURS[place], MARKERS[place]
        dash = DASHES[place] if named and len(rule) > 1 else ""
        ax.plot(x[rule], y[rule], color=colour, linestyle=dash, linewidth=1)
        fills = np.where(passes[rule], colour, "#FFFFFF").tolist()
        dots = ax.scatter(x[rule], y[rule], size, fills, marker=marker, edgecolors=colour)
        dots.set(zorder=3, clip_on=False)
        if named and (label := shortened(cases.rule_label(rule[0]), 30)):
            ax.plot([], [], color=colour, marker=marker, linestyle=dash, linewidth=1, label=label)
    label_axis(ax.xaxis, risk, units, from_zero=False)
    label_axis(ax.yaxis, product, units)
    ax.set(xlim=(-0.03, 1.03), xticks=np.linspace(0, 1, 5))
