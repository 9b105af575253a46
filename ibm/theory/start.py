"""The stock before year 1, and the few other constants that a simulation takes from theory."""

from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import Message
from ibm.model.fishery import FishingRate, Rule
from ibm.model.population import LifeHistory, Population
from ibm.theory.effort import HIGHEST_CF, HIGHEST_F, Effort
from ibm.theory.fishing import Fisheries, Fishing, fisheries_under
from ibm.theory.per_recruit import females_of, per_recruit, unfished_lives
from ibm.theory.rates import cf_of
from ibm.theory.spread import fish_of
from ibm.theory.year import eggs_only

MAX_COST = 20.0


@dataclass(frozen=True)
class Start:
    """Each year before the first."""

    recruits: float
    eggs: float  # 0 if unknown
    rules: tuple[Rule, ...]  # each fishery's, with the rate that leaves `today.relative_eggs`
    cf: float  # NaN if it varies by age or zone


def start_of(population: Population) -> Start:
    """For one case."""
    rules = population.rules_in(0)
    if population.start_relative_eggs is not None:
        rules = _rules_that_leave(population, population.start_relative_eggs)
    fisheries = fisheries_under(population, rules)
    return Start(*_recruits_and_eggs(population, fisheries), rules, cf_of(population, fisheries))


def unfished_eggs_per_recruit(population: Population) -> float:
    """NaN if unknown. It is the same to the last digit under every harvest."""
    batches = fish_of(females_of(population), 1, [])
    return float(sum((unfished_lives(fish).total("eggs") * fish.share).sum() for fish in batches))


def _recruits_and_eggs(population: Population, fisheries: Fisheries) -> tuple[float, float]:
    if population.start == "empty":
        return 0.0, 0.0
    curve = population.recruitment
    recruits = curve.recruits[0] if curve.model == "series" else curve.r0
    eggs = unfished = unfished_eggs_per_recruit(population)
    if population.start == "equilibrium":
        eggs = per_recruit(females_of(population), fisheries, year=eggs_only)["eggs"].item()
        if curve.model in ("beverton_holt", "ricker"):
            recruits = float(curve.equilibrium_recruits(eggs, unfished))
    return float(recruits), float(np.nan_to_num(recruits * eggs))


def _rules_that_leave(population: Population, wanted: float) -> tuple[Rule, ...]:
    from scipy.optimize import brentq

    effort = Effort.of(population, fisheries_under(population, population.rules_in(0)), 1)
    unfished = unfished_eggs_per_recruit(population)

    def left_at(f: float) -> float:
        _, eggs = _recruits_and_eggs(population, effort.at(f))
        return float(np.nan_to_num(population.recruitment.relative_eggs(eggs, unfished)))

    most, least, close = left_at(0), left_at(HIGHEST_F), 1e-6
    if wanted > most + close:
        raise _out_of_reach(wanted, f"at most {most:.3g}, which is all that no fishing leaves.")
    if wanted >= most - close:
        f = 0.0
    elif wanted < least:
        rounded_up = np.ceil(1000 * least - close) / 1000
        raise _out_of_reach(
            wanted,
            f"at least {rounded_up:g}: today's rule leaves that much even at cf {HIGHEST_CF}. "
            "Check today's limits and the recruitment, or give today's rate instead.",
        )
    else:
        f = brentq(lambda f: left_at(f) - wanted, 0, HIGHEST_F, xtol=1e-12, rtol=1e-10)
    return tuple(map(_as_rule, effort.at(f)))


def _out_of_reach(wanted: float, must_be: str) -> InputError:
    key = "today.relative_eggs"
    return InputError(Message(f"{key} is {wanted:g}, but it must be {must_be}", key=key))


def _as_rule(fishing: Fishing) -> Rule:
    zones = []
    for zone, f in zip(fishing.rule.zones, fishing.zone_f, strict=True):
        by_age = tuple(f[:, 0].tolist())
        zones.append(replace(zone, rate=FishingRate("f", by_age if len(by_age) > 1 else by_age[0])))
    return replace(fishing.rule, zones=tuple(zones))


def growth_cost(population: Population) -> tuple[float, float]:
    """For mothers and fathers, the cost c at which unfished parents, weighted by exp(-c z), have a
    mean z of 0."""
    if not population.heritability or population.natural_selection == "unopposed":
        return 0.0, 0.0
    return _cost_for(population, population.females), _cost_for(population, population.males)


def _cost_for(population: Population, group: LifeHistory) -> float:
    """A mother counts for her eggs, and a father for his years as an adult."""
    from scipy.optimize import brentq

    z_values, weights = [], []
    for fish in fish_of(replace(population, life_histories=(group,)), 1, []):
        lives = unfished_lives(fish)
        years_mature = (lives.alive[0] * fish.mature(group)).sum(axis=0)
        z_values.append(fish.z)
        weights.append((lives.total("eggs") if group.sex == "F" else years_mature) * fish.share)
    z: Floats = np.concatenate(z_values)
    weight: Floats = np.concatenate(weights)
    if not (group.growth.linf_cv and weight.any()):
        return 0.0

    def mean_z(cost: float) -> float:
        return float(np.average(z, weights=weight * np.exp(-cost * z)))

    if not mean_z(-MAX_COST) >= 0 > mean_z(MAX_COST):
        words = (
            'is "balanced", but fish of average growth never breed, so nothing can hold an '
            "unfished stock where it is. Check [maturity] and [fecundity], or write "
            'natural_selection = "unopposed".'
        )
        key = "growth.natural_selection"
        raise InputError(Message(f"{key} {words}", key=key))
    return round(float(brentq(mean_z, -MAX_COST, MAX_COST, xtol=1e-12)), 9) + 0.0
