"""Taking a scenario's cases through the theory, many at a time, into one table."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ibm.model.population import Population
from ibm.progress import OnProgress, tracking
from ibm.scenario import Scenario
from ibm.scenario.cases import CaseNumbers
from ibm.scenario.populate import population_of
from ibm.theory.arrays import take

Rows = Mapping[str, ArrayLike]  # "case", and columns that are as long or hold one value


def blocks(
    scenario: Scenario, size: int, progress: bool | OnProgress = False
) -> Iterator[tuple[CaseNumbers, Population]]:
    """Case numbers, with one population whose arrays hold them all."""
    with tracking(progress, len(scenario), "cases") as tracker:
        for cases, model in scenario.case_blocks:
            population = population_of(model)
            is_slow = any(group.growth.varies for group in population.life_histories)
            step = max(size // 50, 1) if is_slow else size
            for first in range(0, len(cases), step):
                some = slice(first, first + step)
                yield cases[some], take(population, some)
                tracker.advance(len(cases[some]))


def joined(scenario: Scenario, parts: Sequence[Rows]) -> pd.DataFrame:
    """One table in order of case, with each case's name and swept values."""
    columns = {
        name: np.concatenate(
            [np.broadcast_to(part[name], np.shape(part["case"])) for part in parts]
        )
        for name in parts[0]
    }
    order = np.argsort(columns["case"], kind="stable")
    case = columns["case"][order]
    labels = {name: values[case] for name, values in scenario.case_columns().items()}
    return pd.DataFrame(labels | {name: x[order] for name, x in columns.items()}, copy=False)
