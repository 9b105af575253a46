"""A run year by year: the mean, the band that holds most replicates, and the deterministic line."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ibm import measures
from ibm.arrays import Floats
from ibm.display.names import NamedCases
from ibm.measures import Kind
from ibm.model.fishery import Threshold
from ibm.model.population import Population
from ibm.numerals import level
from ibm.plots.axes import label_axis, label_whole_numbers, legend, shortened
from ibm.plots.choosing import case_number, cases_of_run, name_among_several
from ibm.plots.style import BLUE, COLOURS, GREY, axes_or_new, style
from ibm.results.reading import StoredRun
from ibm.units import Units

# The band is of the first replicates, which are a fair sample, so that memory stays flat.
FEWEST_KEPT, MOST_KEPT, VALUES_KEPT = 100, 1000, 4_000_000
MOST_CHANGES_MARKED = 10
MOST_DOTS = 2000


class Years:
    """Some measures of some cases, from one pass over `annual`."""

    def __init__(
        self, results: StoredRun, cases: NamedCases, chosen: Sequence[int], names: Sequence[str]
    ) -> None:
        self.cases, self.units = cases, cases.units
        self.populations = {case: cases.scenario.population(case) for case in chosen}
        self._names, self._places = list(dict.fromkeys(names)), pd.Index(chosen)
        longest = max(population.years for population in self.populations.values())
        shape = (len(chosen), longest, len(self._names))
        room = int(np.clip(VALUES_KEPT // np.prod(shape), FEWEST_KEPT, MOST_KEPT))
        self.kept = min(room, results.record.replicates)
        self._sums, self._counts = np.zeros(shape), np.zeros(shape)
        self._first = np.full((*shape, self.kept), np.nan, np.float32)
        for rows in results.stream("annual", columns=["case", "replicate", "year", *self._names]):
            self._add(rows[rows["case"].isin(chosen)])
        parts = [rows[rows["case"].isin(chosen)] for rows in results.stream("projection")]
        self._projection = pd.concat(parts) if parts else pd.DataFrame(columns=["case", "year"])

    def replicates(self, case: int, name: str) -> Floats:
        """A row a year, and a column for each of the first replicates."""
        return np.asarray(self._first[self._place(case, name)], float)

    def mean(self, case: int, name: str) -> pd.Series:
        place = self._place(case, name)
        with np.errstate(invalid="ignore"):
            means = self._sums[place] / self._counts[place]
        return pd.Series(means, np.arange(1, len(means) + 1))

    def deterministic(self, case: int, name: str) -> pd.Series:
        rows = self._projection[self._projection["case"] == case].set_index("year")
        return rows[name].dropna() if name in rows else pd.Series()

    def frame(self, case: int, names: Sequence[str]) -> pd.DataFrame:
        """The first replicates' rows, as `annual` has them."""
        year, replicate = np.indices((self.populations[case].years, self.kept)).reshape(2, -1)
        columns = {name: self.replicates(case, name).ravel() for name in names}
        return pd.DataFrame({"replicate": replicate, "year": year + 1, **columns})

    def _place(self, case: int, name: str) -> tuple[int, slice, int]:
        years = slice(self.populations[case].years)
        return self._places.get_loc(case), years, self._names.index(name)

    def _add(self, rows: pd.DataFrame) -> None:
        place, year = self._places.get_indexer(rows["case"]), rows["year"].to_numpy() - 1
        values, replicate = rows[self._names].to_numpy(float), rows["replicate"].to_numpy()
        np.add.at(self._sums, (place, year), np.nan_to_num(values))
        np.add.at(self._counts, (place, year), ~np.isnan(values))
        first = replicate < self.kept
        self._first[place[first], year[first], :, replicate[first]] = values[first]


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
    measures.measure(measure)
    if case is None and len(cases) > 1:
        chosen = list(range(len(cases))) if len(cases) <= len(COLOURS) else cases.drawn
        years, ax = Years(results, cases, chosen, [measure]), axes_or_new(ax)
        for each in chosen:
            mean = measures.measure(measure).convert(years.mean(each, measure), cases.units)
            ax.plot(mean, label=shortened(cases.label(each), 40))
        label_years(ax, years.populations[chosen[0]], measure, cases.units)
        some = f"{len(chosen)} of {len(cases):,} cases" if len(chosen) < len(cases) else ""
        legend(ax, some)
        return ax
    number = case_number(cases, 0 if case is None else case)
    years, ax = Years(results, cases, [number], [measure]), axes_or_new(ax)
    draw_years(ax, years, number, measure)
    legend(ax, name_among_several(cases, number))
    return ax


def draw_years(ax: Axes, years: Years, case: int, name: str) -> None:
    measure, units = measures.measure(name), years.units
    mean, values = years.mean(case, name), years.replicates(case, name)
    one_year = len(mean) == 1  # which a line cannot show
    several = np.isfinite(values).any(axis=0).sum() > 1
    if several:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a year with none
            low, high = measure.convert(np.nanquantile(values, [0.025, 0.975], axis=1), units)
        band = ax.fill_between(mean.index, low, high, color=BLUE, alpha=0.25)
        band.set(label="95% of futures", linewidth=12 if one_year else 0)
    label = "Mean" if several else "One future"
    ax.plot(measure.convert(mean, units), "o-" if one_year else "-", color=BLUE, label=label)
    if len(expected := measure.convert(years.deterministic(case, name), units)):
        ax.plot(expected, "kx--" if one_year else "k--", linewidth=1, label="Deterministic")
    changes = years.populations[case].change_years[1:]
    if len(changes) <= MOST_CHANGES_MARKED:
        for year in changes:
            ax.axvline(year, color=GREY, linewidth=0.6, label="Rule changes")
    label_years(ax, years.populations[case], name, units)


def label_years(ax: Axes, population: Population, name: str, units: Units) -> None:
    """The axes of a measure by year, and the egg thresholds where it is the stock's eggs."""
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
    """The rate that a control rule gave, against the true size of the stock."""
    name = watched(years.populations[case])
    stock, rate = (years.replicates(case, each).T.ravel()[:MOST_DOTS] for each in (name, "cf"))
    stock = measures.measure(name).convert(stock, years.units)
    ax.scatter(stock, rate, s=7, color=BLUE, alpha=0.35, linewidths=0, clip_on=False)
    label_axis(ax.xaxis, measures.measure(name), years.units)
    label_axis(ax.yaxis, measures.measure("cf"), years.units)


def watched(population: Population) -> str:
    """The measure of the stock that its control rule follows most closely."""
    controls = [rule.control for rule in population.rules if rule.control]
    if controls and isinstance(controls[-1], Threshold):
        return controls[-1].measure
    return "mature_females"
