"""Cases against each other: yield against risk, and paired differences."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ibm import measures
from ibm.advice.judging import Verdict
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases, spread
from ibm.errors import InputError
from ibm.messages import Message, SectionName, listed
from ibm.plots.axes import label_axis, label_rows, legend, shortened, tick
from ibm.plots.choosing import cases_of_run, require_one_of
from ibm.plots.style import BLUE, COLOURS, DASHES, GREY, MARKERS, WHITE, axes_or_new, style
from ibm.results.reading import StoredRun
from ibm.units import Units

MOST_ROWS = 16  # of paired differences
MOST_LARGE_DOTS = 60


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
    shown_cases = compared(results, cases)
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


def compared(results: StoredRun, cases: NamedCases) -> list[int]:
    """The cases whose differences are shown: all but the references, or some at one rate."""
    candidates = np.arange(len(cases))
    if len(cases) > MOST_ROWS + 1 and len(cases.rules) > 1:
        candidates = cases.at_usual_rate
    references = results.cases["reference_case"].to_numpy()
    is_reference = references[candidates] == candidates
    return spread(candidates[~is_reference].tolist(), MOST_ROWS)


def draw_tradeoff(ax: Axes, findings: ShownFindings) -> None:
    """Draw each case's yield against its risk, with a line through the cases of each rule."""
    cases = findings.cases
    risk = measures.measure(findings.risks[0])
    product = measures.measure(findings.products[0])
    risks = findings.means[risk.name].to_numpy()
    yields = product.convert(findings.means[product.name].to_numpy(), findings.units)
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
