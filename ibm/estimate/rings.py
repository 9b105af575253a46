"""Back-calculated lengths, and the test for Lee's phenomenon."""

import numpy as np

from ibm.estimate.failure import Estimate
from ibm.estimate.key import Key
from ibm.estimate.lines import Line, fit_line, fit_line_by_key

ROUNDING = 1e-5  # lengths that differ by a smaller share than this are the same length


def back_calculate(
    length_mm: np.ndarray,
    age: np.ndarray,
    radius: np.ndarray,
    annuli: np.ndarray,
    intercept_mm: float = 0.0,
) -> np.ndarray:
    """Each fish's length at each ring: Fraser-Lee, which is Dahl-Lea when the intercept is 0.

    A ring beyond the fish's age is this year's growth, and is left out.
    """
    share = annuli / np.where(radius > 0, radius, np.nan)[:, None]
    lengths = intercept_mm + (length_mm - intercept_mm)[:, None] * share
    return np.where(np.arange(1, annuli.shape[1] + 1) <= age[:, None], lengths, np.nan)


def lee_by_fish(age: np.ndarray, first_mm: np.ndarray, key: Key) -> Estimate:
    """The slope of each fish's length at age 1 on its age, in mm a year."""
    line = fit_line_by_key(np.floor(age), first_mm, "aged fish with a first ring", key)
    return _slope(line, first_mm)


def lee_by_class(age: np.ndarray, first_mm: np.ndarray, key: Key) -> Estimate:
    """The same through the age classes' means, each counting once (Koch et al. 2009)."""
    ages, means = class_means(age, first_mm, key)
    return _slope(fit_line(ages, means, "age classes with a first ring"), first_mm)


def class_means(age: np.ndarray, values: np.ndarray, key: Key) -> tuple[np.ndarray, np.ndarray]:
    used = np.isfinite(values) & (key.weight > 0)
    ages, which = np.unique(np.floor(age[used]), return_inverse=True)
    weight = key.weight[used]
    return ages, np.bincount(which, weight * values[used]) / np.bincount(which, weight)


def _slope(line: Line, first_mm: np.ndarray) -> Estimate:
    found = {"slope": line.slope, "slope_se": line.slope_se, "p": line.p}
    if np.nanmax(first_mm) - np.nanmin(first_mm) <= ROUNDING * np.nanmax(first_mm):
        found = {"slope": 0.0, "slope_se": 0.0, "p": 1.0}  # rounding error has trends of its own
    return found | {"intercept_mm": line.intercept, "n": line.n}
