"""A rule's fishing rate in all three spellings."""

from typing import Any

import numpy as np

from ibm.scenario import Model
from ibm.scenario.fishery import RATES, Harvest
from ibm.scenario.rates import fishing_rate, natural_rate
from ibm.theory.arrays import changed, ratio


def spellings(model: Model, rule: Harvest) -> dict[str, Any]:
    """cf, f and u of a legal, fully selected fish. NaN where they vary by age or zone."""
    if rule.zones:
        return dict.fromkeys(RATES, np.nan)
    f = _if_constant(fishing_rate(model, changed(rule, min_age=None, max_age=None), rule))
    z = f + _if_constant(natural_rate(model))
    cf = -np.expm1(-f)
    u = np.where(np.isinf(f) | (f == 0), cf, ratio(f, z) * -np.expm1(-z))
    found = {"cf": cf, "f": f, "u": cf if rule.timing == "before_spawning" else u}
    given = {name: getattr(rule, name) for name in RATES}
    return found | {name: x for name, x in given.items() if not isinstance(x, list | None)}


def _if_constant(rate: np.ndarray) -> np.ndarray:
    return np.where((rate == rate[..., :1]).all(axis=-1), rate[..., 0], np.nan)


def is_one_rate(model: Model, rule: Harvest) -> bool:
    """Whether one F holds at every age fished and every length."""
    assert model.mortality
    if rule.zones or any(isinstance(getattr(rule, name), list) for name in RATES):
        return False
    m_by_age = any(isinstance(m, list) for m in vars(model.mortality).values())
    return not (m_by_age and rule.u is not None and np.all(rule.u))


def at_rate(rule: Harvest, f: Any) -> Harvest:
    return changed(rule, cf=None, u=None, f=f, zones=None)
