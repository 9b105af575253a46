"""Each fishery's instantaneous rate F, by length and age; and the way back to a cf or a u.

A rule gives its rate as a cf, an F or a u. The first half of this file turns that into F once, for
each of the rule's zones of length, so that the rest of theory deals in F alone. The second half
gives the columns `cf`, `f` and `u` of a result, for all the fisheries together:

    f  = the sum of their F
    cf = 1 - e^-f
    u  = cf of the instant harvests + (1 - that cf) × u of the year-round ones, beside M

An array "by age and case" has a row for each age and a column for each case, or for each fish once
the fish's cases have been picked out. An axis of length 1 stands for all alike.

From `arrays` it uses `age_column` and `rows_by_age`, which lay ages and values by age out in rows.
From `fish` it uses `LengthCut`, a length at which a fish's fate changes abruptly, so that a mean
over growth must be split there; and `curve_cuts`, a row of those across a smooth curve.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ibm.arrays import Floats, Number
from ibm.model import MAX_AGE
from ibm.model.fishery import (
    CLOSED,
    FishingRate,
    GearCurve,
    Rule,
    cf_from_f,
    is_between,
    u_from_f,
)
from ibm.model.population import Population
from ibm.theory.arrays import age_column, rows_by_age
from ibm.theory.fish import LengthCut, curve_cuts

# It stands for the infinite F of cf = 1. Infinity times no time, or no chance, would be NaN.
CERTAIN_F = 1e30


@dataclass(frozen=True)
class RuleWithF:
    """One fishery's rule, with its F worked out.

    Attributes:
        rule: Which fish it catches, and what becomes of them. Its own rates are not read again.
        zone_f: For each of the rule's zones, F by age and case, whether or not that age is fished.
        is_counted: Whether its catch is in the totals. Its fish die either way.
    """

    rule: Rule
    zone_f: tuple[Floats, ...]
    is_counted: bool = True

    def times(self, multiplier: Number) -> "RuleWithF":
        """The same rule with every F multiplied."""
        return replace(self, zone_f=tuple(f * multiplier for f in self.zone_f))

    def at_f_of_1(self) -> "RuleWithF":
        """The same rule with an F of 1 at every age and in every zone."""
        return replace(self, zone_f=(np.ones((1, 1)),) * len(self.zone_f))

    def f_at(self, length_mm: Number, ages: range) -> Floats:
        """F on fish of this length, by age and case, before the gear's selectivity."""
        rule = self.rule
        f = np.zeros((1, 1))
        for zone, zone_f in zip(rule.zones, self.zone_f, strict=True):
            shortest_mm = np.maximum(zone.from_mm, rule.gear_min_length_mm)
            f = f + zone_f * is_between(length_mm, shortest_mm, zone.to_mm)
        if rule.min_age <= ages[0] and ages[-1] <= rule.max_age:
            return f
        return f * is_between(age_column(ages), rule.min_age, rule.max_age + 1)

    def every_f(self) -> Floats:
        """F with a row for each age of each zone, and a column for each case."""
        return np.concatenate(np.broadcast_arrays(*self.zone_f))

    def single_f(self) -> Floats:
        """Each case's F, if it is the same at every age and in every zone that has any; or NaN."""
        f = self.every_f()
        highest = f.max(axis=0)
        is_single = ((f == highest) | (f == 0)).all(axis=0)
        return np.where(is_single, highest, np.nan)


Fisheries = tuple[RuleWithF, ...]  # all those that work on a stock in one year


def fisheries_under(population: Population, rules: Iterable[Rule]) -> Fisheries:
    """These rules, each with its F on this stock."""
    fisheries = []
    for rule in rules:
        zone_f = tuple(_f_by_age(population, rule, zone.rate) for zone in rule.zones)
        fisheries.append(RuleWithF(rule, zone_f))
    return tuple(fisheries)


def last_fisheries(population: Population) -> Fisheries:
    """The fisheries under their last rules, which are those of the long run."""
    return fisheries_under(population, (fishery.last_rule for fishery in population.fisheries))


def open_fisheries(fisheries: Fisheries) -> Fisheries:
    """Those that fish in some case. If none does, all but any that only fished before year 1."""
    still_fishing = tuple(fishing for fishing in fisheries if not fishing.rule.is_closed)
    if still_fishing:
        return still_fishing
    return tuple(fishing for fishing in fisheries if fishing.rule is not CLOSED)


