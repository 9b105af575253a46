"""The spawning potential ratio of a fitted stock, and of each draw, as `ibm.theory` gives it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.likelihood import Parameters
from ibm.estimate.corrected.search import DRAWS, SEED, normal_scores
from ibm.estimate.corrected.setup import FitSetup
from ibm.estimate.scenario_values import Values
from ibm.model.fishery import FishingRate, RateZone
from ibm.model.growth import GrowthCurve
from ibm.model.reproduction import (
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MaturityCurve,
)
from ibm.theory.fishing import fisheries_under
from ibm.theory.per_recruit import spr_of

INTERVAL = (0.025, 0.975)  # the quantiles of the draws that are reported
_FARTHEST_SHIFT = 0.7  # of maturity, as a share of its age or length, so that it stays above 0


def fitted_spr(setup: FitSetup, parameters: Parameters) -> float:
    """SPR under the rule that was named, with no oldest age. It is NaN if no female lays eggs."""
    return float(_spr_of_each(setup, [parameters], maturity_shift=np.zeros(1))[0])


def spr_interval(setup: FitSetup, draws: Sequence[Parameters]) -> tuple[float, float]:
    """The two ends of the middle 95% of the draws' SPR."""
    spr = _spr_of_each(setup, draws, maturity_shifts(setup.values))
    low, high = np.nanquantile(spr, INTERVAL, method="weibull")
    return float(low), float(high)


def maturity_shifts(values: Values) -> Floats:
    """How far each draw moves the females' maturity, in years or in mm as that is given.

    They are all 0 if the user gave the maturity, or if it has no standard error.
    """
    maturity = [value for key, value in values.items() if key.startswith("maturity.female")]
    if not maturity or any(value.is_given for value in maturity):
        return np.zeros(DRAWS)
    half_mature = maturity[0]
    if not np.isfinite(half_mature.se):
        return np.zeros(DRAWS)
    scores = normal_scores(DRAWS, 1, np.random.default_rng(SEED + 1))[:, 0]
    farthest = _FARTHEST_SHIFT * half_mature.number
    return np.asarray(np.clip(half_mature.se * scores, -farthest, farthest))


def _spr_of_each(setup: FitSetup, draws: Sequence[Parameters], maturity_shift: Floats) -> Floats:
    """The theory takes the draws as so many cases of one stock, all in one call."""
    females = setup.population.females
    growth = GrowthCurve(
        linf_mm=_by_case([draw.curve.linf_mm for draw in draws]),
        k=_by_case([draw.curve.k for draw in draws]),
        t0=_by_case([draw.curve.t0 for draw in draws]),
        linf_cv=_by_case([draw.linf_cv for draw in draws]),
        k_cv=_by_case([draw.k_cv for draw in draws]),
    )
    mortality = females.mortality
    if not isinstance(mortality.m, tuple):  # only the user gives M by age, and it is then not drawn
        mortality = replace(mortality, m=_by_case([mortality.m * draw.m_factor for draw in draws]))
    maturity = _shifted(females.maturity, _by_case(maturity_shift))
    females = replace(females, growth=growth, mortality=mortality, maturity=maturity)
    population = replace(setup.population, life_histories=(females,)).without_max_age()

    rate = FishingRate("f", _by_case([draw.f for draw in draws]))
    rule = replace(setup.rule, zones=(RateZone(rate),))
    return spr_of(population, fisheries_under(population, [rule]))


def _by_case(numbers: Sequence[float] | Floats) -> float:
    """An array with an entry for each case, which any float of the model may be."""
    return cast(float, np.array(numbers, float))


def _shifted(maturity: MaturityCurve, shift: float) -> MaturityCurve:
    """The same curve, moved to older or longer fish. A ramp between whole ages stays as it is."""
    match maturity:
        case MatureAtLength(length_mm):
            return MatureAtLength(length_mm + shift)
        case LogisticByLength(l50_mm, l95_mm):
            return LogisticByLength(l50_mm + shift, l95_mm + shift)
        case LogisticByAge(a50, a95):
            return LogisticByAge(a50 + shift, a95 + shift)
    return maturity
