"""Back-calculated lengths, and the test for Lee's phenomenon.

A ring, or annulus, is laid down each year in a fin ray, a scale or an otolith. Its distance from
the centre, as a share of the whole radius, tells how long the fish was at that age.
"""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import Estimate
from ibm.estimate.methods.key import AgeLengthKey
from ibm.estimate.methods.lines import FittedLine, fit_line, fit_line_by_key
from ibm.estimate.methods.size import mean_of

ROUNDING = 1e-5  # lengths that differ by a smaller share than this are the same length


@dataclass(frozen=True)
class BackCalculation(Estimate):
    """The mean back-calculated length at each age.

    Attributes:
        mean_length_mm: That mean, by age in years.
        n_at_age: The number of fish that have each age's ring.
        n: The number of fish that have any ring.
    """

    mean_length_mm: dict[int, float]
    mean_length_mm_se: dict[int, float]
    n_at_age: dict[int, int]
    n: int


@dataclass(frozen=True)
class FraserLee(BackCalculation):
    """The same, allowing for fish that have some length before they have any radius.

    Attributes:
        intercept_mm: That length. Its standard error is NaN if the user gave it.
    """

    intercept_mm: float
    intercept_mm_se: float


@dataclass(frozen=True)
class LeeSlope(Estimate):
    """The line: length at age 1 = intercept_mm + slope × age at capture.

    Attributes:
        slope: In mm a year. Below 0, the old fish were smaller when young: Lee's phenomenon.
        p: The p-value of the two-sided test that the slope is 0.
        intercept_mm: The line's length for an age at capture of 0.
        n: The number of points, which are fish or age classes.
    """

    slope: float
    slope_se: float
    p: float
    intercept_mm: float
    n: int


def back_calculate(
    length_mm: Floats,
    age: Floats,
    radius: Floats,
    annuli: Floats,
    intercept_mm: float = 0.0,
) -> Floats:
    """Each fish's length in mm at each ring: Fraser-Lee, which is Dahl-Lea with no intercept.

    `annuli` and the result have a row a fish and a column a ring. A ring beyond the fish's age is
    this year's growth, and is left out.
    """
    share_of_radius = annuli / np.where(radius > 0, radius, np.nan)[:, None]
    length_at_ring_mm = intercept_mm + (length_mm - intercept_mm)[:, None] * share_of_radius
    age_at_ring = np.arange(1, annuli.shape[1] + 1)
    return np.where(age_at_ring <= age[:, None], length_at_ring_mm, np.nan)


def mean_lengths(lengths_mm: Floats) -> BackCalculation:
    """The means of back-calculated lengths, which have a row a fish and a column a ring."""
    means = {}
    for age, at_age_mm in enumerate(lengths_mm.T, start=1):
        if np.isfinite(at_age_mm).any():
            means[age] = mean_of(at_age_mm, "this ring")
    return BackCalculation(
        mean_length_mm={age: means[age].mean for age in means},
        mean_length_mm_se={age: means[age].mean_se for age in means},
        n_at_age={age: means[age].n for age in means},
        n=int(np.isfinite(lengths_mm).any(axis=1).sum()),
    )


def lee_by_fish(age: Floats, age_1_mm: Floats, key: AgeLengthKey) -> LeeSlope:
    """The slope of each fish's length at age 1 on its whole age at capture."""
    line = fit_line_by_key(np.floor(age), age_1_mm, "aged fish with a first ring", key)
    return _lee_slope(line, age_1_mm)


def lee_by_class(age: Floats, age_1_mm: Floats, key: AgeLengthKey) -> LeeSlope:
    """The same through the age classes' means, each counting once (Koch et al. 2009)."""
    ages, mean_mm = class_means(age, age_1_mm, key)
    line = fit_line(ages, mean_mm, "age classes with a first ring")
    return _lee_slope(line, age_1_mm)


def class_means(age: Floats, values: Floats, key: AgeLengthKey) -> tuple[Floats, Floats]:
    """The whole ages that have any value, and the mean value of each, weighted by the key."""
    used = np.isfinite(values) & (key.weight > 0)
    ages, age_class = np.unique(np.floor(age[used]), return_inverse=True)
    weight = key.weight[used]
    return ages, np.bincount(age_class, weight * values[used]) / np.bincount(age_class, weight)


def _lee_slope(line: FittedLine, age_1_mm: Floats) -> LeeSlope:
    """The line's slope; or none if all the fish were alike, since rounding error has trends too."""
    longest_mm = np.nanmax(age_1_mm)
    if longest_mm - np.nanmin(age_1_mm) <= ROUNDING * longest_mm:
        return LeeSlope(slope=0.0, slope_se=0.0, p=1.0, intercept_mm=line.intercept, n=line.n)
    return LeeSlope(line.slope, line.slope_se, line.p, line.intercept, line.n)
