"""Which fish a fishery catches, at what rate, and what becomes of them.

A rate can be spelled in three ways. Each is that of a fish that the gear fully selects.

| Spelling | Is |
|---|---|
| F | The instantaneous rate of capture, per year |
| cf | The share that would be caught in a year if nothing else killed them: 1 - e^-F |
| u | The share that is caught while F and M compete: F / Z × (1 - e^-Z), with Z = F + M |

These are rates of capture. They are FAMS's rates of fishing mortality only if every fish that is
caught dies. Where M differs among fish, a given u is that of a female of the reference length.

A range of lengths includes its lower end, and not its upper one.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ibm.arrays import Flags, Floats, Number, ratio
from ibm.model import MAX_AGE
from ibm.model.curves import ByAge, logistic


def cf_from_f(f: Number) -> Floats:
    """cf = 1 - e^-F."""
    return np.asarray(-np.expm1(-f))


def f_from_cf(cf: Number) -> Floats:
    """F = -ln(1 - cf). It is infinite where cf is 1."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log1p(-cf))


def u_from_f(f: Number, m: Number) -> Floats:
    """u = F / Z × (1 - e^-Z), with Z = F + M. With no fishing it is 0, whatever M is."""
    z = f + m
    u = ratio(f, z) * -np.expm1(-z)
    u = np.where(np.isposinf(f), 1.0, u)
    return np.where(f == 0, 0.0, u)


def f_from_u(u: Floats, m: Floats) -> Floats:
    """The F that gives this u beside this M. It is infinite where u is 1.

    There is no formula, so Newton's method finds it. u is concave in F, so the steps rise to the
    answer from below.
    """
    wanted_u = np.where(u < 1, u, 0.0)
    f = f_from_cf(wanted_u) + np.zeros_like(m)
    for _ in range(100):
        z = np.maximum(f + m, 1e-300)
        years_lived = -np.expm1(-z) / z
        slope = years_lived + f / z * (np.exp(-z) - years_lived)
        step = (wanted_u - f * years_lived) / slope
        f = f + step
        if np.all(step <= 1e-14 * f):
            break
    return np.where(u < 1, f, np.inf)


def is_between(value: Number, lower: Number, upper: Number) -> Flags:
    """Whether a value is at least `lower`, and under `upper`."""
    return np.asarray(np.greater_equal(value, lower) & np.less(value, upper))


@dataclass(frozen=True)
class FishingRate:
    """How hard a fishery fishes. `Population.fishing_rate` turns it into F by age.

    Attributes:
        spelling: Whether the value is a cf, an F or a u.
        value: One for all ages, or one for each age from that of the recruits.
    """

    spelling: Literal["cf", "f", "u"]
    value: ByAge


@dataclass(frozen=True)
class RateZone:
    """A range of lengths that is fished at one rate.

    Attributes:
        rate: That rate.
        from_mm: The shortest length in the zone.
        to_mm: The length at which it ends.
    """

    rate: FishingRate
    from_mm: float = 0.0
    to_mm: float = math.inf


@dataclass(frozen=True)
class GearCurve:
    """A gear's selectivity: the share of the full rate at which it catches each length.

    With x = (length - middle) / width, "logistic" is 1 / (1 + 19^-x), and "dome" is e^(-x² / 2).

    Attributes:
        model: Which of the two shapes it has.
        middle_mm: The length that a logistic gear half selects, or the dome's peak.
        width_mm: From there to the length that is 95% selected, or the dome's standard deviation.
    """

    model: Literal["logistic", "dome"]
    middle_mm: float
    width_mm: float

    def selectivity(self, length_mm: Number) -> Floats:
        """The share of the full rate, from 0 to 1, at which fish of this length are caught."""
        if self.model == "logistic":
            return logistic(length_mm, self.middle_mm, self.width_mm)
        widths_away = (length_mm - self.middle_mm) / self.width_mm
        widths_away = np.clip(widths_away, -200, 200)  # so that its square cannot overflow
        return np.asarray(np.exp(-(widths_away**2) / 2))


@dataclass(frozen=True, kw_only=True)
class ControlRule:
    """Sets each year's rate from the state of the stock, up to the fishery's own rate.

    Attributes:
        observation_cv: The CV of the lognormal error with which the stock is seen.
        implementation_cv: The CV of the lognormal error with which the chosen F is carried out.
        delay_years: How many years old the view of the stock is.
    """

    observation_cv: float
    implementation_cv: float
    delay_years: int


@dataclass(frozen=True)
class Threshold(ControlRule):
    """The rate rises in a straight line with the stock, from none to the full rate.

    Attributes:
        measure: What is looked at.
        closed_below: The level of that measure at which there is no fishing.
        full_above: The level from which the full rate is allowed.
    """

    measure: Literal["relative_eggs", "abundance", "biomass_kg", "mature_females"]
    closed_below: float
    full_above: float


@dataclass(frozen=True)
class Quota(ControlRule):
    """The rate is whatever takes a fixed amount from the stock, as it is seen.

    Attributes:
        unit: Whether the amount is a number of fish, or kilograms of roe.
        amount: What may be taken in a year.
    """

    unit: Literal["fish", "roe_kg"]
    amount: float


