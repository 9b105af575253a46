"""What the engine is handed and what it hands back. This module does not import numba."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

# Raise this whenever the same inputs would give other fish, so that runs are never mixed.
DRAWS_VERSION = 1

# A table is its columns. Missing values are NaN.
Table = dict[str, np.ndarray]


@dataclass(frozen=True)
class Constants:
    """The few numbers that the engine takes from theory."""

    unfished_eggs_per_recruit: float  # NaN without [maturity] and [fecundity]
    start_recruits: float  # a year, in the equilibrium that the run starts from
    start_eggs: float  # laid in year 0 by that equilibrium
    growth_cost: tuple[float, float] = (0.0, 0.0)  # of mothers and of fathers, for heritability
    policy: Callable[[float, float, float], float] | None = None  # age 1, immature, mature → cf


class Stopped(Exception):
    """The caller asked the engine to stop."""
