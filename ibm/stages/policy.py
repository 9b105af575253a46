"""A policy: a harvest rate for every state of the stock.

A state is the numbers of young, juvenile and adult females. The rates are known at the points of a
grid of states, and are read off in straight lines between them.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats, Number
from ibm.errors import warn

STATES = ("young", "juveniles", "adults")
Axes = tuple[Floats, ...]  # for each of those three, the numbers of fish at the grid's points


def locate(axis: Floats, fish: Number) -> tuple[NDArray[np.int32], Floats]:
    """The point below each number of fish, and the share of the way from there to the next point.

    A number beyond the axis counts as being at its end.
    """
    position = np.interp(fish, axis, np.arange(axis.size))
    point_below = np.minimum(np.asarray(position, np.int32), axis.size - 2)
    return point_below, position - point_below


@dataclass(frozen=True, eq=False)
class Policy:
    """The share of the spawners to take, in any state of the stock.

    Attributes:
        axes: The grid's points.
        rates: The share at each, by young, juveniles and adults.
        young_survival: The share of the young that live to age 1.
    """

    axes: Axes
    rates: Floats
    young_survival: float

    def rate(self, young: Number, juveniles: Number, adults: Number) -> Floats:
        """The mean of the rates at the eight corners of a state's cell, weighted by nearness."""
        sides = []
        for axis, fish in zip(self.axes, (young, juveniles, adults), strict=True):
            point_below, way_to_next = locate(axis, fish)
            sides.append([(point_below, 1 - way_to_next), (point_below + 1, way_to_next)])
        rate: Number = 0.0
        for corner in product(*sides):
            points, weights = zip(*corner, strict=True)
            rate = rate + self.rates[points] * weights[0] * weights[1] * weights[2]
        return np.asarray(np.minimum(rate, 1.0))  # the weights may add up to a hair over 1

    def __call__(self, yearlings: float, juveniles: float, adults: float) -> float:
        """The rate for a stock with ages, whose age-1 females show how many young there were."""
        most_adults = self.axes[-1][-1]
        if adults > most_adults:
            warn(
                "The stock has more mature females than the policy was solved for "
                f"({most_adults:,.0f}), so the rate at its edge is used. Solve it for a stage "
                "model of this stock's size."
            )
        return float(self.rate(yearlings / self.young_survival, juveniles, adults))
