"""From a replicate's years to its row of `replicates/`: the numbers that summaries are made of."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ibm.arrays import Floats
from ibm.engine.contract import Table
from ibm.measures import Summary, risk_name, summarised
from ibm.model.population import Population


@np.errstate(invalid="ignore", divide="ignore")
def replicate_rows(
    population: Population, annual: Table, per_recruit: Mapping[str, ArrayLike]
) -> Table:
    """Every measure of the summary, with an entry for each replicate. NaN where there is none."""
    years = _Years(population, annual)
    derived = _of_the_harvest(years) | _of_chance(population, years)
    rows: Table = {}
    for measure in summarised(
        population.output.lengths_of_interest_mm, population.output.egg_thresholds
    ):
        name = measure.name
        if measure.summary is Summary.PER_RECRUIT:
            rows[name] = np.atleast_1d(per_recruit[name]).astype(float)
        elif measure.summary is not Summary.MEAN:
            rows[name] = derived[name]
        elif name in annual:  # theory has no mean L∞ of the recruits
            rows[name] = _mean(years.window(name))
    return rows


def years_that_matter(population: Population) -> tuple[int, range, int]:
    """Cases that agree in these can go through `replicate_rows` together."""
    return population.years, population.summary_years, _last_change(population)


class _Years:
    """Columns of `annual`, each with a row a replicate and a column a year."""

    def __init__(self, population: Population, annual: Table) -> None:
        self._annual = annual
        self._years, self._first = population.years, population.summary_years[0]

    def whole_run(self, name: str) -> Floats:
        return np.asarray(self._annual[name], float).reshape(-1, self._years)

    def window(self, name: str) -> Floats:
        return self.whole_run(name)[:, self._first - 1 :]


def _of_the_harvest(years: _Years) -> Table:
    """Means of the fish kept, so that a year with one fish does not count like the rest."""
    harvested = years.window("harvested")
    total_mm = np.nan_to_num(years.window("mean_harvest_length_mm")) * harvested
    return {
        "mean_harvest_length_mm": total_mm.mean(axis=1) / _mean(harvested),
        "mean_harvest_weight_g": 1000 * _mean(years.window("yield_kg")) / _mean(harvested),
    }


def _of_chance(population: Population, years: _Years) -> Table:
    eggs, cf, yields = map(years.window, ("relative_eggs", "cf", "yield_kg"))
    rows = {
        risk_name(threshold): _mean(np.where(np.isnan(eggs), np.nan, eggs < threshold))
        for threshold in population.output.egg_thresholds
    }
    rows["extinct"] = (years.whole_run("abundance")[:, -1] == 0).astype(float)
    rows["recovered"], rows["years_to_recover"] = _recovery(
        population, years.whole_run("relative_eggs")
    )
    mean_yield = _mean(yields)
    squares = ((yields - mean_yield[:, None]) ** 2).sum(axis=1)
    rows["yield_cv"] = np.sqrt(squares / (yields.shape[1] - 1)) / mean_yield
    rows["closed_share"] = _mean(np.where(np.isnan(cf), np.nan, cf == 0))
    return rows


def _mean(values: Floats) -> Floats:
    """Over the years that have a value."""
    known = ~np.isnan(values)
    return np.asarray(np.where(known, values, 0.0).sum(axis=1) / known.sum(axis=1))


def _recovery(population: Population, relative_eggs: Floats) -> tuple[Floats, Floats]:
    """Under the last rule: whether, and in how many years, a stock that is below the highest
    threshold climbs back to it. A stock that is never below has nothing to recover from."""
    below = relative_eggs[:, _last_change(population) - 1 :] < max(population.output.egg_thresholds)
    back = np.logical_or.accumulate(below, axis=1) & ~below
    recovered = np.where(below.any(axis=1), back.any(axis=1), np.nan)
    return recovered, np.where(recovered == 1, back.argmax(axis=1) - below.argmax(axis=1), np.nan)


def _last_change(population: Population) -> int:
    """The first year of the run's last rules."""
    return max(year for year in population.change_years if year <= population.years)
