"""From a replicate's years to its row of replicates/: the numbers that summaries are made of."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ibm.arrays import Floats
from ibm.engine.contract import Columns
from ibm.measures import Summary, risk_name, summarised
from ibm.model.population import Population
from ibm.units import GRAMS_PER_KG


@np.errstate(invalid="ignore", divide="ignore")
def replicate_rows(
    population: Population, annual: Columns, per_recruit: Mapping[str, ArrayLike]
) -> Columns:
    """Every measure of the summary, with an entry for each replicate. NaN where there is none."""
    years = _YearsByReplicate(population, annual)
    derived = _harvest_means(years) | _measures_of_chance(population, years)
    output = population.output
    rows: Columns = {}
    for measure in summarised(output.lengths_of_interest_mm, output.egg_thresholds):
        name = measure.name
        if measure.summary is Summary.PER_RECRUIT:
            rows[name] = np.atleast_1d(per_recruit[name]).astype(float)
        elif measure.summary is not Summary.MEAN:
            rows[name] = derived[name]
        elif name in annual:  # theory has no mean L∞ of the recruits
            rows[name] = _mean_over_years(years.summary_years(name))
    return rows


def years_that_matter(population: Population) -> tuple[int, range, int]:
    """Cases that agree in these can go through `replicate_rows` together."""
    return population.years, population.summary_years, _year_of_last_change(population)


class _YearsByReplicate:
    """Columns of `annual`, each with a row a replicate and a column a year."""

    def __init__(self, population: Population, annual: Columns) -> None:
        self._annual = annual
        self._years = population.years
        self._first_summary_year = population.summary_years[0]

    def whole_run(self, name: str) -> Floats:
        """A column in every year."""
        return np.asarray(self._annual[name], float).reshape(-1, self._years)

    def summary_years(self, name: str) -> Floats:
        """A column in the last years, which the summary averages."""
        return self.whole_run(name)[:, self._first_summary_year - 1 :]


def _harvest_means(years: _YearsByReplicate) -> Columns:
    """Means over the fish kept, so that a year with one fish does not count like the rest."""
    harvested = years.summary_years("harvested")
    total_length_mm = np.nan_to_num(years.summary_years("mean_harvest_length_mm")) * harvested
    mean_yield_g = GRAMS_PER_KG * _mean_over_years(years.summary_years("yield_kg"))
    mean_harvested = _mean_over_years(harvested)
    return {
        "mean_harvest_length_mm": total_length_mm.mean(axis=1) / mean_harvested,
        "mean_harvest_weight_g": mean_yield_g / mean_harvested,
    }


def _measures_of_chance(population: Population, years: _YearsByReplicate) -> Columns:
    """The risks, the recovery and the swings: what only a simulation can say."""
    rows = {}
    eggs = years.summary_years("relative_eggs")
    for threshold in population.output.egg_thresholds:
        is_below = np.where(np.isnan(eggs), np.nan, eggs < threshold)
        rows[risk_name(threshold)] = _mean_over_years(is_below)

    last_abundance = years.whole_run("abundance")[:, -1]
    rows["extinct"] = (last_abundance == 0).astype(float)
    rows |= _recovery(population, years.whole_run("relative_eggs"))

    yield_kg = years.summary_years("yield_kg")
    mean_yield_kg = _mean_over_years(yield_kg)
    sum_of_squares = ((yield_kg - mean_yield_kg[:, None]) ** 2).sum(axis=1)
    year_count = yield_kg.shape[1]
    rows["yield_cv"] = np.sqrt(sum_of_squares / (year_count - 1)) / mean_yield_kg

    cf = years.summary_years("cf")
    is_closed = np.where(np.isnan(cf), np.nan, cf == 0)
    rows["closed_share"] = _mean_over_years(is_closed)
    return rows


def _mean_over_years(values: Floats) -> Floats:
    """Each replicate's mean, over the years that have a value."""
    is_known = ~np.isnan(values)
    return np.asarray(np.where(is_known, values, 0.0).sum(axis=1) / is_known.sum(axis=1))


def _recovery(population: Population, relative_eggs: Floats) -> Columns:
    """Whether a stock that is below the highest egg threshold climbs back, and in how many years.

    Only the years under the last rules count. A stock that is never below has nothing to recover
    from, and gets NaN.
    """
    under_last_rules = relative_eggs[:, _year_of_last_change(population) - 1 :]
    is_below = under_last_rules < max(population.output.egg_thresholds)
    has_been_below = np.logical_or.accumulate(is_below, axis=1)
    is_back = has_been_below & ~is_below
    recovered = np.where(is_below.any(axis=1), is_back.any(axis=1), np.nan)
    years_taken = is_back.argmax(axis=1) - is_below.argmax(axis=1)  # argmax finds the first True
    return {
        "recovered": recovered,
        "years_to_recover": np.where(recovered == 1, years_taken, np.nan),
    }


def _year_of_last_change(population: Population) -> int:
    """The first year of the run's last rules."""
    return max(year for year in population.change_years if year <= population.years)
