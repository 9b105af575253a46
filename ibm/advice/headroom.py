"""How much more fishing one rule could stand, where the scenario tries only one rate."""

from dataclasses import replace
from typing import cast

import numpy as np

from ibm.advice.judging import TIE, Standard
from ibm.model.fishery import FishingRate
from ibm.model.population import Population
from ibm.theory.equilibrium import eggs_left

TRIED = {"cf": np.arange(1, 91) / 100, "u": np.arange(1, 81) / 100, "f": np.arange(1, 116) / 50}


def only_rate(population: Population) -> FishingRate | None:
    """None unless one number, in one fishery, says how hard the stock is fished in every year."""
    if len(population.rules) != 1:
        return None
    (rule,) = population.rules
    if rule.has_zones or rule.control or isinstance(rule.zones[0].rate.value, tuple):
        return None
    return rule.zones[0].rate


def highest_passing_rate(population: Population, standard: Standard) -> float:
    """In theory, and spelled like the rule's `only_rate`. Infinite if every rate tried passes."""
    (fishery,), (rule,) = population.fisheries, population.rules
    (zone,) = rule.zones
    rates = TRIED[zone.rate.spelling]
    zones = (replace(zone, rate=replace(zone.rate, value=cast(float, rates))),)
    at_each_rate = replace(fishery, changes=((1, replace(rule, zones=zones)),))
    left = eggs_left(replace(population, fisheries=(at_each_rate,)))
    falls_short = (left.spr < standard.spr - TIE) | (left.relative_eggs < standard.eggs - TIE)
    if not np.any(falls_short):
        return np.inf
    return float(np.append(0, rates)[np.argmax(falls_short)])
