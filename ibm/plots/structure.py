"""The stock's lengths and ages in its last recorded year, with the limits drawn on."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ibm.errors import InputError
from ibm.measures import measure
from ibm.messages import KeyName, Message, SectionName
from ibm.model.population import Population
from ibm.plots.axes import label_axis, label_whole_numbers, legend, length_label, say_in_middle
from ibm.plots.choosing import case_number, cases_of_run, name_among_several
from ibm.plots.limits import kept_spans, limits_of
from ibm.plots.style import BLUE, ORANGE, axes_or_new, style
from ibm.results.pieces import ROW_COUNT, ChosenRows
from ibm.results.reading import StoredRun
from ibm.units import METRIC, Units

BARS = 40  # of lengths, at most
MOST_REPLICATES = 50  # of individual fish; more would not change the picture
NEXT_TO_NO_FISH = 1e-4  # of the number at the commonest age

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
    counts = count_lengths(results, {number: population}, cases.units)
    if not counts:
        no_fish = "This case has no recorded fish of age 1 or more: see "
        raise InputError(Message(no_fish, SectionName("output"), "."))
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
    means = mean_ages(results, {number: population})
    if not means:
        key = KeyName("output.record_ages_at")
        raise InputError(Message("This case has no recorded ages: see ", key, "."))
    ax = axes_or_new(ax)
    draw_ages(ax, means[number], population)
    legend(ax, name_among_several(cases, number))
    return ax


def last_year(population: Population, table: str) -> int:
    """The last year that the table "fish" or "ages" records. It is 0 if there is none."""
    output = population.output
    years = output.record_fish_at if table == "fish" else output.record_ages_at
    return max(population.years_listed(years), default=0)


def count_lengths(
    results: StoredRun, populations: Populations, units: Units
) -> dict[int, pd.Series]:
    """The fish of age 1 and up in each length class, in a mean replicate.

    Returns:
        For each case that has any, the numbers by the lower end of the class, in the reader's
        unit. The last class is empty, and only marks where the one before it ends.
    """
    longest = units.convert(max(map(_largest_linf_mm, populations.values())), "mm")
    round_lengths = MaxNLocator(BARS, steps=[1, 2, 2.5, 5, 10]).tick_values(0, longest)
    class_width = float(round_lengths[1])

    years = {case: last_year(population, "fish") for case, population in populations.items()}
    chosen = ChosenRows(results, "fish", year_by_case=years, first_replicates=MOST_REPLICATES)
    totals = {case: pd.Series(dtype=float) for case in populations}
    replicates: dict[int, set[int]] = {case: set() for case in populations}
    for piece in chosen.pieces(["case", "replicate", "age", "length_mm"]):
        for case, fish in piece.groupby("case"):
            replicates[case].update(fish["replicate"].unique())
            lengths = units.convert(fish.loc[fish["age"] > 0, "length_mm"], "mm")
            counts = (lengths // class_width).value_counts()
            totals[case] = totals[case].add(counts, fill_value=0)

    means = {}
    for case, counts in totals.items():
        if len(counts):
            classes = np.arange(counts.index.max() + 2)
            mean = counts.reindex(classes, fill_value=0) / len(replicates[case])
            means[case] = mean.set_axis(classes * class_width)
    return means


def mean_ages(results: StoredRun, populations: Populations) -> dict[int, pd.DataFrame]:
    """For each case that records ages, the mean `abundance` and `harvested`, by age."""
    years = {case: last_year(population, "ages") for case, population in populations.items()}
    columns = ["abundance", "harvested"]
    totals = ChosenRows(results, "ages", year_by_case=years).totals(["case", "age"], columns)
    means = {}
    for case, by_age in totals.groupby("case"):
        replicates = by_age[ROW_COUNT].max()
        means[int(case)] = by_age.set_index("age")[columns] / replicates
    return means


def draw_lengths(ax: Axes, counts: pd.Series | None, population: Population, units: Units) -> None:
    """Draw one case of `count_lengths`, with its legal lengths shaded."""
    if counts is None:
        say_in_middle(ax, "No fish")
        longest = units.convert(_largest_linf_mm(population), "mm")
    else:
        ax.stairs(counts.to_numpy()[:-1], counts.index, fill=True, color=BLUE, zorder=2)
        longest = counts.index[-1]

    rules = population.rules_in(last_year(population, "fish"))
    limits = [units.convert(limit_mm, "mm") for limit_mm in limits_of(rules)]
    limits_in_reach = [limit for limit in limits if limit < 2 * longest]
    axis_end = 1.04 * max([longest, *limits_in_reach])
    far_out_of_sight = 100 * axis_end  # stands for an end that is infinite
    for start_mm, end_mm in kept_spans(rules):
        start = min(units.convert(start_mm, "mm"), far_out_of_sight)
        end = min(units.convert(end_mm, "mm"), far_out_of_sight)
        ax.axvspan(start, end, color=ORANGE, alpha=0.25, linewidth=0, label="Legal lengths")
    for limit in limits:
        ax.axvline(limit, color="black", linewidth=1, linestyle="--", zorder=3, label="Limit")
    label_axis(ax.yaxis, measure("abundance"), units)
    ax.set(xlabel=length_label(units), ylabel="Fish in each length class")

    # Panels that share the axis must all fit on it.
    for other in ax.get_shared_x_axes().get_siblings(ax):
        if other is not ax and other.has_data():
            axis_end = max(axis_end, other.get_xlim()[1])
    ax.set_xlim(0, axis_end)


def draw_ages(ax: Axes, means: pd.DataFrame, population: Population) -> None:
    """Draw one case of `mean_ages`, with the ages at which an average female meets each limit."""
    if not population.knows("max_age"):  # then a long tail holds next to no fish
        has_fish = means["abundance"] >= NEXT_TO_NO_FISH * means["abundance"].max()
        means = means.loc[: means.index[has_fish].max()]
    edges = np.append(means.index, means.index[-1] + 1) - 0.5
    ax.stairs(means["abundance"], edges, fill=True, color=BLUE, label="Alive")
    ax.stairs(means["harvested"], edges, fill=True, color=ORANGE, label="Harvested")

    def mark(ages: Sequence[float], dash: str, label: str) -> None:
        for age in ages:
            if means.index[0] < age <= means.index[-1]:
                # An age of 9.5 lies in the middle of the bar for age 9.
                ax.axvline(age - 0.5, color="black", linewidth=1, linestyle=dash, label=label)

    rules = population.rules_in(last_year(population, "ages"))
    open_rules = [rule for rule in rules if not rule.is_closed]
    ages_at_limits = population.females.growth.age_at_length(np.array(limits_of(open_rules)))
    mark(ages_at_limits.tolist(), "--", "Age at the limit")
    for rule in open_rules:
        mark([rule.min_age, rule.max_age + 1], ":", "Ages fished")
    label_axis(ax.yaxis, measure("abundance"), METRIC)
    label_whole_numbers(ax.xaxis, "Age (years)")
    ax.set_ylabel("Fish of each age")
    ax.margins(x=0)


def _largest_linf_mm(population: Population) -> float:
    """The mean L∞ of the sex that grows larger."""
    return max(life_history.growth.linf_mm for life_history in population.life_histories)
