"""The same rules at any fishing rate: SPR and yield as curves of F, and searches along them.

`Effort` keeps everything about some fisheries but how hard they fish. Its one dial is F, the sum of
the fisheries' rates. Each fishery keeps its share of that sum, and rates that differ by age or zone
keep their pattern. On the long-run curves of SPR and yield against F, it then finds

- where a falling curve crosses a level, by narrowing a bracket around the place;
- where a curve peaks, from the best of a coarse row of rates, which is then refined;
- the lowest length limit that keeps a level of SPR, by halving a range of whole millimetres.

All the cases are searched at once, so arrays have an entry for each. Some cases settle sooner than
others, which is why a curve is told which cases its rates are for.

From other theory files it uses:

- `Fisheries`, of a `RuleWithF` each: a `rule`, and `zone_f`, its F in each zone by age and case.
  `times` scales that F, and `single_f` is its one value, or NaN if it has several.
- `per_recruit`, `per_recruit_by_age`, `eggs_per_recruit` and `spr_of`: a recruit's lifetime
  `Totals` under some fisheries, and its SPR.
- `rate_spellings` and `exploitation`: F as a cf and a u. `female_m_by_age` is the M beside it, and
  `has_one_plain_rate` says whether a rule's rate is one number.
- `take`: picks some cases out of every array in an object. `as_float` changes only a declared type.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Flags, Floats, Integers, Number, ratio
from ibm.model.fishery import Rule, f_from_cf, f_from_u
from ibm.model.population import Population
from ibm.theory.arrays import as_float, take
from ibm.theory.fishing import (
    Fisheries,
    RuleWithF,
    exploitation,
    female_m_by_age,
    has_one_plain_rate,
    rate_spellings,
)
from ibm.theory.per_recruit import (
    Totals,
    eggs_per_recruit,
    per_recruit,
    per_recruit_by_age,
    spr_of,
)

HIGHEST_CF = 0.999  # no search goes further
HIGHEST_F = float(f_from_cf(HIGHEST_CF))
VERY_LITTLE_F = 1e-6
# A rate is not read at an age or in a zone that has less than this share of the fish taken.
HARDLY_FISHED = 1e-4
# The rates at which a peak is first looked for, as shares of the highest.
COARSE_RATES = np.append(0, np.geomspace(1e-3, 1, 24))

# Given some rates, and the case that each is for, it gives a value at each.
RateCurve = Callable[[Floats, Integers], Floats]


@dataclass(frozen=True)
class Effort:
    """Cases whose F can be set.

    Attributes:
        population: The stock.
        pattern: The fisheries, scaled so that their F add up to 1. Where a fishery's rate differs
            by age or zone, its F is the highest.
        shares: Each fishery's share of F, in each case.
        current_f: The F of the rules as they were given, in each case.
        has_pattern: Whether the fish that are taken meet different rates within one fishery.
    """

    population: Population
    pattern: Fisheries
    shares: tuple[Floats, ...]
    current_f: Floats
    has_pattern: Flags

    @classmethod
    def of(cls, population: Population, fisheries: Fisheries, case_count: int) -> "Effort":
        """These fisheries, ready to be scaled. If none fishes at all, they share F equally."""
        rates = [_current_rate(population, fishing, case_count) for fishing in fisheries]
        current_f = np.sum([rate.f for rate in rates], axis=0)
        shares = tuple(ratio(rate.f, current_f, otherwise=1 / len(rates)) for rate in rates)
        pattern = [rate.at_f_of_1.times(share) for rate, share in zip(rates, shares, strict=True)]
        has_pattern = np.any([rate.has_pattern for rate in rates], axis=0)
        return cls(population, tuple(pattern), shares, current_f, np.asarray(has_pattern))

    @property
    def cases(self) -> Integers:
        """All of its cases, numbered from 0."""
        return np.arange(len(self.current_f))

    @property
    def yields_roe(self) -> bool:
        """Whether the fish go back alive, so that the product is roe and not the fish's weight."""
        return all(fishing.rule.strips_roe for fishing in self.pattern)

    def at(self, f: Number) -> Fisheries:
        """The fisheries at this total F."""
        return tuple(fishing.times(f) for fishing in self.pattern)

    def with_limit(self, limit_mm: Floats) -> "Effort":
        """The same, with this minimum length in every fishery."""
        pattern = []
        for fishing in self.pattern:
            pattern.append(replace(fishing, rule=_rule_with_limit(fishing.rule, limit_mm)))
        return replace(self, pattern=tuple(pattern))

    # Three curves. Each is a `RateCurve`.

    def spr(self, f: Floats, cases: Integers) -> Floats:
        """The spawning potential ratio."""
        chosen = take(self, cases)
        return np.broadcast_to(spr_of(chosen.population, chosen.at(f)), len(cases))

    def product_per_recruit(self, f: Floats, cases: Integers) -> Floats:
        """The grams of yield, or of roe, from one recruit."""
        chosen = take(self, cases)
        return self._product_g(per_recruit(chosen.population, chosen.at(f)))

    def product_of_stock(self, f: Floats, cases: Integers) -> Floats:
        """The grams a year from the whole stock, whose recruits may fall as its eggs do."""
        chosen = take(self, cases)
        life = per_recruit(chosen.population, chosen.at(f))
        recruitment = chosen.population.recruitment
        recruits = recruitment.equilibrium_recruits(life["eggs"], life["unfished_eggs"])
        return self._product_g(life) * recruits

    def _product_g(self, life: Totals) -> Floats:
        return life["roe_g"] if self.yields_roe else life["yield_g"]

    # The searches.

    def crossing(self, curve: RateCurve, level: Number) -> Floats:
        """The F at which a falling curve meets a level above 0. It is NaN if the curve does not."""
        levels = np.broadcast_to(np.where(level > 0, level, np.nan), len(self.cases))

        def excess(f: Floats, cases: Integers) -> Floats:
            return np.asarray(curve(f, cases) - levels[cases])

        return _root(excess, 0.0, HIGHEST_F, self.cases)

    def peak(self, curve: RateCurve, up_to_f: Number = HIGHEST_F) -> Floats:
        """The F at a curve's highest point. It is NaN if that is at either end."""
        from scipy.optimize import elementwise

        rates = COARSE_RATES[:, None] * np.broadcast_to(up_to_f, len(self.cases))
        best_row = np.argmax(_for_any_shape(curve)(rates, self.cases), axis=0)
        cases_with_peak = np.flatnonzero((best_row > 0) & (best_row < len(rates) - 1))
        peak_f = np.full(len(self.cases), np.nan)
        if not len(cases_with_peak):
            return peak_f

        def upside_down(f: Floats, cases: Integers) -> Floats:
            return -curve(f, cases)

        row = best_row[cases_with_peak]
        bracket = [rates[row + step, cases_with_peak] for step in (-1, 0, 1)]
        lowest = elementwise.find_minimum(
            _for_any_shape(upside_down),
            bracket,
            args=(cases_with_peak,),
            tolerances={"xrtol": 1e-6},
        )
        peak_f[cases_with_peak] = lowest.x
        return peak_f

    def lowest_limit(self, f: Floats, spr: float) -> Floats:
        """The lowest minimum length, in whole mm, that keeps this SPR at F. NaN if none does."""

        def keeps_spr(limit_mm: Floats) -> Flags:
            return self.with_limit(limit_mm).spr(f, self.cases) >= spr

        growth = self.population.females.growth
        above_every_female_mm = np.ceil(growth.linf_mm * np.exp(10 * growth.linf_cv))
        enough_mm = above_every_female_mm + np.zeros_like(f)
        too_low_mm = np.full_like(enough_mm, -1)
        is_possible = keeps_spr(enough_mm)
        while np.any(enough_mm - too_low_mm > 1):
            middle_mm = np.ceil((too_low_mm + enough_mm) / 2)
            is_enough = keeps_spr(middle_mm)
            too_low_mm = np.where(is_enough, too_low_mm, middle_mm)
            enough_mm = np.where(is_enough, middle_mm, enough_mm)
        return np.where(is_possible, enough_mm, np.nan)

    def rate_columns(self, f: Floats) -> dict[str, Number]:
        """This F as a cf, an f and a u.

        Where M differs by age, one F is a different u at each age. The u given is then the one
        that would leave as many eggs, if it held at every age.
        """
        f_of_each = [f * share for share in self.shares]
        columns = rate_spellings(self.population, self.pattern, f_of_each)
        needs_u = np.isnan(columns["u"]) & ~self.has_pattern
        if len(self.pattern) == 1 and needs_u.any():
            columns["u"] = np.where(needs_u, self._equivalent_u(f), columns["u"])
        return columns

    def _equivalent_u(self, f: Floats) -> Floats:
        """The one u that leaves as many eggs as this one F."""
        left_by_f = _what_is_left(self.population, self.at(f))

        def excess_left(u: Floats, cases: Integers) -> Floats:
            chosen = take(self, cases)
            f_by_age = f_from_u(u, female_m_by_age(chosen.population))
            return _what_is_left(chosen.population, chosen.at(f_by_age)) - left_by_f[cases]

        # It lies between the u of the age with the highest M and that of the age with the lowest.
        m = female_m_by_age(self.population)
        least_u = exploitation(f, m.max(axis=0))
        most_u = exploitation(f, m.min(axis=0))
        return _root(excess_left, least_u * 0.999, most_u + (1 - most_u) * 0.001, self.cases)


