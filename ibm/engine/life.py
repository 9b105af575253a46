"""A case's biology and recruitment, as the kernels read them."""

import math

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.engine.contract import Case
from ibm.engine.jump import layout
from ibm.engine.jump.layout import Record
from ibm.model.growth import lognormal_sd
from ibm.model.mortality import SHORTEST_FOR_MORTALITY_MM
from ibm.model.population import LifeHistory, Population
from ibm.model.reproduction import LogisticByAge, LogisticByLength, MatureAtLength, MatureByAge

RECRUITMENT = {
    "beverton_holt": layout.BEVERTON_HOLT,
    "ricker": layout.RICKER,
    "proportional": layout.PROPORTIONAL,
    "constant": layout.GIVEN,
    "series": layout.GIVEN,
}
EXTREME_SDS = 6.5  # fewer than one fish in ten billion lies further from the mean


def lives_of(case: Case) -> Record:
    """A record for each sex."""
    population, lives = case.population, layout.records(layout.LIFE, layout.SEXES)
    for life, group, cost in zip(
        lives, population.life_histories, case.constants.growth_cost, strict=True
    ):
        life["recruit_age"], life["max_age"] = population.recruit_age, population.max_age
        life["share"], life["growth_cost"] = group.share, cost
        life["heritability"] = population.heritability if is_heritable(population) else 0
        _set_growth(life, group)
        _set_mortality(life, group, population)
        _set_maturity(life, group)
        _set_cycles(life, group, population.max_age)
        if group.sex == "F":
            _set_fecundity(life, population)
            life["has_roe"] = population.knows("roe")
        cut_off = min(life["eggs_intercept"].min(), life["eggs_slope"].min()) < 0
        life["walks"] = bool(life["k_sd"] or life["heritability"] or cut_off)
    return lives


def is_heritable(population: Population) -> bool:
    return population.heritability > 0 and any(g.growth.linf_cv for g in population.life_histories)


def set_recruitment(record: Record, case: Case) -> None:
    curve, constants = case.population.recruitment, case.constants
    record["recruitment"] = RECRUITMENT[curve.model]
    for name in ("r0", "steepness", "egg_survival", "sigma", "autocorrelation"):
        record[name] = getattr(curve, name)
    record["strong_year_chance"] = curve.strong_year_chance * (curve.strong_year_multiplier != 1)
    record["strong_year_multiplier"] = curve.strong_year_multiplier
    record["unfished_eggs"] = curve.r0 * constants.unfished_eggs_per_recruit
    record["start_recruits"], record["start_eggs"] = constants.start_recruits, constants.start_eggs


def set_calendar(calendar: Record, population: Population) -> None:
    """`calendar` is indexed by year."""
    years, curve = population.years, population.recruitment
    calendar["given_recruits"][1:] = curve.recruits[:years] if curve.model == "series" else curve.r0
    recorded = population.years_listed(population.output.record_ages_at)
    calendar["ages_row"][recorded] = np.arange(len(recorded)) + 1
    calendar["in_summary"][population.summary_years.start :] = True


def grams_at(group: LifeHistory, length_mm: Floats | float) -> Floats:
    grams: Floats = 10.0**group.weight.log10_a * np.power(length_mm, group.weight.b)
    return grams


def steady_until(by_age: Floats) -> NDArray[np.intp]:
    """For each age, the next at which some row's value changes; or one past the last."""
    ages = by_age.shape[-1]
    changes = np.flatnonzero((by_age[:, 1:] != by_age[:, :-1]).any(axis=0)) + 1
    until: NDArray[np.intp] = np.append(changes, ages)[
        np.searchsorted(changes, np.arange(ages), "right")
    ]
    return until


def _grown(k: float, years_from_t0: Floats) -> Floats:
    return -np.expm1(-k * np.maximum(years_from_t0, 0))


def _set_growth(life: Record, group: LifeHistory) -> None:
    growth = group.growth
    life["linf_mm"], life["linf_sd"] = growth.linf_mm, lognormal_sd(growth.linf_cv)
    life["k"], life["k_sd"], life["t0"] = growth.k, lognormal_sd(growth.k_cv), growth.t0
    life["grown"] = _grown(growth.k, np.arange(layout.AGES, dtype=float) - growth.t0)
    life["grams"] = grams_at(group, growth.linf_mm * life["grown"])
    life["linf_grams"], life["weight_power"] = grams_at(group, growth.linf_mm), group.weight.b


