"""The length, weight and eggs of one fish."""

from typing import Any

import numpy as np

from ibm.scenario import Model
from ibm.theory.arrays import age_column, ratio


def length_at(model: Model, age: Any) -> np.ndarray:
    assert model.growth
    growth = model.growth
    return np.expm1(np.minimum(growth.k * (growth.t0 - age), 0)) * -growth.linf_mm


def age_at(model: Model, length_mm: Any) -> np.ndarray:
    """The age from which a fish is at least this long: -inf for 0 mm, inf if it never is."""
    if not (growth := model.growth):
        return np.array(-np.inf)
    with np.errstate(divide="ignore"):
        age = growth.t0 - np.log1p(-np.clip(length_mm / growth.linf_mm, 0, 1)) / growth.k
    return np.where(length_mm > 0, age, -np.inf)


def weight_of(model: Model, length_mm: np.ndarray) -> np.ndarray:
    assert model.weight
    return 10.0**model.weight.log10_a * length_mm**model.weight.b


def eggs_by_age(model: Model) -> np.ndarray:
    """The eggs of a female that spawns."""
    assert model.fecundity
    fecundity: Any = model.fecundity
    if fecundity.model == "age":
        return np.array(fecundity.eggs)[:, None]
    length = length_at(model, age_column(model))
    if fecundity.model == "power":
        return fecundity.a * length**fecundity.b
    size = length if fecundity.model == "linear" else weight_of(model, length)
    return np.maximum(fecundity.a + fecundity.b * size, 0)


def breeding_lengths(model: Model) -> list[Any]:
    """Where a female's eggs jump or bend: at maturity, and where a straight line meets zero."""
    lengths: list[Any] = []
    if model.maturity and model.maturity.female_length_mm is not None:
        lengths.append(model.maturity.female_length_mm)
    fecundity: Any = model.fecundity
    if fecundity and fecundity.model in ("linear", "weight"):
        size = np.maximum(ratio(-fecundity.a, fecundity.b, 0), 0)
        if fecundity.model == "weight" and model.weight:
            with np.errstate(over="ignore"):
                size = (size / 10.0**model.weight.log10_a) ** (1 / model.weight.b)
        lengths.append(size)
    return lengths
