"""How probable a sample is, given the growth of the fish and the fishing that they have met."""

from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.estimate.corrected.survivors import Exposure, SurveyGear, Survivors
from ibm.estimate.methods.growth import Curve, anchor_age
from ibm.model.population import FEMALE, MALE

# One fish in a thousand may have any length, so that one slip of the pen cannot set the spread.
MISRECORDED = 0.001
# Fish whose lengths differ by less than these shares are worked out together, as one batch.
_ALIKE_IF_AGED = 0.0025
_ALIKE_IF_NOT_AGED = 0.02
_YEARS_IN_PLUS_GROUP = 25
_SEASONS = 4  # ages with decimals fall into this many parts of the year
_NEXT_TO_NONE = 1e-200  # stands for no fish, whose logarithm would be infinite
_MOST_NEWTON_STEPS = 200


@dataclass(frozen=True)
class Conditions:
    """What the fit takes as known.

    Attributes:
        exposure: The share of F that kills a fish of each length.
        gear: Which fish the survey catches.
        m_by_age: M per year, with a row for females and one for males, and a column an age from 0.
        sigma: The standard deviation of the logarithm of year-class strength.
        counted_from_age: Of younger fish only the lengths are used, and not the numbers.
    """

    exposure: Exposure
    gear: SurveyGear
    m_by_age: Floats
    sigma: float
    counted_from_age: float = 0


@dataclass(frozen=True)
class Parameters:
    """What the fit estimates.

    Attributes:
        curve: The mean growth of the recruits: of the females, if the males have their own.
        linf_cv: How much L∞ varies among them.
        k_cv: How much K does.
        f: F, the rate of capture, per year.
        m_factor: It multiplies `Conditions.m_by_age`.
        male: The males' growth, if it differs.
        female_fraction: The females' share of the recruits. It matters only if growth differs.
    """

    curve: Curve
    linf_cv: float
    k_cv: float
    f: float
    m_factor: float = 1.0
    male: Curve | None = None
    female_fraction: float = 0.5


@dataclass(frozen=True)
class ExpectedAtAge:
    """What the fit expects of each age.

    Attributes:
        age: In years, at the mean time of year at which fish were caught.
        fish: How many the sample would hold, from a year class of average strength.
        mean_length_mm: That of the survivors that the gear catches.
        log_strength: That of the year class, as the sample suggests. It is NaN for an age whose
            numbers are not used.
    """

    age: Floats
    fish: Floats
    mean_length_mm: Floats
    log_strength: Floats


@dataclass(frozen=True)
class SampledFish:
    """The fish that the fit uses. Each is measured, and long enough for the gear.

    Attributes:
        length_mm: Its length.
        age: In years. It is NaN if it was not read, or is only known to be in a plus group.
        least_age: The plus group's age for its fish, and otherwise 0.
        female: 1 or 0; NaN if it is not known.
        count: How many fish the entry stands for.
    """

    length_mm: Floats
    age: Floats
    least_age: Floats
    female: Floats
    count: Floats

    def take(self, which: Flags | Integers) -> "SampledFish":
        """Only these of the fish."""
        return SampledFish(
            length_mm=self.length_mm[which],
            age=self.age[which],
            least_age=self.least_age[which],
            female=self.female[which],
            count=self.count[which],
        )


@dataclass(frozen=True)
class _GrowthType:
    """The fish that share a growth curve: one sex, or both.

    Attributes:
        curve: Their mean growth.
        share: Their share of the recruits.
        m_by_age: Their M, from age 0.
        other_sex: The value of `SampledFish.female` that they cannot have; NaN if there is none.
    """

    curve: Curve
    share: float
    m_by_age: Floats
    other_sex: float


@dataclass(frozen=True)
class _Chances:
    """What one set of parameters says of the sample.

    Attributes:
        found_at_age: The share of recruits that the gear finds at each whole age.
        aged: For each batch of aged fish, the density of its length and sex, given its age.
        not_aged: The same for the other batches, with a column for each age that they might be.
        mean_length_mm: That of the fish found at each whole age.
    """

    found_at_age: Floats
    aged: Floats
    not_aged: Floats
    mean_length_mm: Floats


