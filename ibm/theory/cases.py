"""Taking a scenario's cases through the theory many at a time, and joining the results.

A case is one stock under one set of regulations; a sweep may make 100,000 of them. Cases that
differ only in their numbers form a block, which is one `Population` with an array, of an entry a
case, in place of each such number. Nothing biological is computed here.

From `arrays` it uses `take`, which picks some of the cases out of such a population.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ibm.model.population import Population
from ibm.progress import OnProgress, tracking
from ibm.scenario import Scenario, population_of
from ibm.scenario.cases import CaseNumbers
from ibm.theory.arrays import take

# Some rows of a table: the column "case", and others that are as long or hold one value for all.
Rows = Mapping[str, ArrayLike]

# A case whose fish differ in growth is about this many times the work of one whose fish do not.
COST_OF_VARIED_GROWTH = 50


def blocks(
    scenario: Scenario, size: int, progress: bool | OnProgress = False
) -> Iterator[tuple[CaseNumbers, Population]]:
    """Some cases' numbers, with one population whose arrays hold them all, until all are done.

    Args:
        scenario: The cases.
        size: The most cases at a time. There are fewer where growth varies among the fish.
        progress: True shows a bar. A function is told how many cases are done.
    """
    with tracking(progress, len(scenario), "cases") as tracker:
        for cases, inputs in scenario.case_blocks:
            population = population_of(inputs)
            cases_at_once = size
            if any(life_history.growth.varies for life_history in population.life_histories):
                cases_at_once = max(size // COST_OF_VARIED_GROWTH, 1)
            for first in range(0, len(cases), cases_at_once):
                chosen = slice(first, first + cases_at_once)
                yield cases[chosen], take(population, chosen)
                tracker.advance(len(cases[chosen]))


def table_by_case(scenario: Scenario, pieces: Sequence[Rows]) -> pd.DataFrame:
    """The pieces as one table in order of case, after each case's name and swept values."""
    results = {}
    for name in pieces[0]:
        values = [np.broadcast_to(rows[name], np.shape(rows["case"])) for rows in pieces]
        results[name] = np.concatenate(values)
    order = np.argsort(results["case"], kind="stable")
    case_of_row = results["case"][order]
    labels = {name: column[case_of_row] for name, column in scenario.case_columns().items()}
    results_in_order = {name: column[order] for name, column in results.items()}
    return pd.DataFrame(labels | results_in_order, copy=False)
