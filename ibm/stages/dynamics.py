"""One year of young, juveniles and adults: harvest, spawning, then survival and growth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaincinv, ndtr

from ibm.arrays import Floats
from ibm.stages.file import Recruitment, Stage, StageModel
from ibm.stages.transitions import stay_and_grow

_SCORES = np.linspace(-6, 6, 1201)
NO_LIMIT = Recruitment.model_construct(shape=0.0, k_young=np.inf)


@dataclass(frozen=True)
class Transitions:
    """A year's shares that stay in a stage or grow out of it."""

    young_grow: Any
    juveniles_stay: Any
    juveniles_grow: Any
    adults_stay: Any


class Dynamics:
    """A year's luck is two standard normal scores: one for all survival, one for fecundity."""

    def __init__(self, model: StageModel) -> None:
        self.stages = list(model.stages.values())
        self.adult = self.stages[-1]
        self.recruitment = model.recruitment or NO_LIMIT
        self.roe_per_adult_kg = (
            model.harvest.roe_per_female_kg or np.nan
        ) * self.adult.spawning_share
        self._survivals = [_survival_by_score(stage) for stage in self.stages]

    def transitions(self, score: Any = None) -> Transitions:
        """At a survival score, or at the mean survival. A regulated stock's λ is 1."""
        young, juveniles, adults = (
            stay_and_grow(s, s.survival if score is None else np.interp(score, _SCORES, table), 1)
            for s, table in zip(self.stages, self._survivals, strict=True)
        )
        return Transitions(young[1], juveniles[0], juveniles[1], adults[0])

    def next_young(self, adults: Any, rate: Any, score: Any) -> Any:
        each = self.adult.young_per_spawner * np.maximum(1 + self.adult.young_cv * score, 0)
        born = adults * self.adult.spawning_share * (1 - rate) * each
        return born / (1 - self.recruitment.shape * (1 - born / self.recruitment.k_young))

    def next_juveniles(self, young: Any, juveniles: Any, year: Transitions) -> Any:
        return young * year.young_grow + juveniles * year.juveniles_stay

    def next_adults(self, juveniles: Any, adults: Any, rate: Any, year: Transitions) -> Any:
        left = adults * (1 - rate * self.adult.spawning_share)
        return juveniles * year.juveniles_grow + left * year.adults_stay

    def roe_kg(self, adults: Any, rate: Any) -> Any:
        return adults * rate * self.roe_per_adult_kg

    def equilibrium(self, rate: float) -> Floats:
        """Young, juveniles and adults under a fixed rate with no noise; zeros if they die out."""
        year, share = self.transitions(), self.adult.spawning_share
        juveniles = year.young_grow / (1 - year.juveniles_stay)
        adults = juveniles * year.juveniles_grow / (1 - year.adults_stay * (1 - rate * share))
        born = adults * share * (1 - rate) * self.adult.young_per_spawner  # all for one young
        shape, k_young = self.recruitment.shape, self.recruitment.k_young
        young = k_young * (born - 1 + shape) / (shape * born) if born > 1 - shape else 0.0
        return np.array([young, young * juveniles, young * adults])

    def collapse_rate(self) -> float:
        """The lowest fixed rate that leaves no stock, with no noise."""
        low, high = 0.0, 1.0
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if self.equilibrium(middle).any() else (low, middle)
        return high

    def best_steady_rate(self) -> float:
        """The fixed rate of maximum sustained yield, with no noise."""
        best = minimize_scalar(
            lambda rate: -self.roe_kg(self.equilibrium(rate)[2], rate),
            bounds=(0, self.collapse_rate()),
            options={"xatol": 1e-9},
        )
        return float(best.x)


def _survival_by_score(stage: Stage) -> Floats:
    """Quantiles of the beta distribution with the stage's mean and standard deviation."""
    mean, sd = stage.survival, stage.survival_sd
    if sd <= 1e-6 * mean:
        return np.full(_SCORES.size, mean)
    size = mean * (1 - mean) / sd**2 - 1
    return np.asarray(betaincinv(mean * size, (1 - mean) * size, ndtr(_SCORES)))
