"""Cases against each other: yield against risk, paired differences, and against theory."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ibm.errors import InputError
from ibm.report.cases import Cases, drawable, spread
from ibm.report.findings import RunFindings
from ibm.report.style import COLOURS, DASHES, GREY, axes_or_new, style
from ibm.report.ticks import fitted_name, label_axis, tick
from ibm.report.verdicts import PASSES
from ibm.report.words import FRACTIONS
from ibm.results.reading import Results

MARKERS = "osD^vP<X"
MOST_ROWS = 16


@style()
def yield_against_risk(results: Results, *, inches: bool = False, ax: Axes | None = None) -> Axes:
    """Each case's mean yield against its risk. Filled marks clearly pass the SPR threshold."""
    found = RunFindings.of(drawable(results), inches)
    if not found.risks:
        raise InputError("This run has no risks: they need [maturity] and [fecundity].")
    ax = draw_tradeoff(axes_or_new(ax), found)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax


@style()
def paired_differences(
    results: Results, measure: str = "yield_kg", *, inches: bool = False, ax: Axes | None = None
) -> Axes:
    """Each case less its reference case, with the 95% interval of the mean difference.

    Of many cases, up to 16 are shown, at one fishing rate.
    """
    differences = drawable(results).differences
    if differences.empty:
        raise InputError("Paired differences need at least two cases.")
    if measure not in (known := list(differences["measure"].unique())):
        raise InputError(f"measure is {measure!r}, but it is one of {', '.join(known)}.")
    cases = Cases(results.scenario, inches)
    return draw_differences(axes_or_new(ax), results, cases, measure)


def compared(results: Results, cases: Cases) -> list[int]:
    """The cases whose differences are shown."""
    references = results.cases["reference_case"].to_numpy()
    some = np.arange(len(cases))
    if len(cases) > MOST_ROWS + 1 and len(cases.rules) > 1:
        some = cases.at_usual_rate
    return spread(some[references[some] != some], MOST_ROWS)


def draw_tradeoff(ax: Axes, found: RunFindings) -> Axes:
    cases, risk, product = found.cases, found.risks[0], found.products[0]
    x, y = found.means[risk].to_numpy(), found.means[product].to_numpy()
    passes = np.array([said is PASSES for said in found.verdicts])
    named = len(cases.rules) <= len(MARKERS)
    size = 38 if len(cases) <= 60 else 14
    for place, rule in enumerate(cases.rules if named else [np.arange(len(cases))]):
        colour, marker = COLOURS[place], MARKERS[place]
        dash = DASHES[place] if named and len(rule) > 1 else ""
        ax.plot(x[rule], y[rule], color=colour, linestyle=dash, linewidth=1)
        fills = np.where(passes[rule], colour, "#FFFFFF")
        ax.scatter(x[rule], y[rule], size, fills, marker=marker, edgecolors=colour, zorder=3)
        if named and (label := fitted_name(cases.rule_label(rule[0]), 30)):
            ax.plot([], [], color=colour, marker=marker, linestyle=dash, linewidth=1, label=label)
    label_axis(ax.xaxis, risk, cases.lengths, from_zero=False)
    label_axis(ax.yaxis, product, cases.lengths)
    ax.set(xlim=(-0.03, 1.03), xticks=np.linspace(0, 1, 5))
    ax.set_xlabel(ax.get_xlabel().replace("Years", "Risk: years"))
    for marks in ax.collections:
        marks.set_clip_on(False)
    return ax


def draw_differences(ax: Axes, results: Results, cases: Cases, measure: str) -> Axes:
    shown, lengths, table = compared(results, cases), cases.lengths, results.differences
    rows = table[table["measure"] == measure].set_index("case").reindex(shown)
    mean, low, high = (
        lengths.of_key(measure, rows[name]) for name in ("mean", "ci_low", "ci_high")
    )
    places = np.arange(len(shown))
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.hlines(places, low, high, COLOURS[0], linewidth=2)
    ax.scatter(mean, places, s=28, color=COLOURS[0], zorder=3)
    ax.set_yticks(places, [fitted_name(cases.label(case), 22) for case in shown])
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.grid(axis="y", color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    label_axis(ax.xaxis, measure, lengths, from_zero=False)
    label = lengths.heading(measure)
    if measure.startswith(FRACTIONS):
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: tick(100 * value)))
        label = f"{label.removesuffix(', of unfished')} (percentage points)"
    ax.set_xlabel(f"{label},\nless the reference case's")
    return ax


def draw_agreement(ax: Axes, found: RunFindings, measure: str, whole: Sequence[int]) -> Axes:
    """The simulated means of these cases against theory's values."""
    theory = found.statistics["deterministic"][measure].iloc[whole]
    mean, low, high = (
        found.statistics[name][measure].iloc[whole] for name in ("mean", "ci_low", "ci_high")
    )
    ax.vlines(theory, low.clip(lower=0), high, COLOURS[0], linewidth=1)
    ax.scatter(theory, mean, s=16, color=COLOURS[0], zorder=3, clip_on=False)
    ax.axline((0, 0), slope=1, color="black", linewidth=0.8, linestyle="--")
    for axis, source in ((ax.xaxis, "deterministic"), (ax.yaxis, "simulated")):
        label_axis(axis, measure, found.cases.lengths)
        axis.set_label_text(f"{found.cases.lengths.heading(measure)}, {source}")
    return ax
