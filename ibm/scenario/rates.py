"""Values by age, and the instantaneous rate behind an exploitation rate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibm.scenario.fishery import Harvest, Rate
from ibm.scenario.model import Model

Floats = NDArray[np.float64]
# One number for all ages, or one for each age from `recruit_age`, the last holding from then on.
ByAge = float | tuple[float, ...]


def by_age(value: ByAge, ages: int) -> Floats:
    if isinstance(value, tuple):
        return np.array(value, float)[np.minimum(np.arange(ages), len(value) - 1)]
    return np.repeat(np.asarray(value, float)[..., None], ages, axis=-1)


def f_from_u(u: Floats, m: Floats) -> Floats:
    """Solve u = F/Z (1 - e^-Z). It is concave in F, so Newton's steps rise to the root."""
    wanted = np.where(u < 1, u, 0.0)
    f = -np.log1p(-wanted) + np.zeros_like(m)
    for _ in range(100):
        z = np.maximum(f + m, 1e-300)
        lived = -np.expm1(-z) / z
        step = (wanted - f * lived) / (lived + f / z * (np.exp(-z) - lived))
        f = f + step
        if np.all(step <= 1e-14 * f):
            break
    return np.where(u < 1, f, np.inf)


def natural_rate(model: Model) -> np.ndarray:
    """M."""
    assert model.mortality
    if model.mortality.m is not None:
        return _by_age(model.mortality.m, model)
    return -np.log1p(-_by_age(model.mortality.cm, model))


def fishing_rate(model: Model, rule: Harvest, rate: Rate) -> np.ndarray:
    """F of a rule, or of one of its zones: 0 outside the ages fished, infinite where cf is 1."""
    assert model.stock
    with np.errstate(divide="ignore"):
        if rate.f is not None:
            f = _by_age(rate.f, model)
        elif rate.cf is not None:
            f = -np.log1p(-_by_age(rate.cf, model))
        elif rule.timing == "before_spawning":  # nothing competes with an instant: u = cf
            f = -np.log1p(-_by_age(rate.u, model))
        else:
            f = f_from_u(_by_age(rate.u, model), natural_rate(model))
    ages = np.array(model.stock.ages)
    oldest = model.stock.max_age if rule.max_age is None else rule.max_age
    return np.where((ages >= (rule.min_age or 0)) & (ages <= oldest), f, 0.0)


def _by_age(value: Any, model: Model) -> np.ndarray:
    assert model.stock
    if isinstance(value, list):
        return np.array(value, float)
    return np.asarray(value, float)[..., None] * np.ones(len(model.stock.ages))
