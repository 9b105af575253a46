"""A model's biology and calendar, as the kernels read them."""

import numpy as np

from ibm.engine.contract import Constants
from ibm.engine.kernel import layout
from ibm.engine.kernel.layout import Record
from ibm.scenario import Model
from ibm.scenario.biology import PSD_COLUMNS
from ibm.scenario.rates import natural_rate
from ibm.scenario.values import MAX_AGE, lognormal_sd

RECRUITMENT = {
    "beverton_holt": layout.BEVERTON_HOLT,
    "ricker": layout.RICKER,
    "proportional": layout.PROPORTIONAL,
    "constant": layout.GIVEN,
    "series": layout.GIVEN,
}


def life_of(model: Model, constants: Constants) -> Record:
    assert model.stock and model.growth and model.weight
    stock, growth = model.stock, model.growth
    life = layout.records(layout.LIFE)[0]
    life["recruit_age"], life["max_age"] = stock.recruit_age, stock.max_age
    life["female_fraction"] = stock.female_fraction
    m = natural_rate(model)
    life["m"][stock.ages], life["cm"][stock.ages] = m, -np.expm1(-m)
    life["linf_mm"], life["linf_sd"] = growth.linf_mm, lognormal_sd(growth.linf_cv)
    life["k"], life["k_sd"], life["t0"] = growth.k, lognormal_sd(growth.k_cv), growth.t0
    life["heritability"] = growth.heritability if growth.linf_cv else 0
    years = np.maximum(np.arange(layout.AGES) - growth.t0, 0)
    life["grown"] = 1 if life["k_sd"] else -np.expm1(-growth.k * years)
    life["grams"] = grams_at(model, growth.linf_mm * life["grown"])
    life["linf_grams"], life["weight_power"] = grams_at(model, growth.linf_mm), model.weight.b
    if classes := model.size_classes:
        names = ("stock_mm", *PSD_COLUMNS.values())
        life["size_classes_mm"] = [getattr(classes, name) or np.inf for name in names]
    _set_maturity(life, model)
    _set_fecundity(life, model)
    _set_recruitment(life, model, constants)
    return life


def calendar_of(model: Model) -> np.ndarray:
    """Indexed by year."""
    assert model.recruitment
    years, recruitment = model.run.years, model.recruitment
    calendar = np.zeros(years + 1, layout.YEAR)
    series = recruitment.recruits if recruitment.model == "series" else None
    calendar["recruits"][1:] = series[:years] if series else recruitment.r0
    recorded = model.years_listed(model.output.record_ages_at)
    calendar["ages_row"][recorded] = np.arange(len(recorded)) + 1
    calendar["in_summary"][model.summary_years.start :] = True
    return calendar


def grams_at(model: Model, length_mm: np.ndarray | float) -> np.ndarray:
    assert model.weight
    return 10.0**model.weight.log10_a * np.power(length_mm, model.weight.b)


def _set_maturity(life: Record, model: Model) -> None:
    life["mature_from"], life["ramp_years"] = MAX_AGE + 1, 1
    if maturity := model.maturity:
        first = maturity.female_age or 1
        life["mature_from"] = first
        life["ramp_years"] = (maturity.female_full_age or first) - first + 1
        life["mature_mm"] = maturity.female_length_mm or 0
        if maturity.male_age:
            life["mature_from"][0] = maturity.male_age
            life["ramp_years"][0], life["mature_mm"][0] = 1, 0
    life["earliest_maturity"] = life["mature_from"].min()
    for sex, given in enumerate((model.spawning.male_interval, model.spawning.female_interval)):
        intervals = np.atleast_1d(given)
        life["intervals"][sex, : len(intervals)] = intervals
        life["interval_count"][sex] = len(intervals)


def _set_fecundity(life: Record, model: Model) -> None:
    """Every model is an intercept plus a slope times a power of size."""
    assert model.stock and model.growth and model.weight
    if not (fecundity := model.fecundity):
        return
    if fecundity.model == "age":
        life["eggs_intercept"][model.stock.ages] = fecundity.eggs
        return
    assert fecundity.a is not None and fecundity.b is not None
    a, b, length_mm = fecundity.a, fecundity.b, model.growth.linf_mm * life["grown"]
    if fecundity.model == "power":
        terms = 0.0, a * length_mm**b, b
    elif fecundity.model == "linear":
        terms = a, b * length_mm, 1.0
    else:
        terms = a, b * life["grams"], model.weight.b
    life["eggs_intercept"], life["eggs_slope"], life["eggs_power"] = terms


def _set_recruitment(life: Record, model: Model, constants: Constants) -> None:
    assert model.recruitment
    recruitment = model.recruitment
    life["recruitment"] = RECRUITMENT[recruitment.model]
    for name in ("r0", "steepness", "egg_survival", "sigma", "autocorrelation"):
        life[name] = getattr(recruitment, name) or 0
    life["unfished_eggs"] = recruitment.unfished_recruits * constants.unfished_eggs_per_recruit
    life["start_recruits"], life["start_eggs"] = constants.start_recruits, constants.start_eggs
