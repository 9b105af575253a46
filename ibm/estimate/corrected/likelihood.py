"""How probable a sample is, given the growth of the fish and the fishing that they have met."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.estimate.corrected.survivors import Exposure, SurveyGear, Survivors
from ibm.estimate.methods.growth import Curve, anchor_age

# One fish in a thousand may have any length, so that one slip of the pen cannot set the spread.
MISRECORDED = 0.001
# Fish whose lengths differ by less than these shares are worked out together.
_ALIKE_IF_AGED, _ALIKE_IF_NOT_AGED = 0.0025, 0.02
_YEARS_IN_PLUS_GROUP = 25
_SEASONS = 4  # ages with decimals fall into this many parts of the year


@dataclass(frozen=True)
class Conditions:
    """What the fit takes as known."""

    exposure: Exposure
    gear: SurveyGear
    m_by_age: Floats  # a row for females and one for males, from age 0
    sigma: float  # of the logarithm of year-class strength
    counted_from_age: float = 0  # of younger fish only the lengths are used, not the numbers


@dataclass(frozen=True)
class Parameters:
    """What the fit estimates."""

    curve: Curve  # the females', if there is a male one
    linf_cv: float
    k_cv: float
    f: float
    m_factor: float = 1.0  # multiplies `Conditions.m_by_age`
    male: Curve | None = None
    female_fraction: float = 0.5  # of the recruits


@dataclass(frozen=True)
class Expected:
    """What the fit expects of each age, in a year class of average strength."""

    age: Floats
    fish: Floats
    mean_length_mm: Floats  # of the survivors that the gear catches
    log_strength: Floats  # of its year class, as the sample suggests; NaN if numbers are not used


@dataclass(frozen=True)
class SampledFish:
    """Each is measured, and long enough for the gear."""

    length_mm: Floats
    age: Floats  # NaN if it was not read, or is only known to be in a plus group
    least_age: Floats  # the plus group's age for its fish, and otherwise 0
    female: Floats  # 1 or 0; NaN if not known
    count: Floats

    def take(self, which: Flags | Integers) -> "SampledFish":
        return SampledFish(*(column[which] for column in vars(self).values()))


class _Chances(NamedTuple):
    at_age: Floats  # the share of recruits that the gear finds at each age
    aged: Floats  # the density of each batch's length and sex, given its age
    not_aged: Floats  # the same, with a column for each age that it might be
    mean_length_mm: Floats


class Likelihood:
    """Which fish were aged may depend on their length in any way.

    Only the ages from the youngest fish to the oldest count, so nothing is assumed about how long
    the fish can live.
    """

    def __init__(self, fish: SampledFish, conditions: Conditions) -> None:
        self.conditions, self.n = conditions, fish.count.sum()
        is_aged = np.isfinite(fish.age)
        age = fish.age[is_aged]
        self.youngest, self.oldest = float(age.min()), float(age.max())
        of_youngest = fish.female[fish.age < self.youngest + 1]
        self.youngest_are_sexed = np.isfinite(of_youngest).mean() >= 0.5
        self.anchor_age = anchor_age(age)
        self._longest_mm = 1.01 * fish.length_mm.max()
        self._aged = self._in_batches(fish.take(is_aged), _ALIKE_IF_AGED)
        self._not_aged = self._in_batches(fish.take(~is_aged), _ALIKE_IF_NOT_AGED)

        whole_ages, self._is_counted = _ages_to_fit(fish, conditions.counted_from_age)
        weight = self._is_counted / conditions.sigma**2
        # Of the logarithms of the year classes' strengths, whose mean is free.
        self._precision = np.diag(weight) - np.outer(weight, weight) / (weight.sum() or 1)

        self._could_be = whole_ages >= self._not_aged.least_age[:, None]
        self._year_class = np.searchsorted(whole_ages, self._aged.age.astype(int))
        self._aged_at_age = np.bincount(self._year_class, self._aged.count, len(whole_ages))
        parts_of_year, self._season_shares = _seasons(age)
        self._ages = whole_ages + parts_of_year[:, None]
        # Each search for the year classes starts where the last one ended.
        self._log_catch = np.log((self._aged_at_age + 0.5) * self.n / self._aged.count.sum())

    def log(self, parameters: Parameters) -> float:
        """The log-likelihood, but for a constant."""
        chances = self._chances(parameters)
        return float(self._aged.count @ np.log(chances.aged)) + self._of_ages(chances)

    def expected(self, parameters: Parameters) -> Expected:
        chances = self._chances(parameters)
        self._of_ages(chances)
        counted = self._is_counted if self._is_counted.any() else ~self._is_counted
        deviation = self._log_catch - np.log(chances.at_age)
        scale = np.exp(self._log_catch[counted]).sum() / chances.at_age[counted].sum()
        return Expected(
            age=self._season_shares @ self._ages,
            fish=scale * chances.at_age,
            mean_length_mm=chances.mean_length_mm,
            log_strength=np.where(self._is_counted, deviation - deviation[counted].mean(), np.nan),
        )

    def misfits(self, parameters: Parameters) -> int:
        """How many aged fish are more likely misrecorded than not."""
        is_misfit = self._chances(parameters).aged < 2 * self._misrecorded_density
        return int(self._aged.count[is_misfit].sum())

    @property
    def _misrecorded_density(self) -> float:
        return float(MISRECORDED / (self._longest_mm - self.conditions.gear.min_mm))

    def _in_batches(self, fish: SampledFish, alike: float) -> SampledFish:
        """An entry for all the fish of about one length, and of one age and sex."""
        length_class = np.log(fish.length_mm) // alike
        band = np.searchsorted(self.conditions.exposure.from_mm, fish.length_mm)
        kinds = [fish.age.round(2), fish.least_age, fish.female, length_class, band]
        _, first, batch = np.unique(
            np.nan_to_num(np.column_stack(kinds), nan=-1),
            axis=0,
            return_index=True,
            return_inverse=True,
        )
        count = np.bincount(batch.ravel(), fish.count)
        length_mm = np.bincount(batch.ravel(), fish.count * fish.length_mm) / count
        return replace(fish.take(first), length_mm=length_mm, count=count.astype(float))

    def _chances(self, parameters: Parameters) -> _Chances:
        known, aged, not_aged = self.conditions, self._aged, self._not_aged
        # Each kind of fish: its curve, its share of the recruits, and the sex that it cannot be.
        kinds = [(parameters.curve, 1.0, np.nan)]
        if parameters.male:
            share = parameters.female_fraction
            kinds = [(parameters.curve, share, 0.0), (parameters.male, 1 - share, 1.0)]

        at_age, summed_mm = np.full((2, self._ages.shape[1]), 1e-200)
        of_aged = np.zeros(len(aged.count))
        of_not_aged = np.zeros((len(not_aged.count), len(at_age)))
        for (curve, share, other_sex), m in zip(kinds, known.m_by_age, strict=False):
            survivors = Survivors(
                curve, parameters.linf_cv, parameters.k_cv, parameters.f, known.exposure, known.gear
            )
            m = m * parameters.m_factor
            alive = share * self._season_shares[:, None] * _natural_survival(m, self._ages)
            length_mm, found = survivors.at_age(self._ages, self._longest_mm)
            at_age += (alive * found.sum(axis=-1)).sum(axis=0)
            summed_mm += (alive * (found * length_mm).sum(axis=-1)).sum(axis=0)
            density = survivors.density(aged.age, aged.length_mm) * (aged.female != other_sex)
            of_aged += share * _natural_survival(m, aged.age) * density
            if (can_be := not_aged.female != other_sex).any():
                density = survivors.density(self._ages, not_aged.length_mm[can_be, None, None])
                of_not_aged[can_be] += (alive * density).sum(axis=1)

        return _Chances(
            at_age,
            (1 - MISRECORDED) * of_aged / at_age[self._year_class] + self._misrecorded_density,
            ((1 - MISRECORDED) * of_not_aged / at_age + self._misrecorded_density) * self._could_be,
            summed_mm / at_age,
        )

    def _of_ages(self, chances: _Chances) -> float:
        """The log-likelihood of the numbers at age, and of the lengths of the fish not aged.

        The catch of each age is Poisson, about its survivors times a lognormal year-class
        strength. The strengths are integrated out by Laplace's method: Newton's steps find the
        likeliest, and the curvature there stands for all the others.
        """
        precision, count = self._precision, self._not_aged.count
        log_catch, log_survivors = self._log_catch, np.log(chances.at_age)
        for _ in range(200):
            catch, deviation = np.exp(log_catch), log_catch - log_survivors
            density = chances.not_aged @ catch
            key = chances.not_aged * catch / density[:, None]  # each length's shares of the ages
            assigned = count @ key
            slope = self._aged_at_age + assigned - catch - precision @ deviation
            curvature = np.diag(np.maximum(catch - assigned, 0)) + (key.T * count) @ key + precision
            step = np.linalg.solve(curvature, slope)
            if (longest := np.abs(step).max()) < 1e-9:
                break
            log_catch = log_catch + step / max(longest, 1)
        self._log_catch = log_catch
        of_fish = self._aged_at_age @ log_catch + count @ np.log(density) - catch.sum()
        of_strengths = -deviation @ precision @ deviation / 2
        return float(of_fish + of_strengths - np.linalg.slogdet(curvature)[1] / 2)


def _ages_to_fit(fish: SampledFish, counted_from_age: float) -> tuple[Integers, Flags]:
    """The whole ages that the fish may have, and whether the numbers of each one count."""
    read = fish.age[np.isfinite(fish.age)].astype(int)
    if plus_age := int(fish.least_age.max()):
        ages = np.arange(read.min(), plus_age + _YEARS_IN_PLUS_GROUP + 1)
        is_counted = ages >= min(counted_from_age, plus_age)
    else:  # the oldest age is here only because it has a fish, so its count says nothing
        ages = np.arange(read.min(), read.max() + 1)
        is_counted = (ages >= counted_from_age) & (ages < read.max())
    # An age whose numbers do not count may have any strength, and so none if no fish is of it.
    is_used = is_counted | np.isin(ages, read)
    return ages[is_used], is_counted[is_used]


def _seasons(age: Floats) -> tuple[Floats, Floats]:
    """The parts of the year at which fish were caught, and the share caught at each."""
    part_of_year = age % 1
    season = np.unique((part_of_year * _SEASONS).astype(int), return_inverse=True)[1]
    fish = np.bincount(season)
    return np.bincount(season, part_of_year) / fish, fish / len(age)


def _natural_survival(m_by_age: Floats, age: Floats) -> Floats:
    to_birthday = np.concatenate([[0], np.cumsum(m_by_age)])
    return np.asarray(np.exp(-np.interp(age, np.arange(len(to_birthday)), to_birthday)))
