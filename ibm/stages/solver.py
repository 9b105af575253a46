"""Stochastic dynamic programming: the rates that give the most roe over an endless future.

It works backward from a last year after which fish are worth nothing, with no discounting.
Choosing rates costs far more than following them, so each choice is followed for some years before
the next (modified policy iteration).

The number of rounds is limited on purpose. A stock in the lowest cell of a grid is treated as if it
might be extinct, so on a coarse grid the rates keep falling the further ahead the solver looks.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ibm.arrays import Floats
from ibm.stages.dynamics import Dynamics
from ibm.stages.policy import Axes, locate

SCORES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
CHANCES = _WEIGHTS / _WEIGHTS.sum()

MIN_ROUNDS, MAX_ROUNDS = 5, 20
SETTLED = 5e-5  # mean change of rate in a round: a few points flicker between near equals for ever

Backward = Callable[[Floats], Floats]


class Problem:
    """A value is the roe still to come from each point of the grid; it is linear in between."""

    def __init__(self, dynamics: Dynamics, axes: Axes) -> None:
        self.dynamics, self.axes = dynamics, axes
        self.shape = tuple(axis.size for axis in axes)

    def year_under(self, rate: Any) -> Backward:
        """From next year's values to this year's, under one rate or a rate for each point."""
        roe_kg = self.dynamics.roe_kg(self.axes[2], rate)
        older, young = self._older_chances(rate), self._young_chances(rate)

        def backward(values: Floats) -> Floats:
            # Survival and fecundity vary independently, so their means are taken in turn.
            by_young = older @ values.reshape(self.shape[0], -1).T
            later = np.einsum("...y,...y", by_young.reshape(*self.shape, -1), young)
            return np.asarray(roe_kg + later)

        return backward

    def _young_chances(self, rate: Any) -> Floats:
        """The chance of each point of the young's axis next year, on a last axis."""
        chances: Any = 0.0
        points = np.arange(self.shape[0])
        for score, chance in zip(SCORES, CHANCES, strict=True):
            below, way = locate(self.axes[0], self.dynamics.next_young(self.axes[2], rate, score))
            chances += chance * np.maximum(1 - abs((below + way)[..., None] - points), 0)
        return np.asarray(chances)

    def _older_chances(self, rate: Any) -> csr_array:
        """From each point of the grid to each pair of juveniles and adults next year."""
        young, juveniles, adults = (axis[..., None] for axis in np.ix_(*self.axes))
        year, rate = self.dynamics.transitions(SCORES), np.asarray(rate)[..., None]
        j, j_way = locate(self.axes[1], self.dynamics.next_juveniles(young, juveniles, year))
        a, a_way = locate(self.axes[2], self.dynamics.next_adults(juveniles, adults, rate, year))
        # The four corners around each outcome, side by side on the last axis.
        columns = _join(j, j, j + 1, j + 1) * self.shape[2] + _join(a, a + 1, a, a + 1)
        low, high = CHANCES * (1 - j_way), CHANCES * j_way
        chances = _join(low, low, high, high) * _join(1 - a_way, a_way, 1 - a_way, a_way)
        starts = np.arange(0, chances.size + 1, chances.shape[-1], dtype=columns.dtype)
        size = (starts.size - 1, self.shape[1] * self.shape[2])
        return csr_array((chances.ravel(), columns.ravel(), starts), shape=size)

    def follow(self, rates: Floats, values: Floats, years: int) -> Floats:
        """The values this many years earlier, under these rates."""
        backward = self.year_under(rates)
        for _ in range(years):
            values = backward(values)
        return values

    def choose(self, values: Floats, choices: Floats) -> Floats:
        """The best rate at each point; of equals, the lowest."""
        best, rates = np.full(self.shape, -np.inf), np.zeros(self.shape)
        tie = 1e-12 * values.max()
        for rate in choices:
            worth = self.year_under(rate)(values)
            better = worth > best + tie
            best[better], rates[better] = worth[better], rate
        return rates


@dataclass(frozen=True, eq=False)
class Solution:
    rates: Floats
    years_ahead: int
    stationary: bool


def solve(
    problem: Problem, choices: Floats, on_round: Callable[[int], None] = lambda _: None
) -> Solution:
    """Improve on the best fixed rate. `on_round` is told at how many points the rate changed."""
    steady = problem.dynamics.best_steady_rate()
    # Fish spared pay back slowly in an unproductive stock, so look further ahead for one.
    years = int(np.clip(1 / (3 * steady * problem.dynamics.adult.spawning_share), 20, 500))
    values, rates = np.zeros(problem.shape), np.full(problem.shape, steady)
    for number in range(1, MAX_ROUNDS + 1):
        values = problem.follow(rates, values, years)
        rates, before = problem.choose(values, choices), rates
        on_round(int(np.count_nonzero(rates != before)))
        if number >= MIN_ROUNDS and np.abs(rates - before).mean() <= SETTLED:
            return Solution(rates, number * years, stationary=True)
    return Solution(rates, MAX_ROUNDS * years, stationary=False)


def _join(*parts: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate(parts, axis=-1)
