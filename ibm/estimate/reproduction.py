"""Sex ratio, and age and length at maturity."""

import numpy as np

from ibm.estimate.failure import Estimate, NoEstimate
from ibm.estimate.key import Key


def sex_ratio(female: np.ndarray, count: np.ndarray) -> Estimate:
    """Among the fish that were sexed."""
    females, males = count[female == 1].sum(), count[female == 0].sum()
    if not (n := females + males):
        raise NoEstimate("No fish is sexed.")
    share = females / n
    return {
        "female_fraction": share,
        "female_fraction_se": np.sqrt(share * (1 - share) / n),
        "females": females,
        "males": males,
        "unsexed": count.sum() - n,
        "n": n,
    }


def share_of_sex(female: np.ndarray, mature: np.ndarray, sex: str) -> np.ndarray:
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


def ogive(x: np.ndarray, mature: np.ndarray, share: np.ndarray, key: Key | None = None) -> Estimate:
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
    centre, scale = (np.average(at[k], weights=weight[k]) for k in (~is_mature, is_mature))
    centre, scale = (centre + scale) / 2, scale - centre
    if scale <= 0:
        raise NoEstimate(_NO_RISE)
    ends = {
        "first_mature": at[is_mature].min(),
        "last_immature": at[~is_mature].max(),
        "n": len(at),
    }
    if ends["last_immature"] <= ends["first_mature"]:
        middle = (ends["last_immature"] + ends["first_mature"]) / 2
        return {"at_50": middle, "at_50_se": np.nan, "at_95": np.nan} | ends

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
    return {
        "at_50": at_50,
        "at_50_se": np.sqrt(slopes @ covariance @ slopes),
        "at_95": at_95,
    } | ends


def share_mature(x: np.ndarray, curve: Estimate) -> np.ndarray:
    """On a fitted ogive, which is a step where it has no `at_95`."""
    if curve["at_95"] is None:
        return (np.sign(x - curve["at_50"]) + 1) / 2
    return _expit(np.log(19) * (x - curve["at_50"]) / (curve["at_95"] - curve["at_50"]))


_NO_RISE = "The share that is mature does not rise steadily in this sample."


def _expit(x: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(x / 2)) / 2


def _logistic(
    design: np.ndarray, outcome: np.ndarray, weight: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Coefficients, fitted chances and covariance, by Newton's method as in R's `glm`."""
    coefficients = np.zeros(2)
    for _ in range(100):
        chance = _expit(design @ coefficients)
        covariance = np.linalg.pinv((design.T * weight * chance * (1 - chance)) @ design)
        step = covariance @ design.T @ (weight * (outcome - chance))
        coefficients += step
        if np.abs(step).max() < 1e-9 and coefficients[1] > 0:
            return coefficients, chance, covariance
    raise NoEstimate(_NO_RISE)
