"""Total mortality, of fishing and natural causes together, from the catch at each age.

Each estimator takes the whole ages and the catch of each. An age with no fish is absent, not zero.
"""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.estimate.methods.lines import FittedLine, fit_line
from ibm.model.fishery import cf_from_f, f_from_cf


@dataclass(frozen=True)
class TotalMortality(Estimate):
    """What every estimator of total mortality gives.

    Attributes:
        z: Z, the instantaneous rate, per year.
        a: The share of the fish that die in a year: 1 - e^-Z.
        from_age: The youngest age that was used.
        to_age: The oldest.
    """

    z: float
    z_se: float
    a: float
    a_se: float
    from_age: int
    to_age: int


@dataclass(frozen=True)
class CatchCurve(TotalMortality):
    """The line: ln catch = intercept - Z × age.

    Attributes:
        intercept: The log of the catch that the line gives at age 0.
        n_ages: The number of ages that it goes through.
    """

    intercept: float
    n_ages: int


@dataclass(frozen=True)
class ChapmanRobson(TotalMortality):
    """Survival from the mean age of the fully recruited fish.

    Attributes:
        s: The share of the fish that survive a year.
        n: The number of fish.
    """

    s: float
    s_se: float
    n: float


@dataclass(frozen=True)
class Heincke(TotalMortality):
    """Mortality from the youngest fully recruited age's share of the catch.

    Attributes:
        n: The number of fish.
    """

    n: float


def annual_share(rate: float) -> float:
    """The share of the fish that an instantaneous rate, Z or M or F, would alone kill in a year."""
    return float(cf_from_f(rate))


def instantaneous_rate(share: float) -> float:
    """The reverse of `annual_share`."""
    return float(f_from_cf(share))


def descending_limb(
    ages: Integers,
    catch: Floats,
    from_age: int | None,
    to_age: int | None = None,
    plus_age: int | None = None,
) -> tuple[Integers, Floats]:
    """The fully recruited ages, and their catch.

    Args:
        ages: The whole ages that have fish.
        catch: The fish of each.
        from_age: The first age to use. By default, the one with the most fish.
        to_age: The last. By default, the oldest.
        plus_age: The age that holds all older fish too. It cannot be the one with the most fish.
    """
    if from_age is None:
        from_age = int(ages[np.argmax(catch * (ages != plus_age))])
    used = ages >= from_age
    if to_age is not None:
        used &= ages <= to_age
    if used.sum() < 2:
        span = f"from {from_age} up" if to_age is None else f"from {from_age} to {to_age}"
        raise NoEstimate(f"Fewer than 2 of the ages {span} have any fish.")
    return ages[used], catch[used]


def catch_curve(ages: Integers, catch: Floats) -> CatchCurve:
    """The plain catch curve, on which each age counts alike."""
    return _as_catch_curve(ages, _log_catch_line(ages, catch))


def weighted_catch_curve(ages: Integers, catch: Floats) -> CatchCurve:
    """Each age is weighted by its log catch on the plain curve (Maceina and Bettoli 1998)."""
    plain = _log_catch_line(ages, catch)
    weight = np.maximum(plain.intercept + plain.slope * ages, 0)
    points_name = "fully recruited ages at which the curve expects more than one fish"
    line = fit_line(ages.astype(float), np.log(catch), points_name, weight)
    return _as_catch_curve(ages, line)


def chapman_robson(ages: Integers, catch: Floats) -> ChapmanRobson:
    """Z is corrected for bias, and its error for overdispersion (Smith et al. 2012)."""
    years_recruited = ages - ages[0]
    n = catch.sum()
    years_lived = catch @ years_recruited
    survival = years_lived / (n + years_lived - 1)
    if not 0 < survival < 1 or n < 3:
        raise NoEstimate(f"It needs at least 3 fully recruited fish; the sample has {n:g}.")
    survival_variance = survival * (survival - (years_lived - 1) / (n + years_lived - 2))
    survival_se = np.sqrt(max(survival_variance, 0))

    bias = (n - 1) * (n - 2) / (n * (years_lived + 1) * (n + years_lived - 1))
    z = -np.log(survival) - bias
    expected_catch = np.maximum(catch[0] * survival**years_recruited, 1e-200)
    dispersion = np.sum((catch - expected_catch) ** 2 / expected_catch) / (len(ages) - 1)
    z_se = annual_share(z) * np.sqrt(max(dispersion, 1) / (n * np.exp(-z)))
    total = _total_mortality(ages, z, z_se)
    return ChapmanRobson(**vars(total), s=survival, s_se=survival_se, n=n)


def chapman_robson_with_plus_group(ages: Integers, catch: Floats) -> ChapmanRobson:
    """The last age holds all that are older too. Its fish have survived, but not yet died."""
    survivals = catch @ (ages - ages[0])
    deaths = catch[:-1].sum()
    survival = survivals / (survivals + deaths)
    survival_se = np.sqrt(survival * (1 - survival) / (survivals + deaths))
    total = _total_mortality(ages, z=-np.log(survival), z_se=survival_se / survival)
    return ChapmanRobson(**vars(total), s=survival, s_se=survival_se, n=catch.sum())


def heincke(ages: Integers, catch: Floats) -> Heincke:
    """Annual mortality is the youngest fully recruited age's share of the catch."""
    n = catch.sum()
    share_dying = catch[0] / n
    z_se = np.sqrt(share_dying / ((1 - share_dying) * n))
    total = _total_mortality(ages, instantaneous_rate(share_dying), z_se)
    return Heincke(**vars(total), n=n)


def _log_catch_line(ages: Integers, catch: Floats) -> FittedLine:
    return fit_line(ages.astype(float), np.log(catch), "fully recruited ages with fish")


def _as_catch_curve(ages: Integers, line: FittedLine) -> CatchCurve:
    total = _total_mortality(ages, z=-line.slope, z_se=line.slope_se)
    return CatchCurve(**vars(total), intercept=line.intercept, n_ages=line.n)


def _total_mortality(ages: Integers, z: float, z_se: float) -> TotalMortality:
    return TotalMortality(
        z=z,
        z_se=z_se,
        a=annual_share(z),
        a_se=np.exp(-z) * z_se,
        from_age=int(ages[0]),
        to_age=int(ages[-1]),
    )
