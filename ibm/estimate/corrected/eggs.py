"""The spawning potential ratio of a fitted stock.

`ibm.theory` gives the same for any scenario. This is for one steady rule only, and so is fast
enough to be worked out for every draw.
"""

from collections.abc import Callable

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.likelihood import Parameters
from ibm.estimate.corrected.survivors import Exposure, log_sd
from ibm.estimate.methods.growth import Curve
from ibm.model.curves import MAX_AGE, ByAge
from ibm.model.mortality import SHORTEST_FOR_MORTALITY_MM
from ibm.model.population import FEMALE, Population
from ibm.model.reproduction import (
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MatureByAge,
    MaturityCurve,
)

_K_SCORES, _K_WEIGHTS = np.polynomial.hermite_e.hermegauss(3)
_NEGLIGIBLE_LOG_SURVIVAL = -10


def m_by_age(population: Population, sex: int) -> Floats:
    """Of the average fish, from age 0 to `MAX_AGE`."""
    growth, ages = population.life_histories[sex].growth, np.arange(MAX_AGE + 1.0)
    return _m(population, sex, ages, Curve(growth.linf_mm, growth.k, growth.t0).length_at)


def _m(
    population: Population, sex: int, age: Floats, length_at: Callable[[Floats], Floats]
) -> Floats:
    mortality = population.life_histories[sex].mortality
    m = _at_ages(population, mortality.m, age)
    if not mortality.depends_on_length:
        return m
    mid_year_mm = np.maximum(length_at(age + 0.5), SHORTEST_FOR_MORTALITY_MM)
    return np.asarray(m * (mid_year_mm / mortality.reference_length_mm) ** mortality.length_power)


def _at_ages(population: Population, value: ByAge, age: Floats) -> Floats:
    """A list's last entry holds on past the scenario's oldest age."""
    if not isinstance(value, tuple):
        return np.full(len(age), value)
    return np.asarray(np.interp(age, population.ages, value))


def spr(
    parameters: Parameters,
    exposure: Exposure,
    maturity: MaturityCurve,
    population: Population,
    linf_values: int = 41,
) -> float:
    """With no maximum age. `population` gives the females' weight, eggs and natural mortality.

    The sum is over `linf_values` of L-infinity, times three of K.
    """
    curve, linf_sd, k_sd = parameters.curve, log_sd(parameters.linf_cv), log_sd(parameters.k_cv)
    usual_survival = -np.cumsum(m_by_age(population, FEMALE)[1:]) * parameters.m_factor
    age = np.arange(min(int(np.sum(usual_survival > _NEGLIGIBLE_LOG_SURVIVAL)) + 5, MAX_AGE) + 1.0)
    linf_scores = np.linspace(-3.5, 3.5, linf_values)[:, None, None]
    linf = curve.linf_mm * np.exp(linf_sd * linf_scores - linf_sd**2 / 2)
    k = curve.k * np.exp(k_sd * _K_SCORES[:, None] - k_sd**2 / 2)
    share = np.exp(-(linf_scores**2) / 2) * _K_WEIGHTS[:, None]

    def length_at(age: Floats) -> Floats:
        return np.asarray(linf * -np.expm1(-k * np.maximum(age - curve.t0, 0)))

    length_mm = length_at(age)
    m = _m(population, FEMALE, age, length_at) * parameters.m_factor
    alive = share * np.exp(m - np.cumsum(m, axis=-1)) * (age >= 1)
    unfished = alive * _share_mature(maturity, age, length_mm) * _eggs(population, age, length_mm)

    years_exposed = np.zeros_like(length_mm)
    for from_mm, change in exposure.steps:
        with np.errstate(divide="ignore"):  # a fish may never grow so long
            reached_at = curve.t0 - np.log1p(-np.minimum(from_mm / linf, 1)) / k
        years_exposed += change * np.maximum(age - np.maximum(reached_at, 0), 0)
    fished = unfished * np.exp(-parameters.f * years_exposed)
    return float(fished.sum() / unfished.sum()) if unfished.any() else np.nan


def _share_mature(maturity: MaturityCurve, age: Floats, length_mm: Floats) -> Floats:
    from scipy.special import expit

    match maturity:
        case MatureByAge(first, full):
            share = np.clip((age - first + 1) / (full - first + 1), 0, 1)
        case MatureAtLength(at_mm):
            share = np.heaviside(length_mm - at_mm, 1)
        case LogisticByAge(a50, a95):
            share = expit(np.log(19) * (age - a50) / (a95 - a50))
        case LogisticByLength(l50, l95):
            share = expit(np.log(19) * (length_mm - l50) / (l95 - l50))
    return np.asarray(share, float)


def _eggs(population: Population, age: Floats, length_mm: Floats) -> Floats:
    fecundity, weight = population.fecundity, population.females.weight
    match fecundity.model:
        case "power":
            eggs = fecundity.a * length_mm**fecundity.b
        case "linear":
            eggs = fecundity.a + fecundity.b * length_mm
        case "weight":
            eggs = fecundity.a + fecundity.b * 10**weight.log10_a * length_mm**weight.b
        case "age":
            eggs = _at_ages(population, fecundity.eggs, age)
    return np.asarray(np.maximum(eggs, 0))
