"""Taking a scenario's cases through the theory, many at a time, into one table."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ibm.scenario import Model, Scenario
from ibm.theory.arrays import changed, count, take
from ibm.theory.spread import varies


def progress(scenario: Scenario) -> tqdm:
    """A bar that shows only on a terminal, and only if the work takes a while."""
    return tqdm(total=len(scenario), unit=" cases", delay=2, disable=None, leave=False)


def blocks(scenario: Scenario, size: int) -> Iterator[tuple[np.ndarray, Model]]:
    """Case numbers with their model, under the last of its rules."""
    with progress(scenario) as bar:
        for cases, model in scenario.groups:
            model = changed(model, harvest=list(model.rules().values())[-1])
            step = max(size // 50, 1) if varies(model) else size
            for first in range(0, count(model), step):
                some = slice(first, first + step)
                yield cases[some], take(model, some)
                bar.update(len(cases[some]))


def joined(scenario: Scenario, parts: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Columns that hold `case` become one table, in order, with each case's name and values."""
    parts = list(parts)
    columns = {
        name: np.concatenate([np.broadcast_to(part[name], len(part["case"])) for part in parts])
        for name in parts[0]
    }
    order = np.argsort(columns["case"], kind="stable")
    case = columns["case"][order]
    labels = {name: values[case] for name, values in scenario.case_columns().items()}
    return pd.DataFrame(labels | {name: x[order] for name, x in columns.items()}, copy=False)
