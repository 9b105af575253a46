"""Sex ratio, and age and length at maturity.

The arrays `female` and `mature` hold 1 for yes, 0 for no, and NaN where it is not known.
"""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.estimate.methods.key import AgeLengthKey
from ibm.model.curves import logistic

LOG_ODDS_AT_95 = np.log(95 / 5)
_MOST_NEWTON_STEPS = 100
_NO_RISE = "The share that is mature does not rise steadily in this sample."


@dataclass(frozen=True)
class SexRatio(Estimate):
    """The share of females among the fish that were sexed.

    Attributes:
        female_fraction: That share.
        females: The number of females.
        males: The number of males.
        unsexed: The number of fish that are left out.
        n: The females and the males together.
    """

    female_fraction: float
    female_fraction_se: float
    females: float
    males: float
    unsexed: float
    n: float


@dataclass(frozen=True)
class Ogive(Estimate):
    """The share of the fish that are mature, by size. A size is an age in years or a length in mm.

    Attributes:
        at_50: The size at which half are mature.
        at_95: The size at which 95% are. It is NaN for a step.
        first_mature: The least size of any mature fish.
        last_immature: The greatest size of any immature fish.
        n: The number of fish.
    """

    at_50: float
    at_50_se: float
    at_95: float
    first_mature: float
    last_immature: float
    n: int

    @property
    def is_step(self) -> bool:
        """Whether the mature and the immature do not overlap, so that no curve could be fitted."""
        return bool(np.isnan(self.at_95))

    def share_mature(self, size: Floats) -> Floats:
        """The share that is mature at each of these ages or lengths."""
        if self.is_step:
            return np.heaviside(size - self.at_50, 0.5)
        return logistic(size, self.at_50, self.at_95 - self.at_50)


def sex_ratio(female: Floats, count: Floats) -> SexRatio:
    """The sex ratio, from each row's sex and its number of fish."""
    females = count[female == 1].sum()
    males = count[female == 0].sum()
    sexed = females + males
    if not sexed:
        raise NoEstimate("No fish is sexed.")
    share = females / sexed
    return SexRatio(
        female_fraction=share,
        female_fraction_se=np.sqrt(share * (1 - share) / sexed),
        females=females,
        males=males,
        unsexed=count.sum() - sexed,
        n=sexed,
    )


def share_of_sex(female: Floats, mature: Floats, sex: str) -> Floats:
    """How much each fish counts toward the maturity of "female", "male" or "all" fish.

    Young fish often cannot be sexed. Leaving them out would make a sex seem to mature early, so
    the unsexed immature fish are shared between the sexes.
    """
    if sex == "all":
        return np.ones(len(female))
    is_of_sex = female == (1 if sex == "female" else 0)
    if not is_of_sex.any():
        raise NoEstimate(f"No fish is known to be {sex}.")
    is_sexed = np.isfinite(female)
    has_both_sexes = (is_sexed & ~is_of_sex).any()
    # In a sample of one sex, the others were left out on purpose: that is no sex ratio.
    share = is_of_sex.sum() / is_sexed.sum() if has_both_sexes else 0.5
    return np.where(~is_sexed & (mature == 0), share, is_of_sex)


def ogive(size: Floats, mature: Floats, share: Floats, key: AgeLengthKey | None = None) -> Ogive:
    """The age or length at which 50% and 95% are mature, by logistic regression.

    Where the mature and the immature do not overlap there is no curve: `at_50` is then midway
    between them, and has no standard error.

    Args:
        size: Each fish's age in years, or its length in mm.
        mature: Whether it is mature.
        share: How much it counts, from `share_of_sex`.
        key: If it is given, each fish also counts for as many as it stands for.
    """
    row_weight = share * key.weight if key else share
    used = np.isfinite(size) & np.isfinite(mature) & (row_weight > 0)
    sizes = size[used]
    is_mature = mature[used] == 1
    weight = row_weight[used]
    if is_mature.all() or not is_mature.any():
        raise NoEstimate(
            f"It needs both mature and immature fish; the sample has {is_mature.sum()} and "
            f"{(~is_mature).sum()}."
        )
    mean_immature = np.average(sizes[~is_mature], weights=weight[~is_mature])
    mean_mature = np.average(sizes[is_mature], weights=weight[is_mature])
    if mean_mature <= mean_immature:
        raise NoEstimate(_NO_RISE)
    first_mature = sizes[is_mature].min()
    last_immature = sizes[~is_mature].max()
    if last_immature <= first_mature:
        midway = (last_immature + first_mature) / 2
        return Ogive(midway, np.nan, np.nan, first_mature, last_immature, n=len(sizes))

    # Sizes are centred and scaled, so that the regression settles alike for years and for mm.
    centre = (mean_immature + mean_mature) / 2
    scale = mean_mature - mean_immature
    design = np.column_stack([np.ones(len(sizes)), (sizes - centre) / scale])
    coefficients, chance_mature, covariance = _logistic_regression(design, is_mature, weight)
    intercept, slope = coefficients
    at_50 = centre - scale * intercept / slope
    at_95 = centre + scale * (LOG_ODDS_AT_95 - intercept) / slope
    if not sizes.min() - scale <= at_50 <= sizes.max() + scale or at_50 <= 0:
        raise NoEstimate("The point at which half are mature lies well outside the sample.")

    if key and key.is_subsample:
        residual = (is_mature - chance_mature) * share[used]
        influence = np.zeros((len(size), 2))
        influence[used] = residual[:, None] * design @ covariance
        covariance = key.covariance(influence)
    gradient_of_at_50 = np.array([-1 / slope, intercept / slope**2]) * scale
    at_50_se = np.sqrt(gradient_of_at_50 @ covariance @ gradient_of_at_50)
    return Ogive(at_50, at_50_se, at_95, first_mature, last_immature, n=len(sizes))


def _logistic_regression(
    design: Floats, is_mature: Flags, weight: Floats
) -> tuple[Floats, Floats, Floats]:
    """A rising logistic curve, by Newton's method as in R's `glm`.

    Returns:
        The intercept and slope of the log odds, each fish's chance of being mature, and the
        covariance of the intercept and slope.
    """
    from scipy.special import expit

    coefficients = np.zeros(2)
    for _ in range(_MOST_NEWTON_STEPS):
        chance = expit(design @ coefficients)
        covariance = np.linalg.pinv((design.T * weight * chance * (1 - chance)) @ design)
        step = covariance @ design.T @ (weight * (is_mature - chance))
        coefficients += step
        if np.abs(step).max() < 1e-9 and coefficients[1] > 0:
            return coefficients, chance, covariance
    raise NoEstimate(_NO_RISE)
