"""Stochastic dynamic programming: the rates that give the most roe over endless years.

The solver works on a grid of states, each being a number of young, of juveniles and of adults. A
state's value is the roe that is still to come from it:

    value this year = this year's roe + the mean, over the year's luck, of the value next year

It works backward from a last year after which fish are worth nothing, with no discounting.
Choosing the best rates costs far more than following them, so each choice is followed for some
years before the next is made (modified policy iteration).

The number of rounds is limited on purpose. A stock in the lowest cell of a grid is treated as if it
might be extinct, so on a coarse grid the rates keep falling the further ahead the solver looks.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import psutil
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ibm.arrays import Floats, Number
from ibm.errors import InputError
from ibm.messages import KeyName, Message, Origin
from ibm.stages.dynamics import ADULTS, JUVENILES, YOUNG, Dynamics
from ibm.stages.file import PolicyGrid
from ibm.stages.policy import STATES, Axes, locate

# Seven standard normal scores (Gauss-Hermite points), with their chances, stand for all luck.
SCORES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
CHANCES = _WEIGHTS / _WEIGHTS.sum()

REACH = 4.0  # a fitted axis ends at this many times the unharvested stock
CROWDING = 0.2  # its points are closest within about this share of the best steady stock
MOST_BYTES = 100 * 10**9  # the sparse matrix's 32-bit indices end at about this size

MIN_ROUNDS = 5
MAX_ROUNDS = 20
FEWEST_YEARS_A_ROUND = 20
MOST_YEARS_A_ROUND = 500
SETTLED = 5e-5  # mean change of rate in a round: a few points flicker between near equals for ever


# The grid.


def shape_of(grid: PolicyGrid) -> list[int]:
    """How many points there are for the young, the juveniles and the adults."""
    if isinstance(grid.points, list):
        return grid.points
    return [grid.points] * len(STATES)


def bytes_needed(grid: PolicyGrid) -> int:
    """The solver's peak memory: each state's outcomes, and a few rows over the young's axis."""
    shape = shape_of(grid)
    bytes_per_state = 900 + 48 * shape[YOUNG]
    return math.prod(shape) * bytes_per_state


def refuse_if_too_large(grid: PolicyGrid, origin: Origin) -> None:
    """Raise an `InputError` if the grid would not fit in the memory that is free."""
    free = min(psutil.virtual_memory().available, MOST_BYTES)
    needed = bytes_needed(grid)
    if needed > free:
        key = "grid.points"
        words = (
            f" makes {math.prod(shape_of(grid)):,} states, which need about "
            f"{needed / 1e9:,.1f} GB of memory; {free / 1e9:,.1f} GB is free. Use fewer points."
        )
        raise InputError(Message(origin, KeyName(key), words, key=key))


def axes_of(grid: PolicyGrid, dynamics: Dynamics) -> Axes:
    """The grid's points: evenly spaced if the file gives their ends, or fitted to the stock."""
    shape = shape_of(grid)
    axes = []
    if grid.largest:
        for largest, point_count in zip(grid.largest, shape, strict=True):
            axes.append(np.linspace(0, largest, point_count))
        return tuple(axes)
    well_harvested = dynamics.equilibrium(dynamics.best_steady_rate())
    unharvested = dynamics.equilibrium(0)
    for stage, point_count in enumerate(shape):
        axes.append(_crowded_axis(well_harvested[stage], REACH * unharvested[stage], point_count))
    return tuple(axes)


def _crowded_axis(centre: float, largest: float, point_count: int) -> Floats:
    """Points from 0 to the largest, closest near the centre, where the stock spends its time."""
    width = CROWDING * centre
    first, last = np.arcsinh([-centre / width, (largest - centre) / width])
    axis = centre + width * np.sinh(np.linspace(first, last, point_count))
    axis[0] = 0  # exactly, in spite of rounding
    axis[-1] = largest
    return axis


def choices_of(grid: PolicyGrid) -> Floats:
    """The harvest rates that are tried, from 0 to 1."""
    under_1 = np.arange(0, 1 - 1e-9, grid.rate_step).round(12)
    return np.append(under_1, 1.0)


# Solving.


