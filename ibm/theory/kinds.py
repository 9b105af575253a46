"""The kinds of fish that a harvest can tell apart, other than by length and age."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ibm.scenario import Model
from ibm.scenario.fishery import Harvest
from ibm.theory.arrays import age_column
from ibm.theory.body import length_at


@dataclass(frozen=True)
class Kinds:
    """Arrays by kind, age and fish. All but `share` are fractions of the kind."""

    share: np.ndarray  # of the recruits
    female: np.ndarray
    mature: np.ndarray  # and female
    spawning: np.ndarray  # females due to spawn at this age

    def gravid(self, rule: Harvest) -> np.ndarray:
        """Due on the spawning day that follows the harvest."""
        if rule.timing == "before_spawning":
            return self.spawning
        return np.roll(self.spawning, -1, axis=1)  # the oldest are not fished, so may wrap

    def in_target(self, rule: Harvest) -> np.ndarray:
        return self.female if rule.target == "females" else self.gravid(rule)


def kinds_of(model: Model, rules: Iterable[Harvest]) -> Kinds:
    """As few kinds as these rules allow: one, the two sexes, or each phase of each cycle."""
    assert model.stock
    targets = {rule.target for rule in rules}
    female = np.reshape(model.stock.female_fraction, (1, 1, -1))
    intervals = np.atleast_1d(model.spawning.female_interval)
    matured = maturing(model)
    if "gravid_females" in targets:
        # A fish's first spawning is equally likely in each of its first years, so its ages at
        # spawning leave each remainder with equal chance, whatever its age at maturity.
        ages = age_column(model)
        cycles = [(n, phase) for n in intervals for phase in range(n)]
        mature = np.concatenate([matured] * len(cycles))
        spawning = np.concatenate([matured * (ages % n == phase) for n, phase in cycles])
        share = np.repeat([1 / n for n, _ in cycles], len(matured))[:, None, None]
        share = share / share.sum()
    else:
        share, mature = np.ones((1, 1, 1)), matured.mean(axis=0, keepdims=True)
        spawning = mature * np.mean(1 / intervals)
    if targets <= {"all"}:
        return Kinds(share, female, mature * female, spawning * female)
    share = np.concatenate([share * female, 1 - female])
    return Kinds(share, *map(_with_males, (np.ones((len(mature), 1, 1)), mature, spawning)))


def count_kinds(model: Model, rules: Iterable[Harvest]) -> int:
    """An upper bound, for sizing batches."""
    targets = {rule.target for rule in rules}
    if "gravid_females" not in targets:
        return len(targets | {"all"})
    return 1 + int(np.sum(model.spawning.female_interval)) * max(len(_first_ages(model)), 1)


def maturing(model: Model) -> np.ndarray:
    """Whether a female is mature, for each of her equally likely ages at maturity."""
    ages, maturity = age_column(model), model.maturity
    if not maturity:
        return np.zeros((1, *ages.shape))
    if maturity.female_length_mm is not None:
        return 1.0 * ((length_at(model, ages) >= maturity.female_length_mm) & (ages >= 1))[None]
    return 1.0 * (ages >= np.array(_first_ages(model))[:, None, None])


def _first_ages(model: Model) -> range:
    maturity: Any = model.maturity
    if not (maturity and maturity.female_age):
        return range(0)
    return range(maturity.female_age, (maturity.female_full_age or maturity.female_age) + 1)


def _with_males(females: np.ndarray) -> np.ndarray:
    return np.concatenate([females, np.zeros_like(females[:1])])