class Likelihood:
    """The likelihood of one sample: of the length of each fish, and of the numbers at each age.

    Which fish were aged may depend on their length in any way. Only the ages from the youngest
    fish to the oldest count, so nothing is assumed about how long the fish can live.

    Attributes:
        conditions: What is taken as known.
        n: The number of fish.
        youngest: The least age that was read, in years.
        oldest: The greatest.
        youngest_are_sexed: Whether at least half of the fish within a year of the youngest are.
        anchor_age: An age at which the sample's length is well known.
    """

    def __init__(self, fish: SampledFish, conditions: Conditions) -> None:
        self.conditions = conditions
        self.n = fish.count.sum()
        is_aged = np.isfinite(fish.age)
        ages_read = fish.age[is_aged]
        self.youngest = float(ages_read.min())
        self.oldest = float(ages_read.max())
        sex_of_youngest = fish.female[fish.age < self.youngest + 1]
        self.youngest_are_sexed = np.isfinite(sex_of_youngest).mean() >= 0.5
        self.anchor_age = anchor_age(ages_read)

        self._aged = _in_batches(fish.take(is_aged), _ALIKE_IF_AGED, conditions.exposure)
        self._not_aged = _in_batches(fish.take(~is_aged), _ALIKE_IF_NOT_AGED, conditions.exposure)
        self._longest_mm = 1.01 * fish.length_mm.max()
        self._misrecorded_density = MISRECORDED / (self._longest_mm - conditions.gear.min_mm)

        whole_ages, self._is_counted = _ages_to_fit(fish, conditions.counted_from_age)
        self._could_be_of_age = whole_ages >= self._not_aged.least_age[:, None]
        self._year_class = np.searchsorted(whole_ages, self._aged.age.astype(int))
        self._aged_at_age = np.bincount(self._year_class, self._aged.count, len(whole_ages))
        parts_of_year, self._season_shares = _seasons(ages_read)
        self._ages = whole_ages + parts_of_year[:, None]  # a row a season, a column a year class

        # The inverse of the covariance of the year classes' log strengths, whose mean is free.
        weight = self._is_counted / conditions.sigma**2
        self._precision = np.diag(weight) - np.outer(weight, weight) / (weight.sum() or 1)
        # The log of the expected catch at each age. Each search starts where the last one ended.
        self._log_catch = np.log((self._aged_at_age + 0.5) * self.n / self._aged.count.sum())

    def log(self, parameters: Parameters) -> float:
        """The log-likelihood, but for a constant."""
        chances = self._chances(parameters)
        of_aged_lengths = float(self._aged.count @ np.log(chances.aged))
        return of_aged_lengths + self._fit_year_classes(chances)

    def expected(self, parameters: Parameters) -> ExpectedAtAge:
        """The numbers and lengths at each age that these parameters lead one to expect."""
        chances = self._chances(parameters)
        self._fit_year_classes(chances)
        in_mean = self._is_counted if self._is_counted.any() else ~self._is_counted
        recruits = np.exp(self._log_catch[in_mean]).sum() / chances.found_at_age[in_mean].sum()
        log_strength = self._log_catch - np.log(chances.found_at_age)
        log_strength -= log_strength[in_mean].mean()
        return ExpectedAtAge(
            age=self._season_shares @ self._ages,
            fish=recruits * chances.found_at_age,
            mean_length_mm=chances.mean_length_mm,
            log_strength=np.where(self._is_counted, log_strength, np.nan),
        )

    def misfits(self, parameters: Parameters) -> int:
        """How many aged fish are more likely misrecorded than not."""
        is_misfit = self._chances(parameters).aged < 2 * self._misrecorded_density
        return int(self._aged.count[is_misfit].sum())

    def _growth_types(self, parameters: Parameters) -> list[_GrowthType]:
        m_by_age = self.conditions.m_by_age * parameters.m_factor
        if not parameters.male:
            return [_GrowthType(parameters.curve, 1.0, m_by_age[FEMALE], other_sex=np.nan)]
        female_share = parameters.female_fraction
        return [
            _GrowthType(parameters.curve, female_share, m_by_age[FEMALE], other_sex=0.0),
            _GrowthType(parameters.male, 1 - female_share, m_by_age[MALE], other_sex=1.0),
        ]

    def _chances(self, parameters: Parameters) -> _Chances:
        aged = self._aged
        not_aged = self._not_aged
        n_ages = self._ages.shape[1]
        found_at_age = np.full(n_ages, _NEXT_TO_NONE)
        summed_length_mm = np.full(n_ages, _NEXT_TO_NONE)
        aged_density = np.zeros(len(aged.count))
        not_aged_density = np.zeros((len(not_aged.count), n_ages))

        for growth_type in self._growth_types(parameters):
            survivors = Survivors(
                growth_type.curve,
                parameters.linf_cv,
                parameters.k_cv,
                parameters.f,
                self.conditions.exposure,
                self.conditions.gear,
            )
            # All the fish that the gear finds, in each season and at each age.
            share_by_season = growth_type.share * self._season_shares[:, None]
            alive = share_by_season * _natural_survival(growth_type.m_by_age, self._ages)
            length_mm, share_found = survivors.at_age(self._ages, self._longest_mm)
            found_at_age += (alive * share_found.sum(axis=-1)).sum(axis=0)
            summed_length_mm += (alive * (share_found * length_mm).sum(axis=-1)).sum(axis=0)

            # Those like each batch of aged fish.
            could_be = aged.female != growth_type.other_sex
            density = survivors.density(aged.age, aged.length_mm) * could_be
            aged_alive = growth_type.share * _natural_survival(growth_type.m_by_age, aged.age)
            aged_density += aged_alive * density

            # Those like each other batch, at every age.
            could_be = not_aged.female != growth_type.other_sex
            if could_be.any():
                density = survivors.density(self._ages, not_aged.length_mm[could_be, None, None])
                not_aged_density[could_be] += (alive * density).sum(axis=1)

        aged_if_right = (1 - MISRECORDED) * aged_density / found_at_age[self._year_class]
        not_aged_if_right = (1 - MISRECORDED) * not_aged_density / found_at_age
        return _Chances(
            found_at_age=found_at_age,
            aged=aged_if_right + self._misrecorded_density,
            not_aged=(not_aged_if_right + self._misrecorded_density) * self._could_be_of_age,
            mean_length_mm=summed_length_mm / found_at_age,
        )

    def _fit_year_classes(self, chances: _Chances) -> float:
        """Find the likeliest catch at each age, and keep it in `_log_catch`.

        The catch of each age is Poisson, about its survivors times a lognormal year-class
        strength. The strengths are integrated out by Laplace's method: Newton's steps find the
        likeliest, and the curvature there stands for all the others.

        Returns:
            The log-likelihood of the numbers at age, and of the lengths of the fish not aged.
        """
        n_not_aged = self._not_aged.count
        log_survivors = np.log(chances.found_at_age)
        log_catch = self._log_catch
        for _ in range(_MOST_NEWTON_STEPS):
            catch = np.exp(log_catch)
            log_strength = log_catch - log_survivors
            length_density = chances.not_aged @ catch
            # This is an age-length key: each batch's chance of being of each age.
            age_shares = chances.not_aged * catch / length_density[:, None]
            assigned_to_age = n_not_aged @ age_shares

            slope = self._aged_at_age + assigned_to_age - catch - self._precision @ log_strength
            curvature = np.diag(np.maximum(catch - assigned_to_age, 0))
            curvature = curvature + (age_shares.T * n_not_aged) @ age_shares + self._precision
            step = np.linalg.solve(curvature, slope)
            longest_step = np.abs(step).max()
            if longest_step < 1e-9:
                break
            log_catch = log_catch + step / max(longest_step, 1)  # a longer one could overshoot
        self._log_catch = log_catch

        of_fish = self._aged_at_age @ log_catch + n_not_aged @ np.log(length_density) - catch.sum()
        of_strengths = -log_strength @ self._precision @ log_strength / 2
        _, log_determinant = np.linalg.slogdet(curvature)
        return float(of_fish + of_strengths - log_determinant / 2)


