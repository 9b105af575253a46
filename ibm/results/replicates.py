"""From a replicate's years to its row of `replicates/`: the numbers that summaries are made of."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ibm.engine.contract import Table
from ibm.measures import Summary, risk_name, summarised
from ibm.results.statistics import Floats
from ibm.scenario import Model


@np.errstate(invalid="ignore", divide="ignore")
def replicate_rows(model: Model, annual: Table, per_recruit: Mapping[str, ArrayLike]) -> Table:
    """Every measure of the summary, with an entry for each replicate. NaN where there is none."""
    years = _Years(model, annual)
    derived = _of_the_harvest(years) | _of_chance(model, years)
    rows: Table = {}
    for measure in summarised(model.output.lengths_of_interest_mm, model.output.egg_thresholds):
        name = measure.name
        if measure.summary is Summary.PER_RECRUIT:
            rows[name] = np.atleast_1d(per_recruit[name]).astype(float)
        elif measure.summary is not Summary.MEAN:
            rows[name] = derived[name]
        elif name in annual:  # theory has no mean L∞ of the recruits
            rows[name] = _mean(years.window(name))
    return rows


class _Years:
    """Columns of `annual`, each with a row a replicate and a column a year."""

    def __init__(self, model: Model, annual: Table) -> None:
        self._annual = annual
        self._years, self._first = model.run.years, model.summary_years[0]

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


def _of_chance(model: Model, years: _Years) -> Table:
    eggs, cf, yields = map(years.window, ("relative_eggs", "cf", "yield_kg"))
    rows = {
        risk_name(threshold): _mean(np.where(np.isnan(eggs), np.nan, eggs < threshold))
        for threshold in model.output.egg_thresholds
    }
    rows["extinct"] = (years.whole_run("abundance")[:, -1] == 0).astype(float)
    rows["recovered"], rows["years_to_recover"] = _recovery(model, years.whole_run("relative_eggs"))
    mean_yield = _mean(yields)
    squares = ((yields - mean_yield[:, None]) ** 2).sum(axis=1)
    rows["yield_cv"] = np.sqrt(squares / (yields.shape[1] - 1)) / mean_yield
    rows["closed_share"] = _mean(np.where(np.isnan(cf), np.nan, cf == 0))
    return rows


def _mean(values: Floats) -> Floats:
    """Over the years that have a value."""
    known = ~np.isnan(values)
    return np.asarray(np.where(known, values, 0.0).sum(axis=1) / known.sum(axis=1))


def _recovery(model: Model, relative_eggs: Floats) -> tuple[Floats, Floats]:
    """Under the last rule: whether, and in how many years, a stock that is below the highest
    threshold climbs back to it. A stock that is never below has nothing to recover from."""
    below = relative_eggs[:, last_change(model) - 1 :] < max(model.output.egg_thresholds)
    back = np.logical_or.accumulate(below, axis=1) & ~below
    recovered = np.where(below.any(axis=1), back.any(axis=1), np.nan)
    return recovered, np.where(recovered == 1, back.argmax(axis=1) - below.argmax(axis=1), np.nan)


def last_change(model: Model) -> int:
    """The first year of the run's last rule."""
    changes = [int(change["year"]) for change in model.harvest.changes]
    return max((year for year in changes if year <= model.run.years), default=1)
