"""When a simulated mean differs from theory by more than chance can explain."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from ibm.arrays import Floats
from ibm.engine.contract import Columns, rows_where
from ibm.measures import Summary, summarised
from ibm.model.population import Population
from ibm.theory.columns import Split
from ibm.theory.projection import project_population, project_split
from ibm.units import GRAMS_PER_KG

FALSE_ALARMS = 1e-4  # at most this share of whole validations fail by chance
ROUNDING = 2e-5  # the engine keeps fish in single precision, and theory integrates numerically
LARGE_FISH = 2  # a large fish weighs, or lays, this many times what the mean one does

# The verdicts.
AGREES = "agrees"
DISAGREES = "disagrees"
TOO_FEW = "too few fish"

# The yearly columns that are compared, beside those of the lengths of interest.
COUNTS = (
    "recruits",
    "abundance",
    "mature_females",
    "spawning_females",
    "spawners",
    "caught",
    "released",
    "harvested",
    "release_deaths",
    "natural_deaths",
)
BIOMASS = "biomass_kg"
FEMALE_SHARE = "spawner_female_share"
# Each other total, with the count of the fish that it is summed over.
TOTALS = {"eggs": "spawning_females", "yield_kg": "harvested", "roe_kg": "harvested"}

# By the name of what is compared: a row a replicate, and a column a year. A value per recruit has
# one column. The yield of the males is named by_sex.M.yield_kg.
Series: TypeAlias = dict[str, Floats]
Tables: TypeAlias = Mapping[str, Mapping[str, ArrayLike]]  # the engine's or theory's, by name


def series_of(population: Population, tables: Tables, replicates: int) -> Series:
    """What is compared, out of the engine's tables or theory's."""
    values: dict[str, ArrayLike] = {}
    yearly_columns = {BIOMASS, FEMALE_SHARE}.union(COUNTS, TOTALS)
    for measure in summarised(population.output.lengths_of_interest_mm, []):
        if measure.summary is Summary.PER_RECRUIT:
            values[measure.name] = tables["per_recruit"][measure.name]
        if measure.length_mm:
            yearly_columns.add(measure.name)
    for prefix, table in _yearly_tables(population, tables).items():
        for name, column in table.items():
            if name in yearly_columns:
                values[prefix + name] = column
    series = {}
    for name, column in values.items():
        series[name] = np.asarray(column, float).reshape(replicates, -1)
    return series


def _yearly_tables(population: Population, tables: Tables) -> Tables:
    """The rows of the whole stock, each sex and each fishery, by the prefix of their series."""
    by_prefix = {"": tables["annual"]}
    for split in _splits(population):
        table = {name: np.asarray(column) for name, column in tables[f"by_{split}"].items()}
        for sex_or_fishery in dict.fromkeys(table[split]):
            prefix = f"by_{split}.{sex_or_fishery}."
            by_prefix[prefix] = rows_where(table, table[split] == sex_or_fishery)
    return by_prefix


def _splits(population: Population) -> list[Split]:
    splits: list[Split] = []
    if population.splits_by_sex:
        splits.append("sex")
    if len(population.fisheries) > 1:
        splits.append("fishery")
    return splits


class CaseComparison:
    """Running sums of the gaps between one case's replicates and theory.

    The sums are flat: they hold the years of every series, end to end.

    Attributes:
        replicates: How many replicates have been added.
    """

    def __init__(self, population: Population) -> None:
        projection = project_population(population)
        tables: dict[str, Mapping[str, ArrayLike]] = {
            "annual": projection.annual,
            "per_recruit": projection.per_recruit,
        }
        for split in _splits(population):
            tables[f"by_{split}"] = project_split(population, split)
        self.replicates = 0
        self._population = population
        self._summary_years = slice(population.summary_years[0] - 1, None)
        self._fewest_recruits = projection.cohorts[self._summary_years].sum(axis=0).min()
        self._per_recruit_names = list(projection.per_recruit)
        self._prefixes = list(_yearly_tables(population, tables))
        self._theory = {name: rows[0] for name, rows in series_of(population, tables, 1).items()}
        size = len(self._flat(self._theory))
        self._count = np.zeros(size)
        self._sum_of_gaps = np.zeros(size)
        self._sum_of_squares = np.zeros(size)

    def add(self, series: Series) -> None:
        """Take in more replicates."""
        gaps = self._flat(series) - np.nan_to_num(self._flat(self._theory))
        for gap in gaps:  # one by one, so that the size of the tasks changes no digit
            known_gap = np.nan_to_num(gap)
            self._count += ~np.isnan(gap)
            self._sum_of_gaps += known_gap
            self._sum_of_squares += known_gap**2
        self.replicates += len(gaps)

    @np.errstate(invalid="ignore", divide="ignore")
    def rows(self) -> Columns:
        """A row for each series and year that theory has a value for, ready for `judged`."""
        count = self._count
        theory = self._flat(self._theory)
        simulated = np.nan_to_num(theory) + self._sum_of_gaps / count
        variance = np.maximum(self._sum_of_squares - self._sum_of_gaps**2 / count, 0) / (count - 1)

        names = []
        years: dict[str, ArrayLike] = {}
        for name, values in self._theory.items():
            names += [name] * len(values)
            if name in self._per_recruit_names:
                years[name] = np.nan
            else:
                years[name] = np.arange(1.0, self._population.years + 1)

        columns = {
            "measure": np.array(names, object),
            "year": self._spread(years),
            "simulated": simulated,
            "theory": theory,
            "se": np.sqrt(variance / count),
            "one_fish": self._spread(self._one_fish(self._by_name(simulated))) / count,
            "luck": self._spread(self._luck(self._by_name(np.sqrt(variance)))),
            # A mean that leaves out the replicates that died is not the mean that theory gives.
            "partial": count < self.replicates,
            "missing": count == 0,
        }
        return rows_where(columns, ~np.isnan(theory))

    def _one_fish(self, simulated: Series) -> dict[str, ArrayLike]:
        """What one large fish adds to each value in one replicate. To a count, it adds 1."""
        worth: dict[str, float] = dict.fromkeys(self._theory, 1.0)
        for prefix in self._prefixes:
            if prefix + BIOMASS in worth:
                worth[prefix + BIOMASS] = self._kg_at_linf()
            for total, count in TOTALS.items():
                if prefix + total in worth:
                    in_theory = _most_per_fish(self._theory, prefix + total, prefix + count)
                    in_run = _most_per_fish(simulated, prefix + total, prefix + count)
                    worth[prefix + total] = LARGE_FISH * max(in_theory, in_run)

        spr = self._theory["spr"].item()
        unfished_eggs = self._theory["eggs_per_recruit"].item() / spr if spr > 0 else np.inf
        recruits = self._fewest_recruits
        worth["yield_per_recruit_g"] = GRAMS_PER_KG * worth["yield_kg"] / recruits
        worth["harvested_per_recruit"] = 1.0 / recruits
        worth["eggs_per_recruit"] = worth["eggs"] / recruits
        worth["spr"] = worth["eggs"] / unfished_eggs / recruits
        return {**worth, FEMALE_SHARE: self._share_of_one_spawner()}

    def _kg_at_linf(self) -> float:
        """The weight of a fully grown fish of the heavier sex."""
        weights_g = []
        for life_history in self._population.life_histories:
            weights_g.append(float(life_history.weight.weight_at(life_history.growth.linf_mm)))
        return max(weights_g) / GRAMS_PER_KG

    def _share_of_one_spawner(self) -> Floats:
        """One over the number of spawners of both sexes, in each year."""
        one_over_spawners = self._theory[FEMALE_SHARE] / self._theory["spawning_females"]
        return np.asarray(np.fmin(one_over_spawners, 1))

    def _luck(self, sd: Series) -> dict[str, ArrayLike]:
        """The share by which chance among few spawners may shift each mean.

        It does so because recruitment is not a straight line. The shift is of the order of the
        eggs' squared coefficient of variation.
        """
        luck: dict[str, ArrayLike] = dict.fromkeys(self._theory, 0.0)
        if self._population.recruitment.needs_eggs:
            cv = {name: np.nan_to_num(sd[name] / self._theory[name]) for name in sd}
            luck = dict.fromkeys(self._theory, 2 * np.maximum.accumulate(cv["eggs"] ** 2))
            # A value per recruit is a ratio, biased by at most its CV times its denominator's.
            recruits_sd = sd["recruits"][self._summary_years].sum()
            recruits = self._theory["recruits"][self._summary_years].sum()
            for name in self._per_recruit_names:
                luck[name] = 2 * np.nan_to_num(cv[name] * recruits_sd / recruits)
        # The mean of a ratio is off by about one spawner's part in it.
        luck[FEMALE_SHARE] = np.add(luck[FEMALE_SHARE], self._share_of_one_spawner())
        return luck

    def _flat(self, series: Series) -> Floats:
        """The years of every series, end to end."""
        return np.concatenate([series[name] for name in self._theory], axis=-1)

    def _spread(self, values: Mapping[str, ArrayLike]) -> Floats:
        """Like `_flat`, where one number may stand for every year."""
        in_every_year = {}
        for name, theory in self._theory.items():
            in_every_year[name] = np.broadcast_to(values[name], theory.shape)
        return self._flat(in_every_year)

    def _by_name(self, flat: Floats) -> Series:
        """The reverse of `_flat`."""
        ends = np.cumsum([len(values) for values in self._theory.values()])
        return dict(zip(self._theory, np.split(flat, ends[:-1]), strict=True))


def _most_per_fish(series: Series, total: str, count: str) -> float:
    """A total over the count of its fish, in the year in which that is highest."""
    per_fish = np.where(series[count] > 0, series[total] / series[count], 0)
    return float(np.nan_to_num(per_fish).max())


def judged(rows: pd.DataFrame, replicates: int) -> pd.DataFrame:
    """The rows of all cases' comparisons, with a `tolerance` and a `verdict` for each.

    The tolerance is a number of standard errors that grows with the number of comparisons
    (Bonferroni), plus allowances that only matter for few fish. One is Bernstein's term for rare
    events, where a standard error says little: none harvested in any replicate gives an se of 0.
    """
    tail = FALSE_ALARMS / 2 / len(rows)  # the chance of a false alarm on each side of one row
    standard_errors = -stdtrit(replicates - 1, tail)
    size = rows["theory"].abs()
    for_few_fish = ndtri(tail) ** 2 * rows["one_fish"] + rows["luck"] * size
    tolerance = standard_errors * rows["se"] + ROUNDING * size + for_few_fish

    gap = (rows["simulated"] - rows["theory"]).abs()
    is_too_far = (gap > tolerance) & ~rows["partial"]
    is_wrongly_missing = rows["missing"] & (for_few_fish < size / 2)
    has_too_few = rows["partial"] | ((for_few_fish > size / 2) & (gap > 0))
    verdict = np.select(
        [is_too_far | is_wrongly_missing, has_too_few], [DISAGREES, TOO_FEW], default=AGREES
    )

    table = rows.drop(columns=["one_fish", "luck", "partial", "missing"]).astype({"year": "Int64"})
    return table.assign(tolerance=tolerance, verdict=verdict)
