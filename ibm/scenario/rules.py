"""The fisheries of a `Population`, fully resolved."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ibm.scenario.rates import ByAge
from ibm.scenario.values import MAX_AGE


@dataclass(frozen=True)
class FishingRate:
    """As it was given. `Population.fishing_rate` turns it into F by age."""

    spelling: Literal["cf", "f", "u"]
    value: ByAge


@dataclass(frozen=True)
class RateZone:
    """Lengths, including the lower end only, that are fished at one rate."""

    rate: FishingRate
    from_mm: float = 0.0
    to_mm: float = math.inf


@dataclass(frozen=True)
class GearCurve:
    """The share of the full rate at which a gear catches fish of length L.

    With x = (L - middle_mm) / width_mm, logistic is 1 / (1 + 19^-x), and dome is exp(-x² / 2).
    """

    model: Literal["logistic", "dome"]
    middle_mm: float
    width_mm: float


@dataclass(frozen=True, kw_only=True)
class ControlRule:
    """Sets each year's rate from the stock, up to the rule's own rate."""

    observation_cv: float
    implementation_cv: float
    delay_years: int


@dataclass(frozen=True)
class Threshold(ControlRule):
    measure: Literal["relative_eggs", "abundance", "biomass_kg", "mature_females"]
    closed_below: float
    full_above: float


@dataclass(frozen=True)
class Quota(ControlRule):
    unit: Literal["fish", "roe_kg"]
    amount: float


@dataclass(frozen=True)
class StoredPolicy(ControlRule):
    path: str


@dataclass(frozen=True)
class Rule:
    """How one fishery fishes in one year."""

    zones: tuple[RateZone, ...]  # shortest first; one, of all lengths, unless the file has zones
    has_zones: bool = False
    min_length_mm: float = 0.0
    max_length_mm: float = math.inf
    protected_mm: tuple[float, float] = (0.0, 0.0)
    min_age: int = 0
    max_age: int = MAX_AGE
    target: Literal["all", "females", "gravid_females"] = "all"
    timing: Literal["year_round", "before_spawning", "after_spawning"] = "year_round"
    gear_min_length_mm: float = 0.0
    gear: GearCurve | None = None  # None catches all lengths alike
    release_mortality: float = 0.0
    illegal_kept: float = 0.0
    legal_released: float = 0.0
    strips_roe: bool = False  # legal females give their roe and go back
    nonlethal_survival: float = 0.0
    control: Threshold | Quota | StoredPolicy | None = None

    @property
    def is_instant(self) -> bool:
        return self.timing != "year_round"

    @property
    def is_closed(self) -> bool:
        return not any(np.any(zone.rate.value) for zone in self.zones)


CLOSED = Rule((RateZone(FishingRate("cf", 0.0)),))


@dataclass(frozen=True)
class Fishery:
    name: str  # "harvest" for the file's [harvest]
    changes: tuple[tuple[int, Rule], ...]  # each rule with its first year, from year 1 on
    before: Rule = CLOSED  # the rule under which the fish of year 1 grew up; it has no control

    def rule_in(self, year: int) -> Rule:
        begun = [rule for first_year, rule in self.changes if first_year <= year]
        return begun[-1] if begun else self.before

    @property
    def last_rule(self) -> Rule:
        return self.changes[-1][1]
