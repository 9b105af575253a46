"""The length, weight, natural mortality, maturity and eggs of one fish."""

import numpy as np

from ibm.scenario.population import (
    SHORTEST_FOR_MORTALITY_MM,
    EggCurve,
    GrowthCurve,
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MatureByAge,
    MaturityCurve,
    NaturalMortality,
    WeightCurve,
)
from ibm.theory.arrays import Floats, Number, in_rows, ratio


def age_column(ages: range) -> Floats:
    return np.array(ages, float)[:, None]


def length_at(growth: GrowthCurve, age: Number) -> Floats:
    return np.asarray(np.expm1(np.minimum(growth.k * (growth.t0 - age), 0)) * -growth.linf_mm)


def age_at_length(growth: GrowthCurve, length_mm: Number) -> Floats:
    """The age from which a fish is at least this long: -inf for 0 mm, inf if it never is."""
    with np.errstate(divide="ignore"):
        age = growth.t0 - np.log1p(-np.clip(length_mm / growth.linf_mm, 0, 1)) / growth.k
    return np.where(length_mm > 0, age, -np.inf)


def weight_of(weight: WeightCurve, length_mm: Floats) -> Floats:
    return np.asarray(10.0**weight.log10_a * length_mm**weight.b)


def natural_rate(mortality: NaturalMortality, growth: GrowthCurve, ages: range) -> Floats:
    """M in each year of age."""
    m = in_rows(mortality.m, ages)
    if not mortality.depends_on_length:
        return m
    mid_year_mm = np.maximum(length_at(growth, age_column(ages) + 0.5), SHORTEST_FOR_MORTALITY_MM)
    return np.asarray(m * (mid_year_mm / mortality.reference_length_mm) ** mortality.length_power)


def logistic(value: Number, middle: Number, width: Number) -> Floats:
    """A half at the middle, and 95% one width above it."""
    log_odds_against = (middle - value) * (np.log(19) / width)
    return np.asarray(1 / (1 + np.exp(np.minimum(log_odds_against, 600))))


def mature_share(maturity: MaturityCurve, age: Floats, length_mm: Floats) -> Floats:
    """The chance that a fish of this age and length has matured. It never falls with age."""
    match maturity:
        case MatureByAge(first_age, full_age):
            share = np.clip((age - first_age + 1) / (full_age - first_age + 1), 0, 1)
        case MatureAtLength(least_mm):
            share = np.where(length_mm >= least_mm, 1.0, 0.0)
        case LogisticByLength(l50_mm, l95_mm):
            share = logistic(length_mm, l50_mm, l95_mm - l50_mm)
        case LogisticByAge(a50, a95):
            share = logistic(age, a50, a95 - a50)
    return np.asarray(share * (age >= 1))


def eggs_of(fecundity: EggCurve, weight: WeightCurve, ages: range, length_mm: Floats) -> Floats:
    """The eggs of a female that spawns, at each age."""
    if fecundity.model == "age":
        return in_rows(fecundity.eggs, ages)
    if fecundity.model == "power":
        return np.asarray(fecundity.a * length_mm**fecundity.b)
    size = length_mm if fecundity.model == "linear" else weight_of(weight, length_mm)
    return np.asarray(np.maximum(fecundity.a + fecundity.b * size, 0))


def length_of_first_egg(fecundity: EggCurve, weight: WeightCurve) -> Number:
    """Where a straight line of eggs meets zero."""
    if fecundity.model not in ("linear", "weight"):
        return 0.0
    size = np.maximum(ratio(-fecundity.a, fecundity.b, 0), 0)
    if fecundity.model == "linear":
        return np.asarray(size)
    with np.errstate(over="ignore"):
        return np.asarray((size / 10.0**weight.log10_a) ** (1 / weight.b))
