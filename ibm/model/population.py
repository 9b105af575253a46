"""One stock under one set of regulations: all that the theory and the engine are given.

Nothing here is left to check or to choose. `ibm.scenario` makes a `Population` for each case.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.model import MAX_AGE
from ibm.model.curves import ByAge, value_at_age
from ibm.model.fishery import Fishery, FishingRate, Rule, f_from_cf, f_from_u
from ibm.model.growth import GrowthCurve, WeightCurve
from ibm.model.mortality import NaturalMortality
from ibm.model.observation import Observation, ReferenceLevels, SurveyDesign, Years
from ibm.model.recruitment import RecruitCurve
from ibm.model.reproduction import (
    EggCurve,
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MatureByAge,
    MaturityCurve,
)
from ibm.model.standard import Standard

# Each sex's place in `Population.life_histories`.
FEMALE = 0
MALE = 1

NEGLIGIBLE_EGGS = 1e-5  # the share of an unfished recruit's eggs that may be left out
LIFESPAN_HORIZON = 2 * MAX_AGE  # years: how far ahead `lifespan` looks


@dataclass(frozen=True)
class LifeHistory:
    """How the fish of one sex grow, die and breed.

    Attributes:
        sex: "F" or "M".
        share: Their share of the recruits.
        growth: Their length at each age.
        weight: Their weight at each length.
        mortality: Their natural deaths.
        maturity: When they mature.
        spawning_intervals: Years from one spawning to the next. Each fish draws one of these for
            life, and first spawns in any of that many years from maturity with equal chance.
    """

    sex: Literal["F", "M"]
    share: float
    growth: GrowthCurve
    weight: WeightCurve
    mortality: NaturalMortality
    maturity: MaturityCurve
    spawning_intervals: tuple[int, ...]

    @property
    def spawning_share(self) -> float:
        """The share of the mature fish that spawn in a year: the mean of 1 / interval."""
        return float(np.mean(1 / np.array(self.spawning_intervals)))

    def unfished_survival(self, ages: Floats) -> Floats:
        """The share of unfished fish of average growth that live from the first age to each one.

        Args:
            ages: Whole ages in turn, in a column.
        """
        m = self.mortality.rate_at(ages, self.growth) + np.zeros_like(ages)
        m_in_earlier_years = np.cumsum(m, axis=0) - m
        return np.asarray(np.exp(-m_in_earlier_years))


@dataclass(frozen=True)
class Population:
    """A stock, its fisheries, and the years for which they are followed.

    Attributes:
        recruit_age: The age at which recruits are counted: 0 or 1.
        max_age: Fish of this age spawn once more, and then leave, so no year-round fishery
            takes them. Where no oldest age is known, it is the `lifespan`.
        life_histories: The females', and then the males'. Males never limit recruitment.
        fecundity: The eggs of a female that spawns.
        recruitment: The recruits that the eggs give.
        heritability: That of L∞, from 0 to 1.
        natural_selection: "balanced" gives fast growth a cost that keeps an unfished stock from
            evolving. The cost changes only whose young are recruited, and not survival, eggs or
            SPR. "unopposed" leaves it out.
        fisheries: At least one. Through the twelve months their F add.
        start: The stock in year 1. "equilibrium" is that of each fishery's rule `before`.
        start_relative_eggs: If it is given, every F of those earlier rules is multiplied by the one
            number that leaves this share of the unfished stock's eggs.
        years: How many years are followed, numbered from 1.
        summary_years: The years that a summary averages.
        size_classes_mm: The lengths for PSD that are known: "stock_mm", "quality_mm" and so on.
        survey: How the fish are sampled, if they are.
        output: What is noted of the true stock.
        reference_points: The reference points that are wanted.
        known: The parts that are known. A stand-in takes the place of each other one.
    """

    recruit_age: int
    max_age: int
    life_histories: tuple[LifeHistory, ...]
    fecundity: EggCurve
    recruitment: RecruitCurve
    heritability: float
    natural_selection: Literal["balanced", "unopposed"]
    fisheries: tuple[Fishery, ...]
    start: Literal["unfished", "equilibrium", "empty"]
    start_relative_eggs: float | None
    years: int
    summary_years: range
    size_classes_mm: dict[str, float]
    survey: SurveyDesign | None
    output: Observation
    reference_points: ReferenceLevels
    known: frozenset[str]

    def knows(self, *parts: str) -> bool:
        """Whether all of these parts are known.

        The parts are "growth", "weight", "mortality", "maturity", "fecundity", "recruitment",
        "max_age", "roe" (its share of weight) and "today" (the rules before year 1).
        """
        return self.known.issuperset(parts)

    # The fish.

    @property
    def ages(self) -> range:
        """Every age in the stock, from the recruits' to the oldest."""
        return range(self.recruit_age, self.max_age + 1)

    @property
    def females(self) -> LifeHistory:
        """The first life history."""
        return self.life_histories[FEMALE]

    @property
    def males(self) -> LifeHistory:
        """The second. A copy that theory makes to follow one sex alone has none."""
        return self.life_histories[MALE]

    @property
    def sexes_grow_and_die_alike(self) -> bool:
        """Whether the males have the females' very own curves of growth, weight and mortality."""
        return (
            self.males.growth is self.females.growth
            and self.males.weight is self.females.weight
            and self.males.mortality is self.females.mortality
        )

    @property
    def splits_by_sex(self) -> bool:
        """Whether results by sex would say more than the sex ratio of the recruits does."""
        targets_females = any(rule.target != "all" for rule in self.rules)
        return targets_females or not self.sexes_grow_and_die_alike

    @property
    def linf_varies(self) -> Flags:
        """Whether the fish of either sex differ in L∞."""
        varies = np.array(False)
        for life_history in self.life_histories:
            varies = varies | np.greater(life_history.growth.linf_cv, 0)
        return varies

    @property
    def evolves(self) -> Flags:
        """Whether growth can evolve: the fish differ in L∞, and the differences are inherited."""
        return np.asarray(self.linf_varies & np.greater(self.heritability, 0))

    def without_max_age(self) -> "Population":
        """The same fish, living on until a negligible share of any case's eggs remains."""
        oldest_age = lifespan(self.life_histories, self.fecundity, self.recruit_age).max()
        at_least = self.max_age if self.knows("max_age") else 1
        return replace(
            self,
            max_age=int(np.clip(oldest_age, at_least, MAX_AGE)),
            known=self.known - {"max_age"},
        )

    def by_age(self, value: ByAge) -> Floats:
        """A value at each of `ages`, along the last axis. An array of cases adds an axis before."""
        ages = np.array(self.ages, float)
        if isinstance(value, tuple):
            return value_at_age(value, ages, self.recruit_age)
        return np.repeat(np.asarray(value, float)[..., None], len(ages), axis=-1)

    # The fishing.

    @property
    def rules(self) -> list[Rule]:
        """Every rule of every fishery, from year 1 on."""
        rules = []
        for fishery in self.fisheries:
            rules += [rule for _, rule in fishery.changes]
        return rules

    @property
    def change_years(self) -> list[int]:
        """Year 1, and each year in which some fishery changes its rule."""
        years: set[int] = set()
        for fishery in self.fisheries:
            years.update(year for year, _ in fishery.changes)
        return sorted(years)

    @property
    def only_rate(self) -> FishingRate | None:
        """The one number that says how hard the stock is fished in every year, if one does."""
        if len(self.rules) != 1:
            return None
        rule = self.rules[0]
        rate = rule.zones[0].rate
        depends_on_age = isinstance(rate.value, tuple)
        if rule.has_zones or rule.control or depends_on_age:
            return None
        return rate

    @property
    def keeps_todays_rules(self) -> bool:
        """Whether every fishery goes on just as it was before year 1. It is for one case."""
        if not self.knows("today"):
            return False
        for fishery in self.fisheries:
            if not all(rule.fishes_like(fishery.before) for _, rule in fishery.changes):
                return False
        return True

    def under_todays_rules(self) -> "Population":
        """The same stock, with each fishery keeping its rule of before year 1 for ever."""
        fisheries = []
        for fishery in self.fisheries:
            fisheries.append(replace(fishery, changes=((1, fishery.before),)))
        return replace(self, fisheries=tuple(fisheries))

    def rules_in(self, year: int) -> tuple[Rule, ...]:
        """Each fishery's rule. Year 0 stands for all the years before the first."""
        return tuple(fishery.rule_in(year) for fishery in self.fisheries)

    def fishing_rate(self, rule: Rule, rate: FishingRate) -> Floats:
        """F at each of `ages`: 0 outside the ages that the rule fishes, and infinite where cf is 1.

        A u is that of a female of the reference length, if this were the only fishery.
        """
        given = self.by_age(rate.value)
        if rate.spelling == "f":
            f = given
        elif rate.spelling == "cf" or rule.is_instant:  # nothing competes in an instant: u is cf
            f = f_from_cf(given)
        else:
            f = f_from_u(given, self.by_age(self.females.mortality.m))
        ages = np.array(self.ages)
        is_fished = (ages >= rule.min_age) & (ages <= rule.max_age)
        return np.where(is_fished, f, 0.0)

    # What is observed.

    @property
    def standard(self) -> Standard:
        """What a regulation must leave. A stock is depleted under the lowest egg threshold."""
        return Standard(spr=self.output.spr_threshold, eggs=min(self.output.egg_thresholds))

    def years_listed(self, years: Years) -> list[int]:
        """The years that are meant, in order: those listed, or all, or else the last."""
        if years is None:
            return [self.years]
        if isinstance(years, str):
            return list(range(1, self.years + 1))
        return sorted(set(years))