def _in_batches(fish: SampledFish, alike: float, exposure: Exposure) -> SampledFish:
    """One entry for all the fish of one age and sex, and of about one length.

    Args:
        fish: Those to put into batches.
        alike: The share by which the lengths within a batch may differ.
        exposure: No batch has fish on both sides of one of its steps.
    """
    length_class = np.log(fish.length_mm) // alike
    exposure_step = np.searchsorted(exposure.from_mm, fish.length_mm)
    traits = np.column_stack(
        [fish.age.round(2), fish.least_age, fish.female, length_class, exposure_step]
    )
    traits = np.nan_to_num(traits, nan=-1)  # so that unknown values equal one another
    _, first_fish, batch = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    count = np.bincount(batch.ravel(), fish.count)
    mean_length_mm = np.bincount(batch.ravel(), fish.count * fish.length_mm) / count
    return replace(fish.take(first_fish), length_mm=mean_length_mm, count=count.astype(float))


def _ages_to_fit(fish: SampledFish, counted_from_age: float) -> tuple[Integers, Flags]:
    """The whole ages that the fish may have, and whether the numbers of each one count."""
    ages_read = fish.age[np.isfinite(fish.age)].astype(int)
    plus_age = int(fish.least_age.max())
    if plus_age:
        ages = np.arange(ages_read.min(), plus_age + _YEARS_IN_PLUS_GROUP + 1)
        is_counted = ages >= min(counted_from_age, plus_age)
    else:  # the oldest age is here only because it has a fish, so its count says nothing
        ages = np.arange(ages_read.min(), ages_read.max() + 1)
        is_counted = (ages >= counted_from_age) & (ages < ages_read.max())
    # An age whose numbers do not count may have any strength, and so none if no fish is of it.
    is_used = is_counted | np.isin(ages, ages_read)
    return ages[is_used], is_counted[is_used]


def _seasons(age: Floats) -> tuple[Floats, Floats]:
    """The parts of the year at which fish were caught, and the share caught at each."""
    part_of_year = age % 1
    _, season = np.unique((part_of_year * _SEASONS).astype(int), return_inverse=True)
    fish_in_season = np.bincount(season)
    return np.bincount(season, part_of_year) / fish_in_season, fish_in_season / len(age)


def _natural_survival(m_by_age: Floats, age: Floats) -> Floats:
    """The share of the fish of age 0 that natural deaths alone would leave at these ages."""
    m_until_birthday = np.concatenate([[0], np.cumsum(m_by_age)])
    m_until_age = np.interp(age, np.arange(len(m_until_birthday)), m_until_birthday)
    return np.asarray(np.exp(-m_until_age))
