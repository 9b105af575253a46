"""Models whose numbers may be arrays, with an entry for each case or each fish.

In this package such arrays run along the last axis, and age along the one before it.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from ibm.scenario import Model
from ibm.scenario.values import Section

S = TypeVar("S", bound=Section)


def changed(section: S, **values: Any) -> S:
    return section.model_copy(update=values)


def take(section: S, index: Any) -> S:
    """The same section, with only these entries of its arrays."""
    picked: dict[str, Any] = {}
    for name, value in vars(section).items():
        if isinstance(value, np.ndarray):
            picked[name] = value[index]
        elif isinstance(value, Section) and (inner := take(value, index)) is not value:
            picked[name] = inner
    return changed(section, **picked) if picked else section


def count(section: Section) -> int:
    """How many entries its arrays have: 1 if it has none."""
    return max(_lengths(section), default=1)


def _lengths(section: Section) -> Iterator[int]:
    for value in vars(section).values():
        if isinstance(value, np.ndarray):
            yield len(value)
        elif isinstance(value, Section):
            yield from _lengths(value)


def age_column(model: Model) -> np.ndarray:
    assert model.stock
    return np.array(model.stock.ages, float)[:, None]


def by_age(rate: np.ndarray) -> np.ndarray:
    """A rate from `ibm.scenario.rates`, with its ages turned into rows."""
    return np.atleast_2d(rate).T


def ratio(top: Any, bottom: Any, otherwise: float = np.nan) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.equal(bottom, 0), otherwise, np.divide(top, bottom))
