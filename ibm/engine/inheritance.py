"""Heritable growth: whose young the next recruits are.

z is a fish's log L-infinity, in standard deviations of the founding stock. It is a breeding value
plus an environmental draw, which can be drawn again: so breeding values take no memory.
"""

import numpy as np
from scipy.special import ndtri

from ibm.engine.kernel.draws import BIRTH, PARENTAGE
from ibm.engine.kernel.layout import PARENTS
from ibm.engine.stock import Stock
from ibm.engine.tables import spawned


def choose_founders(stock: Stock) -> None:
    quantiles = ndtri((np.arange(PARENTS) + 0.5) / PARENTS)
    stock.state["breeding_values"] = np.sqrt(stock.life["heritability"]) * quantiles


def choose_parents(stock: Stock) -> None:
    """Stand this year's spawners in for the last. A sex with no spawners keeps last year's."""
    life, slots = stock.life, stock.slots()
    chosen = np.nonzero(slots["counted"] & spawned(slots))
    sd, age = float(life["linf_sd"]), slots["age"][chosen[0], 0]
    z = np.log(slots["linf_mm"][chosen] / float(life["linf_mm"]), dtype=float) / sd + sd / 2
    environment = np.sqrt(1 - life["heritability"]) * ndtri(stock.draws(BIRTH)[chosen])
    eggs = life["eggs_intercept"][age] + life["eggs_slope"][age] * slots["fecundity"][chosen]
    female = slots["female"][chosen] == 1

    mothers_cost, fathers_cost = stock.constants.growth_cost
    fathers = ~female * np.exp(-fathers_cost * z)
    mothers = female * np.maximum(eggs, 0) * np.exp(-mothers_cost * z)
    # Sorted, the same draw picks a like parent under every regulation.
    order = np.argsort(z - environment)
    breeding_values = (z - environment)[order]
    places = (np.arange(PARENTS) + stock.generator(PARENTAGE, stock.year).random()) / PARENTS
    for sex, weights in enumerate((fathers, mothers)):
        if weights.any():
            shares = np.cumsum(weights[order])
            picks = np.searchsorted(shares, places * shares[-1])
            stock.state["breeding_values"][sex] = breeding_values[picks]
