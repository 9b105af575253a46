"""Total mortality from the catch at each age. Ages with no fish are absent, not zeros."""

import numpy as np

from ibm.estimate.failure import Estimate, NoEstimate
from ibm.estimate.lines import Line, fit_line


def descending_limb(
    ages: np.ndarray, catch: np.ndarray, from_age: int | None, to_age: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The fully recruited ages and their catch: by default, from the age with the most fish."""
    first = ages[np.argmax(catch)] if from_age is None else from_age
    used = (ages >= first) & (ages <= (np.inf if to_age is None else to_age))
    if used.sum() < 2:
        span = f"from {first} up" if to_age is None else f"from {first} to {to_age}"
        raise NoEstimate(f"Fewer than 2 of the ages {span} have any fish.")
    return ages[used], catch[used]


def catch_curve(ages: np.ndarray, catch: np.ndarray) -> Estimate:
    return _from_line(_log_line(ages, catch))


def weighted_catch_curve(ages: np.ndarray, catch: np.ndarray) -> Estimate:
    """Each age is weighted by its log catch on the plain curve (Maceina and Bettoli 1998)."""
    plain = _log_line(ages, catch)
    weight = np.maximum(plain.intercept + plain.slope * ages, 0)
    what = "fully recruited ages at which the curve expects more than one fish"
    return _from_line(fit_line(ages, np.log(catch), what, weight))


def chapman_robson(ages: np.ndarray, catch: np.ndarray) -> Estimate:
    """Z is corrected for bias, and its error for overdispersion (Smith et al. 2012)."""
    years = ages - ages[0]
    n, total = catch.sum(), catch @ years
    s = total / (n + total - 1)
    if not 0 < s < 1 or n < 3:
        raise NoEstimate(f"It needs at least 3 fully recruited fish; the sample has {n:g}.")
    z = -np.log(s) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    expected = np.maximum(catch[0] * s**years, 1e-200)
    dispersion = np.sum((catch - expected) ** 2 / expected) / (len(ages) - 1)
    z_se = -np.expm1(-z) * np.sqrt(max(dispersion, 1) / (n * np.exp(-z)))
    s_se = np.sqrt(max(s * (s - (total - 1) / (n + total - 2)), 0))
    return _rates(z, z_se) | {"s": s, "s_se": s_se, "n": n}


def heincke(ages: np.ndarray, catch: np.ndarray) -> Estimate:
    """Annual mortality is the youngest fully recruited age's share of the catch."""
    n = catch.sum()
    a = catch[0] / n
    return _rates(-np.log1p(-a), np.sqrt(a / ((1 - a) * n))) | {"n": n}


def _log_line(ages: np.ndarray, catch: np.ndarray) -> Line:
    return fit_line(ages, np.log(catch), "fully recruited ages with fish")


def _from_line(line: Line) -> Estimate:
    return _rates(-line.slope, line.slope_se) | {"intercept": line.intercept, "n_ages": line.n}


def _rates(z: float, z_se: float) -> Estimate:
    return {"z": z, "z_se": z_se, "a": -np.expm1(-z), "a_se": np.exp(-z) * z_se}
