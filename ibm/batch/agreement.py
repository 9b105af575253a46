"""When a simulated mean differs from theory by more than chance can explain."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from ibm.arrays import Floats
from ibm.engine.contract import Table
from ibm.measures import Summary, summarised
from ibm.model.population import Population
from ibm.theory.columns import Split
from ibm.theory.projection import project_population, project_split

FALSE_ALARMS = 1e-4  # at most this share of whole validations fail by chance
ROUNDING = 2e-5  # the engine keeps fish in single precision, and theory integrates numerically
AGREES, DISAGREES, TOO_FEW = "agrees", "disagrees", "too few fish"

COUNTS = (
    *("recruits", "abundance", "mature_females", "spawning_females", "spawners"),
    *("caught", "released", "harvested", "release_deaths", "natural_deaths"),
)
# Each total, with the count of the fish that it is summed over.
TOTALS = {
    "biomass_kg": "abundance",
    "eggs": "spawning_females",
    "yield_kg": "harvested",
    "roe_kg": "harvested",
}
FEMALE_SHARE = "spawner_female_share"

# By the name of what is compared: a row a replicate, and a column a year. A value per recruit has
# one column. The yield of the males is named by_sex.M.yield_kg.
Series = dict[str, Floats]


def series_of(
    population: Population, tables: Mapping[str, Mapping[str, ArrayLike]], replicates: int
) -> Series:
    """What is compared, out of the engine's tables or theory's."""
    measures = summarised(population.output.lengths_of_interest_mm, [])
    per_recruit = [one.name for one in measures if one.summary is Summary.PER_RECRUIT]
    yearly = {*COUNTS, *TOTALS, FEMALE_SHARE, *(one.name for one in measures if one.length_mm)}
    series = {name: tables["per_recruit"][name] for name in per_recruit}
    series |= {name: values for name, values in tables["annual"].items() if name in yearly}
    for by in _splits(population):
        table = tables[f"by_{by}"]
        parts = np.asarray(table[by])
        for part in dict.fromkeys(parts):
            for name in filter(yearly.__contains__, table):
                series[f"by_{by}.{part}.{name}"] = np.asarray(table[name])[parts == part]
    return {name: np.asarray(x, float).reshape(replicates, -1) for name, x in series.items()}


def _splits(population: Population) -> list[Split]:
    splits: list[Split] = ["sex"] if population.splits_by_sex else []
    return [*splits, "fishery"] if len(population.fisheries) > 1 else splits


class Comparison:
    """Running sums of the gaps between one case's replicates and theory."""

    def __init__(self, population: Population) -> None:
        projection = project_population(population)
        tables: dict[str, Mapping[str, ArrayLike]] = {
            "annual": projection.annual,
            "per_recruit": projection.per_recruit,
            **{f"by_{by}": project_split(population, by) for by in _splits(population)},
        }
        self.replicates = 0
        self._population = population
        self._window = slice(population.summary_years[0] - 1, None)
        self._fewest_recruits = projection.cohorts[self._window].sum(axis=0).min()
        self._per_recruit = list(projection.per_recruit)
        self._theory = {name: row[0] for name, row in series_of(population, tables, 1).items()}
        self._sums = np.zeros((3, len(self._flat(self._theory))))

    def add(self, series: Series) -> None:
        gaps = self._flat(series) - np.nan_to_num(self._flat(self._theory))
        for gap in gaps:  # one by one, so that the size of the tasks changes no digit
            self._sums += [~np.isnan(gap), np.nan_to_num(gap), np.nan_to_num(gap) ** 2]
        self.replicates += len(gaps)

    @np.errstate(invalid="ignore", divide="ignore")
    def rows(self) -> Table:
        n, total, squares = self._sums
        theory = self._flat(self._theory)
        variance = np.maximum(squares - total**2 / n, 0) / (n - 1)
        simulated = np.nan_to_num(theory) + total / n
        years = np.arange(1.0, self._population.years + 1)
        year = {name: np.nan if name in self._per_recruit else years for name in self._theory}
        columns = {
            "measure": np.array([name for name, row in self._theory.items() for _ in row], object),
            "year": self._spread(year),
            "simulated": simulated,
            "theory": theory,
            "se": np.sqrt(variance / n),
            "one_fish": self._spread(self._one_fish(self._by_name(simulated))) / n,
            "luck": self._spread(self._luck(self._by_name(np.sqrt(variance)))),
            # A mean that leaves out the replicates that died is not the mean that theory gives.
            "partial": n < self.replicates,
            "missing": n == 0,
        }
        return {name: column[~np.isnan(theory)] for name, column in columns.items()}

    def _one_fish(self, simulated: Series) -> dict[str, ArrayLike]:
        """What one large fish adds to each value in one replicate."""
        worth: dict[str, float] = dict.fromkeys(self._theory, 1.0)
        for name in self._theory:
            column = name.rpartition(".")[2]
            if column == "biomass_kg":
                worth[name] = self._kg_at_linf()
            elif column in TOTALS:
                count = name.removesuffix(column) + TOTALS[column]
                means = [
                    np.where(series[count] > 0, series[name] / series[count], 0)
                    for series in (self._theory, simulated)
                ]
                worth[name] = 2 * np.nan_to_num(means).max()
        eggs, spr = self._theory["eggs_per_recruit"].item(), self._theory["spr"].item()
        unfished_eggs = eggs / spr if spr > 0 else np.inf
        per_recruit = {
            "yield_per_recruit_g": 1000 * worth["yield_kg"],
            "harvested_per_recruit": 1.0,
            "eggs_per_recruit": worth["eggs"],
            "spr": worth["eggs"] / unfished_eggs,
        }
        worth |= {name: value / self._fewest_recruits for name, value in per_recruit.items()}
        return {**worth, FEMALE_SHARE: self._share_of_one_spawner()}

    def _kg_at_linf(self) -> float:
        groups = self._population.life_histories
        grams = [10**one.weight.log10_a * one.growth.linf_mm**one.weight.b for one in groups]
        return float(max(grams)) / 1000

    def _share_of_one_spawner(self) -> Floats:
        share, females = self._theory[FEMALE_SHARE], self._theory["spawning_females"]
        return np.asarray(np.fmin(share / females, 1))

    def _luck(self, sd: Series) -> dict[str, ArrayLike]:
        """The share by which chance among few spawners may shift a mean, since recruitment is
        not a straight line. It is of the order of the eggs' squared coefficient of variation."""
        luck: dict[str, ArrayLike] = dict.fromkeys(self._theory, 0.0)
        if self._population.recruitment.needs_eggs:
            cv = {name: np.nan_to_num(sd[name] / self._theory[name]) for name in sd}
            luck = dict.fromkeys(self._theory, 2 * np.maximum.accumulate(cv["eggs"] ** 2))
            # A value per recruit is a ratio, biased by at most its CV times its denominator's.
            recruits_sd, recruits = (x["recruits"][self._window].sum() for x in (sd, self._theory))
            for name in self._per_recruit:
                luck[name] = 2 * np.nan_to_num(cv[name] * recruits_sd / recruits)
        # The mean of a ratio is off by about one spawner's part in it.
        return luck | {FEMALE_SHARE: np.add(luck[FEMALE_SHARE], self._share_of_one_spawner())}

    def _flat(self, series: Series) -> Floats:
        return np.concatenate([series[name] for name in self._theory], axis=-1)

    def _spread(self, values: Mapping[str, ArrayLike]) -> Floats:
        """Like `_flat`, where one number may stand for every year."""
        shapes = {name: row.shape for name, row in self._theory.items()}
        return self._flat({name: np.broadcast_to(values[name], shapes[name]) for name in shapes})

    def _by_name(self, flat: Floats) -> Series:
        ends = np.cumsum([len(row) for row in self._theory.values()])
        return dict(zip(self._theory, np.split(flat, ends[:-1]), strict=True))


def judged(rows: pd.DataFrame, replicates: int) -> pd.DataFrame:
    """Add `tolerance` and `verdict`.

    The tolerance is a number of standard errors that grows with the number of comparisons
    (Bonferroni), plus allowances that only matter for few fish. One is Bernstein's term for rare
    events, where a standard error says little: none harvested in any replicate gives an se of 0.
    """
    tail = FALSE_ALARMS / 2 / len(rows)
    size = rows["theory"].abs()
    for_few = ndtri(tail) ** 2 * rows["one_fish"] + rows["luck"] * size
    tolerance = -stdtrit(replicates - 1, tail) * rows["se"] + ROUNDING * size + for_few
    gap = (rows["simulated"] - rows["theory"]).abs()
    too_few = rows["partial"] | ((for_few > size / 2) & (gap > 0))
    wrong = ((gap > tolerance) & ~rows["partial"]) | (rows["missing"] & (for_few < size / 2))
    verdict = np.select([wrong, too_few], [DISAGREES, TOO_FEW], AGREES)
    kept = rows.drop(columns=["one_fish", "luck", "partial", "missing"]).astype({"year": "Int64"})
    return kept.assign(tolerance=tolerance, verdict=verdict)
