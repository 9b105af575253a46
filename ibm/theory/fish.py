"""A batch of fish whose growth is known, which stand for a share of their cases' recruits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.model.growth import GrowthCurve, WeightCurve
from ibm.model.population import LifeHistory
from ibm.model.reproduction import EggCurve
from ibm.theory.arrays import age_column


@dataclass(frozen=True)
class Precision:
    """How finely the spread of growth (`ibm.theory.spread`) and each year are followed."""

    lines: int  # where both L-infinity and K vary
    tilts_lines: bool
    widest_for_points: tuple[float, ...]  # the widest piece that gets 1, 2, 3... points
    least_worth_a_cut: float  # the growth still to come at an age, times the eggs still to come
    least_points_in_time: int


FINE = Precision(
    lines=11,
    tilts_lines=False,
    widest_for_points=(0, 0, 0),
    least_worth_a_cut=0,
    least_points_in_time=6,
)
# Without a max_age there are ten times the ages, and the last 1 in 100,000 eggs is dropped anyway.
QUICK = Precision(
    lines=5,
    tilts_lines=True,
    widest_for_points=(0.004, 0.2, 0.9),
    least_worth_a_cut=1e-5,
    least_points_in_time=2,
)


@dataclass(frozen=True)
class Fish:
    ages: range
    known: frozenset[str]  # as in `Population`
    life_histories: tuple[LifeHistory, ...]  # one sex, or both if they grow and die alike
    fecundity: EggCurve
    growth: GrowthCurve  # each fish's own, in place of its group's
    case: Integers  # in order
    share: Floats  # of its case's recruits of these groups
    z: Floats  # its log L-infinity, in standard deviations

    def __len__(self) -> int:
        return len(self.case)

    def knows(self, *parts: str) -> bool:
        return self.known.issuperset(parts)

    @property
    def precision(self) -> Precision:
        return FINE if self.knows("max_age") else QUICK

    @property
    def weight(self) -> WeightCurve:
        return self.life_histories[0].weight

    # The rest are by age and fish.

    @cached_property
    def age(self) -> Floats:
        return age_column(self.ages)

    @cached_property
    def length_mm(self) -> Floats:
        """0 if growth is unknown, in which case no rule depends on it."""
        if not self.knows("growth"):
            return np.zeros_like(self.age)
        return self.growth.length_at(self.age)

    @cached_property
    def weight_g(self) -> Floats:
        return self.weight.weight_at(self.length_mm)

    @cached_property
    def m(self) -> Floats:
        return np.atleast_2d(self.life_histories[0].mortality.rate_at(self.age, self.growth))

    @cached_property
    def eggs(self) -> Floats:
        return np.atleast_2d(self.fecundity.eggs_at(self.age, self.length_mm, self.weight))

    def mature(self, group: LifeHistory) -> Floats:
        return group.maturity.mature_share(self.age, self.length_mm)
