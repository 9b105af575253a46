"""Do females and males grow differently?"""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Flags, Floats
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.estimate.methods.growth import Curve, Growth, Spread

FEWEST_OF_A_SEX = 10
SIGNIFICANT = 0.05


@dataclass(frozen=True)
class GrowthBySex(Estimate):
    p: float  # that the sexes would differ so much by chance
    differ: bool
    female: Growth | None = None  # these are estimated only if the sexes differ
    male: Growth | None = None
    female_spread: Spread | None = None


def p_of_same_growth(age: Floats, length_mm: Floats, female: Floats, pooled: Curve) -> float:
    """The F test of whether a fish's sex tells how far it lies from the curve of both sexes.

    The gap between the sexes may change as they grow. Distances are shares of the curve's length,
    since long fish vary more than short ones.
    """
    from scipy.special import fdtrc

    on_curve = pooled.length_at(age)
    used = np.isfinite(length_mm + female) & (age >= 1) & (on_curve > 0)
    is_female, grown = female[used], on_curve[used] / pooled.linf_mm
    females, males = int(is_female.sum()), int((1 - is_female).sum())
    if min(females, males) < FEWEST_OF_A_SEX:
        raise NoEstimate(
            f"It needs at least {FEWEST_OF_A_SEX} aged fish of each sex; the sample has {females} "
            f"females and {males} males."
        )
    distance = length_mm[used] / on_curve[used] - 1

    def squares_left(*columns: Floats) -> float:
        design = np.column_stack([np.ones(len(grown)), grown, *columns])
        return float(np.sum((distance - design @ np.linalg.lstsq(design, distance)[0]) ** 2))

    alike, apart = squares_left(), squares_left(is_female, is_female * grown)
    if alike < 1e-10 * len(distance):  # only rounding error is left
        return 1.0
    freedom = len(distance) - 4
    return float(fdtrc(2, freedom, max(alike - apart, 0) / 2 / (max(apart, 1e-300) / freedom)))


def counts_for_sex(age: Floats, female: Floats, sex: float) -> Flags:
    """The fish of one sex (1 or 0), and those that are too young to be sexed.

    Without these the curve would have no start. Too young is below the first age at which half
    of the fish are sexed.
    """
    is_sexed, is_aged = np.isfinite(female), np.isfinite(age)
    ages, which = np.unique(np.floor(age[is_aged]), return_inverse=True)
    mostly_sexed = np.bincount(which, is_sexed[is_aged]) >= np.bincount(which) / 2
    first = ages[mostly_sexed][0] if mostly_sexed.any() else np.nanmin(age[is_sexed])
    return np.asarray((female == sex) | (~is_sexed & (age < first)))
