"""Harvest rules that set a year's rate from the stock, seen late and with error."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ibm.arrays import Floats
from ibm.engine.contract import CfFromFemales
from ibm.engine.jump.draws import CONTROL
from ibm.engine.jump.layout import CERTAIN, KEPT, STRIPPED_DEAD
from ibm.engine.rules import RulePeriod
from ibm.engine.stock import SimulatedStock
from ibm.model.fishery import ControlRule, Quota, Threshold
from ibm.model.growth import lognormal_sd
from ibm.units import GRAMS_PER_KG

MOST_TRIES = 60  # for one quota; it mostly takes two
MOST_ROUNDS = 8  # for quotas that compete for the same fish
OVERSHOOT = 1.25  # a rate that takes too many fish shows which rate would take the right number
RATE_TOLERANCE = 1e-7  # the search ends when it knows F to within this share


class Manager:
    """Sets one fishery's F in the years of one rule.

    Attributes:
        period: The fishery, its rule and those years.
        control: The rule by which it decides.
        implementation_errors: In this replicate, the applied F over the chosen F, by year.
        last_quota_f: The F that it last found for a quota.
    """

    def __init__(self, stock: SimulatedStock, period: RulePeriod, control: ControlRule) -> None:
        self.period = period
        self.control = control
        self._stock = stock
        self._rule = period.fishing.rule
        self._f = period.f_by_age(stock.world.rates)  # by year and age; the kernels read this
        self._full_f: Floats = self._f[0].copy()  # by age
        self._highest_f = float(self._full_f.max())
        self._is_fished = self._full_f > 0

    def start(self) -> None:
        """Draw this replicate's errors. The fishery is closed in a year until that is decided."""
        observation_sd = lognormal_sd(self.control.observation_cv)
        implementation_sd = lognormal_sd(self.control.implementation_cv)
        sd = np.array([observation_sd, implementation_sd])
        random = self._stock.generator(CONTROL, self.period.fishery)
        errors = random.lognormal(-(sd**2) / 2, sd, (self.period.years.stop, 2))  # their mean is 1
        self._observation_errors: list[float] = errors[:, 0].tolist()
        self.implementation_errors: list[float] = errors[:, 1].tolist()
        self._f.fill(0)
        self.last_quota_f = self._highest_f
        self._last_quota_year = 0

    def choose(self, year: int) -> None:
        """Choose a year's F from the stock as it stands now, just before a harvest."""
        if isinstance(self.control, Threshold):
            self._f_in(year)[:] = self._f_on_ramp(self.control, year)
        elif isinstance(self.control, Quota):
            self.last_quota_f = self._f_for_quota(self.control, year)
            self._last_quota_year = year
            self._set_f(year, self.last_quota_f)
        else:
            policy = self._stock.cases[0].constants.policy
            if policy:
                self._set_f(year, self._f_from_policy(policy, year))

    def apply(self, year: int) -> None:
        """Carry out the F that was chosen, with that year's error."""
        error = self.implementation_errors[year]
        if error != 1:
            self._f_in(year)[:] = np.minimum(self._f_in(year) * error, CERTAIN)

    def _f_in(self, year: int) -> Floats:
        """A year's F by age, to be read or changed."""
        f: Floats = self._f[year - self.period.years.start]
        return f

    def _set_f(self, year: int, f: float) -> None:
        """Set one F for all ages, up to the fishery's full rate at each."""
        np.minimum(f, self._full_f, out=self._f_in(year))

    # A stored policy.

    def _f_from_policy(self, policy: CfFromFemales, year: int) -> float:
        census = self._stock.census()
        error = self._observation_errors[year]
        mature = error * census.mature_females
        immature = error * census.older_females - mature
        return _finite_f(policy(error * census.yearling_females, immature, mature))

    # A threshold rule.

    def _f_on_ramp(self, control: Threshold, year: int) -> Floats | float:
        """F by age. The rate rises in a straight line, in the spelling in which it was given."""
        level_seen = self._observation_errors[year] * self._true_level(control)
        if level_seen >= control.full_above:
            return self._full_f
        if level_seen <= control.closed_below:
            return 0.0
        share = (level_seen - control.closed_below) / (control.full_above - control.closed_below)
        full_rate = self._rule.zones[0].rate
        lowered = share * cast(float, full_rate.value)  # a control rule cannot go with rates by age
        if full_rate.spelling == "f":
            return np.where(self._is_fished, lowered, 0)
        if full_rate.spelling == "cf":
            return np.where(self._is_fished, _finite_f(lowered), 0)
        population = self._stock.population
        f = population.fishing_rate(self._rule, replace(full_rate, value=lowered))
        return np.pad(f, (population.recruit_age, 0))  # so that it starts at age 0

    def _true_level(self, control: Threshold) -> float:
        """The measure that a threshold rule looks at, as it is now."""
        census = self._stock.census()
        if control.measure != "relative_eggs":
            return float(getattr(census, control.measure))
        if not census.eggs:
            return 0.0
        return float(census.eggs / self._stock.world.cases["unfished_eggs"][0])

    # A quota.

    def _f_for_quota(self, quota: Quota, year: int) -> float:
        """The F that fills the quota from the stock as it is seen.

        A rehearsal at a rate that takes too many fish also tells, for each of them, the lowest rate
        that would still take it. So the fish can be lined up until the quota is full. That rate is
        mostly tried again, since a fish that is caught later is heavier, and may meet another end.
        """
        wanted = quota.amount / self._observation_errors[year]
        if not wanted or not self._highest_f:
            return 0.0
        f = self._first_guess(year)
        too_low = 0.0
        too_high = math.inf
        for _ in range(MOST_TRIES):
            amounts, shares_of_rate = self._catch_at(f, quota, year)
            total = amounts.sum()
            one_fish = amounts.max(initial=0)
            is_filled = abs(total - wanted) <= one_fish / 2
            cannot_be_filled = total < wanted and f == self._highest_f
            if is_filled or cannot_be_filled:
                break
            if total > wanted and self._is_clear_cut(quota):
                return f * _share_that_takes_fish(round(wanted), shares_of_rate)
            if total > wanted:
                too_high = f
                f = f * _share_that_takes(wanted, amounts, shares_of_rate)
            else:
                too_low = f
                shortfall = (wanted + one_fish) / total if total else math.inf
                f = f * shortfall
                if too_high == math.inf:
                    f = f * OVERSHOOT
            if not too_low < f < too_high:
                f = (too_low + too_high) / 2
            f = min(f, self._highest_f)
            if too_high - too_low < RATE_TOLERANCE * too_low:
                break
        return float(f)

    def _first_guess(self, year: int) -> float:
        """The F found last, if that was for this very year; and otherwise a little more."""
        if not self.last_quota_f:
            return self._highest_f
        if year == self._last_quota_year:
            return min(self.last_quota_f, self._highest_f)
        return min(OVERSHOOT * self.last_quota_f, self._highest_f)

    def _is_clear_cut(self, quota: Quota) -> bool:
        """Whether each fish that is caught adds just 1 to the quota, however late it is caught."""
        rule = self._rule
        is_only_fishery = len(self._stock.population.fisheries) == 1
        by_chance = rule.gear or rule.release_mortality or rule.illegal_kept or rule.legal_released
        has_protected_slot = any(rule.protected_mm)
        return is_only_fishery and quota.unit == "fish" and not by_chance and not has_protected_slot

    def _catch_at(self, f: float, quota: Quota, year: int) -> tuple[Floats, Floats]:
        """What each fish taken at this F adds to the quota, and the least share of F to take it."""
        self._set_f(year, f)
        captures = self._stock.rehearse(year)
        is_kept = captures["outcome"] == KEPT
        if not self._rule.strips_roe:
            counts = is_kept
        elif quota.unit == "fish":
            counts = captures["outcome"] >= STRIPPED_DEAD  # stripped, whether she lives or not
        else:
            counts = is_kept | (captures["outcome"] >= STRIPPED_DEAD)
        counts &= captures["fishery"] == self.period.fishery
        shares_of_rate = captures["share_of_rate"][counts]
        if quota.unit == "fish":
            return np.ones(len(shares_of_rate)), shares_of_rate
        roe_kg_per_gram = self._stock.population.fecundity.roe_fraction / GRAMS_PER_KG
        return captures["roe_grams"][counts].astype(float) * roe_kg_per_gram, shares_of_rate


