"""The stock year by year: a dynamic pool, with each cohort's own history of harvest rules.

A fish's fate does not depend on how many others there are. So the work falls into three steps:

1. Follow one recruit of every cohort through the rules that it meets. That gives each amount (eggs,
   yield and so on) per recruit, by year and age. The fish of year 1 grew up under the earlier rule.
2. Go through the years in order. A year's eggs are the sum, over ages, of the cohort's recruits ×
   its eggs per recruit. The stock-recruit curve turns them into the next cohort's recruits.
3. A year's total of any amount is the same sum over ages: recruits × the amount per recruit.

All of it is for one case. Tables have a row for each year and a column for each age. Within step 1,
arrays are by kind or stage, age and fish.

From other theory files it uses:

- `batches`: `RepresentativeFish` of known growth, each standing for a `share` of the recruits, and
  their `FishKinds` (by sex and spawning cycle). They allow for each `LengthCut`, a length at which
  a fish's fate jumps. The kinds give the `survivors` at each age, and let them `grow_older`.
- `whole_year`, or the quicker `eggs_only`: what a living fish adds in one year, by name, with its
  "survival". `passes_for` says which such years give every total, with those of the
  `LengthCounters`, which count the fish of some length.
- `Fisheries`: each fishery's rule with its F, from `fisheries_under`. `cf_of` gives their cf.
- `start_of`: the recruits, eggs and rules before year 1. `unfished_eggs_per_recruit` scales the
  stock-recruit curve.
- `stock_columns` and `split_columns`: turn `Totals` into named columns, for `length_counters_of`
  the stock. `parts_of` lists each `SexOrFishery`, and `females_of` drops the males.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ibm.arrays import Floats, ratio
from ibm.model.observation import PSD_COLUMNS
from ibm.model.population import Population
from ibm.theory.columns import (
    SexOrFishery,
    Split,
    length_counters_of,
    parts_of,
    split_columns,
    stock_columns,
)
from ibm.theory.fish import LengthCut, RepresentativeFish
from ibm.theory.fishing import Fisheries, RuleWithF, cf_of, fisheries_under
from ibm.theory.kinds import FishKinds
from ibm.theory.per_recruit import Totals, batches, females_of
from ibm.theory.start import StartingStock, start_of
from ibm.theory.year import (
    NO_COUNTERS,
    Amounts,
    LengthCounters,
    YearFunction,
    eggs_only,
    passes_for,
    whole_year,
)
from ibm.units import GRAMS_PER_KG

Columns = dict[str, NDArray[Any]]  # a table, as its columns by name


@dataclass(frozen=True)
class Projection:
    """One case's expected stock through the years.

    Attributes:
        annual: A row for each year, with the names of a simulation's yearly columns.
        per_recruit: The eggs, SPR, yield and harvest per recruit, over the summary's years.
        cohorts: By year and age, how many recruits the fish of that age began as.
    """

    annual: Columns
    per_recruit: dict[str, float]
    cohorts: Floats


@dataclass(frozen=True)
class HarvestHistory:
    """One case's fisheries through the years.

    Attributes:
        population: The stock.
        start: What it was like before year 1.
        regimes: The fisheries before year 1, and then from each of the stock's `change_years`.
    """

    population: Population
    start: StartingStock
    regimes: list[Fisheries]

    @classmethod
    def of(cls, population: Population) -> "HarvestHistory":
        """The history that the population's rules describe."""
        start = start_of(population)
        regimes = [fisheries_under(population, start.rules)]
        for year in population.change_years:
            regimes.append(fisheries_under(population, population.rules_in(year)))
        return cls(population, start, regimes)

    @property
    def years(self) -> NDArray[np.int64]:
        """Every year, from 1."""
        return np.arange(1, self.population.years + 1)

    def cf(self, fishery: int | None = None) -> Floats:
        """The cf in each year, of the fishery at this position or else of all together."""
        cf_of_regimes = []
        for regime in self.regimes:
            fisheries = regime if fishery is None else (regime[fishery],)
            cf_of_regimes.append(cf_of(self.population, fisheries))
        regime_of_year = np.searchsorted(self.population.change_years, self.years, "right")
        return np.array(cf_of_regimes)[regime_of_year]

    def follow(
        self,
        year_function: YearFunction = whole_year,
        length_counters: LengthCounters = NO_COUNTERS,
        cuts: Sequence[LengthCut] = (),
        part: SexOrFishery | None = None,
    ) -> Totals:
        """Step 1: each of a year's amounts per recruit, by year and age.

        Args:
            year_function: It gives the amounts.
            length_counters: The further totals that it is to count.
            cuts: Any other lengths at which its amounts jump.
            part: The one sex or fishery to count. None counts all.
        """
        part = part or SexOrFishery("", self.population)
        regimes = [part.counting(regime) for regime in self.regimes]
        every_fishery: list[RuleWithF] = []
        for regime in regimes:
            every_fishery += regime
        years = self._years_that_differ()
        change_years = self.population.change_years
        regime_of_year = [bisect_right(change_years, year) for year in years]

        shape = (len(years), len(self.population.ages))
        tables: Totals = defaultdict(lambda: np.zeros(shape))
        all_cuts = [*cuts, *length_counters.cuts]
        for fish, kinds in batches(part.population, 1, every_fishery, all_cuts):
            of_batch = _follow_batch(
                fish, kinds, regimes, regime_of_year, year_function, length_counters
            )
            for name, table in of_batch.items():
                tables[name] += table

        row_of_year = np.searchsorted(years, self.years, "right") - 1
        return {name: table[row_of_year] for name, table in tables.items()}

    def _years_that_differ(self) -> list[int]:
        """The years that must be worked out. Each other one is, per recruit, like the one before.

        That is so once every cohort has lived under one rule alone, and until the next change.
        """
        years: set[int] = set()
        for change_year in self.population.change_years:
            years.update(range(change_year, change_year + len(self.population.ages)))
        return sorted(year for year in years if year <= self.population.years)

    def cohorts(self, eggs_per_recruit: Floats | None = None) -> Floats:
        """Step 2: by year and age, how many recruits the fish of that age began as.

        Args:
            eggs_per_recruit: By year and age, from step 1. It is worked out if it is not given.
        """
        population = self.population
        if eggs_per_recruit is None:
            females = SexOrFishery("", females_of(population))
            eggs_per_recruit = self.follow(eggs_only, part=females)["eggs"]
        year_count, age_count = eggs_per_recruit.shape
        unfished_eggs = self.start.unfished_eggs

        # The recruits of every cohort, oldest first. `cohorts` is a view of them by year and age,
        # so it fills as they do.
        earlier_cohorts = age_count - 1
        recruits = np.zeros(earlier_cohorts + year_count)
        recruits[:earlier_cohorts] = self.start.recruits
        cohorts = sliding_window_view(recruits, age_count)[:, ::-1]

        eggs = self.start.eggs
        for row in range(year_count):
            # Recruits of age 0 come from this year's eggs, and those of age 1 from last year's.
            # This year's age 0 is not yet filled in, but those fish lay no eggs.
            if population.recruit_age == 0:
                eggs = cohorts[row] @ eggs_per_recruit[row]
            new_recruits = population.recruitment.recruits_in(row + 1, eggs, unfished_eggs)
            recruits[earlier_cohorts + row] = new_recruits
            if population.recruit_age == 1:
                eggs = cohorts[row] @ eggs_per_recruit[row]
        return cohorts.copy()


