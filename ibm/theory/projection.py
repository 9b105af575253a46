"""The stock year by year: a dynamic pool, with each cohort's own history of harvest rules."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ibm.arrays import Floats, ratio
from ibm.model.observation import PSD_COLUMNS
from ibm.model.population import Population
from ibm.theory.columns import Part, Split, marks_of, parts_of, split_columns, stock_columns
from ibm.theory.fish import Fish
from ibm.theory.fishing import Fisheries, fisheries_under
from ibm.theory.kinds import Kinds
from ibm.theory.per_recruit import Totals, batches, females_of
from ibm.theory.rates import cf_of
from ibm.theory.spread import Cut
from ibm.theory.start import Start, start_of, unfished_eggs_per_recruit
from ibm.theory.year import NO_MARKS, Marks, Year, eggs_only, passes_for, whole_year

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Projection:
    annual: Columns  # named as a simulation's yearly columns
    per_recruit: dict[str, float]  # over the summary's years
    cohorts: Floats  # by year and age: how many recruits the fish of that age began as


@dataclass(frozen=True)
class History:
    """One case's fisheries through the years."""

    population: Population
    start: Start
    regimes: list[Fisheries]  # before year 1, and then from each of the population's `change_years`

    @classmethod
    def of(cls, population: Population) -> "History":
        start = start_of(population)
        rules = [start.rules, *map(population.rules_in, population.change_years)]
        return cls(population, start, [fisheries_under(population, some) for some in rules])

    @property
    def years(self) -> NDArray[np.int64]:
        return np.arange(1, self.population.years + 1)

    def cf(self, fishery: int | None = None) -> Floats:
        """In each year, of one fishery or of all."""
        chosen = slice(None) if fishery is None else slice(fishery, fishery + 1)
        rates = np.array([cf_of(self.population, regime[chosen]) for regime in self.regimes])
        return rates[np.searchsorted(self.population.change_years, self.years, "right")]

    def follow(
        self,
        year_of: Year = whole_year,
        marks: Marks = NO_MARKS,
        cuts: Sequence[Cut] = (),
        part: Part | None = None,
    ) -> Totals:
        """Each of a year's amounts per recruit, by year and age."""
        part = part or Part("", self.population)
        ages, firsts = len(self.population.ages), self.population.change_years
        regimes = [part.counting(regime) for regime in self.regimes]
        # Once every cohort has lived under one rule alone, the years repeat until the next change.
        different = {year for first in firsts for year in range(first, first + ages)}
        years = sorted(year for year in different if year <= self.population.years)
        in_force = [bisect_right(firsts, year) for year in years]
        tables: Totals = defaultdict(lambda: np.zeros((len(years), ages)))
        for fish, kinds in batches(part.population, 1, regimes, [*cuts, *marks.cuts]):
            own = _follow_batch(fish, kinds, regimes, in_force, year_of, marks)
            for name, table in own.items():
                tables[name] += table
        row = np.searchsorted(years, self.years, "right") - 1
        return {name: table[row] for name, table in tables.items()}

    def cohorts(self, eggs_by_age: Floats | None = None) -> Floats:
        """By year and age: how many recruits the fish of that age began as."""
        population = self.population
        if eggs_by_age is None:
            eggs_by_age = self.follow(eggs_only, part=Part("", females_of(population)))["eggs"]
        years, ages = eggs_by_age.shape
        eggs, unfished = self.start.eggs, unfished_eggs_per_recruit(population)
        recruits = np.concatenate([np.full(ages - 1, self.start.recruits), np.zeros(years)])
        cohorts = sliding_window_view(recruits, ages)[:, ::-1]  # a view: it fills as the years pass
        for row in range(years):
            if population.recruit_age == 0:  # none of them spawns
                eggs = cohorts[row] @ eggs_by_age[row]
            recruits[ages - 1 + row] = population.recruitment.recruits_in(row + 1, eggs, unfished)
            if population.recruit_age == 1:
                eggs = cohorts[row] @ eggs_by_age[row]
        return cohorts.copy()


