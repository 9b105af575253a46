"""Heritable growth: whose young the next recruits are."""

from functools import cache
from statistics import NormalDist

import numpy as np

from ibm.engine.kernel.draws import PARENTAGE
from ibm.engine.kernel.layout import PARENTS, SLOTS
from ibm.engine.kernel.parents import list_parents
from ibm.engine.stock import Stock


@cache
def _normal_quantiles() -> np.ndarray:
    return np.array([NormalDist().inv_cdf((place + 0.5) / PARENTS) for place in range(PARENTS)])


def choose_founders(stock: Stock) -> None:
    stock.state["breeding_values"] = np.sqrt(stock.life["heritability"]) * _normal_quantiles()


def choose_parents(stock: Stock) -> None:
    """Share the parents' places among this year's spawners. A sex with none keeps last year's."""
    pages, offset = stock.touched_pages(), stock.generator(PARENTAGE, stock.year).random()
    listed = np.empty((2, len(pages) * SLOTS), np.float32)
    mothers_cost, fathers_cost = stock.constants.growth_cost
    for sex, cost in enumerate((fathers_cost, mothers_cost)):
        count = list_parents(
            stock.state, pages, stock.work, stock.life, stock.year, bool(sex), float(cost), listed
        )
        values, weights = listed[:, :count]
        if weights.any():
            shares = np.cumsum(weights, dtype=float)
            ends = np.minimum(shares / shares[-1] * PARENTS + offset, PARENTS).astype(int)
            # Sorted, the same draw picks a like parent under every regulation.
            chosen = np.sort(np.repeat(values, np.diff(ends, prepend=0)))
            stock.state["breeding_values"][sex] = chosen
