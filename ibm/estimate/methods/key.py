"""The age-length key: how many fish of the whole sample each aged fish stands for."""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.messages import Option

# A length in inches or centimetres that lies on a class's edge must stay there in millimetres.
ON_THE_EDGE = 1e-9
MOST_UNPLACED = 0.2  # the share of the fish that may be in length classes with no aged fish


@dataclass(frozen=True)
class AgeLengthKey:
    """The aged fish of each length class stand for all the fish of that class.

    Each array has an entry for each row of the sample.

    Attributes:
        length_class: The row's length class, numbered from 0.
        aged: The number of fish in the row if they were aged, and otherwise 0.
        weight: The number of fish that the row stands for. It is 0 if the row was not aged.
        unplaced: Whether the row is in a length class that has no aged fish.
    """

    length_class: Integers
    aged: Floats
    weight: Floats
    unplaced: Flags

    @property
    def is_subsample(self) -> bool:
        """Whether any aged fish stands for others that were not aged."""
        return bool(np.any(self.weight > self.aged * (1 + ON_THE_EDGE)))

    def covariance(self, influence: Floats) -> Floats:
        """The covariance of some estimates that are weighted by this key.

        Two stages of sampling add to it: which fish were caught, and which fish of a length class
        were aged (Quinn and Deriso 1999).

        Args:
            influence: How far one more such fish would move each estimate. It has a row for each
                row of the sample, and a column for each estimate.
        """
        aged_in_class = np.bincount(self.length_class, self.aged)
        all_in_class = np.bincount(self.length_class, self.weight)
        class_mean = np.zeros((len(aged_in_class), influence.shape[1]))
        np.add.at(class_mean, self.length_class, influence * self.aged[:, None])
        class_mean /= np.where(aged_in_class > 0, aged_in_class, 1)[:, None]

        # One aged fish shows no spread within its class, so its whole influence counts as spread.
        shows_spread = aged_in_class > 1
        weight_between = np.where(shows_spread, all_in_class, all_in_class**2)
        from_catching = (class_mean.T * weight_between) @ class_mean

        pairs_of_aged = np.maximum(aged_in_class * (aged_in_class - 1), 1)
        weight_within = np.where(shows_spread, all_in_class**2 / pairs_of_aged, 0)
        deviation = influence - class_mean[self.length_class]
        from_ageing = (deviation.T * weight_within[self.length_class] * self.aged) @ deviation
        return np.asarray(from_catching + from_ageing)


@dataclass(frozen=True)
class AgeClass(Estimate):
    """The fish of one whole age.

    Attributes:
        n_aged: How many were read as that age.
        catch: How many of the whole sample are of that age, by the key.
        proportion: Their share of the whole sample.
        mean_length_mm: Their mean length at capture.
    """

    n_aged: float
    catch: float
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
) -> AgeLengthKey:
    """The key of a sample. An aged fish with no length stands for itself alone.

    Args:
        length_mm: Each row's length.
        age: Each row's age in years, or NaN if it was not aged.
        width_mm: The width of the length classes, which start at its multiples.
        count: The number of fish in each row. By default, one.
        width_words: The width as the user would give it, if that is not in mm.
    """
    if count is None:
        count = np.ones(len(age))
    is_measured = np.isfinite(length_mm)
    is_aged = np.isfinite(age)
    count = np.where(is_measured | is_aged, count, 0)
    aged = count * is_aged
    if not aged.any():
        raise NoEstimate("No fish has an age.")

    whole_widths = np.where(is_measured, np.floor(length_mm / width_mm + ON_THE_EDGE), -np.inf)
    _, length_class = np.unique(whole_widths, return_inverse=True)
    all_in_class = np.bincount(length_class, count)
    aged_in_class = np.bincount(length_class, aged)
    unplaced = (aged_in_class[length_class] == 0) & (count > 0)
    share_unplaced = count[unplaced].sum() / count.sum()
    if share_unplaced > MOST_UNPLACED:
        # The width stays in the file's unit, whatever the reader's, since the option takes that.
        width_words = width_words or f"{width_mm:g} mm"
        raise NoEstimate(
            f"{share_unplaced:.0%} of the fish are in length classes with no aged fish, so the "
            "age-length key cannot place them. Give a ",
            Option("bin_width"),
            f" over {width_words}, or age more fish.",
        )
    fish_per_aged_fish = all_in_class / np.where(aged_in_class > 0, aged_in_class, 1)
    return AgeLengthKey(length_class, aged, aged * fish_per_aged_fish[length_class], unplaced)


def catch_at_age(age: Floats, key: AgeLengthKey) -> tuple[Integers, Floats]:
    """The whole ages that have fish, and how many of the sample's fish are of each."""
    used = key.weight > 0
    catch = np.bincount(age[used].astype(int), key.weight[used])
    ages = np.flatnonzero(catch)
    return ages, catch[ages].astype(float)


def age_classes(length_mm: Floats, age: Floats, key: AgeLengthKey) -> dict[int, AgeClass]:
    """Each whole age's share of the sample, and its mean length (Bettoli and Miranda 2001)."""
    whole_ages, catches = catch_at_age(age, key)
    total_catch = key.weight.sum()
    classes = {}
    for whole_age, catch in zip(whole_ages, catches, strict=True):
        is_of_age = np.floor(age) == whole_age
        is_measured = is_of_age & np.isfinite(length_mm) & (key.weight > 0)
        weight = key.weight[is_measured]
        proportion = catch / total_catch
        mean_mm = np.nan
        if is_measured.any():
            mean_mm = np.average(length_mm[is_measured], weights=weight)

        influence = np.zeros((len(age), 2))
        influence[:, 0] = (is_of_age - proportion) / total_catch
        influence[is_measured, 1] = (length_mm[is_measured] - mean_mm) / weight.sum()
        proportion_se, mean_se_mm = np.sqrt(np.diag(key.covariance(influence)))
        classes[int(whole_age)] = AgeClass(
            n_aged=key.aged[is_of_age].sum(),
            catch=catch,
            proportion=proportion,
            proportion_se=proportion_se,
            mean_length_mm=mean_mm,
            mean_length_mm_se=mean_se_mm if is_measured.sum() > 1 else np.nan,
        )
    return classes
