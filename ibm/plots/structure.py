"""The stock's lengths and ages in its last recorded year, with the limits drawn on."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ibm.errors import InputError
from ibm.measures import measure
from ibm.model.population import Population
from ibm.plots.axes import label_axis, label_whole_numbers, legend, length_label, say_in_middle
from ibm.plots.choosing import case_number, cases_of_run, name_among_several
from ibm.plots.limits import kept_spans, limits_of
from ibm.plots.style import BLUE, ORANGE, axes_or_new, style
from ibm.results.reading import StoredRun
from ibm.units import METRIC, Units

BARS = 40
MOST_REPLICATES = 50  # of individual fish; more would not change the picture

Populations = Mapping[int, Population]  # by case


@style()
def length_structure(
    results: StoredRun,
    *,
    case: int | str = 0,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The recorded fish of age 1 and up by length, with the legal lengths shaded.

    Args:
        results: From `ibm.run` or `ibm.open_results`.
        case: The case's number or name.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="small_run")
    >>> ibm.plot.length_structure(results, units="us").get_xlabel()
    'Length (in)'
    """
    cases = cases_of_run(results, units, inches)
    number = case_number(cases, case)
    population = cases.scenario.population(number)
    if not (counts := count_lengths(results, {number: population}, cases.units)):
        raise InputError("This case has no recorded fish of age 1 or more: see [output].")
    ax = axes_or_new(ax)
    draw_lengths(ax, counts[number], population, cases.units)
    legend(ax, name_among_several(cases, number))
    return ax


@style()
def age_structure(results: StoredRun, *, case: int | str = 0, ax: Axes | None = None) -> Axes:
    """The mean number at each age and its harvest, with the age at which fish reach the limits.

    Args:
        results: From `ibm.run` or `ibm.open_results`.
        case: The case's number or name.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="small_run")
    >>> ibm.plot.age_structure(results).get_xlabel()
    'Age (years)'
    """
    cases = cases_of_run(results, None)
    number = case_number(cases, case)
    population = cases.scenario.population(number)
    if not (means := mean_ages(results, {number: population})):
        raise InputError("This case has no recorded ages: see output.record_ages_at.")
    ax = axes_or_new(ax)
    draw_ages(ax, means[number], population)
    legend(ax, name_among_several(cases, number))
    return ax


def last_year(population: Population, table: str) -> int:
    """The last that `fish` or `ages` records, or 0."""
    output = population.output
    asked = output.record_fish_at if table == "fish" else output.record_ages_at
    return max(population.years_listed(asked), default=0)


