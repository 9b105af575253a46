"""Total mortality from the catch at each age. Ages with no fish are absent, not zeros."""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.estimate.methods.lines import Line, fit_line


@dataclass(frozen=True)
class TotalMortality(Estimate):
    z: float  # instantaneous
    z_se: float
    a: float  # the share that die in a year
    a_se: float
    from_age: int
    to_age: int


@dataclass(frozen=True)
class CatchCurve(TotalMortality):
    """log catch = intercept - z × age."""

    intercept: float
    n_ages: int


@dataclass(frozen=True)
class ChapmanRobson(TotalMortality):
    s: float  # the share that survive a year
    s_se: float
    n: float


@dataclass(frozen=True)
class Heincke(TotalMortality):
    n: float


def descending_limb(
    ages: Integers,
    catch: Floats,
    from_age: int | None,
    to_age: int | None = None,
    plus_age: int | None = None,
) -> tuple[Integers, Floats]:
    """The fully recruited ages and their catch: by default, from the age with the most fish.

    A plus group, which holds its age and all above, cannot be that age.
    """
    first = ages[np.argmax(catch * (ages != plus_age))] if from_age is None else from_age
    used = (ages >= first) & (ages <= (np.inf if to_age is None else to_age))
    if used.sum() < 2:
        span = f"from {first} up" if to_age is None else f"from {first} to {to_age}"
        raise NoEstimate(f"Fewer than 2 of the ages {span} have any fish.")
    return ages[used], catch[used]


def catch_curve(ages: Integers, catch: Floats) -> CatchCurve:
    return _from_line(ages, _log_line(ages, catch))


def weighted_catch_curve(ages: Integers, catch: Floats) -> CatchCurve:
    """Each age is weighted by its log catch on the plain curve (Maceina and Bettoli 1998)."""
    plain = _log_line(ages, catch)
    weight = np.maximum(plain.intercept + plain.slope * ages, 0)
    what = "fully recruited ages at which the curve expects more than one fish"
    return _from_line(ages, fit_line(ages.astype(float), np.log(catch), what, weight))


def chapman_robson(ages: Integers, catch: Floats) -> ChapmanRobson:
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
    return ChapmanRobson(**vars(_total(ages, z, z_se)), s=s, s_se=s_se, n=n)


def chapman_robson_with_plus_group(ages: Integers, catch: Floats) -> ChapmanRobson:
    """The last age holds all that are older too. Its fish have survived, but not yet died."""
    survivals, deaths = catch @ (ages - ages[0]), catch[:-1].sum()
    s = survivals / (survivals + deaths)
    s_se = np.sqrt(s * (1 - s) / (survivals + deaths))
    return ChapmanRobson(**vars(_total(ages, -np.log(s), s_se / s)), s=s, s_se=s_se, n=catch.sum())


def heincke(ages: Integers, catch: Floats) -> Heincke:
    """Annual mortality is the youngest fully recruited age's share of the catch."""
    n = catch.sum()
    a = catch[0] / n
    z, z_se = -np.log1p(-a), np.sqrt(a / ((1 - a) * n))
    return Heincke(**vars(_total(ages, z, z_se)), n=n)


def _log_line(ages: Integers, catch: Floats) -> Line:
    return fit_line(ages.astype(float), np.log(catch), "fully recruited ages with fish")


def _from_line(ages: Integers, line: Line) -> CatchCurve:
    total = _total(ages, -line.slope, line.slope_se)
    return CatchCurve(**vars(total), intercept=line.intercept, n_ages=line.n)


def _total(ages: Integers, z: float, z_se: float) -> TotalMortality:
    return TotalMortality(z, z_se, -np.expm1(-z), np.exp(-z) * z_se, int(ages[0]), int(ages[-1]))