class Decision(NamedTuple):
    """A manager's choice of F for one year, which a delay may put in an earlier year."""

    manager: Manager
    year: int


def decide(decisions: Sequence[Decision]) -> None:
    """Make and carry out the decisions that fall at one moment."""
    quotas = []  # these come last, since what they can take depends on the other rates
    for decision in decisions:
        if isinstance(decision.manager.control, Quota):
            quotas.append(decision)
        else:
            decision.manager.choose(decision.year)
    if quotas:
        _fill_quotas(quotas)
    for manager, year in decisions:
        manager.apply(year)


def _fill_quotas(quotas: list[Decision]) -> None:
    """Quotas that compete for the same fish are set in turn, until none changes."""
    is_alone = len({manager for manager, _ in quotas}) == 1
    for _ in range(MOST_ROUNDS):
        f_before = [manager.last_quota_f for manager, _ in quotas]
        for manager, year in quotas:
            manager.choose(year)
        f_after = [manager.last_quota_f for manager, _ in quotas]
        if is_alone or f_after == f_before:
            return


def _share_that_takes(wanted: float, amounts: Floats, shares_of_rate: Floats) -> float:
    """The share of F halfway between the last fish that is needed and the first that is not."""
    order = np.argsort(shares_of_rate)
    lined_up = amounts[order]
    # A fish is needed if at least half of it fits in the quota.
    needed = int(np.searchsorted(np.cumsum(lined_up) - lined_up / 2, wanted))
    last_needed = shares_of_rate[order[needed - 1]] if needed else 0.0
    first_spare = shares_of_rate[order[needed]] if needed < len(order) else 1.0
    return (float(last_needed) + float(first_spare)) / 2


def _share_that_takes_fish(count: int, shares_of_rate: Floats) -> float:
    """The same for a number of fish, which is quicker to find."""
    lined_up = np.sort(np.append(shares_of_rate, np.array([0, 1], np.float32)))
    return (float(lined_up[count]) + float(lined_up[count + 1])) / 2


def _finite_f(cf: float) -> float:
    """F = -ln(1 - cf). The model's `f_from_cf` can differ from this in the last digit."""
    if cf < 1:
        return -math.log1p(-cf)
    return CERTAIN
