"""One case, fully resolved: what the engine and the theory read.

Alternatives are settled, units are mm and g, and nothing is left for a caller to check.
`population_of` makes one from a `Model`, which has the file's shape.

For the theory's sweeps, any float here may be an array with an entry for each case.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ibm.scenario.fishery import Survey
from ibm.scenario.rates import ByAge, Floats, by_age, f_from_u
from ibm.scenario.rules import Fishery, FishingRate, GearCurve, Rule
from ibm.scenario.settings import Output, ReferencePoints

FEMALE, MALE = range(2)  # places in `Population.groups`
SHORTEST_FOR_MORTALITY_MM = 10.0


@dataclass(frozen=True)
class GrowthCurve:
    """Von Bertalanffy's. Each fish draws L-infinity and K from lognormals with these means."""

    linf_mm: float
    k: float
    t0: float
    linf_cv: float
    k_cv: float


@dataclass(frozen=True)
class WeightCurve:
    """log10 grams = log10_a + b log10 mm."""

    log10_a: float
    b: float


@dataclass(frozen=True)
class NaturalMortality:
    """M = m (L / reference_length_mm) ** length_power, held through each year of age.

    L is the fish's own mid-year length, and at least `SHORTEST_FOR_MORTALITY_MM`.
    """

    m: ByAge
    reference_length_mm: float = 1.0
    length_power: float = 0.0

    @property
    def depends_on_length(self) -> bool:
        return bool(np.any(self.length_power))


@dataclass(frozen=True)
class MatureByAge:
    """A fish is equally likely to mature at each age from the first to the full."""

    first_age: int
    full_age: int


@dataclass(frozen=True)
class MatureAtLength:
    length_mm: float


@dataclass(frozen=True)
class LogisticByLength:
    """The mature share is 1 / (1 + 19 ** ((l50 - L) / (l95 - l50)))."""

    l50_mm: float
    l95_mm: float


@dataclass(frozen=True)
class LogisticByAge:
    a50: float
    a95: float


MaturityCurve = MatureByAge | MatureAtLength | LogisticByLength | LogisticByAge


@dataclass(frozen=True)
class Group:
    """Fish that share a life history."""

    sex: Literal["F", "M"]
    share: float  # of the recruits
    growth: GrowthCurve
    weight: WeightCurve
    mortality: NaturalMortality
    maturity: MaturityCurve
    spawning_intervals: tuple[int, ...]  # each fish draws one of these for life


@dataclass(frozen=True)
class EggCurve:
    """Eggs a spawning. power: a L^b; linear: a + b L; weight: a + b W; age: `eggs`."""

    model: Literal["power", "linear", "weight", "age"]
    a: float = 0.0
    b: float = 0.0
    eggs: ByAge = 0.0
    roe_fraction: float = 0.0


@dataclass(frozen=True)
class RecruitCurve:
    """A value that the model does not use stands at its default here."""

    model: Literal["beverton_holt", "ricker", "proportional", "constant", "series"]
    r0: float  # the recruits that `relative_eggs` is measured against; a series' mean if not given
    steepness: float = 1.0
    egg_survival: float = 0.0
    recruits: tuple[float, ...] = ()
    sigma: float = 0.0
    autocorrelation: float = 0.0
    strong_year_chance: float = 0.0
    strong_year_multiplier: float = 1.0

    @property
    def needs_eggs(self) -> bool:
        return self.model not in ("constant", "series")


# What stands in for a section that was left out. `Population.knows` says which were given.
UNKNOWN_GROWTH = GrowthCurve(math.nan, math.nan, 0.0, 0.0, 0.0)
UNKNOWN_WEIGHT = WeightCurve(math.nan, math.nan)
UNKNOWN_MORTALITY = NaturalMortality(math.nan)
UNKNOWN_RECRUITMENT = RecruitCurve("constant", math.nan)
NEVER_MATURE = MatureByAge(201, 201)
NO_EGGS = EggCurve("age")


@dataclass(frozen=True)
class Population:
    recruit_age: int
    max_age: int  # the file's, or else the age past which hardly any eggs remain
    groups: tuple[Group, ...]
    fecundity: EggCurve
    recruitment: RecruitCurve
    heritability: float  # of L-infinity
    natural_selection: Literal["balanced", "unopposed"]
    fisheries: tuple[Fishery, ...]  # at least one

    # "equilibrium" is that of each fishery's rule `before` year 1. Where `start_relative_eggs` is
    # given, every F of those rules is first multiplied by the one number that leaves it.
    start: Literal["unfished", "equilibrium", "empty"]
    start_relative_eggs: float | None

    years: int
    summary_years: range
    size_classes_mm: dict[str, float]  # those given, by key: "stock_mm", "quality_mm"...
    survey: Survey | None
    survey_gear: GearCurve | None
    output: Output
    reference_points: ReferencePoints
    known: frozenset[str]

    def knows(self, *parts: str) -> bool:
        """Whether these sections were given. "max_age", "roe" and "today" can be asked for too."""
        return self.known.issuperset(parts)

    @property
    def ages(self) -> range:
        return range(self.recruit_age, self.max_age + 1)

    @property
    def females(self) -> Group:
        return self.groups[FEMALE]

    @property
    def males(self) -> Group:
        return self.groups[MALE]

    @property
    def rules(self) -> list[Rule]:
        """Every rule of every fishery, from year 1 on."""
        return [rule for fishery in self.fisheries for _, rule in fishery.changes]

    @property
    def change_years(self) -> list[int]:
        """Year 1, and each year in which some fishery changes its rule."""
        return sorted({year for fishery in self.fisheries for year, _ in fishery.changes})

    def rules_in(self, year: int) -> tuple[Rule, ...]:
        """Each fishery's rule. Year 0 stands for all the years before the first."""
        return tuple(fishery.rule_in(year) for fishery in self.fisheries)

    @property
    def sexes_grow_and_die_alike(self) -> bool:
        return all(
            getattr(self.females, part) is getattr(self.males, part)
            for part in ("growth", "weight", "mortality")
        )

    @property
    def splits_by_sex(self) -> bool:
        """Whether results by sex would say more than the sex ratio of the recruits does."""
        targets_females = any(rule.target != "all" for rule in self.rules)
        return targets_females or not self.sexes_grow_and_die_alike

    def years_listed(self, years: list[int] | str | None) -> list[int]:
        """The years meant by a key such as `record_ages_at`, whose default is the last year."""
        if isinstance(years, str):
            return list(range(1, self.years + 1))
        return [self.years] if years is None else sorted(set(years))

    def by_age(self, value: ByAge) -> Floats:
        """An entry for each of `ages`, along the last axis. An array of cases adds one before."""
        return by_age(value, len(self.ages))

    def fishing_rate(self, rule: Rule, rate: FishingRate) -> Floats:
        """F by age: 0 outside the ages fished, and infinite where cf is 1.

        `u` is that of a female of the reference length, were this the only fishery.
        """
        given = self.by_age(rate.value)
        with np.errstate(divide="ignore"):
            if rate.spelling == "f":
                f = given
            elif rate.spelling == "cf" or rule.is_instant:  # nothing competes with an instant
                f = -np.log1p(-given)
            else:
                f = f_from_u(given, self.by_age(self.females.mortality.m))
        ages = np.array(self.ages)
        return np.where((ages >= rule.min_age) & (ages <= rule.max_age), f, 0.0)
