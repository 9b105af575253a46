"""The age-length key: how many fish of the whole sample each aged fish stands for."""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.estimate.methods.base import Estimate, NoEstimate

# A length in inches or centimetres that lies on a class's edge must stay there in millimetres.
ON_THE_EDGE = 1e-9
MOST_UNPLACED = 0.2


@dataclass(frozen=True)
class Key:
    """Each array has an entry for each row of the sample."""

    length_class: Integers  # numbered from 0
    aged: Floats  # the row's fish if they were aged, else 0
    weight: Floats  # the fish that the row stands for; 0 if it was not aged
    unplaced: Flags  # whether the row is in a length class with no aged fish

    @property
    def is_subsample(self) -> bool:
        return bool(np.any(self.weight > self.aged * (1 + ON_THE_EDGE)))

    def covariance(self, influence: Floats) -> Floats:
        """Of estimates, from one fish's influence on each: a row a fish, a column an estimate.

        Two stages add to it: which fish of a length class were aged, and which were caught
        (Quinn and Deriso 1999).
        """
        aged, total = (np.bincount(self.length_class, n) for n in (self.aged, self.weight))
        mean = np.zeros((len(aged), influence.shape[1]))
        np.add.at(mean, self.length_class, influence * self.aged[:, None])
        mean /= np.where(aged > 0, aged, 1)[:, None]
        # One aged fish shows no spread within its class, so its whole influence counts as spread.
        between = np.where(aged > 1, total, total**2)
        within = np.where(aged > 1, total**2 / np.maximum(aged * (aged - 1), 1), 0)
        apart = influence - mean[self.length_class]
        of_catching = (mean.T * between) @ mean
        of_ageing = (apart.T * within[self.length_class] * self.aged) @ apart
        return np.asarray(of_catching + of_ageing)


@dataclass(frozen=True)
class AgeClass(Estimate):
    n_aged: float
    catch: float  # fish of the whole sample
    proportion: float
    proportion_se: float
    mean_length_mm: float
    mean_length_mm_se: float


def age_length_key(
    length_mm: Floats,
    age: Floats,
    width_mm: float,
    count: Floats | None = None,
    width_words: str = "",
) -> Key:
    """Classes start at multiples of the width. An aged fish with no length stands for itself.

    `width_words` is the width as the user would give it, if that is not in mm.
    """
    count = np.ones(len(age)) if count is None else count
    measured, is_aged = np.isfinite(length_mm), np.isfinite(age)
    count = np.where(measured | is_aged, count, 0)
    lower = np.where(measured, np.floor(length_mm / width_mm + ON_THE_EDGE), -np.inf)
    length_class = np.unique(lower, return_inverse=True)[1]
    aged = count * is_aged
    all_in_class, aged_in_class = (np.bincount(length_class, n) for n in (count, aged))
    if not aged.any():
        raise NoEstimate("No fish has an age.")
    unplaced = (aged_in_class[length_class] == 0) & (count > 0)
    if (share := count[unplaced].sum() / count.sum()) > MOST_UNPLACED:
        raise NoEstimate(
            f"{share:.0%} of the fish are in length classes with no aged fish, so the age-length "
            f"key cannot place them. Give a `bin_width=` over {width_words or f'{width_mm:g} mm'}, "
            "or age more fish."
        )
    expansion = all_in_class / np.where(aged_in_class > 0, aged_in_class, 1)
    return Key(length_class, aged, aged * expansion[length_class], unplaced)


def catch_at_age(age: Floats, key: Key) -> tuple[Integers, Floats]:
    """The whole ages that have fish, and how many of the sample's fish are of each."""
    used = key.weight > 0
    catch = np.bincount(age[used].astype(int), key.weight[used])
    ages = np.flatnonzero(catch)
    return ages, catch[ages].astype(float)


def age_classes(length_mm: Floats, age: Floats, key: Key) -> dict[int, AgeClass]:
    """Each age's share of the sample and its mean length (Bettoli and Miranda 2001)."""
    classes = {}
    total = key.weight.sum()
    for whole, fish in zip(*catch_at_age(age, key), strict=True):
        of_age = np.floor(age) == whole
        measured = of_age & np.isfinite(length_mm) & (key.weight > 0)
        weight = key.weight[measured]
        mean = np.average(length_mm[measured], weights=weight) if measured.any() else np.nan
        influence = np.zeros((len(age), 2))
        influence[:, 0] = (of_age - fish / total) / total
        influence[measured, 1] = (length_mm[measured] - mean) / weight.sum()
        share_se, mean_se = np.sqrt(np.diag(key.covariance(influence)))
        classes[int(whole)] = AgeClass(
            n_aged=key.aged[of_age].sum(),
            catch=fish,
            proportion=fish / total,
            proportion_se=share_se,
            mean_length_mm=mean,
            mean_length_mm_se=mean_se if measured.sum() > 1 else np.nan,
        )
    return classes
