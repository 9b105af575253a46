"""A harvest rate for every state of the stock."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.errors import warn

STATES = ("young", "juveniles", "adults")
Axes = tuple[Floats, ...]  # the grid's points for each of the states


def locate(axis: Floats, values: Any) -> tuple[NDArray[np.int32], Floats]:
    """The point below each value, and the way from there to the next. Ends hold beyond the axis."""
    place = np.interp(values, axis, np.arange(axis.size))
    below = np.minimum(place.astype(np.int32), axis.size - 2)
    return below, place - below


@dataclass(frozen=True, eq=False)
class Policy:
    axes: Axes
    rates: Floats  # share of the spawners to take, by young, juveniles and adults
    young_survival: float

    def rate(self, young: Any, juveniles: Any, adults: Any) -> Floats:
        """Linear between the grid's points."""
        sides = []
        for axis, values in zip(self.axes, (young, juveniles, adults), strict=True):
            below, way = locate(axis, values)
            sides.append([(below, 1 - way), (below + 1, way)])
        rate = sum(self.rates[i, j, k] * u * v * w for (i, u), (j, v), (k, w) in product(*sides))
        return np.asarray(np.minimum(rate, 1.0))  # the weights may add up to a hair over 1

    def __call__(self, yearlings: float, juveniles: float, adults: float) -> float:
        """For a stock with ages, whose age-1 females show how many young there were."""
        if adults > (edge := self.axes[2][-1]):
            warn(
                f"The stock has more mature females than the policy was solved for ({edge:,.0f}), "
                "so the rate at its edge is used. Solve it for a stage model of this stock's size."
            )
        return float(self.rate(yearlings / self.young_survival, juveniles, adults))