def _f_by_age(population: Population, rule: Rule, rate: FishingRate) -> Floats:
    """F by age and case. One row serves for all ages where it can, which saves time."""
    m_is_by_age = isinstance(population.females.mortality.m, tuple)
    f_is_by_age = isinstance(rate.value, tuple) or (rate.spelling == "u" and m_is_by_age)
    if not f_is_by_age:
        population = replace(population, max_age=population.recruit_age)
    at_every_age = replace(rule, min_age=0, max_age=MAX_AGE)
    f_by_case_and_age = np.atleast_2d(population.fishing_rate(at_every_age, rate))
    return np.asarray(np.minimum(f_by_case_and_age.T, CERTAIN_F))


def has_one_plain_rate(rule: Rule) -> bool:
    """Whether the rule has one zone, with one number for all ages."""
    return len(rule.zones) == 1 and not isinstance(rule.zones[0].rate.value, tuple)


# The lengths that matter.


def cuts_of(fisheries: Iterable[RuleWithF]) -> Iterator[LengthCut]:
    """The lengths between which these fisheries treat fish alike, or nearly so."""
    for fishing in fisheries:
        rule = fishing.rule
        lengths_mm = [rule.min_length_mm, rule.max_length_mm, *rule.protected_mm]
        for zone in rule.zones:
            lengths_mm += [zone.from_mm, zone.to_mm]
        lengths_mm.append(rule.gear_min_length_mm)
        for length_mm in lengths_mm:
            yield LengthCut(length_mm)
        yield from gear_cuts(rule.gear)


def gear_cuts(gear: GearCurve | None) -> list[LengthCut]:
    """Cuts across a gear's curve, if it has one."""
    return curve_cuts(gear.middle_mm, gear.width_mm) if gear else []


def selectivity(gear: GearCurve | None, length_mm: Floats) -> Number:
    """The share of the full rate at which this length is caught. It is 1 with no curve."""
    return gear.selectivity(length_mm) if gear else 1.0


# The rate in all three spellings.


def rate_columns(population: Population, fisheries: Fisheries) -> dict[str, Number]:
    """Each case's cf, f and u on a legal, fully selected fish. NaN where age or zone changes it."""
    f_of_each = [fishing.single_f() for fishing in fisheries]
    columns = rate_spellings(population, fisheries, f_of_each)
    if len(fisheries) == 1 and has_one_plain_rate(fisheries[0].rule):
        given = fisheries[0].rule.zones[0].rate
        # The way through F and back would change its last digit.
        columns[given.spelling] = cast(Number, given.value)
    return columns


def cf_of(population: Population, fisheries: Fisheries) -> float:
    """The cf of all these fisheries together, for a population of one case."""
    cf = rate_columns(population, fisheries)["cf"]
    return float(np.ravel(cf)[0])


def rate_spellings(
    population: Population, fisheries: Fisheries, f_of_each: Sequence[Floats]
) -> dict[str, Number]:
    """Each case's cf, f and u, if the fisheries had these F.

    The u is that of a female of the reference length. It is NaN where M differs by age.
    """
    instant_f = np.zeros(1)
    year_round_f = np.zeros(1)
    for fishing, f in zip(fisheries, f_of_each, strict=True):
        if fishing.rule.is_instant:
            instant_f = instant_f + f
        else:
            year_round_f = year_round_f + f
    total_f = instant_f + year_round_f

    m_by_age = female_m_by_age(population)
    m_is_steady = (m_by_age == m_by_age[0]).all(axis=0)
    m = np.where(m_is_steady, m_by_age[0], np.nan)
    escapes_instants = np.exp(-instant_f)
    return {
        "cf": cf_from_f(total_f),
        "f": np.where(total_f >= CERTAIN_F, np.inf, total_f),
        "u": cf_from_f(instant_f) + escapes_instants * exploitation(year_round_f, m),
    }


def exploitation(f: Floats, m: Floats) -> Floats:
    """u, where F and M compete all year. A certain capture gives 1, even if M is not known."""
    return np.where(f >= CERTAIN_F, 1.0, u_from_f(f, m))


def female_m_by_age(population: Population) -> Floats:
    """M of a female of the reference length, by age and case."""
    return rows_by_age(population.females.mortality.m, population.ages)