def slope_of(curve: RateCurve) -> RateCurve:
    """The curve's rise for each unit of F, measured over a very small step."""

    def slope(f: Floats, cases: Integers) -> Floats:
        return (curve(f + VERY_LITTLE_F, cases) - curve(f, cases)) / VERY_LITTLE_F

    return slope


@dataclass(frozen=True)
class _CurrentRate:
    """One fishery's rate as it was given, summed up as one F for each case.

    Attributes:
        f: That F.
        at_f_of_1: The fishery, scaled so that this F would be 1.
        has_pattern: Whether the fish that it takes meet different rates.
    """

    f: Floats
    at_f_of_1: RuleWithF
    has_pattern: Flags


def _current_rate(population: Population, fishing: RuleWithF, case_count: int) -> _CurrentRate:
    if not _is_written_as_one_rate(fishing.rule):
        return _highest_rate(population, fishing, case_count)
    f = fishing.single_f() + np.zeros(case_count)
    if np.isnan(f).any():
        f = np.where(np.isnan(f), _equivalent_f(population, fishing, case_count), f)
    return _CurrentRate(f, fishing.at_f_of_1(), has_pattern=np.zeros(case_count, bool))


def _is_written_as_one_rate(rule: Rule) -> bool:
    """Whether the rule gives the same number, in the same spelling, for every age and zone."""
    if has_one_plain_rate(rule):
        return True
    different_rates = set()
    for zone in rule.zones:
        for value in np.ravel(zone.rate.value):
            different_rates.add((zone.rate.spelling, value))
    return len(different_rates) == 1


