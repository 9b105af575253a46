"""A stock year by year: a run's mean and band, the deterministic line, and each rule from today."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ibm import measures
from ibm.arrays import Floats
from ibm.display.names import NamedCases, spread
from ibm.errors import InputError, InputWarning
from ibm.measures import Kind
from ibm.messages import Message, Origin, SectionName
from ibm.model.fishery import Threshold
from ibm.model.population import Population
from ibm.numerals import level
from ibm.plots.axes import label_axis, label_whole_numbers, legend, shortened
from ibm.plots.choosing import case_number, cases_of, cases_of_run, name_among_several
from ibm.plots.style import BLUE, COLOURS, DASHES, GREY, axes_or_new, style
from ibm.results.pieces import ChosenRows
from ibm.results.reading import StoredRun
from ibm.scenario import Source, load
from ibm.theory.tables import project
from ibm.units import Units

# The band is of the first replicates, which are a fair sample, so that memory stays flat.
FEWEST_REPLICATES_KEPT = 100
MOST_REPLICATES_KEPT = 1000
VALUES_KEPT = 4_000_000

MOST_CHANGES_MARKED = 10
MOST_DOTS = 2000
MOST_RULES = 5  # beside the reference case


class Years:
    """Some measures of some cases, year by year: their means, and their first replicates.

    Attributes:
        cases: All of the run's cases.
        units: The reader's units. The values themselves are as stored.
        populations: The chosen cases, by number.
        kept: How many of the first replicates are kept one by one.
    """

    def __init__(
        self, results: StoredRun, cases: NamedCases, chosen: Sequence[int], names: Sequence[str]
    ) -> None:
        self.cases = cases
        self.units = cases.units
        self.populations = {case: cases.scenario.population(case) for case in chosen}
        self._chosen = pd.Index(chosen)
        self._names = list(dict.fromkeys(names))
        self._means = ChosenRows(results, "annual", cases=chosen).means(
            ["case", "year"], self._names
        )
        self._projection = ChosenRows(results, "projection", cases=chosen).frame()

        most_years = max(population.years for population in self.populations.values())
        values_a_replicate = len(chosen) * most_years * len(self._names)
        room = VALUES_KEPT // values_a_replicate
        room = min(max(room, FEWEST_REPLICATES_KEPT), MOST_REPLICATES_KEPT)
        self.kept = min(room, results.record.replicates)

        # By chosen case, year, measure and replicate.
        shape = (len(chosen), most_years, len(self._names), self.kept)
        self._first = np.full(shape, np.nan, np.float32)
        first_rows = ChosenRows(results, "annual", cases=chosen, first_replicates=self.kept)
        for rows in first_rows.pieces(["case", "replicate", "year", *self._names]):
            case = self._chosen.get_indexer(rows["case"])
            year = rows["year"].to_numpy() - 1
            replicate = rows["replicate"].to_numpy()
            self._first[case, year, :, replicate] = rows[self._names].to_numpy(float)

    def replicates(self, case: int, name: str) -> Floats:
        """A measure with a row a year, and a column for each of the first replicates."""
        years = self.populations[case].years
        values = self._first[self._chosen.get_loc(case), :years, self._names.index(name)]
        return np.asarray(values, float)

    def mean(self, case: int, name: str) -> pd.Series:
        """A measure's mean over all replicates, by year."""
        rows = self._means[self._means["case"] == case]
        means = pd.Series(rows[name].to_numpy(float), rows["year"].to_numpy(int))
        return means.reindex(np.arange(1, self.populations[case].years + 1))

    def deterministic(self, case: int, name: str) -> pd.Series:
        """Theory's projection of a measure, by year. It is empty where there is none."""
        if name not in self._projection:
            return pd.Series()
        rows = self._projection[self._projection["case"] == case]
        return rows.set_index("year")[name].dropna()

    def frame(self, case: int, names: Sequence[str]) -> pd.DataFrame:
        """The first replicates' rows, as `annual` has them."""
        year, replicate = np.indices((self.populations[case].years, self.kept))
        columns: dict[str, ArrayLike] = {"replicate": replicate.ravel(), "year": year.ravel() + 1}
        for name in names:
            columns[name] = self.replicates(case, name).ravel()
        return pd.DataFrame(columns)


