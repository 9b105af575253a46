"""A batch of fish whose growth is known, which stand for a share of their cases' recruits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ibm.scenario.population import EggCurve, Group, GrowthCurve, WeightCurve
from ibm.theory import body
from ibm.theory.arrays import Floats, Places


@dataclass(frozen=True)
class Fish:
    ages: range
    known: frozenset[str]  # as in `Population`
    groups: tuple[Group, ...]  # one sex, or both if they grow and die alike
    fecundity: EggCurve
    growth: GrowthCurve  # each fish's own, in place of its group's
    case: Places  # in order
    share: Floats  # of its case's recruits of these groups
    z: Floats  # its log L-infinity, in standard deviations

    def __len__(self) -> int:
        return len(self.case)

    def knows(self, *parts: str) -> bool:
        return self.known.issuperset(parts)

    @property
    def weight(self) -> WeightCurve:
        return self.groups[0].weight

    # The rest are by age and fish.

    @cached_property
    def age(self) -> Floats:
        return body.age_column(self.ages)

    @cached_property
    def length_mm(self) -> Floats:
        """0 if growth is unknown, in which case no rule depends on it."""
        if not self.knows("growth"):
            return np.zeros_like(self.age)
        return body.length_at(self.growth, self.age)

    @cached_property
    def weight_g(self) -> Floats:
        return body.weight_of(self.weight, self.length_mm)

    @cached_property
    def m(self) -> Floats:
        return body.natural_rate(self.groups[0].mortality, self.growth, self.ages)

    @cached_property
    def eggs(self) -> Floats:
        return body.eggs_of(self.fecundity, self.weight, self.ages, self.length_mm)

    def mature(self, group: Group) -> Floats:
        return body.mature_share(group.maturity, self.age, self.length_mm)