def _follow_batch(
    fish: RepresentativeFish,
    kinds: FishKinds,
    regimes: list[Fisheries],
    regime_of_year: list[int],
    year_function: YearFunction,
    length_counters: LengthCounters,
) -> Totals:
    """One batch of fish's part of each amount per recruit, by year and age."""
    earlier_survival = eggs_only(fish, kinds, regimes[0], NO_COUNTERS)["survival"]
    alive = kinds.survivors(np.asarray(earlier_survival), fish) * fish.share

    sums_of_years = []
    for regime, its_years in groupby(regime_of_year):
        amounts = year_function(fish, kinds, regimes[regime], length_counters)
        survival = kinds.by_stage(np.asarray(amounts.pop("survival")))
        survival = np.broadcast_to(survival, alive.shape)
        shape = (len(kinds.female), *alive.shape[1:])
        in_full = [np.broadcast_to(amount, shape) for amount in amounts.values()]
        all_amounts = np.stack(in_full, axis=2)  # by kind, age, amount and fish

        this_year = np.empty((len(fish.ages), len(amounts)))
        # With each year of a regime, one more of the young ages is as it was the year before.
        for settled, _ in enumerate(its_years):
            living = kinds.by_kind(alive[:, settled:])
            summed_over_fish = all_amounts[:, settled:] @ living[..., None]
            this_year[settled:] = summed_over_fish.sum(axis=(0, 3))
            sums_of_years.append(this_year.copy())
            kinds.grow_older(alive, survival, settled + 1, len(fish.ages))

    sums = np.array(sums_of_years)  # by year, age and amount
    return {name: sums[:, :, position] for position, name in enumerate(amounts)}


# A stock without density dependence may outgrow any number, hence each `errstate` below.


@np.errstate(over="ignore", invalid="ignore")
def project_population(population: Population) -> Projection:
    """One case's expected years, with no good or bad years, no control rule and no evolution.

    Its values per recruit add up each age's mean over the summary's years, which run to the last.
    So they describe a made-up cohort that still bears the marks of any earlier rule.
    """
    history = HarvestHistory.of(population)
    length_counters = length_counters_of(population)
    tables: Totals = {}
    for year_function, its_counters in passes_for(length_counters):
        tables |= history.follow(year_function, its_counters)
    cohorts = history.cohorts(tables["eggs"])
    unfished_eggs = history.start.unfished_eggs

    annual: Columns = {"year": history.years, "recruits": cohorts[:, 0]}
    annual |= stock_columns(_yearly_totals(tables, cohorts), length_counters)
    annual["relative_eggs"] = population.recruitment.relative_eggs(annual["eggs"], unfished_eggs)
    annual["cf"] = history.cf()

    summary_rows = slice(population.summary_years[0] - 1, None)

    def lifetime_total(name: str) -> float:
        """Over the summary's years: each age's total over its recruits, summed over the ages."""
        total_by_age = (tables[name] * cohorts)[summary_rows].sum(axis=0)
        recruits_by_age = cohorts[summary_rows].sum(axis=0)
        return float(ratio(total_by_age, recruits_by_age).sum())

    eggs = lifetime_total("eggs")
    per_recruit = {
        "eggs_per_recruit": eggs,
        "spr": float(ratio(eggs, unfished_eggs)),
        "yield_per_recruit_g": lifetime_total("yield_g"),
        "harvested_per_recruit": lifetime_total("harvested"),
    }
    return Projection(annual, per_recruit, cohorts)


