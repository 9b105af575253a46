"""A case's biology and recruitment, as the kernels read them.

`jump/layout.py` lists each record's fields. "The mean fish" has the mean L∞ and K.
"""

import math
from dataclasses import replace

import numpy as np

from ibm.arrays import Floats, Integers, Number
from ibm.engine.contract import Case
from ibm.engine.jump import layout
from ibm.engine.jump.layout import Record
from ibm.model.growth import lognormal_sd
from ibm.model.mortality import SHORTEST_FOR_MORTALITY_MM, NaturalMortality
from ibm.model.population import LifeHistory, Population
from ibm.model.reproduction import LogisticByAge, LogisticByLength, MatureAtLength, MatureByAge

# The kernels' number for each model of recruitment.
RECRUITMENT = {
    "beverton_holt": layout.BEVERTON_HOLT,
    "ricker": layout.RICKER,
    "proportional": layout.PROPORTIONAL,
    "constant": layout.GIVEN,
    "series": layout.GIVEN,
}
EXTREME_SDS = 6.5  # fewer than one fish in ten billion lies further from the mean
NEXT_TO_NO_LENGTH_MM = 1e-3  # stands for a length of 0, which would give an infinite M
LOG_ODDS_OF_95_PERCENT = math.log(19)


def lives_of(case: Case) -> Record:
    """A `layout.LIFE` record for each sex."""
    population = case.population
    heritability = population.heritability if population.evolves else 0
    lives = layout.records(layout.LIFE, layout.SEXES)
    for sex, life_history in enumerate(population.life_histories):
        life = lives[sex]
        life["recruit_age"] = population.recruit_age
        life["max_age"] = population.max_age
        life["share"] = life_history.share
        life["heritability"] = heritability
        life["growth_cost"] = case.constants.growth_cost[sex]
        _set_growth(life, life_history)
        _set_mortality(life, life_history, population)
        _set_maturity(life, life_history)
        _set_cycles(life, life_history, population.max_age)
        if life_history.sex == "F":
            _set_fecundity(life, population)
            life["has_roe"] = population.knows("roe")
        eggs_can_fall_below_0 = min(life["eggs_intercept"].min(), life["eggs_slope"].min()) < 0
        life["walks"] = bool(life["k_sd"] or life["heritability"] or eggs_can_fall_below_0)
    return lives


def set_recruitment(record: Record, case: Case) -> None:
    """Fill in the recruitment of a `layout.CASE` record."""
    curve = case.population.recruitment
    record["recruitment"] = RECRUITMENT[curve.model]
    record["r0"] = curve.r0
    record["steepness"] = curve.steepness
    record["egg_survival"] = curve.egg_survival
    record["sigma"] = curve.sigma
    record["autocorrelation"] = curve.autocorrelation
    strong_years_differ = curve.strong_year_multiplier != 1
    record["strong_year_chance"] = curve.strong_year_chance if strong_years_differ else 0
    record["strong_year_multiplier"] = curve.strong_year_multiplier
    record["unfished_eggs"] = curve.r0 * case.constants.unfished_eggs_per_recruit
    record["start_recruits"] = case.constants.start_recruits
    record["start_eggs"] = case.constants.start_eggs


def set_calendar(calendar: Record, population: Population) -> None:
    """Fill in all but the rules of a case's `layout.YEAR` records, which are indexed by year."""
    curve = population.recruitment
    if curve.model == "series":
        calendar["given_recruits"][1:] = curve.recruits[: population.years]
    else:
        calendar["given_recruits"][1:] = curve.r0
    years_of_ages = population.years_listed(population.output.record_ages_at)
    calendar["ages_row"][years_of_ages] = np.arange(len(years_of_ages)) + 1
    calendar["in_summary"][population.summary_years.start :] = True


def steady_until(by_age: Floats) -> Integers:
    """For each age, the next at which some row's value changes; or one past the last age.

    Args:
        by_age: Some rates, with a row a rate and a column an age.
    """
    age_count = by_age.shape[-1]
    differs_from_age_before = (by_age[:, 1:] != by_age[:, :-1]).any(axis=0)
    ages_of_change = np.flatnonzero(differs_from_age_before) + 1
    changes_so_far = np.searchsorted(ages_of_change, np.arange(age_count), "right")
    return np.asarray(np.append(ages_of_change, age_count)[changes_so_far])


def _set_growth(life: Record, life_history: LifeHistory) -> None:
    growth = life_history.growth
    weight = life_history.weight
    life["linf_mm"] = growth.linf_mm
    life["linf_sd"] = lognormal_sd(growth.linf_cv)
    life["k"] = growth.k
    life["k_sd"] = lognormal_sd(growth.k_cv)
    life["t0"] = growth.t0
    life["grown"] = growth.share_grown(np.arange(layout.AGES, dtype=float))
    life["grams"] = weight.weight_at(growth.linf_mm * life["grown"])
    life["linf_grams"] = weight.weight_at(growth.linf_mm)
    life["weight_power"] = weight.b


