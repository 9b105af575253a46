"""Back-calculated lengths, and the test for Lee's phenomenon."""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import Estimate
from ibm.estimate.methods.key import Key
from ibm.estimate.methods.lines import Line, fit_line, fit_line_by_key
from ibm.estimate.methods.size import mean_of

ROUNDING = 1e-5  # lengths that differ by a smaller share than this are the same length


@dataclass(frozen=True)
class BackCalculation(Estimate):
    """Each dictionary has an entry for each age."""

    mean_length_mm: dict[int, float]
    mean_length_mm_se: dict[int, float]
    n_at_age: dict[int, int]
    n: int


@dataclass(frozen=True)
class FraserLee(BackCalculation):
    intercept_mm: float
    intercept_mm_se: float


@dataclass(frozen=True)
class LeeSlope(Estimate):
    """Length at age 1 = intercept_mm + slope × age at capture."""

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
    """Each fish's length at each ring: Fraser-Lee, which is Dahl-Lea when the intercept is 0.

    A ring beyond the fish's age is this year's growth, and is left out.
    """
    share = annuli / np.where(radius > 0, radius, np.nan)[:, None]
    lengths = intercept_mm + (length_mm - intercept_mm)[:, None] * share
    return np.where(np.arange(1, annuli.shape[1] + 1) <= age[:, None], lengths, np.nan)


def mean_lengths(lengths_mm: Floats) -> BackCalculation:
    """The means of back-calculated lengths, which have a row a fish and a column a ring."""
    means = {
        age: mean_of(column, "this ring")
        for age, column in enumerate(lengths_mm.T, 1)
        if np.isfinite(column).any()
    }
    return BackCalculation(
        mean_length_mm={age: each.mean for age, each in means.items()},
        mean_length_mm_se={age: each.mean_se for age, each in means.items()},
        n_at_age={age: each.n for age, each in means.items()},
        n=int(np.isfinite(lengths_mm).any(axis=1).sum()),
    )


def lee_by_fish(age: Floats, first_mm: Floats, key: Key) -> LeeSlope:
    """The slope of each fish's length at age 1 on its age, in mm a year."""
    line = fit_line_by_key(np.floor(age), first_mm, "aged fish with a first ring", key)
    return _slope(line, first_mm)


def lee_by_class(age: Floats, first_mm: Floats, key: Key) -> LeeSlope:
    """The same through the age classes' means, each counting once (Koch et al. 2009)."""
    ages, means = class_means(age, first_mm, key)
    return _slope(fit_line(ages, means, "age classes with a first ring"), first_mm)


def class_means(age: Floats, values: Floats, key: Key) -> tuple[Floats, Floats]:
    used = np.isfinite(values) & (key.weight > 0)
    ages, which = np.unique(np.floor(age[used]), return_inverse=True)
    weight = key.weight[used]
    return ages, np.bincount(which, weight * values[used]) / np.bincount(which, weight)


def _slope(line: Line, first_mm: Floats) -> LeeSlope:
    if np.nanmax(first_mm) - np.nanmin(first_mm) <= ROUNDING * np.nanmax(first_mm):
        # Rounding error has trends of its own.
        return LeeSlope(slope=0.0, slope_se=0.0, p=1.0, intercept_mm=line.intercept, n=line.n)
    return LeeSlope(line.slope, line.slope_se, line.p, line.intercept, line.n)
