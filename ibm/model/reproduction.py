"""When a fish matures, and how many eggs a female lays.

There are four curves of maturity. Each gives the chance that a fish has matured by a spawning day,
which never falls as the fish ages. No fish is mature at age 0.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ibm.arrays import Floats, Number, ratio
from ibm.model import MAX_AGE
from ibm.model.curves import ByAge, logistic, value_at_age
from ibm.model.growth import WeightCurve


@dataclass(frozen=True)
class MatureByAge:
    """A ramp: the mature share is (age - first + 1) / (full - first + 1), from 0 to 1.

    So a fish is equally likely to mature at each age from the first to the full.

    Attributes:
        first_age: The age at which the first fish mature, in years.
        full_age: The age at which all have.
    """

    first_age: int
    full_age: int

    def mature_share(self, age: Number, length_mm: Number) -> Floats:
        """The chance that a fish of this age has matured, whatever its length."""
        steps_taken = age - self.first_age + 1
        steps_in_all = self.full_age - self.first_age + 1
        return _none_at_age_0(np.clip(steps_taken / steps_in_all, 0, 1), age)


@dataclass(frozen=True)
class MatureAtLength:
    """A knife edge: a fish matures on the first spawning day on which it is long enough.

    Attributes:
        length_mm: The length that is enough.
    """

    length_mm: float

    def mature_share(self, age: Number, length_mm: Number) -> Floats:
        """1 if a fish of this age and length has matured, and otherwise 0."""
        return _none_at_age_0(np.where(length_mm >= self.length_mm, 1.0, 0.0), age)


@dataclass(frozen=True)
class LogisticByLength:
    """The mature share is 1 / (1 + 19^((L50 - length) / (L95 - L50))).

    Attributes:
        l50_mm: L50, the length at which half of the fish are mature.
        l95_mm: L95, the length at which 95% are.
    """

    l50_mm: float
    l95_mm: float

    def mature_share(self, age: Number, length_mm: Number) -> Floats:
        """The chance that a fish of this age and length has matured."""
        share = logistic(length_mm, self.l50_mm, self.l95_mm - self.l50_mm)
        return _none_at_age_0(share, age)


@dataclass(frozen=True)
class LogisticByAge:
    """The mature share is 1 / (1 + 19^((A50 - age) / (A95 - A50))).

    Attributes:
        a50: A50, the age at which half of the fish are mature, in years.
        a95: A95, the age at which 95% are.
    """

    a50: float
    a95: float

    def mature_share(self, age: Number, length_mm: Number) -> Floats:
        """The chance that a fish of this age has matured, whatever its length."""
        share = logistic(age, self.a50, self.a95 - self.a50)
        return _none_at_age_0(share, age)


MaturityCurve: TypeAlias = MatureByAge | MatureAtLength | LogisticByLength | LogisticByAge


def _none_at_age_0(share: Number, age: Number) -> Floats:
    return np.asarray(share * (age >= 1))


@dataclass(frozen=True)
class EggCurve:
    """The eggs that a female lays in one spawning. A line that falls below 0 counts as 0.

    | `model` | Eggs |
    |---|---|
    | power | a × length^b |
    | linear | a + b × length |
    | weight | a + b × weight |
    | age | Her age's entry of `eggs` |

    Attributes:
        model: Which of those formulas is used.
        a: The formula's a, for mm and grams.
        b: Its b.
        eggs: The eggs at each age, for the model "age".
        roe_fraction: The weight of a gravid female's roe, as a share of her own.
        first_age: The age of the first entry of `eggs`.
    """

    model: Literal["power", "linear", "weight", "age"]
    a: float = 0.0
    b: float = 0.0
    eggs: ByAge = 0.0
    roe_fraction: float = 0.0
    first_age: int = 0

    def eggs_at(self, age: Number, length_mm: Number, weight: WeightCurve) -> Floats:
        """The eggs of a female that spawns at this age and length."""
        if self.model == "age":
            return value_at_age(self.eggs, age, self.first_age)
        if self.model == "power":
            return np.asarray(self.a * length_mm**self.b)
        if self.model == "linear":
            eggs = self.a + self.b * length_mm
        else:
            eggs = self.a + self.b * weight.weight_at(length_mm)
        return np.asarray(np.maximum(eggs, 0))

    def length_of_first_egg(self, weight: WeightCurve) -> Number:
        """The length in mm at which a straight line of eggs meets zero. 0 for the other models."""
        size_at_no_eggs = np.maximum(ratio(-self.a, self.b, otherwise=0), 0)
        if self.model == "linear":
            return np.asarray(size_at_no_eggs)
        if self.model == "weight":
            return weight.length_at_weight(size_at_no_eggs)
        return 0.0


# These stand in where maturity or fecundity is not known.
NEVER_MATURE = MatureByAge(first_age=MAX_AGE + 1, full_age=MAX_AGE + 1)
NO_EGGS = EggCurve("age")
