"""One rule at any fishing rate: the curves on which the reference points lie."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import elementwise

from ibm.scenario import Model
from ibm.scenario.fishery import Harvest, Rate
from ibm.theory.arrays import changed, count, ratio, take
from ibm.theory.gear import ScaledHarvest, f_by_age
from ibm.theory.per_recruit import per_recruit, under
from ibm.theory.rates import at_rate, is_one_rate
from ibm.theory.recruitment import equilibrium_recruits

HIGHEST_CF = 0.999
HIGHEST_F = -np.log1p(-HIGHEST_CF)

Curve = Callable[[np.ndarray, np.ndarray], np.ndarray]  # (F, case) → value


@dataclass(frozen=True)
class Fishery:
    """Cases whose F can be set. Rates by age or zone keep their pattern, and F is the highest."""

    model: Model  # its rule fishes at F = 1
    own_f: np.ndarray

    @classmethod
    def of(cls, model: Model) -> "Fishery":
        rule = model.harvest
        own_f = _highest_f(model, rule) + np.zeros(count(model))
        if is_one_rate(model, rule):
            rule, effort = at_rate(rule, 1.0), np.ones_like(own_f)
        else:
            effort = ratio(1.0, own_f, 0)
        return cls(under(model, ScaledHarvest.model_construct(**vars(rule), effort=effort)), own_f)

    @property
    def cases(self) -> np.ndarray:
        return np.arange(len(self.own_f))

    @cached_property
    def unfished_eggs(self) -> np.ndarray:
        return per_recruit(self.model)["unfished_eggs"]

    def at(self, f: np.ndarray, case: np.ndarray, **rule: Any) -> Model:
        model: Any = take(self.model, case.astype(int))
        return changed(
            model, harvest=changed(model.harvest, effort=model.harvest.effort * f, **rule)
        )

    def results(self, f: np.ndarray, case: np.ndarray, **rule: Any) -> dict[str, np.ndarray]:
        model = self.at(f, case, **rule)
        life = per_recruit(model)
        recruits = equilibrium_recruits(model.recruitment, life["eggs"], life["unfished_eggs"])
        return {
            "yield_per_recruit_g": life["yield_g"],
            "harvested_per_recruit": life["harvested"],
            "spr": ratio(life["eggs"], life["unfished_eggs"]),
            "recruits": recruits + np.zeros(len(case)),
            "yield_kg": life["yield_g"] * recruits / 1000,
        }

    def curve(self, column: str) -> Curve:
        def values(f: np.ndarray, case: np.ndarray) -> np.ndarray:
            f, case = np.broadcast_arrays(f, case)
            return self.results(f.ravel(), case.ravel())[column].reshape(f.shape)

        return values

    def crossing(self, curve: Curve, target: Any) -> np.ndarray:
        """The F at which a falling curve meets the target. NaN if it does not."""
        found = elementwise.find_root(
            lambda f, case, target: curve(f, case) - np.where(target > 0, target, np.nan),
            (0.0, HIGHEST_F),
            args=(self.cases, target),
            tolerances={"xatol": 1e-12, "xrtol": 1e-9},
        )
        return np.where(found.success, found.x, np.nan)

    def peak(self, curve: Curve, up_to_f: Any = HIGHEST_F) -> np.ndarray:
        """The F at a curve's highest point. NaN if that is at either end."""
        grid = np.append(0, np.geomspace(1e-3, 1, 24))[:, None] * up_to_f + 0 * self.cases
        best = np.argmax(curve(grid, self.cases), axis=0)
        inside = np.flatnonzero((best > 0) & (best < len(grid) - 1))
        peaks = np.full(len(best), np.nan)
        if len(inside):
            peaks[inside] = elementwise.find_minimum(
                lambda f, case: -curve(f, case),
                [grid[best[inside] + step, inside] for step in (-1, 0, 1)],
                args=(inside,),
                tolerances={"xrtol": 1e-6},
            ).x
        return peaks

    def lowest_limit(self, f: np.ndarray, spr: float) -> np.ndarray:
        """The lowest minimum length, in whole mm, that keeps this SPR at F. NaN if none does."""
        assert self.model.growth
        growth = self.model.growth

        def keeps(limit: np.ndarray) -> np.ndarray:
            return self.results(f, self.cases, min_length_mm=limit)["spr"] >= spr

        high = np.ceil(growth.linf_mm * np.exp(10 * growth.linf_cv)) + 0 * f  # above every fish
        low, possible = np.full_like(high, -1), keeps(high)
        while np.any(high - low > 1):
            middle = np.ceil((low + high) / 2)
            enough = keeps(middle)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(possible, high, np.nan)


def slope(curve: Curve) -> Curve:
    step = 1e-6
    return lambda f, case: (curve(f + step, case) - curve(f, case)) / step


def _highest_f(model: Model, rule: Harvest) -> np.ndarray:
    rates: list[Rate] = [*rule.zones] if rule.zones else [rule]
    if is_one_rate(model, rule):
        rule = changed(rule, min_age=None, max_age=None)
    highest = [f_by_age(model, rule, rate).max(axis=0) for rate in rates]
    return np.max(np.broadcast_arrays(*highest), axis=0)
