"""A model's biology and calendar, as the kernels read them."""

import numpy as np

from ibm.engine.contract import Constants
from ibm.engine.kernel import layout
from ibm.engine.kernel.layout import Record
from ibm.scenario import Population
from ibm.scenario.biology import PSD_COLUMNS
from ibm.scenario.population import MatureAtLength, MatureByAge
from ibm.scenario.values import lognormal_sd

RECRUITMENT = {
    "beverton_holt": layout.BEVERTON_HOLT,
    "ricker": layout.RICKER,
    "proportional": layout.PROPORTIONAL,
    "constant": layout.GIVEN,
    "series": layout.GIVEN,
}


def life_of(population: Population, constants: Constants) -> Record:
    growth, ages = population.females.growth, population.ages
    life = layout.records(layout.LIFE)[0]
    life["recruit_age"], life["max_age"] = population.recruit_age, population.max_age
    life["female_fraction"] = population.females.share
    m = population.by_age(population.females.mortality.m)
    life["m"][ages], life["cm"][ages] = m, -np.expm1(-m)
    life["linf_mm"], life["linf_sd"] = growth.linf_mm, lognormal_sd(growth.linf_cv)
    life["k"], life["k_sd"], life["t0"] = growth.k, lognormal_sd(growth.k_cv), growth.t0
    life["heritability"] = population.heritability if growth.linf_cv else 0
    years = np.maximum(np.arange(layout.AGES) - growth.t0, 0)
    life["grown"] = 1 if life["k_sd"] else -np.expm1(-growth.k * years)
    life["grams"] = grams_at(population, growth.linf_mm * life["grown"])
    life["linf_grams"], life["weight_power"] = (
        grams_at(population, growth.linf_mm),
        population.females.weight.b,
    )
    if classes := population.size_classes_mm:
        names = ("stock_mm", *PSD_COLUMNS.values())
        life["size_classes_mm"] = [classes.get(name, np.inf) for name in names]
    _set_maturity(life, population)
    _set_fecundity(life, population)
    _set_recruitment(life, population, constants)
    return life


def calendar_of(population: Population) -> np.ndarray:
    """Indexed by year."""
    years, recruitment = population.years, population.recruitment
    calendar = np.zeros(years + 1, layout.YEAR)
    series = recruitment.recruits if recruitment.model == "series" else None
    calendar["recruits"][1:] = series[:years] if series else recruitment.r0
    recorded = population.years_listed(population.output.record_ages_at)
    calendar["ages_row"][recorded] = np.arange(len(recorded)) + 1
    calendar["in_summary"][population.summary_years.start :] = True
    return calendar


def grams_at(population: Population, length_mm: np.ndarray | float) -> np.ndarray:
    return 10.0**population.females.weight.log10_a * np.power(
        length_mm, population.females.weight.b
    )


def _set_maturity(life: Record, population: Population) -> None:
    for sex, group in enumerate((population.males, population.females)):
        life["mature_from"][sex] = life["ramp_years"][sex] = 1
        match group.maturity:
            case MatureByAge(first_age, full_age):
                life["mature_from"][sex] = first_age
                life["ramp_years"][sex] = full_age - first_age + 1
            case MatureAtLength(length_mm):
                life["mature_mm"][sex] = length_mm
        life["intervals"][sex, : len(group.spawning_intervals)] = group.spawning_intervals
        life["interval_count"][sex] = len(group.spawning_intervals)
    life["earliest_maturity"] = life["mature_from"].min()


def _set_fecundity(life: Record, population: Population) -> None:
    """Every model is an intercept plus a slope times a power of size."""
    fecundity = population.fecundity
    if fecundity.model == "age":
        life["eggs_intercept"][population.ages] = population.by_age(fecundity.eggs)
        return
    a, b, length_mm = fecundity.a, fecundity.b, population.females.growth.linf_mm * life["grown"]
    if fecundity.model == "power":
        terms = 0.0, a * length_mm**b, b
    elif fecundity.model == "linear":
        terms = a, b * length_mm, 1.0
    else:
        terms = a, b * life["grams"], population.females.weight.b
    life["eggs_intercept"], life["eggs_slope"], life["eggs_power"] = terms


def _set_recruitment(life: Record, population: Population, constants: Constants) -> None:
    recruitment = population.recruitment
    life["recruitment"] = RECRUITMENT[recruitment.model]
    for name in ("r0", "steepness", "egg_survival", "sigma", "autocorrelation"):
        life[name] = getattr(recruitment, name)
    life["unfished_eggs"] = recruitment.r0 * constants.unfished_eggs_per_recruit
    life["start_recruits"], life["start_eggs"] = constants.start_recruits, constants.start_eggs
