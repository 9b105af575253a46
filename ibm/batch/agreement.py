"""When a simulated mean differs from theory by more than chance can explain."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ibm.engine.contract import Table
from ibm.scenario import Model
from ibm.theory.projection import Projection

FALSE_ALARMS = 1e-4  # at most this share of whole validations fail by chance
ROUNDING = 2e-5  # the engine keeps fish in single precision, and theory integrates numerically
AGREES, DISAGREES, TOO_FEW = "agrees", "disagrees", "too few fish"

# Each yearly measure, with the count of the fish that it is summed over.
YEARLY = {
    "recruits": "recruits",
    "abundance": "abundance",
    "biomass_kg": "abundance",
    "mature_females": "mature_females",
    "spawning_females": "spawning_females",
    "eggs": "spawning_females",
    "harvested": "harvested",
    "yield_kg": "harvested",
    "roe_kg": "harvested",
    "release_deaths": "release_deaths",
    "natural_deaths": "natural_deaths",
}
PER_RECRUIT = ("yield_per_recruit_g", "harvested_per_recruit", "eggs_per_recruit", "spr")


def compared(annual: Mapping[str, Any], per_recruit: Mapping[str, Any], rows: int) -> np.ndarray:
    """A row a replicate: the values per recruit, then each yearly measure's years."""
    columns = [*(per_recruit[name] for name in PER_RECRUIT), *(annual[name] for name in YEARLY)]
    return np.hstack([np.asarray(column, float).reshape(rows, -1) for column in columns])


class Comparison:
    """Running sums for one case."""

    def __init__(self, model: Model, projection: Projection) -> None:
        self.replicates = 0
        self._model, self._projection = model, projection
        self._theory = compared(projection.annual, projection.per_recruit, 1)[0]
        self._sums = np.zeros((3, len(self._theory)))

    def add(self, values: np.ndarray) -> None:
        for gap in values - np.nan_to_num(self._theory):  # one by one, so tasks' sizes don't matter
            self._sums += [~np.isnan(gap), np.nan_to_num(gap), np.nan_to_num(gap) ** 2]
        self.replicates += len(values)

    @np.errstate(invalid="ignore", divide="ignore")
    def rows(self) -> Table:
        n, total, squares = self._sums
        years = self._model.run.years
        variance = np.maximum(squares - total**2 / n, 0) / (n - 1)
        simulated = np.nan_to_num(self._theory) + total / n
        columns = {
            "measure": np.array([*PER_RECRUIT, *np.repeat(list(YEARLY), years)], object),
            "year": np.array([np.nan] * len(PER_RECRUIT) + [*range(1, years + 1)] * len(YEARLY)),
            "simulated": simulated,
            "theory": self._theory,
            "se": np.sqrt(variance / n),
            "one_fish": self._one_fish(simulated) / n,
            "luck": self._luck(variance),
            # A mean that leaves out the replicates that died is not the mean that theory gives.
            "partial": (n < self.replicates) | np.isnan(self._theory),
            "missing": (n == 0) & ~np.isnan(self._theory),
        }
        return {name: column[~np.isnan(self._theory)] for name, column in columns.items()}

    def _one_fish(self, simulated: np.ndarray) -> np.ndarray:
        """What one large fish adds to each value in one replicate."""
        assert self._model.growth and self._model.weight
        both = self._by_measure(np.stack([self._theory, simulated]))
        worth = {}
        for name, count in YEARLY.items():
            means = np.where(both[count] > 0, both[name] / both[count], 0)
            worth[name] = 1.0 if name == count else 2 * np.nan_to_num(means).max()
        growth, weight = self._model.growth, self._model.weight
        worth["biomass_kg"] = 10**weight.log10_a * growth.linf_mm**weight.b / 1000
        window = self._projection.cohorts[self._model.summary_years[0] - 1 :]
        eggs, spr = self._theory[2:4]
        unfished = eggs / spr if spr > 0 else np.inf
        per_recruit = [1000 * worth["yield_kg"], 1, worth["eggs"], worth["eggs"] / unfished]
        yearly = np.repeat(list(worth.values()), self._model.run.years)
        return np.concatenate([np.array(per_recruit) / window.sum(axis=0).min(), yearly])

    def _luck(self, variance: np.ndarray) -> np.ndarray:
        """The share by which chance among few spawners may shift a mean, since recruitment is
        not a straight line. It is of the order of the eggs' squared coefficient of variation."""
        assert self._model.recruitment
        if not self._model.recruitment.needs_eggs:
            return np.zeros(len(variance))
        squared_cv = np.nan_to_num(self._by_measure(variance / self._theory**2)["eggs"])
        so_far = 2 * np.maximum.accumulate(squared_cv)
        # A value per recruit is a ratio, biased by at most its own CV times its denominator's.
        sd, window = np.sqrt(variance), slice(self._model.summary_years[0] - 1, None)
        spread, recruits = (
            self._by_measure(x)["recruits"][window].sum() for x in (sd, self._theory)
        )
        per_recruit = np.nan_to_num((sd / self._theory)[: len(PER_RECRUIT)] * spread / recruits)
        return np.concatenate([2 * per_recruit, np.tile(so_far, len(YEARLY))])

    def _by_measure(self, values: np.ndarray) -> Table:
        yearly = np.split(values[..., len(PER_RECRUIT) :], len(YEARLY), axis=-1)
        return dict(zip(YEARLY, yearly, strict=True))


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