def _set_mortality(life: Record, group: LifeHistory, population: Population) -> None:
    growth, mortality, first = group.growth, group.mortality, population.recruit_age
    ages = np.array(population.ages)
    m = least_m = population.by_age(mortality.m)
    until = first + steady_until(m[None])
    if mortality.depends_on_length:
        mid_year, until = ages.astype(float) + 0.5 - growth.t0, ages + 1

        def m_of_fish(sds: float) -> Floats:
            """Of one whose L-infinity and K both lie so far from the mean."""
            linf_mm = growth.linf_mm * math.exp(sds * life["linf_sd"])
            length_mm = linf_mm * _grown(growth.k * math.exp(sds * life["k_sd"]), mid_year)
            return m_at(np.maximum(length_mm, 1e-3 if sds == 0 else SHORTEST_FOR_MORTALITY_MM))

        def m_at(length_mm: Floats | float) -> Floats:
            ratio = length_mm / mortality.reference_length_mm
            return population.by_age(mortality.m) * ratio**mortality.length_power

        m, least_m = m_of_fish(0), np.minimum(m_of_fish(-EXTREME_SDS), m_of_fish(EXTREME_SDS))
        life["m_power"], life["shortest_mm"] = mortality.length_power, SHORTEST_FOR_MORTALITY_MM
        life["m_when_shortest"][ages] = m_at(SHORTEST_FOR_MORTALITY_MM)
        life["mid_year_grown"][ages] = _grown(growth.k, mid_year)
    life["m"][ages], life["same_m_until"][ages] = m, np.minimum(until, population.max_age)
    life["least_hazard"][ages + 1] = np.cumsum(least_m)


def _set_maturity(life: Record, group: LifeHistory) -> None:
    terms: tuple[int, float, float]
    match group.maturity:
        case MatureByAge(first_age, full_age):
            terms = layout.RAMP, first_age, full_age - first_age + 1
        case MatureAtLength(length_mm):
            terms = layout.AT_LENGTH, length_mm, 0
        case LogisticByLength(l50_mm, l95_mm):
            terms = layout.LOGISTIC_BY_LENGTH, l50_mm, (l95_mm - l50_mm) / math.log(19)
        case LogisticByAge(a50, a95):
            terms = layout.LOGISTIC_BY_AGE, a50, (a95 - a50) / math.log(19)
    life["maturity"], life["maturity_from"], life["maturity_spread"] = terms
    life["mature_together"] = terms[0] == layout.RAMP and terms[2] == 1
    life["youngest_mature"] = terms[1] if terms[0] == layout.RAMP else 1


def _set_cycles(life: Record, group: LifeHistory, max_age: int) -> None:
    """An interval of n years has n cycles, one for each remainder of the ages at spawning."""
    intervals = group.spawning_intervals
    life["intervals"][: len(intervals)], life["interval_count"] = intervals, len(intervals)
    for place, interval in enumerate(sorted(set(intervals))):
        first_cycle = life["cycles"] + 1
        life["first_cycle"][interval] = first_cycle
        life["due_cycles"][: max_age + 1, place] = first_cycle + np.arange(max_age + 1) % interval
        life["cycles"] += interval


def _set_fecundity(life: Record, population: Population) -> None:
    """Every model is an intercept plus a slope times a power of size."""
    curve, ages = population.fecundity, population.ages
    if curve.model == "age":
        life["eggs_intercept"][ages] = population.by_age(curve.eggs)
        return
    length_mm = population.females.growth.linf_mm * life["grown"]
    if curve.model == "power":
        terms = 0.0, curve.a * length_mm**curve.b, curve.b
    elif curve.model == "linear":
        terms = curve.a, curve.b * length_mm, 1.0
    else:
        terms = curve.a, curve.b * life["grams"], population.females.weight.b
    life["eggs_intercept"], life["eggs_slope"], life["eggs_power"] = terms