@dataclass(frozen=True)
class StoredPolicy(ControlRule):
    """The rate is looked up from the numbers of age-1, immature and mature females.

    Attributes:
        path: Where the table of rates is kept.
    """

    path: str


@dataclass(frozen=True)
class Outcomes:
    """The chances of what becomes of a fish that is caught.

    Attributes:
        kept: It is harvested.
        stripped: Her roe is taken, and she is put back.
        lost: It is put back, stripped or not, and dies of it.
        hindered: It does not go on to spawn that day, for any of those reasons. So this chance
            overlaps the others, and the four do not sum to 1.
    """

    kept: Floats
    stripped: Number
    lost: Floats
    hindered: Floats


@dataclass(frozen=True)
class Rule:
    """How one fishery fishes in one year.

    A fish of a fished age that is long enough for the gear is caught at its zone's F, times the
    gear's selectivity. It is legal if its length is allowed and it is in the target.

    Attributes:
        zones: The rate at each length, shortest first. Usually there is one, of all lengths.
        has_zones: Whether zones replace the length limits, which then stay at their defaults. If
            not, one zone holds all lengths.
        min_length_mm: The minimum length limit.
        max_length_mm: The top of a harvest slot.
        protected_mm: The two ends of a protected slot. (0, 0) protects nothing.
        min_age: The youngest age that is fished, in years.
        max_age: The oldest.
        target: Which fish may be kept. A gravid female is due to spawn on the next spawning day.
        timing: Through the twelve months, or in one instant just before or after spawning.
        gear_min_length_mm: The gear catches nothing shorter, legal or not.
        gear: Its selectivity. None catches all lengths alike.
        release_mortality: The share of released fish that die.
        illegal_kept: The share of the illegal fish caught that are kept all the same.
        legal_released: The share of the legal fish caught that are put back all the same.
        strips_roe: Whether legal females give their roe and go back, in place of being kept.
            The target is then gravid females.
        nonlethal_survival: The share of those females that survive it.
        control: What sets each year's rate. None fishes at the full rate in every year.
    """

    zones: tuple[RateZone, ...]
    has_zones: bool = False
    min_length_mm: float = 0.0
    max_length_mm: float = math.inf
    protected_mm: tuple[float, float] = (0.0, 0.0)
    min_age: int = 0
    max_age: int = MAX_AGE
    target: Literal["all", "females", "gravid_females"] = "all"
    timing: Literal["year_round", "before_spawning", "after_spawning"] = "year_round"
    gear_min_length_mm: float = 0.0
    gear: GearCurve | None = None
    release_mortality: float = 0.0
    illegal_kept: float = 0.0
    legal_released: float = 0.0
    strips_roe: bool = False
    nonlethal_survival: float = 0.0
    control: Threshold | Quota | StoredPolicy | None = None

    def fishes_like(self, other: "Rule") -> bool:
        """Whether the two are the same, or neither fishes at all."""
        return self == other or (self.is_closed and other.is_closed)

    @property
    def is_instant(self) -> bool:
        """Whether the whole catch is taken at once, beside the spawning day."""
        return self.timing != "year_round"

    @property
    def is_closed(self) -> bool:
        """Whether the rate is 0 at every length and age."""
        return not any(np.any(zone.rate.value) for zone in self.zones)

    def is_legal_length(self, length_mm: Number) -> Flags:
        """Whether the limits allow a fish of this length to be kept. Zones set only its rate."""
        is_within_limits = is_between(length_mm, self.min_length_mm, self.max_length_mm)
        is_protected = is_between(length_mm, *self.protected_mm)
        return is_within_limits & ~is_protected

    def outcomes(self, is_legal: Flags) -> Outcomes:
        """What becomes of a caught fish that is legal, or is not."""
        taken = np.where(is_legal, 1 - self.legal_released, self.illegal_kept)
        dies_of_release = (1 - taken) * self.release_mortality
        hindered = taken + dies_of_release
        if not self.strips_roe:
            return Outcomes(kept=taken, stripped=0.0, lost=dies_of_release, hindered=hindered)
        stripped = taken * is_legal
        dies_of_stripping = stripped * (1 - self.nonlethal_survival)
        return Outcomes(
            kept=taken - stripped,
            stripped=stripped,
            lost=dies_of_release + dies_of_stripping,
            hindered=hindered,
        )


CLOSED = Rule(zones=(RateZone(FishingRate("cf", 0.0)),))


@dataclass(frozen=True)
class Fishery:
    """One group of fishers, and its rules through the years.

    Attributes:
        name: What the results call it. A stock's main fishery is "harvest".
        changes: Each rule with its first year, in order, from year 1 on.
        before: The rule under which the fish of year 1 grew up. It has no control rule.
    """

    name: str
    changes: tuple[tuple[int, Rule], ...]
    before: Rule = CLOSED

    def rule_in(self, year: int) -> Rule:
        """The rule in force. Year 0 stands for all the years before the first."""
        in_force = self.before
        for first_year, rule in self.changes:
            if first_year <= year:
                in_force = rule
        return in_force

    @property
    def last_rule(self) -> Rule:
        """The rule of the long run."""
        _, rule = self.changes[-1]
        return rule
