"""The same rules at any fishing rate: the curves on which the reference points lie."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Flags, Floats, Integers, Number, ratio
from ibm.model.fishery import Rule, f_from_u
from ibm.model.population import Population
from ibm.theory.arrays import as_float, in_rows, take
from ibm.theory.fishing import Fisheries, Fishing
from ibm.theory.per_recruit import Totals, females_of, per_recruit, per_recruit_by_age, spr_of
from ibm.theory.rates import exploitation, single_f, spellings
from ibm.theory.year import eggs_only

HIGHEST_CF = 0.999
HIGHEST_F = float(-np.log1p(-HIGHEST_CF))
# A rate is not read at an age or in a zone that has less than this share of the fish taken.
HARDLY_FISHED = 1e-4

Curve = Callable[[Floats, Integers], Floats]  # (F, case) → value


@dataclass(frozen=True)
class Effort:
    """Cases whose F can be set. F is the fisheries' sum, and each keeps its share of it.

    Rates by age or zone keep their pattern too. A fishery's F is then its highest.
    """

    population: Population
    pattern: Fisheries  # at F = 1
    shares: tuple[Floats, ...]  # each fishery's, of F
    own_f: Floats
    has_pattern: Flags  # whether the fish that are taken meet different rates in one fishery

    @classmethod
    def of(cls, population: Population, fisheries: Fisheries, cases: int) -> "Effort":
        own = [_OwnRate.of(population, fishing, cases) for fishing in fisheries]
        own_f = np.sum([rate.f for rate in own], axis=0)
        shares = tuple(ratio(rate.f, own_f, 1 / len(own)) for rate in own)
        pattern = tuple(rate.at_f_1.times(share) for rate, share in zip(own, shares, strict=True))
        has_pattern = np.any([rate.has_pattern for rate in own], axis=0)
        return cls(population, pattern, shares, own_f, np.asarray(has_pattern))

    @property
    def cases(self) -> Integers:
        return np.arange(len(self.own_f))

    @property
    def yields_roe(self) -> bool:
        """Whether the fish go back alive, so that roe is what there is to maximise."""
        return all(fishing.rule.strips_roe for fishing in self.pattern)

    def at(self, f: Number) -> Fisheries:
        return tuple(fishing.times(f) for fishing in self.pattern)

    def with_limit(self, limit_mm: Floats) -> "Effort":
        """Every fishery takes this minimum length."""
        pattern = tuple(replace(one, rule=_with_limit(one.rule, limit_mm)) for one in self.pattern)
        return replace(self, pattern=pattern)

    def product_g(self, life: Totals) -> Floats:
        return life["roe_g" if self.yields_roe else "yield_g"]

    def spr(self, f: Floats, case: Integers) -> Floats:
        some = take(self, case)
        return np.broadcast_to(spr_of(some.population, some.at(f)), len(case))

    def product_per_recruit(self, f: Floats, case: Integers) -> Floats:
        some = take(self, case)
        return self.product_g(per_recruit(some.population, some.at(f)))

    def product_of_stock(self, f: Floats, case: Integers) -> Floats:
        some = take(self, case)
        life = per_recruit(some.population, some.at(f))
        curve = some.population.recruitment
        return self.product_g(life) * curve.equilibrium_recruits(
            life["eggs"], life["unfished_eggs"]
        )

    def crossing(self, curve: Curve, target: Number) -> Floats:
        """The F at which a falling curve meets the target. NaN if it does not."""
        target = np.broadcast_to(np.where(target > 0, target, np.nan), len(self.cases))
        return _root(lambda f, case: curve(f, case) - target[case], 0.0, HIGHEST_F, self.cases)

    def peak(self, curve: Curve, up_to_f: Number = HIGHEST_F) -> Floats:
        """The F at a curve's highest point. NaN if that is at either end."""
        from scipy.optimize import elementwise

        grid = np.append(0, np.geomspace(1e-3, 1, 24))[:, None] * up_to_f + 0 * self.cases
        best = np.argmax(_in_any_shape(curve)(grid, self.cases), axis=0)
        inside = np.flatnonzero((best > 0) & (best < len(grid) - 1))
        peaks = np.full(len(best), np.nan)
        if len(inside):
            peaks[inside] = elementwise.find_minimum(
                _in_any_shape(lambda f, case: -curve(f, case)),
                [grid[best[inside] + step, inside] for step in (-1, 0, 1)],
                args=(inside,),
                tolerances={"xrtol": 1e-6},
            ).x
        return peaks

    def lowest_limit(self, f: Floats, spr: float) -> Floats:
        """The lowest minimum length, in whole mm, that keeps this SPR at F. NaN if none does."""

        def keeps(limit_mm: Floats) -> Flags:
            return self.with_limit(limit_mm).spr(f, self.cases) >= spr

        growth = self.population.females.growth
        high = np.ceil(growth.linf_mm * np.exp(10 * growth.linf_cv)) + 0 * f  # above every female
        low, possible = np.full_like(high, -1), keeps(high)
        while np.any(high - low > 1):
            middle = np.ceil((low + high) / 2)
            enough = keeps(middle)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(possible, high, np.nan)

    def rate_columns(self, f: Floats) -> dict[str, Number]:
        """cf, f and u. Where M differs by age no u is the same as one F, so u is the one that
        leaves as many eggs."""
        columns = spellings(self.population, self.pattern, [f * share for share in self.shares])
        unknown = np.isnan(columns["u"]) & ~self.has_pattern
        if len(self.pattern) > 1 or not unknown.any():
            return columns
        m = _m_by_age(self.population)
        wanted = _what_is_left(self.population, self.at(f))

        def too_many(u: Floats, case: Integers) -> Floats:
            some = take(self, case)
            at_u = some.at(f_from_u(u, _m_by_age(some.population)))
            return _what_is_left(some.population, at_u) - wanted[case]

        least, most = exploitation(f, m.max(axis=0)), exploitation(f, m.min(axis=0))
        u = _root(too_many, least * 0.999, most + (1 - most) * 0.001, self.cases)
        return columns | {"u": np.where(unknown, u, columns["u"])}


