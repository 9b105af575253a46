"""What the engine is handed and what it hands back. This module does not import numba."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Flags, Integers
from ibm.model.fishery import Rule
from ibm.model.population import Population

# Raise this whenever the same inputs would give other fish, so that runs are never mixed.
DRAWS_VERSION = 3

# A stored policy: the year's cf, from the numbers of age-1, immature and mature females.
CfFromFemales: TypeAlias = Callable[[float, float, float], float]


@dataclass(frozen=True)
class Constants:
    """The few numbers that the engine takes from theory.

    Attributes:
        unfished_eggs_per_recruit: NaN if maturity or fecundity is not known.
        start_recruits: The recruits a year in the equilibrium that the run starts from.
        start_eggs: The eggs that this equilibrium lays in year 0.
        start_rules: Each fishery's rule in all the years before the first.
        growth_cost: What fast growth costs mothers, and fathers, where growth is inherited.
        policy: The stored policy that a fishery follows, if any does.
    """

    unfished_eggs_per_recruit: float
    start_recruits: float
    start_eggs: float
    start_rules: tuple[Rule, ...]
    growth_cost: tuple[float, float] = (0.0, 0.0)
    policy: CfFromFemales | None = None


@dataclass(frozen=True)
class Case:
    """All that the engine needs to simulate one case.

    Attributes:
        population: The stock and its fisheries.
        constants: What theory has worked out for it.
    """

    population: Population
    constants: Constants


class Stopped(Exception):
    """The caller asked the engine to stop."""


def stop_if_asked(stop: threading.Event | None) -> None:
    """Raise `Stopped` if the caller has set its event."""
    if stop and stop.is_set():
        raise Stopped


# A table, as its columns by name. Missing values are NaN. A column with a list in each row, such
# as a fish's rings, has two axes and is padded with NaN.
Columns: TypeAlias = dict[str, NDArray[Any]]


def rows_where(table: Columns, rows: Flags | Integers) -> Columns:
    """The rows that are flagged; or the rows with these numbers, in this order."""
    return {name: column[rows] for name, column in table.items()}


def stacked(tables: Sequence[Columns]) -> Columns:
    """Tables with the same columns, one below another."""
    if len(tables) == 1:
        return tables[0]
    whole = {}
    for name in tables[0]:
        pieces = [table[name] for table in tables]
        if pieces[0].ndim == 2:
            pieces = _padded_alike(pieces)
        whole[name] = np.concatenate(pieces)
    return whole


def _padded_alike(pieces: list[NDArray[Any]]) -> list[NDArray[Any]]:
    """Lists padded to one width, since one case's fish may have more rings than another's."""
    width = max(piece.shape[1] for piece in pieces)
    padded = []
    for piece in pieces:
        padding = ((0, 0), (0, width - piece.shape[1]))
        padded.append(np.pad(piece, padding, constant_values=np.nan))
    return padded