class HarvestProblem:
    """A stock on a grid. Values and rates are by young, juveniles and adults.

    A stock that lands between points is shared among them, by how near it is to each.

    Attributes:
        dynamics: The stock's year.
        axes: The grid's points.
        shape: How many there are on each axis.
    """

    def __init__(self, dynamics: Dynamics, axes: Axes) -> None:
        self.dynamics = dynamics
        self.axes = axes
        self.shape = tuple(axis.size for axis in axes)

    def year_under(self, rate: Number) -> Callable[[Floats], Floats]:
        """A function from next year's values to this year's, under one rate or one a state."""
        roe_kg = self.dynamics.roe_kg(self.axes[ADULTS], rate)
        older_chances = self._older_chances(rate)
        young_chances = self._young_chances(rate)

        def a_year_earlier(values: Floats) -> Floats:
            # Survival and fecundity vary independently, so their means are taken in turn.
            by_older_and_young = values.reshape(self.shape[YOUNG], -1).T
            by_state_and_next_young = (older_chances @ by_older_and_young).reshape(*self.shape, -1)
            later_roe_kg = np.einsum("...y,...y", by_state_and_next_young, young_chances)
            return np.asarray(roe_kg + later_roe_kg)

        return a_year_earlier

    def _young_chances(self, rate: Number) -> Floats:
        """The chance of each point of the young's axis next year, along a last axis."""
        chances: Number = 0.0
        points = np.arange(self.shape[YOUNG])
        for score, chance in zip(SCORES, CHANCES, strict=True):
            young = self.dynamics.next_young(self.axes[ADULTS], rate, score)
            point_below, way_to_next = locate(self.axes[YOUNG], young)
            position = (point_below + way_to_next)[..., None]
            chances += chance * np.maximum(1 - abs(position - points), 0)
        return np.asarray(chances)

    def _older_chances(self, rate: Number) -> csr_array:
        """A sparse table: from each state, the chance of each pair of juveniles and adults."""
        # The last axis is for the survival scores.
        young, juveniles, adults = (axis[..., None] for axis in np.ix_(*self.axes))
        rate = np.asarray(rate)[..., None]
        year = self.dynamics.transitions(SCORES)
        juvenile_point, juvenile_way = locate(
            self.axes[JUVENILES], self.dynamics.next_juveniles(young, juveniles, year)
        )
        adult_point, adult_way = locate(
            self.axes[ADULTS], self.dynamics.next_adults(juveniles, adults, rate, year)
        )

        # Each outcome is shared among the four corners around it, which lie side by side.
        juvenile_corners = _join(
            juvenile_point, juvenile_point, juvenile_point + 1, juvenile_point + 1
        )
        adult_corners = _join(adult_point, adult_point + 1, adult_point, adult_point + 1)
        columns = juvenile_corners * self.shape[ADULTS] + adult_corners
        fewer_juveniles = CHANCES * (1 - juvenile_way)
        more_juveniles = CHANCES * juvenile_way
        chances = _join(fewer_juveniles, fewer_juveniles, more_juveniles, more_juveniles)
        chances = chances * _join(1 - adult_way, adult_way, 1 - adult_way, adult_way)

        row_starts = np.arange(0, chances.size + 1, chances.shape[-1], dtype=columns.dtype)
        table_shape = (math.prod(self.shape), self.shape[JUVENILES] * self.shape[ADULTS])
        return csr_array((chances.ravel(), columns.ravel(), row_starts), shape=table_shape)

    def follow(self, rates: Floats, values: Floats, years: int) -> Floats:
        """The values this many years earlier, under these rates."""
        a_year_earlier = self.year_under(rates)
        for _ in range(years):
            values = a_year_earlier(values)
        return values

    def choose(self, values: Floats, choices: Floats) -> Floats:
        """The best rate in each state, given next year's values. Of equals, it is the lowest."""
        best_values = np.full(self.shape, -np.inf)
        best_rates = np.zeros(self.shape)
        tie = 1e-12 * values.max()
        for rate in choices:
            values_at_rate = self.year_under(rate)(values)
            is_better = values_at_rate > best_values + tie
            best_values[is_better] = values_at_rate[is_better]
            best_rates[is_better] = rate
        return best_rates


def _join(*corners: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate(corners, axis=-1)


@dataclass(frozen=True, eq=False)
class SolvedRates:
    """What the solver found.

    Attributes:
        rates: The best harvest rate in each state, by young, juveniles and adults.
        years_ahead: How far it had looked when it stopped.
        stationary: Whether the rates had stopped changing by then.
    """

    rates: Floats
    years_ahead: int
    stationary: bool


def solve(
    problem: HarvestProblem, choices: Floats, after_round: Callable[[], None] | None = None
) -> SolvedRates:
    """Improve on the best fixed rate, round by round, with these rates to choose from."""
    steady_rate = problem.dynamics.best_steady_rate()
    # Fish that are spared pay back slowly in an unproductive stock, so look further ahead for one.
    payback_years = 1 / (3 * steady_rate * problem.dynamics.adult.spawning_share)
    years_a_round = int(np.clip(payback_years, FEWEST_YEARS_A_ROUND, MOST_YEARS_A_ROUND))

    values = np.zeros(problem.shape)
    rates = np.full(problem.shape, steady_rate)
    for rounds in range(1, MAX_ROUNDS + 1):
        values = problem.follow(rates, values, years_a_round)
        earlier_rates = rates
        rates = problem.choose(values, choices)
        if after_round:
            after_round()
        if rounds >= MIN_ROUNDS and np.abs(rates - earlier_rates).mean() <= SETTLED:
            return SolvedRates(rates, rounds * years_a_round, stationary=True)
    return SolvedRates(rates, MAX_ROUNDS * years_a_round, stationary=False)
