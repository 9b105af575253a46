"""What theory says of each case in the long run, over draws of any uncertain inputs."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice.judging import COLLAPSE, TIE
from ibm.errors import InputWarning
from ibm.scenario import Scenario
from ibm.scenario.uncertainty import draw
from ibm.theory.tables import equilibrium

# A firm verdict takes at least 35 draws.
DRAWS, DRAWS_OF_MANY_CASES, MANY_CASES = 100, 40, 500


@dataclass(frozen=True)
class Equilibrium:
    table: pd.DataFrame  # at the median of each uncertain key
    warnings: list[str]  # what the terminal shows when it is worked out


@dataclass(frozen=True)
class DrawCounts:
    """Of `count` draws, how many have each outcome. An entry a case."""

    count: int
    passing: NDArray[np.int64]
    collapsed: NDArray[np.int64]
    depleted: NDArray[np.int64]


def equilibrium_of(scenario: Scenario) -> Equilibrium:
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as given:
        table = equilibrium(scenario.typical())
    said = [str(one.message) for one in given if one.category is InputWarning]
    return Equilibrium(
        table, [words.partition(f"{scenario.label}: ")[2] or words for words in said]
    )


def count_draws(
    scenario: Scenario, thresholds: NDArray[np.float64], lowest_eggs: float
) -> DrawCounts:
    """They are the first draws that a run with the scenario's seed makes."""
    count = DRAWS if len(scenario) <= MANY_CASES else DRAWS_OF_MANY_CASES
    seed = scenario.groups[0][1].run.seed or 0
    passing, collapsed, depleted = np.zeros((3, len(scenario)), np.int64)
    tables: dict[str, pd.DataFrame] = {}  # a list of a few values gives the same draw many times
    for drawn in draw(scenario.uncertain, seed, range(count)):
        if repr(drawn) not in tables:
            table = equilibrium_of(scenario.at(drawn)).table
            tables[repr(drawn)] = table[["spr", "relative_eggs", "recruits"]]
        spr, eggs, recruits = tables[repr(drawn)].to_numpy(float).T
        has_collapsed = (eggs < COLLAPSE) | (recruits == 0)
        passing += (spr >= thresholds - TIE) & ~has_collapsed
        collapsed += has_collapsed
        depleted += eggs < lowest_eggs - TIE
    return DrawCounts(count, passing, collapsed, depleted)