def count_lengths(
    results: StoredRun, populations: Populations, units: Units
) -> dict[int, pd.Series]:
    """Fish a replicate by the lower end of their class, for the cases that have any."""
    longest = units.convert(max(map(_linf_mm, populations.values())), "mm")
    width = float(MaxNLocator(BARS, steps=[1, 2, 2.5, 5, 10]).tick_values(0, longest)[1])
    totals: dict[int, pd.Series] = {}
    replicates: dict[int, set[int]] = {case: set() for case in populations}
    for case, rows in _last_year_rows(results, "fish", populations, ["age", "length_mm"]):
        rows = rows[rows["replicate"] < MOST_REPLICATES]
        if rows.empty:
            break
        replicates[case] |= set(rows["replicate"].unique())
        lengths = units.convert(rows.loc[rows["age"] > 0, "length_mm"], "mm")
        if len(lengths):
            counts = (lengths // width).value_counts()
            totals[case] = counts.add(totals[case], fill_value=0) if case in totals else counts
    means = {}
    for case, counts in totals.items():
        classes = np.arange(counts.index.max() + 2)
        mean = counts.reindex(classes, fill_value=0) / len(replicates[case])
        means[case] = mean.set_axis(classes * width)
    return means


def mean_ages(results: StoredRun, populations: Populations) -> dict[int, pd.DataFrame]:
    totals: dict[int, pd.DataFrame] = {}
    columns = ["abundance", "harvested"]
    for case, rows in _last_year_rows(results, "ages", populations, ["age", *columns]):
        sums = rows.assign(rows=1).groupby("age")[[*columns, "rows"]].sum()
        totals[case] = sums.add(totals[case], fill_value=0) if case in totals else sums
    return {case: sums / sums["rows"].max() for case, sums in totals.items()}


def draw_lengths(ax: Axes, counts: pd.Series | None, population: Population, units: Units) -> None:
    rules = population.rules_in(last_year(population, "fish"))
    if counts is None:
        say_in_middle(ax, "No fish")
        end = units.convert(_linf_mm(population), "mm")
    else:
        ax.stairs(counts.to_numpy()[:-1], counts.index, fill=True, color=BLUE, zorder=2)
        end = counts.index[-1]
    limits = [units.convert(limit, "mm") for limit in limits_of(rules)]
    end = 1.04 * max([end, *(limit for limit in limits if limit < 2 * end)])
    for span in kept_spans(rules):
        low, high = (min(units.convert(length_mm, "mm"), 100 * end) for length_mm in span)
        ax.axvspan(low, high, color=ORANGE, alpha=0.25, linewidth=0, label="Legal lengths")
    for limit in limits:
        ax.axvline(limit, color="black", linewidth=1, linestyle="--", zorder=3, label="Limit")
    label_axis(ax.yaxis, measure("abundance"), units)
    siblings = [other for other in ax.get_shared_x_axes().get_siblings(ax) if other is not ax]
    widest = max((other.get_xlim()[1] for other in siblings if other.has_data()), default=0)
    ax.set(xlabel=length_label(units), ylabel="Fish in each length class")
    ax.set_xlim(0, max(end, widest))


def draw_ages(ax: Axes, means: pd.DataFrame, population: Population) -> None:
    # With no oldest age, a long tail holds next to no fish.
    present = means.index[means["abundance"] >= 1e-4 * means["abundance"].max()]
    means = means if population.knows("max_age") else means.loc[: present.max()]
    edges = np.append(means.index, means.index[-1] + 1) - 0.5
    ax.stairs(means["abundance"], edges, fill=True, color=BLUE, label="Alive")
    ax.stairs(means["harvested"], edges, fill=True, color=ORANGE, label="Harvested")
    rules = [r for r in population.rules_in(last_year(population, "ages")) if not r.is_closed]
    at_limits = [_age_at(population, limit) for limit in limits_of(rules)]
    fished = [age for rule in rules for age in (rule.min_age, rule.max_age + 1)]
    for label, dash, ages in (("Age at the limit", "--", at_limits), ("Ages fished", ":", fished)):
        for age in (age for age in ages if means.index[0] < age <= means.index[-1]):
            # A fish that reaches the limit at age 9.5 does so in the middle of the bar for age 9.
            ax.axvline(age - 0.5, color="black", linewidth=1, linestyle=dash, label=label)
    label_axis(ax.yaxis, measure("abundance"), METRIC)
    label_whole_numbers(ax.xaxis, "Age (years)")
    ax.set_ylabel("Fish of each age")
    ax.margins(x=0)


def _last_year_rows(
    results: StoredRun, table: str, populations: Populations, columns: list[str]
) -> Iterator[tuple[int, pd.DataFrame]]:
    """A case's rows at a time, in order of replicate."""
    years = {case: last_year(population, table) for case, population in populations.items()}
    for rows in results.stream(table, columns=["case", "replicate", "year", *columns]):
        rows = rows[rows["year"] == rows["case"].map(years)]
        yield from sorted(rows.groupby("case"), key=lambda pair: pair[1]["replicate"].iloc[0])


def _linf_mm(population: Population) -> float:
    return max(group.growth.linf_mm for group in population.life_histories)


def _age_at(population: Population, length_mm: float) -> float:
    """Of the average female."""
    growth = population.females.growth
    if length_mm >= growth.linf_mm:
        return math.inf
    return growth.t0 - math.log1p(-length_mm / growth.linf_mm) / growth.k
