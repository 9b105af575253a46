"""Sex ratio, and age and length at maturity."""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.estimate.methods.key import Key

_NO_RISE = "The share that is mature does not rise steadily in this sample."


@dataclass(frozen=True)
class SexRatio(Estimate):
    female_fraction: float
    female_fraction_se: float
    females: float
    males: float
    unsexed: float
    n: float


@dataclass(frozen=True)
class Ogive(Estimate):
    """The share that is mature, by age or by length."""

    at_50: float
    at_50_se: float
    at_95: float  # NaN for a step
    first_mature: float
    last_immature: float
    n: int

    @property
    def is_step(self) -> bool:
        return bool(np.isnan(self.at_95))

    def share_mature(self, x: Floats) -> Floats:
        from scipy.special import expit

        if self.is_step:
            return np.heaviside(x - self.at_50, 0.5)
        return np.asarray(expit(np.log(19) * (x - self.at_50) / (self.at_95 - self.at_50)))


def sex_ratio(female: Floats, count: Floats) -> SexRatio:
    """Among the fish that were sexed."""
    females, males = count[female == 1].sum(), count[female == 0].sum()
    if not (n := females + males):
        raise NoEstimate("No fish is sexed.")
    share = females / n
    return SexRatio(
        female_fraction=share,
        female_fraction_se=np.sqrt(share * (1 - share) / n),
        females=females,
        males=males,
        unsexed=count.sum() - n,
        n=n,
    )


def share_of_sex(female: Floats, mature: Floats, sex: str) -> Floats:
    """How much each fish counts toward the maturity of `female`, `male` or `all` fish.

    Young fish often cannot be sexed. Leaving them out would make a sex seem to mature early, so
    the unsexed immature fish are shared between the sexes.
    """
    if sex == "all":
        return np.ones(len(female))
    is_sex = female == (sex == "female")
    if not is_sex.any():
        raise NoEstimate(f"No fish is known to be {sex}.")
    sexed = np.isfinite(female)
    # In a sample of one sex, the others were left out on purpose: that is no sex ratio.
    share = is_sex.sum() / sexed.sum() if (sexed & ~is_sex).any() else 0.5
    return np.where(~sexed & (mature == 0), share, is_sex)


def ogive(x: Floats, mature: Floats, share: Floats, key: Key | None = None) -> Ogive:
    """The age or length at which 50% and 95% are mature, by logistic regression.

    Where the mature and the immature do not overlap there is no curve: `at_50` is then midway
    between them, and has no standard error.
    """
    weights = share * key.weight if key else share
    used = np.isfinite(x) & np.isfinite(mature) & (weights > 0)
    at, is_mature, weight = x[used], mature[used] == 1, weights[used]
    if is_mature.all() or not is_mature.any():
        raise NoEstimate(
            f"It needs both mature and immature fish; the sample has {is_mature.sum()} and "
            f"{(~is_mature).sum()}."
        )
    mean_immature = np.average(at[~is_mature], weights=weight[~is_mature])
    mean_mature = np.average(at[is_mature], weights=weight[is_mature])
    centre, scale = (mean_immature + mean_mature) / 2, mean_mature - mean_immature
    if scale <= 0:
        raise NoEstimate(_NO_RISE)
    first_mature, last_immature = at[is_mature].min(), at[~is_mature].max()
    if last_immature <= first_mature:
        middle = (last_immature + first_mature) / 2
        return Ogive(middle, np.nan, np.nan, first_mature, last_immature, n=len(at))

    design = np.column_stack([np.ones(len(at)), (at - centre) / scale])
    (a, b), chance, covariance = _logistic(design, is_mature, weight)
    if key and key.is_subsample:
        influence = np.zeros((len(x), 2))
        influence[used] = ((is_mature - chance) * share[used])[:, None] * design @ covariance
        covariance = key.covariance(influence)
    slopes = np.array([-1 / b, a / b**2]) * scale
    at_50, at_95 = centre + scale * (np.array([0, np.log(19)]) - a) / b
    if not at.min() - scale <= at_50 <= at.max() + scale or at_50 <= 0:
        raise NoEstimate("The point at which half are mature lies well outside the sample.")
    at_50_se = np.sqrt(slopes @ covariance @ slopes)
    return Ogive(at_50, at_50_se, at_95, first_mature, last_immature, n=len(at))


def _logistic(design: Floats, outcome: Flags, weight: Floats) -> tuple[Floats, Floats, Floats]:
    """Coefficients, fitted chances and covariance, by Newton's method as in R's `glm`."""
    from scipy.special import expit

    coefficients = np.zeros(2)
    for _ in range(100):
        chance = expit(design @ coefficients)
        covariance = np.linalg.pinv((design.T * weight * chance * (1 - chance)) @ design)
        step = covariance @ design.T @ (weight * (outcome - chance))
        coefficients += step
        if np.abs(step).max() < 1e-9 and coefficients[1] > 0:
            return coefficients, chance, covariance
    raise NoEstimate(_NO_RISE)