def _set_mortality(life: Record, life_history: LifeHistory, population: Population) -> None:
    """Set the mean fish's M, the ages over which it holds, and the least that any fish meets."""
    mortality = life_history.mortality
    ages = np.array(population.ages)
    reference_m = population.by_age(mortality.m)
    if mortality.depends_on_length:
        # The kernels scale the mean fish's M to each fish's size, and only then put a cap on it.
        growth = life_history.growth
        mid_year_mm = np.maximum(growth.length_at(ages + 0.5), NEXT_TO_NO_LENGTH_MM)
        m = reference_m * _length_effect(mortality, mid_year_mm)
        life["m_power"] = mortality.length_power
        life["shortest_mm"] = SHORTEST_FOR_MORTALITY_MM
        highest_effect = _length_effect(mortality, SHORTEST_FOR_MORTALITY_MM)
        life["m_when_shortest"][ages] = reference_m * highest_effect
        life["mid_year_grown"][ages] = growth.share_grown(ages + 0.5)
        m_of_smallest = _m_of_unusual_fish(life, life_history, ages, -EXTREME_SDS)
        m_of_largest = _m_of_unusual_fish(life, life_history, ages, EXTREME_SDS)
        least_m = np.minimum(m_of_smallest, m_of_largest)
        same_m_until = ages + 1
    else:
        m = reference_m
        least_m = reference_m
        same_m_until = population.recruit_age + steady_until(m[None])
    life["m"][ages] = m
    life["same_m_until"][ages] = np.minimum(same_m_until, population.max_age)
    life["least_hazard"][ages + 1] = np.cumsum(least_m)


def _length_effect(mortality: NaturalMortality, length_mm: Number) -> Number:
    """M at this length over M at the reference length, with no cap for the shortest fish."""
    relative_length = length_mm / mortality.reference_length_mm
    effect: Number = relative_length**mortality.length_power
    return effect


def _m_of_unusual_fish(
    life: Record, life_history: LifeHistory, ages: Integers, sds: float
) -> Floats:
    """M by age for a fish whose L∞ and K both lie this many standard deviations from the mean."""
    growth = life_history.growth
    its_growth = replace(
        growth,
        linf_mm=growth.linf_mm * math.exp(sds * life["linf_sd"]),
        k=growth.k * math.exp(sds * life["k_sd"]),
    )
    return life_history.mortality.rate_at(ages.astype(float), its_growth)


def _set_maturity(life: Record, life_history: LifeHistory) -> None:
    """Every curve is a start or a middle, and a spread, in years or mm."""
    life["youngest_mature"] = 1
    match life_history.maturity:
        case MatureByAge(first_age, full_age):
            life["maturity"] = layout.RAMP
            life["maturity_from"] = first_age
            life["maturity_spread"] = full_age - first_age + 1
            life["mature_together"] = full_age == first_age
            life["youngest_mature"] = first_age
        case MatureAtLength(length_mm):
            life["maturity"] = layout.AT_LENGTH
            life["maturity_from"] = length_mm
        case LogisticByLength(l50_mm, l95_mm):
            life["maturity"] = layout.LOGISTIC_BY_LENGTH
            life["maturity_from"] = l50_mm
            life["maturity_spread"] = (l95_mm - l50_mm) / LOG_ODDS_OF_95_PERCENT
        case LogisticByAge(a50, a95):
            life["maturity"] = layout.LOGISTIC_BY_AGE
            life["maturity_from"] = a50
            life["maturity_spread"] = (a95 - a50) / LOG_ODDS_OF_95_PERCENT


def _set_cycles(life: Record, life_history: LifeHistory, max_age: int) -> None:
    """Number the spawning cycles. The fish of one cycle spawn at the same ages, once mature.

    An interval of n years has n cycles, one for each remainder of the age divided by n.
    """
    intervals = life_history.spawning_intervals
    life["intervals"][: len(intervals)] = intervals
    life["interval_count"] = len(intervals)
    ages = np.arange(max_age + 1)
    for column, interval in enumerate(sorted(set(intervals))):
        first_cycle = life["cycles"] + 1
        life["first_cycle"][interval] = first_cycle
        life["due_cycles"][ages, column] = first_cycle + ages % interval
        life["cycles"] += interval


def _set_fecundity(life: Record, population: Population) -> None:
    """Every model is written as intercept + slope × (a fish's size over the mean fish's)^power."""
    curve = population.fecundity
    females = population.females
    length_mm = females.growth.linf_mm * life["grown"]
    if curve.model == "age":
        life["eggs_intercept"][population.ages] = population.by_age(curve.eggs)
    elif curve.model == "power":
        ages = np.arange(layout.AGES, dtype=float)
        life["eggs_slope"] = curve.eggs_at(ages, length_mm, females.weight)
        life["eggs_power"] = curve.b
    elif curve.model == "linear":
        life["eggs_intercept"] = curve.a
        life["eggs_slope"] = curve.b * length_mm
        life["eggs_power"] = 1.0
    else:
        life["eggs_intercept"] = curve.a
        life["eggs_slope"] = curve.b * life["grams"]
        life["eggs_power"] = females.weight.b
