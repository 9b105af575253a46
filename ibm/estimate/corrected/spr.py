"""The spawning potential ratio of a fitted stock, and its interval, as `ibm.theory` gives them.

The stock is the one that was sampled: the fitted growth and F, with the user's mortality, maturity,
eggs and release deaths, and no oldest age. That is the stock of the fit's scenario, unless the user
has set its growth or its rate. The theory takes the draws as so many cases of it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.estimate.corrected.likelihood import Parameters
from ibm.estimate.corrected.search import DRAWS, SEED, normal_scores
from ibm.estimate.corrected.setup import FitSetup
from ibm.estimate.scenario_values import Values
from ibm.model.fishery import Fishery, FishingRate, RateZone
from ibm.model.growth import GrowthCurve
from ibm.model.population import Population
from ibm.model.reproduction import LogisticByAge, LogisticByLength, MatureAtLength, MaturityCurve
from ibm.theory.arrays import as_float, take
from ibm.theory.fishing import fisheries_under
from ibm.theory.per_recruit import spr_of

TAIL = 0.025  # the share of the draws that lie beyond each end of the interval
# An end of the interval lies between this draw, counted from that end, and the one before it.
_OUTER_DRAWS = math.ceil(TAIL * (DRAWS + 1))
_MORE_DRAWS = 4  # how many further draws are looked at, each time that the last ones mattered
_ROUGH_LIFESPAN = 0.4  # as a share of the whole; about 1% of the eggs are laid later
_FARTHEST_SHIFT = 0.7  # of maturity, as a share of its age or length, so that it stays above 0


def fitted_spr(setup: FitSetup, parameters: Parameters) -> float:
    """SPR under the rule that was named. It is NaN if no female would ever lay eggs."""
    stock = drawn_stocks(setup, [parameters], maturity_shift=np.zeros(1))
    return float(spr_of_each(stock)[0])


def spr_interval(setup: FitSetup, draws: Sequence[Parameters]) -> tuple[float, float]:
    """The two ends of the middle 95% of the draws' SPR.

    Working out every draw in full would take longer than the fit itself, and only the few lowest
    and highest tell where the ends lie. So a rough SPR picks out which ones to work out.
    """
    stocks = drawn_stocks(setup, draws, maturity_shifts(setup.values))
    rough_spr = _rough_spr_of_each(stocks)
    if np.isnan(rough_spr).any():  # some of the stocks mature too late to be ranked so
        spr = spr_of_each(stocks)
    else:
        lowest_first = np.argsort(rough_spr)
        lowest = _outer_spr(stocks, lowest_first, inward=1)
        highest = _outer_spr(stocks, lowest_first[::-1], inward=-1)
        # The quantiles read only the outer draws, so any value between will do for the rest.
        between = np.full(len(draws) - 2 * _OUTER_DRAWS, lowest[-1])
        spr = np.concatenate([lowest, between, highest])
    low, high = np.nanquantile(spr, [TAIL, 1 - TAIL], method="weibull")
    return float(low), float(high)


def drawn_stocks(
    setup: FitSetup, draws: Sequence[Parameters], maturity_shift: Floats
) -> Population:
    """The females of the stock as it was sampled, with a case for each set of parameters."""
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
    maturity = _shifted(females.maturity, as_float(maturity_shift))
    females = replace(females, growth=growth, mortality=mortality, maturity=maturity)

    rate = FishingRate("f", _by_case([draw.f for draw in draws]))
    rule = replace(setup.rule, zones=(RateZone(rate),))
    fishery = Fishery(setup.population.fisheries[0].name, changes=((1, rule),))
    return replace(setup.population, life_histories=(females,), fisheries=(fishery,))


def spr_of_each(stocks: Population) -> Floats:
    """The SPR of each case of `drawn_stocks`."""
    living_on = stocks.without_max_age()
    return spr_of(living_on, fisheries_under(living_on, living_on.rules))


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


def _rough_spr_of_each(stocks: Population) -> Floats:
    """The same in a tenth of the time: for fish that all have one K, and that die young."""
    growth = replace(stocks.females.growth, k_cv=0.0)
    rough = replace(stocks, life_histories=(replace(stocks.females, growth=growth),))
    rough = rough.without_max_age()
    rough = replace(rough, max_age=math.ceil(_ROUGH_LIFESPAN * rough.max_age))
    return spr_of(rough, fisheries_under(rough, rough.rules))


def _outer_spr(stocks: Population, likeliest_first: Integers, inward: int) -> Floats:
    """The `_OUTER_DRAWS` lowest values of SPR, or the highest, from the outermost inward.

    Draws are worked out a few at a time, until a whole batch of them lies further in.

    Args:
        stocks: A case for each draw.
        likeliest_first: The cases, in the order of their rough SPR from that end.
        inward: 1 for the lowest values, from which SPR rises inward; -1 for the highest.
    """
    outer = np.full(_OUTER_DRAWS, np.inf)
    batch_starts = range(_OUTER_DRAWS, len(likeliest_first), _MORE_DRAWS)
    for cases in np.split(likeliest_first, batch_starts):
        batch = inward * spr_of_each(take(stocks, cases))
        if batch.min() >= outer[-1]:
            break
        outer = np.sort(np.concatenate([outer, batch]))[:_OUTER_DRAWS]
    return np.asarray(inward * outer)


def _by_case(numbers: Sequence[float]) -> float:
    """An array with an entry for each case, which any float of the model may be."""
    return as_float(np.array(numbers, float))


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
