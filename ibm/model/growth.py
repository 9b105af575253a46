"""How long a fish is at each age, and how much it weighs at each length."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ibm.arrays import Floats, Number

Amount = TypeVar("Amount", float, Floats)  # one number gives one number, and an array an array


@dataclass(frozen=True)
class GrowthCurve:
    """Von Bertalanffy's curve: length = L∞ (1 - e^(-K (age - t0))), and never below 0.

    Each fish draws its own L∞ and K at birth, independently, from lognormal distributions. The
    methods describe a fish that has exactly the values here.

    Attributes:
        linf_mm: L∞, the length that a fish grows toward: the mean among fish.
        k: K, how fast it closes the gap to that length, per year: the mean among fish.
        t0: The age at which the curve has length 0, in years.
        linf_cv: How much L∞ varies among fish: its standard deviation over its mean.
        k_cv: The same for K.
    """

    linf_mm: float
    k: float
    t0: float
    linf_cv: float = 0.0
    k_cv: float = 0.0

    @property
    def varies(self) -> bool:
        """Whether fish of one age differ in length."""
        return bool(np.any(self.linf_cv) or np.any(self.k_cv))

    def share_grown(self, age: Number) -> Floats:
        """The share of L∞ that a fish has reached at this age, in years."""
        years_grown = np.maximum(age - self.t0, 0)
        return np.asarray(-np.expm1(-self.k * years_grown))  # -expm1(-x) is 1 - e^-x

    def length_at(self, age: Number) -> Floats:
        """The length in mm at this age, in years."""
        return np.asarray(self.linf_mm * self.share_grown(age))

    def age_at_length(self, length_mm: Number) -> Floats:
        """The age from which a fish is at least this long: t0 - ln(1 - length / L∞) / K.

        It is infinite for a length that the fish never reaches, and minus infinity for 0 mm.
        """
        share_grown = np.clip(length_mm / self.linf_mm, 0, 1)
        with np.errstate(divide="ignore"):
            age = self.t0 - np.log1p(-share_grown) / self.k  # log1p(-x) is ln(1 - x)
        return np.where(length_mm > 0, age, -np.inf)


@dataclass(frozen=True)
class WeightCurve:
    """log10 weight = log10_a + b log10 length, for grams and mm.

    Attributes:
        log10_a: The intercept.
        b: The power of length, which is near 3.
    """

    log10_a: float
    b: float

    def weight_at(self, length_mm: Number) -> Floats:
        """The weight in grams at this length."""
        return np.asarray(10.0**self.log10_a * length_mm**self.b)

    def length_at_weight(self, weight_g: Number) -> Floats:
        """The length in mm at this weight."""
        with np.errstate(over="ignore"):
            return np.asarray((weight_g / 10.0**self.log10_a) ** (1 / self.b))


# These stand in where growth or weight is not known. What is computed from them is NaN.
UNKNOWN_GROWTH = GrowthCurve(linf_mm=math.nan, k=math.nan, t0=0.0)
UNKNOWN_WEIGHT = WeightCurve(log10_a=math.nan, b=math.nan)


def lognormal_sd(cv: Amount) -> Amount:
    """The standard deviation of the log of a lognormal with this CV: √ln(1 + CV²)."""
    if isinstance(cv, np.ndarray):
        return np.sqrt(np.log1p(cv * cv))
    return math.sqrt(math.log1p(cv * cv))  # NumPy's last digit can differ between processors