def _highest_rate(population: Population, fishing: RuleWithF, case_count: int) -> _CurrentRate:
    """For rates that differ by age or zone: the highest F of those at which fish are taken."""
    shape = (len(population.ages), case_count)
    f_of_zones = []
    taken_in_zones = []
    for zone, zone_f in enumerate(fishing.zone_f):
        f_of_zones.append(np.broadcast_to(zone_f, shape))
        taken_in_zones.append(np.broadcast_to(_taken_by_age(population, fishing, zone), shape))
    f = np.concatenate(f_of_zones)  # a row for each age of each zone
    taken = np.concatenate(taken_in_zones)

    all_taken = np.sum(taken * (f > 0), axis=0)
    matters = taken >= HARDLY_FISHED * all_taken
    highest_f = np.max(f * matters, axis=0)
    is_lower = f < highest_f * (1 - 1e-9)  # by more than rounding
    return _CurrentRate(
        f=highest_f,
        at_f_of_1=fishing.times(ratio(1.0, highest_f, otherwise=0)),
        has_pattern=np.asarray(np.any(matters & is_lower, axis=0)),
    )


def _taken_by_age(population: Population, fishing: RuleWithF, zone: int) -> Floats:
    """The fish per recruit that a very little fishing in one zone would take, by age and case."""
    zone_f = [np.zeros((1, 1))] * len(fishing.zone_f)
    zone_f[zone] = np.full((1, 1), VERY_LITTLE_F)
    in_one_zone = replace(fishing, zone_f=tuple(zone_f))
    ways_of_taking = ("harvested", "stripped", "release_deaths")
    return per_recruit_by_age(population, (in_one_zone,), ways_of_taking)


def _equivalent_f(population: Population, fishing: RuleWithF, case_count: int) -> Floats:
    """The one F that leaves as many eggs as one u, which is a different F at each different M."""
    left_by_u = np.broadcast_to(_what_is_left(population, (fishing,)), case_count)
    at_f_of_1 = fishing.at_f_of_1()

    def excess_left(f: Floats, cases: Integers) -> Floats:
        at_f = take(at_f_of_1, cases).times(f)
        return _what_is_left(take(population, cases), (at_f,)) - left_by_u[cases]

    every_f = fishing.every_f()
    least_f = every_f.min(axis=0)
    most_f = every_f.max(axis=0)
    f = _root(excess_left, least_f * 0.999, most_f * 1.001, np.arange(case_count))
    return np.where(np.isnan(f), least_f, f)


def _what_is_left(population: Population, fisheries: Fisheries) -> Floats:
    """The eggs per recruit; or the females, if there are no eggs to count."""
    life = eggs_per_recruit(population, fisheries)
    if population.knows("maturity", "fecundity"):
        return life["eggs"]
    return life["abundance"]


def _rule_with_limit(rule: Rule, limit_mm: Floats) -> Rule:
    """The rule with this minimum length. If it has zones it has only one, which starts there."""
    if rule.has_zones:
        return replace(rule, zones=(replace(rule.zones[0], from_mm=as_float(limit_mm)),))
    return replace(rule, min_length_mm=as_float(limit_mm))


def _root(curve: RateCurve, lowest: Number, highest: Number, cases: Integers) -> Floats:
    """The rate at which each case's curve is 0. It is NaN if that is not between the two given."""
    from scipy.optimize import elementwise

    root = elementwise.find_root(
        _for_any_shape(curve),
        (lowest, highest),
        args=(cases,),
        tolerances={"xatol": 1e-12, "xrtol": 1e-9},
    )
    return np.where(root.success, root.x, np.nan)


def _for_any_shape(curve: RateCurve) -> RateCurve:
    """The curve for scipy's solvers, which pass arrays of any shape, and cases as floats."""

    def values(f: Floats, cases: Integers) -> Floats:
        f, cases = np.broadcast_arrays(f, cases)
        in_a_row = curve(f.ravel(), cases.ravel().astype(np.intp))
        return np.reshape(in_a_row, f.shape)

    return values
