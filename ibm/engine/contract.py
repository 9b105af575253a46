"""What the engine is handed and what it hands back. This module does not import numba."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ibm.model.fishery import Rule
from ibm.model.population import Population

# Raise this whenever the same inputs would give other fish, so that runs are never mixed.
DRAWS_VERSION = 2

# A table is its columns. Missing values are NaN.
Table = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Constants:
    """The few numbers that the engine takes from theory."""

    unfished_eggs_per_recruit: float  # NaN without [maturity] and [fecundity]
    start_recruits: float  # a year, in the equilibrium that the run starts from
    start_eggs: float  # laid in year 0 by that equilibrium
    start_rules: tuple[Rule, ...]  # each fishery's, in all the years before the first
    growth_cost: tuple[float, float] = (0.0, 0.0)  # of mothers and of fathers, for heritability
    policy: Callable[[float, float, float], float] | None = None  # age 1, immature, mature → cf


@dataclass(frozen=True)
class Case:
    population: Population
    constants: Constants


class Stopped(Exception):
    """The caller asked the engine to stop."""
