"""Which fish a fishery catches, and what becomes of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats, Number
from ibm.model.curves import MAX_AGE
from ibm.model.fishery import CLOSED, FishingRate, GearCurve, Rule, is_between
from ibm.model.population import Population
from ibm.theory.arrays import age_column
from ibm.theory.spread import Cut, curve_cuts

# Stands for the infinite F of cf = 1, so that no time or no chance still gives no deaths.
CERTAIN = 1e30


@dataclass(frozen=True)
class Fishing:
    """One fishery's rule, with its F worked out."""

    rule: Rule
    zone_f: tuple[Floats, ...]  # by age and case, whether or not the rule fishes that age
    counted: bool = True  # whether its catch is in the totals; its fish die either way

    def times(self, multiplier: Number) -> "Fishing":
        return replace(self, zone_f=tuple(f * multiplier for f in self.zone_f))

    def f_at(self, length_mm: Number, ages: range) -> Floats:
        """F on fish of this length, before the gear's curve."""
        rule = self.rule
        f = np.zeros((1, 1))
        for zone, zone_f in zip(rule.zones, self.zone_f, strict=True):
            least_mm = np.maximum(zone.from_mm, rule.gear_min_length_mm)
            f = f + zone_f * is_between(length_mm, least_mm, zone.to_mm)
        if rule.min_age <= ages[0] and ages[-1] <= rule.max_age:
            return f
        return f * is_between(age_column(ages), rule.min_age, rule.max_age + 1)


Fisheries = tuple[Fishing, ...]


def fisheries_under(population: Population, rules: Iterable[Rule]) -> Fisheries:
    return tuple(
        Fishing(rule, tuple(f_of(population, rule, zone.rate) for zone in rule.zones))
        for rule in rules
    )


def last_fisheries(population: Population) -> Fisheries:
    """Those of the long run."""
    return fisheries_under(population, (fishery.last_rule for fishery in population.fisheries))


def open_ones(fisheries: Fisheries) -> Fisheries:
    """Those that fish in some case. If none does, all but any that only fished before year 1."""
    fishing_now = tuple(fishing for fishing in fisheries if not fishing.rule.is_closed)
    return fishing_now or tuple(fishing for fishing in fisheries if fishing.rule is not CLOSED)


def f_of(population: Population, rule: Rule, rate: FishingRate) -> Floats:
    """By age and case, with one row for all ages where it can."""
    u_with_m_by_age = rate.spelling == "u" and isinstance(population.females.mortality.m, tuple)
    if not (isinstance(rate.value, tuple) or u_with_m_by_age):
        population = replace(population, max_age=population.recruit_age)
    f = population.fishing_rate(replace(rule, min_age=0, max_age=MAX_AGE), rate)
    return np.asarray(np.minimum(np.atleast_2d(f).T, CERTAIN))


def cuts_of(fisheries: Iterable[Fishing]) -> Iterator[Cut]:
    """The lengths between which these fisheries treat fish alike, or nearly so."""
    for fishing in fisheries:
        rule = fishing.rule
        limits = (rule.min_length_mm, rule.max_length_mm, *rule.protected_mm)
        zone_ends = (end for zone in rule.zones for end in (zone.from_mm, zone.to_mm))
        yield from map(Cut, (*limits, *zone_ends, rule.gear_min_length_mm))
        yield from gear_cuts(rule.gear)


def gear_cuts(gear: GearCurve | None) -> list[Cut]:
    return curve_cuts(gear.middle_mm, gear.width_mm) if gear else []


def selected(gear: GearCurve | None, length_mm: Floats) -> Number:
    """The gear's selectivity; 1 where there is no curve."""
    return gear.selectivity(length_mm) if gear else 1.0