@style()
def trajectories(
    results: StoredRun,
    measure: str = "abundance",
    *,
    case: int | str | None = None,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A column of `annual` by year.

    One case is shown with its mean, the middle 95% of replicates and the deterministic line.
    Several are shown by their means: all of up to eight, or else six, as the legend then says.

    Args:
        results: From `ibm.run` or `ibm.open_results`.
        measure: The column to draw.
        case: One case's number or name. By default, every case.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="small_run")
    >>> ibm.plot.trajectories(results, "yield_kg").get_ylabel()
    'Yield (kg a year)'
    """
    cases = cases_of_run(results, units, inches)
    measures.measure(measure)  # which refuses a misspelt name
    if case is None and len(cases) > 1:
        chosen = cases.drawn
        if len(cases) <= len(COLOURS):
            chosen = list(range(len(cases)))
        years = Years(results, cases, chosen, [measure])
        ax = axes_or_new(ax)
        _draw_means(ax, years, measure)
        return ax
    number = case_number(cases, 0 if case is None else case)
    years = Years(results, cases, [number], [measure])
    ax = axes_or_new(ax)
    draw_years(ax, years, number, measure)
    legend(ax, name_among_several(cases, number))
    return ax


def _draw_means(ax: Axes, years: Years, name: str) -> None:
    """Draw a line for each chosen case. The legend says if some cases are left out."""
    chosen = list(years.populations)
    for case in chosen:
        mean = measures.measure(name).convert(years.mean(case, name), years.units)
        ax.plot(mean, label=shortened(years.cases.label(case), 40))
    label_years(ax, years.populations[chosen[0]], name, years.units)
    if len(chosen) < len(years.cases):
        legend(ax, f"{len(chosen)} of {len(years.cases):,} cases")
    else:
        legend(ax)


def draw_years(ax: Axes, years: Years, case: int, name: str) -> None:
    """Draw one case's mean, the middle 95% of its replicates, and its deterministic line."""
    measure = measures.measure(name)
    units = years.units
    population = years.populations[case]
    mean = measure.convert(years.mean(case, name), units)
    values = years.replicates(case, name)
    is_one_year = len(mean) == 1  # which a line cannot show

    mean_label = "One replicate"
    replicates_with_values = np.isfinite(values).any(axis=0).sum()
    if replicates_with_values > 1:
        mean_label = "Mean"
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a year with none
            low, high = measure.convert(np.nanquantile(values, [0.025, 0.975], axis=1), units)
        band = ax.fill_between(mean.index, low, high, color=BLUE, alpha=0.25)
        band.set(label="95% of replicates", linewidth=12 if is_one_year else 0)
    ax.plot(mean, "o-" if is_one_year else "-", color=BLUE, label=mean_label)

    expected = measure.convert(years.deterministic(case, name), units)
    if len(expected):
        ax.plot(expected, "kx--" if is_one_year else "k--", linewidth=1, label="Deterministic")
    later_changes = population.change_years[1:]
    if len(later_changes) <= MOST_CHANGES_MARKED:
        for year in later_changes:
            ax.axvline(year, color=GREY, linewidth=0.6, label="Rule changes")
    label_years(ax, population, name, units)


def label_years(ax: Axes, population: Population, name: str, units: Units) -> None:
    """Label the axes of a measure by year. The stock's eggs also get their two top thresholds."""
    measure = measures.measure(name)
    thresholds = sorted(population.output.egg_thresholds, reverse=True)[:2]
    if name == "relative_eggs" and thresholds:
        label = " and ".join(map(level, thresholds)) + " of unfished"
        for threshold in thresholds:
            ax.axhline(threshold, color=GREY, linestyle=":", linewidth=1.2, label=label)
    ax.set_xlim(0, max(ax.dataLim.x1, 2))
    label_whole_numbers(ax.xaxis, "Year")
    label_axis(ax.yaxis, measure, units, from_zero=measure.kind is not Kind.MM)


def draw_control(ax: Axes, years: Years, case: int) -> None:
    """Draw the rate that a control rule gave, against the true size of the stock."""
    stock_measure = measures.measure(watched(years.populations[case]))
    stock = years.replicates(case, stock_measure.name).T.ravel()[:MOST_DOTS]
    stock = stock_measure.convert(stock, years.units)
    cf = years.replicates(case, "cf").T.ravel()[:MOST_DOTS]
    ax.scatter(stock, cf, s=7, color=BLUE, alpha=0.35, linewidths=0, clip_on=False)
    label_axis(ax.xaxis, stock_measure, years.units)
    label_axis(ax.yaxis, measures.measure("cf"), years.units)


def watched(population: Population) -> str:
    """The measure of the stock that its control rule follows most closely."""
    controls = [rule.control for rule in population.rules if rule.control]
    if controls and isinstance(controls[-1], Threshold):
        return controls[-1].measure
    return "mature_females"


# The years after a change of rule, with every rule starting from today's stock.


@style()
def change_from_today(
    source: StoredRun | Source,
    measure: str = "yield_kg",
    *,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A measure by year under each rule, from the stock that `[today]` leaves.

    The reference case is black. Where more than the rule varies, the rules are shown at the
    scenario's own fishing rate and facts, which the legend names.

    Args:
        source: Results, whose means are drawn, or a scenario, whose deterministic stock is.
        measure: A column of `annual`.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> ibm.plot.change_from_today("umr_raise_the_limit", "relative_eggs").get_xlabel()
    'Years from today'
    """
    measures.measure(measure)  # which refuses a misspelt name
    results = None
    if isinstance(source, StoredRun):
        results = source
        cases = cases_of_run(source, units, inches)
    else:
        cases = cases_of(load(source), units, inches)
    chosen = rules_to_follow(cases)
    if not cases.scenario.population(chosen[0]).knows("today"):
        needs = Message("this plot needs ", SectionName("today"), ", the rule until now.")
        raise InputError(needs.with_origin(Origin(cases.scenario.label)))
    paths = paths_of(results, cases, chosen, [measure])
    ax = axes_or_new(ax)
    draw_paths(ax, cases, paths[measure], measure)
    legend(ax, shared_label(cases, chosen))
    return ax


def rules_to_follow(cases: NamedCases) -> list[int]:
    """The reference case, and then a few of the cases that are compared with it."""
    rules = cases.panels[cases.usual_panel][:, cases.usual_rate].tolist()
    reference = int(cases.references[rules[0]])
    others = [case for case in rules if case != reference]
    return [reference, *spread(others, MOST_RULES)]


def paths_of(
    results: StoredRun | None, cases: NamedCases, chosen: Sequence[int], names: Sequence[str]
) -> dict[str, dict[int, pd.Series]]:
    """The named measures of the chosen cases, by year: a run's means, or else the projection."""
    paths = {}
    if results:
        years = Years(results, cases, chosen, names)
        for name in names:
            paths[name] = {case: years.mean(case, name) for case in chosen}
        return paths
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        table = project(cases.scenario).set_index("year")
    for name in names:
        if name not in table:
            raise InputError(f"The projection has no column {name}. It has: {', '.join(table)}.")
        paths[name] = {case: table.loc[table["case"] == case, name] for case in chosen}
    return paths


def shared_label(cases: NamedCases, chosen: Sequence[int]) -> str:
    """What these cases have in common, such as "cf 0.3"."""
    return cases.label(chosen[0], without=_keys_that_differ(cases, chosen))


def draw_paths(ax: Axes, cases: NamedCases, paths: Mapping[int, pd.Series], name: str) -> None:
    """Draw one measure of `paths_of`. The first path is the reference case's, and is black."""
    measure = measures.measure(name)
    chosen = list(paths)
    reference = chosen[0]
    differing_keys = _keys_that_differ(cases, chosen)
    shared_keys = [key for key in cases.keys if key not in differing_keys]
    for case, path in paths.items():
        label = shortened(cases.label(case, without=shared_keys), 30)
        heights = measure.convert(path, cases.units)
        if case == reference:
            ax.plot(heights, color="black", linestyle="-", label=label)
        else:
            look = sorted(chosen).index(case)  # as in the other figures
            ax.plot(heights, color=COLOURS[look], linestyle=DASHES[look], label=label)
    label_years(ax, cases.scenario.population(reference), name, cases.units)
    ax.set_xlabel("Years from today")


def _keys_that_differ(cases: NamedCases, chosen: Sequence[int]) -> list[str]:
    """Of the keys that tell all the cases apart, those that tell the chosen ones apart."""
    return [key for key in cases.keys if len(set(cases.places[key][list(chosen)])) > 1]
