"""Five very different fish, every option of the model, and a short way to run the engine."""

import warnings

import numpy as np
import pandas as pd

import ibm
from ibm.batch.plan import constants_of
from ibm.engine.contract import Case
from ibm.engine.replicates import simulate_cases
from ibm.scenario import population_of

SEED = 1


def stock(max_age, linf_mm, k, t0, cm, mature, interval, r0, **more):
    return {
        "stock": {"max_age": max_age, "female_fraction": 0.55},
        "growth": {"linf_mm": linf_mm, "k": k, "t0": t0, "linf_cv": 0.08},
        "weight": {"log10_a": -5.3, "b": 3.1},
        "mortality": {"cm": cm},
        "maturity": {"female_age": mature},
        "spawning": {"female_interval": interval},
        "fecundity": {"a": 1e-4, "b": 3.2, "roe_fraction": 0.15},
        "recruitment": {"model": "constant", "r0": r0},
        "harvest": {"cf": 0.3, "min_length_mm": 0.7 * linf_mm},
        "run": {"years": 8},
        "output": {
            "fish_replicates": 0,
            "lengths_of_interest_mm": [linf_mm // 5, linf_mm * 3 // 4],
        },
    } | more


STOCKS = {
    "shovelnose": stock(17, 767, 0.219, -0.2, 0.1, 7, 3, 1500),
    "crappie": stock(6, 330, 0.6, 0.2, 0.45, 2, 1, 6000),
    "lake sturgeon": stock(70, 1800, 0.05, -2.0, 0.04, 22, 6, 600),
    "walleye": stock(14, 680, 0.2, -1.0, 0.25, 4, 1, 4000, stock={"max_age": 14, "recruit_age": 1}),
    "anchovy": stock(3, 160, 1.3, 0.0, 0.65, 1, 1, 9000),
}


def options(fish):
    """Settings for each option, scaled to the fish."""
    linf, oldest = fish["growth"]["linf_mm"], fish["stock"]["max_age"]
    ages = np.arange(fish["stock"].get("recruit_age", 0), oldest + 1)
    mature, cm = fish["maturity"]["female_age"], fish["mortality"]["cm"]
    pulse = {"harvest.timing": "before_spawning"}
    gravid = {"harvest.target": "gravid_females"}
    release = {"harvest.release_mortality": 0.3, "harvest.gear_min_length_mm": 0.4 * linf}
    logistic = {"model": "logistic", "l50_mm": 0.7 * linf, "l95_mm": 0.85 * linf}
    dome = {"model": "dome", "peak_mm": 0.7 * linf, "sd_mm": 0.1 * linf}
    zones = [
        {"from_mm": 0.8 * linf, "f": 0.6},
        {"from_mm": 0.5 * linf, "to_mm": 0.7 * linf, "cf": 0.2},
    ]
    changes = [
        {"year": 3, "cf": 0.6},
        {"year": 6, "min_length_mm": 0.5 * linf, "timing": "before_spawning"},
    ]
    nonlethal = {"harvest.nonlethal_survival": 0.7, "harvest.illegal_kept": 0.1}
    feedback = {"recruitment.steepness": 0.6, "harvest.cf": 0.15}
    after = {"harvest.timing": "after_spawning"}
    by_length = {"mortality.reference_length_mm": 0.4 * linf, "mortality.length_power": -0.6}
    males = {"growth.male.linf_mm": 0.85 * linf, "growth.male.t0": -0.5, "weight.male.b": 3.0}
    slot = {"cf": 0.25, "min_length_mm": 0.6 * linf, "max_length_mm": 0.8 * linf}
    nets = slot | {"selectivity": dome, "release_mortality": 0.2, "legal_released": 0.3}
    in_an_instant = {"timing": "before_spawning"}
    return {
        "minimum": {},
        "no variation": {"growth.linf_cv": 0},
        "varied k": {"growth.k_cv": 0.15},
        "no limit": {"harvest.min_length_mm": False},
        "harvest slot": {"harvest.max_length_mm": 0.85 * linf},
        "protected slot": {"harvest.protected_mm": [0.75 * linf, 0.9 * linf]},
        "zones": {"harvest.zones": zones},
        "ages": {"harvest.min_length_mm": False, "harvest.min_age": 1, "harvest.max_age": 2},
        "u": {"harvest.u": 0.25},
        "cf 1": {"harvest.cf": 1},
        "rates by age": {"mortality.cm": cm * (1 - ages / oldest / 2), "harvest.f": ages / oldest},
        "no natural death": {"mortality.m": 0},
        "release": release,
        "release in a slot": release | {"harvest.max_length_mm": 0.85 * linf, "growth.k_cv": 0.1},
        "illegal kept": release | {"harvest.illegal_kept": 0.2},
        "logistic": release | {"harvest.selectivity": logistic, "harvest.cf": 0.7},
        "dome": {"harvest.selectivity": dome, "harvest.protected_mm": [0.75 * linf, 0.8 * linf]},
        "females": release | {"harvest.target": "females"},
        "gravid": gravid | {"spawning.female_interval": [1, 2, 4]},
        "pulse": pulse | release,
        "pulse, dome": pulse | {"harvest.selectivity": dome, "harvest.cf": 1},
        "pulse, gravid": pulse | gravid | {"spawning.female_interval": 3},
        "nonlethal": pulse | gravid | release | nonlethal,
        "changes": {"harvest.changes": changes},
        "ramp": gravid | {"maturity.female_full_age": mature + 3, "maturity.male_age": 1},
        "mature by length": gravid | {"maturity.female_length_mm": 0.72 * linf},
        "linear eggs": {"fecundity.model": "linear", "fecundity.a": -40 * linf, "fecundity.b": 50},
        "eggs by weight": {"fecundity.model": "weight", "fecundity.a": -50, "fecundity.b": 20},
        "eggs by age": {"fecundity.model": "age", "fecundity.eggs": 1000 * ages},
        "beverton_holt": {"recruitment.model": "beverton_holt"} | feedback,
        "ricker": {"recruitment.model": "ricker"} | feedback,
        "proportional": {"recruitment.model": "proportional", "recruitment.egg_survival": 1e-4},
        "series": {"recruitment.model": "series", "recruitment.recruits": [900, 0, 2500, 40] * 2},
        "noise": {"recruitment.sigma": 0.4, "recruitment.autocorrelation": 0.6},
        "equilibrium start": gravid | {"run.start": "equilibrium", "harvest.cf": 0.5},
        "empty start": {"run.start": "empty", "run.years": oldest + 2},
        "males grow less": males,
        "males vary more": males | {"growth.male.k_cv": 0.2, "growth.male.linf_cv": 0.15},
        "males die sooner": {"mortality.male.cm": 1.3 * cm},
        "logistic by length": gravid | {
            "maturity.female_l50_mm": 0.65 * linf, "maturity.female_l95_mm": 0.8 * linf,
            "maturity.male_a50": 1.5, "maturity.male_a95": 3,
        },
        "logistic by age": {
            "maturity.female_a50": mature, "maturity.female_a95": 1.4 * mature,
            "maturity.male_l50_mm": 0.5 * linf, "maturity.male_l95_mm": 0.9 * linf,
        },
        "m by length": by_length,
        "m by length, varied k": by_length | {"growth.k_cv": 0.2, "run.start": "equilibrium"},
        "legal released": {"harvest.legal_released": 0.6, "harvest.release_mortality": 0.15},
        "legal released unharmed": {"harvest.legal_released": 0.5, "harvest.selectivity": logistic},
        "released at cf 1": release | {"harvest.cf": 1, "harvest.gear_min_length_mm": 0.68 * linf},
        "after spawning": after | release,
        "after spawning, gravid": after | gravid | {"harvest.selectivity": logistic},
        "nonlethal, some released": pulse | gravid | nonlethal | {"harvest.legal_released": 0.3},
        "two fisheries": {"fisheries.other": slot},
        "two gears": release | {"harvest.selectivity": logistic, "fisheries.other": nets},
        "two in an instant": pulse | release | {"fisheries.other": slot | in_an_instant},
        "two gears in an instant": pulse | {"fisheries.other": nets | in_an_instant},
        "three timings": pulse | gravid | nonlethal | {
            "fisheries.other": slot | {"changes": [{"year": 4, "cf": 0.5}]},
            "fisheries.third": nets | {"timing": "after_spawning", "target": "females"},
        },
        "strong years": {
            "recruitment.strong_year_chance": 0.3, "recruitment.strong_year_multiplier": 5,
        },
        "today": {"today.min_length_mm": 0.5 * linf, "today.cf": 0.2},
        "today by its eggs": {"today.min_length_mm": 0.3 * linf, "today.relative_eggs": 0.6},
        "no max_age": {"stock.max_age": False},
    }  # fmt: skip


OPTIONS = list(options(STOCKS["crappie"]))


def model_of(source, settings=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ibm.InputWarning)
        return ibm.load(STOCKS.get(source, source), settings).inputs()


def case_of(model, policy=None):
    """`policy` stands for the policy file "unread"."""
    population = population_of(model)
    policies = {"unread": policy} if policy else None
    return Case(population, constants_of(population, policies))


def run_together(cases, replicates=1, seed=SEED):
    """Each case's tables, as data frames."""
    return [
        {
            name: pd.DataFrame({key: list(x) if x.ndim > 1 else x for key, x in table.items()})
            for name, table in tables.items()
        }
        for tables in simulate_cases(cases, seed=seed, replicates=range(replicates))
    ]


def run(model, replicates=1, seed=SEED, policy=None):
    return run_together([case_of(model, policy)], replicates, seed)[0]


def errors_off(values, expected):
    """How many standard errors a mean lies from what is expected."""
    values = np.asarray(values, float)
    gap, se = values.mean() - expected, values.std(ddof=1) / np.sqrt(len(values))
    is_exact = se == 0 and abs(gap) <= 1e-9 * abs(expected)  # as when every recruit is counted
    return 0.0 if is_exact else gap / se
