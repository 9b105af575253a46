"""Deaths from natural causes."""

import math
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats, Number
from ibm.model.curves import ByAge, value_at_age
from ibm.model.growth import GrowthCurve

# Shorter fish die at the rate of this length. Otherwise a length of 0 would give an infinite M.
SHORTEST_FOR_MORTALITY_MM = 10.0


def cm_from_m(m: Number) -> Floats:
    """cm = 1 - e^-M: the share that would die in a year with no fishing."""
    return np.asarray(-np.expm1(-m))


def m_from_cm(cm: Number) -> Floats:
    """M = -ln(1 - cm)."""
    return np.asarray(-np.log1p(-cm))


@dataclass(frozen=True)
class NaturalMortality:
    """M = m (length / reference length)^power, the instantaneous rate of natural death.

    The length is the fish's own, in the middle of its year of age, and that M holds for the whole
    year. With no fishing, the share cm = 1 - e^-M of the fish die in the year.

    Attributes:
        m: M at the reference length, per year: one for all ages, or one for each age.
        reference_length_mm: The length at which M is `m`. It is ignored if the power is 0.
        length_power: 0 if M does not depend on length. Lorenzen's is -1: small fish die faster.
        first_age: The age of the first entry of `m`, if it has several.
    """

    m: ByAge
    reference_length_mm: float = 1.0
    length_power: float = 0.0
    first_age: int = 0

    @property
    def depends_on_length(self) -> bool:
        """Whether a fish's length changes its M."""
        return bool(np.any(self.length_power))

    def reference_rate_at(self, age: Number) -> Floats:
        """M of a fish of the reference length, in the year that starts at this age."""
        return value_at_age(self.m, age, self.first_age)

    def rate_at(self, age: Number, growth: GrowthCurve) -> Floats:
        """M of a fish that grows along this curve, in the year that starts at this age."""
        m = self.reference_rate_at(age)
        if not self.depends_on_length:
            return m
        mid_year_mm = growth.length_at(age + 0.5)
        mid_year_mm = np.maximum(mid_year_mm, SHORTEST_FOR_MORTALITY_MM)
        relative_length = mid_year_mm / self.reference_length_mm
        return np.asarray(m * relative_length**self.length_power)


# It stands in where natural mortality is not known. What is computed from it is NaN.
UNKNOWN_MORTALITY = NaturalMortality(m=math.nan)