def _follow_batch(
    fish: Fish,
    kinds: Kinds,
    regimes: list[Fisheries],
    in_force: list[int],
    year_of: Year,
    marks: Marks,
) -> Totals:
    at_first = eggs_only(fish, kinds, regimes[0], NO_MARKS)["survival"]
    alive = kinds.survivors(np.asarray(at_first), fish) * fish.share
    sums, current = [], None
    for regime in in_force:
        if regime != current:
            current, amounts = regime, year_of(fish, kinds, regimes[regime], marks)
            survival = amounts.pop("survival")
            stacked = np.stack([np.broadcast_to(x, alive.shape) for x in amounts.values()], axis=2)
        sums.append((stacked @ alive[..., None]).sum(axis=(0, 3)))
        alive[:, 1:] = (alive * survival)[:, :-1]
        kinds.move_on(alive, slice(1, None))
    return dict(zip(amounts, np.moveaxis(np.array(sums), 2, 0), strict=True))


# A stock without density dependence may outgrow any number.
@np.errstate(over="ignore", invalid="ignore")
def project_population(population: Population) -> Projection:
    """One case, less what `ibm.theory.omissions` lists."""
    history, marks = History.of(population), marks_of(population)
    tables: Totals = {}
    for year_of, some_marks in passes_for(marks):
        tables |= history.follow(year_of, some_marks)
    cohorts, unfished = history.cohorts(tables["eggs"]), unfished_eggs_per_recruit(population)
    columns = stock_columns(_over_ages(tables, cohorts), marks)
    annual = {
        "year": history.years,
        "recruits": cohorts[:, 0],
        **columns,
        "relative_eggs": population.recruitment.relative_eggs(columns["eggs"], unfished),
        "cf": history.cf(),
    }
    window = slice(population.summary_years[0] - 1, None)
    eggs, grams, harvested = (
        float(ratio((tables[name] * cohorts)[window].sum(0), cohorts[window].sum(0)).sum())
        for name in ("eggs", "yield_g", "harvested")
    )
    per_recruit = {
        "eggs_per_recruit": eggs,
        "spr": float(ratio(eggs, unfished)),
        "yield_per_recruit_g": grams,
        "harvested_per_recruit": harvested,
    }
    return Projection(annual, per_recruit, cohorts)


@np.errstate(over="ignore", invalid="ignore")
def project_ages(population: Population) -> Columns:
    """The same projection with a row for each year and age."""
    history = History.of(population)
    tables = history.follow()
    cohorts = history.cohorts(tables["eggs"])
    totals = {name: (table * cohorts).ravel() for name, table in tables.items()}
    columns = stock_columns(totals, NO_MARKS)
    columns["mean_length_mm"] = ratio(totals["length_mm"], totals["abundance"])
    year, place = np.indices(cohorts.shape).reshape(2, -1)
    keys = {"year": year + 1, "age": place + population.recruit_age}
    return keys | {name: value for name, value in columns.items() if name not in PSD_COLUMNS}


@np.errstate(over="ignore", invalid="ignore")
def project_split(population: Population, by: Split) -> Columns:
    """The same projection with a row for each year and each sex or fishery."""
    history = History.of(population)
    cohorts, tables = history.cohorts(), []
    for part in parts_of(population, by):
        table: Columns = {"year": history.years, by: np.full(population.years, part.name, object)}
        if by == "fishery":
            table["cf"] = history.cf(part.fishery)
        tables.append(table | split_columns(_over_ages(history.follow(part=part), cohorts), by))
    return {name: np.stack([table[name] for table in tables], 1).ravel() for name in tables[0]}


def _over_ages(tables: Totals, cohorts: Floats) -> Totals:
    return {name: np.einsum("ya,ya->y", table, cohorts) for name, table in tables.items()}
