"""The spawning potential ratio of a fitted stock.

`ibm.theory` gives the same for any scenario. This is for one steady rule only, and so is fast
enough to be worked out for every draw.
"""

import numpy as np

from ibm.estimate.methods.base import Floats
from ibm.estimate.methods.fished.likelihood import Parameters
from ibm.estimate.methods.fished.survivors import Exposure, log_sd
from ibm.scenario.population import (
    SHORTEST_FOR_MORTALITY_MM,
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MatureByAge,
    MaturityCurve,
    Population,
)
from ibm.scenario.values import MAX_AGE

_K_SCORES, _K_WEIGHTS = np.polynomial.hermite_e.hermegauss(3)
_NEGLIGIBLE_LOG_SURVIVAL = -12


def m_by_age(population: Population, sex: int, length_mm: Floats | None = None) -> Floats:
    """From age 0 to `MAX_AGE`: of the average fish, or of fish with these mid-year lengths."""
    growth, mortality = population.groups[sex].growth, population.groups[sex].mortality
    ages = np.arange(MAX_AGE + 1 if length_mm is None else length_mm.shape[-1])
    m = np.asarray(np.interp(ages, population.ages, population.by_age(mortality.m)))
    if not mortality.depends_on_length:
        return m
    if length_mm is None:
        length_mm = growth.linf_mm * -np.expm1(-growth.k * (ages + 0.5 - growth.t0))
    relative = np.maximum(length_mm, SHORTEST_FOR_MORTALITY_MM) / mortality.reference_length_mm
    return np.asarray(m * relative**mortality.length_power)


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
    usual_survival = -np.cumsum(m_by_age(population, 0)[1:]) * parameters.m_factor
    age = np.arange(min(np.sum(usual_survival > _NEGLIGIBLE_LOG_SURVIVAL) + 5, MAX_AGE) + 1.0)
    linf_scores = np.linspace(-3.5, 3.5, linf_values)[:, None, None]
    linf = curve.linf_mm * np.exp(linf_sd * linf_scores - linf_sd**2 / 2)
    k = curve.k * np.exp(k_sd * _K_SCORES[:, None] - k_sd**2 / 2)
    share = np.exp(-(linf_scores**2) / 2) * _K_WEIGHTS[:, None]

    def length_at(age: Floats) -> Floats:
        return np.asarray(linf * -np.expm1(-k * np.maximum(age - curve.t0, 0)))

    length_mm = length_at(age)
    m = m_by_age(population, 0, length_at(age + 0.5)) * parameters.m_factor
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
            share = length_mm >= at_mm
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
            eggs = np.interp(age, population.ages, population.by_age(fecundity.eggs))
    return np.asarray(np.maximum(eggs, 0))
