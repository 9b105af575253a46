"""How much fishing a stock can stand in theory: the highest rate, and whether a quota can last."""

from dataclasses import replace
from typing import cast

import numpy as np

from ibm.model.fishery import FishingRate, Quota
from ibm.model.population import Population
from ibm.model.standard import Standard, has_collapsed
from ibm.theory.equilibrium import eggs_left, long_run
from ibm.theory.fishing import last_fisheries

# The rates that are tried, for each way to spell one.
TRIED = {
    "cf": np.arange(1, 91) / 100,  # 0.01 to 0.9
    "u": np.arange(1, 81) / 100,  # 0.01 to 0.8
    "f": np.arange(1, 116) / 50,  # 0.02 to 2.3 a year
}
SHARES_OF_FULL_RATE = np.geomspace(0.002, 1, 60)  # at which a quota's fishery is tried
HIGHEST_F = 7.0  # a year; it stands for cf = 1


def only_rate(population: Population) -> FishingRate | None:
    """The one number that says how hard the stock is fished in every year, if one number does."""
    if len(population.rules) != 1:
        return None
    rule = population.rules[0]
    rate = rule.zones[0].rate
    depends_on_age = isinstance(rate.value, tuple)
    if rule.has_zones or rule.control or depends_on_age:
        return None
    return rate


def highest_passing_rate(population: Population, standard: Standard) -> float:
    """The highest rate that passes with no depletion, for a stock that has an `only_rate`.

    It is spelled like that rate. It is 0 if no rate tried passes, and infinite if all do.
    """
    fishery = population.fisheries[0]
    rule = population.rules[0]
    zone = rule.zones[0]
    rates = TRIED[zone.rate.spelling]
    # Theory takes an array in the place of a number, and gives a result for each entry.
    zone = replace(zone, rate=replace(zone.rate, value=cast(float, rates)))
    fishery = replace(fishery, changes=((1, replace(rule, zones=(zone,))),))
    outcome = eggs_left(replace(population, fisheries=(fishery,)))
    passes = standard.passes(outcome.spr, has_collapsed(outcome.relative_eggs))
    falls_short = ~passes | standard.is_depleted(outcome.relative_eggs)
    if not falls_short.any():
        return np.inf
    first_short = np.argmax(falls_short)
    return float(rates[first_short - 1]) if first_short else 0.0


def quota_is_too_high(population: Population) -> bool:
    """Whether no rate up to the full one yields the quota at equilibrium.

    A quota that is just too high takes centuries to show in a run. Only a lone control rule is
    looked at.
    """
    fisheries = last_fisheries(population)
    controlled = [fishing for fishing in fisheries if fishing.rule.control]
    if len(controlled) != 1:
        return False
    quota_fishing = controlled[0]
    quota = quota_fishing.rule.control
    if not isinstance(quota, Quota):
        return False
    if quota_fishing.rule.strips_roe and quota.unit == "fish":
        return False  # theory does not count the females that are stripped
    finite_f = tuple(np.minimum(f, HIGHEST_F) for f in quota_fishing.zone_f)
    tried = []
    for fishing in fisheries:
        if fishing is quota_fishing:
            tried.append(replace(fishing, zone_f=finite_f).times(SHARES_OF_FULL_RATE))
        else:
            tried.append(replace(fishing, is_counted=False))
    counted_measure = "harvested" if quota.unit == "fish" else "roe_kg"
    taken_a_year = long_run(population, tuple(tried))[counted_measure]
    return bool(np.max(taken_a_year) < quota.amount)