def slope(curve: Curve) -> Curve:
    step = 1e-6
    return lambda f, case: (curve(f + step, case) - curve(f, case)) / step


@dataclass(frozen=True)
class _OwnRate:
    """One fishery's rate, as one F for each case."""

    f: Floats
    at_f_1: Fishing
    has_pattern: Flags

    @classmethod
    def of(cls, population: Population, fishing: Fishing, cases: int) -> "_OwnRate":
        if not _gives_one_rate(fishing.rule):
            return cls._highest(population, fishing, cases)
        at_f_1 = replace(fishing, zone_f=(np.ones((1, 1)),) * len(fishing.zone_f))
        f = single_f(fishing) + np.zeros(cases)
        if np.isnan(f).any():
            f = np.where(np.isnan(f), _equal_f(population, fishing, at_f_1, cases), f)
        return cls(f, at_f_1, np.zeros(cases, bool))

    @classmethod
    def _highest(cls, population: Population, fishing: Fishing, cases: int) -> "_OwnRate":
        shape = (len(population.ages), cases)
        f = np.concatenate([np.broadcast_to(zone_f, shape) for zone_f in fishing.zone_f])
        taken = np.concatenate(
            [
                np.broadcast_to(_taken_by_age(population, fishing, zone), shape)
                for zone in range(len(fishing.zone_f))
            ]
        )
        matters = taken >= HARDLY_FISHED * np.sum(taken * (f > 0), axis=0)
        highest = np.max(f * matters, axis=0)
        has_pattern = np.any(matters & (f < highest * (1 - 1e-9)), axis=0)
        return cls(highest, fishing.times(ratio(1.0, highest, 0)), np.asarray(has_pattern))


def _gives_one_rate(rule: Rule) -> bool:
    """Whether the rate is written alike for every age and zone."""
    rates = [zone.rate for zone in rule.zones]
    if len(rates) == 1 and not isinstance(rates[0].value, tuple):
        return True
    return len({(rate.spelling, value) for rate in rates for value in np.ravel(rate.value)}) == 1


def _taken_by_age(population: Population, fishing: Fishing, zone: int) -> Floats:
    """What a very little fishing in one zone would take."""
    zone_f = tuple(np.full((1, 1), 1e-6 * (place == zone)) for place in range(len(fishing.zone_f)))
    taken = ("harvested", "stripped", "release_deaths")
    return per_recruit_by_age(population, (replace(fishing, zone_f=zone_f),), taken)


def _equal_f(population: Population, fishing: Fishing, at_f_1: Fishing, cases: int) -> Floats:
    """One u is a different F at each age with a different M. This one F leaves as many eggs."""
    wanted = np.broadcast_to(_what_is_left(population, (fishing,)), cases)

    def too_many(f: Floats, case: Integers) -> Floats:
        some, pattern = take((population, at_f_1), case)
        return _what_is_left(some, (pattern.times(f),)) - wanted[case]

    f = np.concatenate(np.broadcast_arrays(*fishing.zone_f))
    least, most = f.min(axis=0), f.max(axis=0)
    found = _root(too_many, least * 0.999, most * 1.001, np.arange(cases))
    return np.where(np.isnan(found), least, found)


def _what_is_left(population: Population, fisheries: Fisheries) -> Floats:
    """Eggs per recruit, or fish if there are no eggs to count."""
    life = per_recruit(females_of(population), fisheries, year=eggs_only)
    return life["eggs" if population.knows("maturity", "fecundity") else "abundance"]


def _m_by_age(population: Population) -> Floats:
    return in_rows(population.females.mortality.m, population.ages)


def _with_limit(rule: Rule, limit_mm: Floats) -> Rule:
    if rule.has_zones:  # only one, which then starts at the limit
        return replace(rule, zones=(replace(rule.zones[0], from_mm=as_float(limit_mm)),))
    return replace(rule, min_length_mm=as_float(limit_mm))


def _root(curve: Curve, low: Number, high: Number, cases: Integers) -> Floats:
    """NaN where the curve does not cross zero between the two."""
    from scipy.optimize import elementwise

    found = elementwise.find_root(
        _in_any_shape(curve), (low, high), args=(cases,), tolerances={"xatol": 1e-12, "xrtol": 1e-9}
    )
    return np.where(found.success, found.x, np.nan)


def _in_any_shape(curve: Curve) -> Curve:
    """scipy's solvers pass arrays of any shape, and turn the cases' numbers into floats."""

    def values(f: Floats, case: Integers) -> Floats:
        f, case = np.broadcast_arrays(f, case)
        return np.reshape(curve(f.ravel(), case.ravel().astype(np.intp)), f.shape)

    return values