@np.errstate(all="ignore")
def rough_abundance(population: Population) -> Floats:
    """The fish alive in each year, nearly enough to size a job, in a small part of the time.

    It follows only survival and eggs, and gives every fish the mean K.
    """
    one_k = []
    for life_history in population.life_histories:
        one_k.append(replace(life_history, growth=replace(life_history.growth, k_cv=0.0)))
    # The start is the true stock's, which may have eggs today that the simpler one could not.
    history = HarvestHistory.of(population)
    history = replace(history, population=replace(population, life_histories=tuple(one_k)))
    tables = history.follow(eggs_only)
    return _yearly_totals(tables, history.cohorts(tables["eggs"]))["abundance"]


@np.errstate(over="ignore", invalid="ignore")
def project_ages(population: Population) -> Columns:
    """The same projection, with a row for each year and age."""
    history = HarvestHistory.of(population)
    tables = history.follow()
    cohorts = history.cohorts(tables["eggs"])
    totals = {name: (table * cohorts).ravel() for name, table in tables.items()}

    year_row, age_column = np.indices(cohorts.shape).reshape(2, -1)
    columns: Columns = {"year": year_row + 1, "age": age_column + population.recruit_age}
    for name, values in stock_columns(totals, NO_COUNTERS).items():
        if name not in PSD_COLUMNS:
            columns[name] = values
    # The whole stock's mean leaves out age 0, which here has a row of its own.
    columns["mean_length_mm"] = ratio(totals["length_mm"], totals["abundance"])
    return columns


@np.errstate(over="ignore", invalid="ignore")
def project_split(population: Population, by: Split) -> Columns:
    """The same projection, with a row for each year and each sex or fishery."""
    history = HarvestHistory.of(population)
    cohorts = history.cohorts()
    table_of_each = []
    for part in parts_of(population, by):
        table: Columns = {"year": history.years, by: np.full(population.years, part.name, object)}
        if by == "fishery":
            table["cf"] = history.cf(part.fishery)
        table |= split_columns(_yearly_totals(history.follow(part=part), cohorts), by)
        table_of_each.append(table)

    columns = {}
    for name in table_of_each[0]:
        by_year_and_part = np.stack([table[name] for table in table_of_each], axis=1)
        columns[name] = by_year_and_part.ravel()
    return columns


def _yearly_totals(tables: Totals, cohorts: Floats) -> Totals:
    """Step 3: for each year, the sum over ages of the amount per recruit × the recruits."""
    return {name: np.einsum("ya,ya->y", table, cohorts) for name, table in tables.items()}


@np.errstate(over="ignore", invalid="ignore")
def project_eggs(population: Population) -> tuple[Floats, Floats]:
    """Each year's relative eggs and SPR, in a fraction of the time of the whole projection."""
    history = HarvestHistory.of(population)
    females = SexOrFishery("", females_of(population))
    eggs_per_recruit = history.follow(eggs_only, part=females)["eggs"]
    eggs = _yearly_totals({"eggs": eggs_per_recruit}, history.cohorts(eggs_per_recruit))["eggs"]
    unfished_eggs = history.start.unfished_eggs
    relative_eggs = population.recruitment.relative_eggs(eggs, unfished_eggs)
    return relative_eggs, ratio(eggs_per_recruit.sum(axis=1), unfished_eggs)


@np.errstate(over="ignore", invalid="ignore")
def project_yield(population: Population) -> Columns:
    """Likewise, each year's "yield_kg", "roe_kg", "abundance" and "relative_eggs"."""

    def few_amounts(
        fish: RepresentativeFish, kinds: FishKinds, fisheries: Fisheries, counters: LengthCounters
    ) -> Amounts:
        amounts = whole_year(fish, kinds, fisheries, counters)
        return {
            name: amounts[name] for name in ("survival", "yield_g", "roe_g", "abundance", "eggs")
        }

    history = HarvestHistory.of(population)
    tables = history.follow(few_amounts)
    totals = _yearly_totals(tables, history.cohorts(tables["eggs"]))
    unfished_eggs = history.start.unfished_eggs
    return {
        "yield_kg": totals["yield_g"] / GRAMS_PER_KG,
        "roe_kg": totals["roe_g"] / GRAMS_PER_KG,
        "abundance": totals["abundance"],
        "relative_eggs": population.recruitment.relative_eggs(totals["eggs"], unfished_eggs),
    }