def lifespan(
    life_histories: Sequence[LifeHistory], fecundity: EggCurve, recruit_age: int
) -> Integers:
    """The age past which an unfished recruit has a negligible share of its eggs still to lay.

    It says how long to follow fish whose oldest age is not known, so it need only be rough. Males
    count as if they laid eggs too, so that the longer-lived sex is followed to its end.

    Returns:
        An age in years for each case. It may pass `MAX_AGE`.
    """
    ages = np.arange(recruit_age, LIFESPAN_HORIZON, dtype=float)[:, None]
    oldest_age = np.array([1])
    for life_history in life_histories:
        eggs = life_history.unfished_survival(ages) * _rough_eggs(life_history, fecundity, ages)
        eggs_still_to_lay = np.cumsum(eggs[::-1], axis=0)[::-1]
        lifetime_eggs = eggs_still_to_lay[0]
        age_matters = eggs_still_to_lay > NEGLIGIBLE_EGGS * lifetime_eggs
        oldest_age = np.maximum(oldest_age, recruit_age + age_matters.sum(axis=0))
    return oldest_age


def _rough_eggs(life_history: LifeHistory, fecundity: EggCurve, ages: Floats) -> Floats:
    """In any unit, for a fish of average growth: as listed by age, or else as its length cubed."""
    length_mm = life_history.growth.length_at(ages)
    if isinstance(fecundity.eggs, tuple):
        eggs = fecundity.eggs_at(ages, length_mm, life_history.weight)
    else:
        eggs = np.nan_to_num(length_mm, nan=1.0) ** 3
    return np.asarray(eggs * (ages >= _rough_age_at_maturity(life_history)))


def _rough_age_at_maturity(life_history: LifeHistory) -> Floats:
    """In years. It is 0 where maturity is not known."""
    growth = life_history.growth
    match life_history.maturity:
        case MatureByAge(_, full_age):
            return np.asarray(full_age if full_age <= MAX_AGE else 0, float)
        case LogisticByAge(a50, _):
            return np.asarray(a50)
        case MatureAtLength(length_mm) | LogisticByLength(length_mm, _):
            # Some fish grow larger than the average, so a length past L∞ is not out of reach.
            return growth.age_at_length(np.minimum(length_mm, 0.99 * growth.linf_mm))
