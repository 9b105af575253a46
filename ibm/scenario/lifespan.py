"""How long fish are followed when the file gives no `stock.max_age`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibm.scenario.population import (
    SHORTEST_FOR_MORTALITY_MM,
    EggCurve,
    Group,
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MatureByAge,
)
from ibm.scenario.rates import Floats, by_age
from ibm.scenario.values import MAX_AGE

NEGLIGIBLE = 1e-5  # of a recruit's lifetime eggs, without fishing
HORIZON = 2 * MAX_AGE


def lifespan(groups: tuple[Group, ...], fecundity: EggCurve, recruit_age: int) -> NDArray[np.int64]:
    """The age past which a negligible share of eggs remains, for each case. It may pass MAX_AGE.

    Males count as if they laid eggs too, so that the longer-lived sex is followed to its end.
    """
    ages = np.arange(recruit_age, HORIZON)
    oldest = np.array(1)
    for group in groups:
        eggs = _eggs_per_recruit(group, fecundity, ages)
        remaining = np.cumsum(eggs[..., ::-1], axis=-1)[..., ::-1]
        matters = remaining > NEGLIGIBLE * remaining[..., :1]
        oldest = np.maximum(oldest, recruit_age + matters.sum(axis=-1))
    return oldest


def _eggs_per_recruit(group: Group, fecundity: EggCurve, ages: NDArray[np.int64]) -> Floats:
    """Roughly, and in any unit: a fish of average growth, with eggs in proportion to its volume."""
    mortality = group.mortality
    mid_year_mm = np.fmax(_length_mm(group, ages + 0.5), SHORTEST_FOR_MORTALITY_MM)
    relative_length = mid_year_mm / _column(mortality.reference_length_mm)
    m = by_age(mortality.m, len(ages)) * relative_length ** _column(mortality.length_power)
    alive = np.exp(m - np.cumsum(m, axis=-1))
    if isinstance(fecundity.eggs, tuple):
        eggs = by_age(fecundity.eggs, len(ages))
    else:
        eggs = np.nan_to_num(_length_mm(group, ages), nan=1.0) ** 3
    return np.asarray(alive * eggs * (ages >= _age_at_maturity(group)))


def _age_at_maturity(group: Group) -> Floats:
    match group.maturity:
        case MatureByAge(_, full_age):
            return _column(full_age if full_age <= MAX_AGE else 0)
        case LogisticByAge(a50, _):
            return _column(a50)
        case MatureAtLength(length_mm) | LogisticByLength(length_mm, _):
            grown = np.minimum(length_mm / group.growth.linf_mm, 0.99)  # some fish grow larger
            return _column(group.growth.t0 - np.log1p(-grown) / group.growth.k)


def _length_mm(group: Group, ages: NDArray[Any]) -> Floats:
    growth = group.growth
    years = np.maximum(ages - _column(growth.t0), 0)
    return np.asarray(_column(growth.linf_mm) * -np.expm1(-_column(growth.k) * years))


def _column(value: float) -> Floats:
    return np.asarray(value, float)[..., None]
