"""Harvest rules that set a year's rate from the stock, seen late and with error."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ibm.arrays import Floats
from ibm.engine.jump.draws import CONTROL
from ibm.engine.jump.layout import CERTAIN, FEMALE, KEPT, MALE, STRIPPED_DEAD, TALLY
from ibm.engine.rules import Period
from ibm.engine.stock import Stock
from ibm.model.fishery import ControlRule, Quota, Threshold
from ibm.model.growth import lognormal_sd

MOST_TRIES = 60  # for one quota; it mostly takes two
MOST_ROUNDS = 8  # for quotas that compete for the same fish
OVERSHOOT = 1.25  # a rate that takes too many fish shows which rate would take the right number


class Manager:
    """Sets one fishery's F in the years of one rule."""

    def __init__(self, stock: Stock, period: Period, control: ControlRule) -> None:
        self.stock, self.period, self.control = stock, period, control
        self.rule, self.rates = period.fishing.rule, period.rows(stock.world.rates)
        self.own_f: Floats = self.rates[0].copy()  # by age
        self.highest_f, self.is_fished = float(self.own_f.max()), self.own_f > 0

    def start(self) -> None:
        """Draw this replicate's errors. The fishery is closed in a year until that is decided."""
        cvs = self.control.observation_cv, self.control.implementation_cv
        sd = np.array([lognormal_sd(cv) for cv in cvs])
        random = self.stock.generator(CONTROL, self.period.fishery)
        errors = random.lognormal(-(sd**2) / 2, sd, (self.period.years.stop, 2))
        self.seen, self.applied = errors.T.tolist()  # by year
        self.rates.fill(0)
        self.last_f, self.last_year = self.highest_f, 0

    def choose(self, year: int) -> None:
        """From the stock as it stands now, just before a harvest."""
        if isinstance(self.control, Threshold):
            self._rate(year)[:] = self._ramp(self.control, self.seen[year])
        elif isinstance(self.control, Quota):
            self.last_f, self.last_year = self._f_for_quota(self.control, year), year
            self._set(year, self.last_f)
        elif policy := self.stock.cases[0].constants.policy:
            females = self.seen[year] * self.stock.totals[FEMALE]
            mature = females[TALLY.mature]
            cf = policy(females[TALLY.yearlings], females[TALLY.older] - mature, mature)
            self._set(year, _f_of(cf))

    def apply(self, year: int) -> None:
        if self.applied[year] != 1:
            self._rate(year)[:] = np.minimum(self._rate(year) * self.applied[year], CERTAIN)

    def _rate(self, year: int) -> Floats:
        row: Floats = self.rates[year - self.period.years.start]
        return row

    def _set(self, year: int, f: float) -> None:
        np.minimum(f, self.own_f, out=self._rate(year))

    def _ramp(self, control: Threshold, seen: float) -> Floats | float:
        size = seen * self._size(control.measure)
        if size >= control.full_above:
            return self.own_f
        if size <= control.closed_below:
            return 0.0
        share = (size - control.closed_below) / (control.full_above - control.closed_below)
        rate, population = self.rule.zones[0].rate, self.stock.population
        lowered = share * cast(float, rate.value)  # a control rule cannot go with rates by age
        if rate.spelling != "u":
            return np.where(self.is_fished, lowered if rate.spelling == "f" else _f_of(lowered), 0)
        f = population.fishing_rate(self.rule, replace(rate, value=lowered))
        return np.pad(f, (population.recruit_age, 0))

    def _size(self, measure: str) -> float:
        totals = self.stock.totals
        if measure == "mature_females":
            return float(totals[FEMALE, TALLY.mature])
        if measure == "abundance":
            return float(totals[FEMALE, TALLY.abundance] + totals[MALE, TALLY.abundance])
        if measure == "biomass_kg":
            return float(totals[FEMALE, TALLY.biomass_g] + totals[MALE, TALLY.biomass_g]) / 1000
        # Before spawning: the eggs that would be laid if none were taken.
        column = TALLY.eggs_carried if self.rule.timing == "before_spawning" else TALLY.eggs
        eggs = float(totals[FEMALE, column])
        return eggs / float(self.stock.world.cases["unfished_eggs"][0]) if eggs else 0.0

    def _f_for_quota(self, quota: Quota, year: int) -> float:
        """The rate that fills the quota from the stock as it is seen.

        Each clock that runs out at some rate tells the lowest rate at which it would, so the fish
        can be lined up until the quota is full. That is mostly checked, since a fish that is caught
        later is heavier, and may meet another end.
        """
        wanted = quota.amount / self.seen[year]
        if not (wanted and self.highest_f):
            return 0.0
        guess = self.last_f if year == self.last_year else OVERSHOOT * self.last_f
        f, too_low, too_high = min(guess or math.inf, self.highest_f), 0.0, math.inf
        for _ in range(MOST_TRIES):
            amounts, shares_of_rate = self._catch_at(f, quota, year)
            total, one_fish = amounts.sum(), amounts.max(initial=0)
            if abs(total - wanted) <= one_fish / 2 or (total < wanted and f == self.highest_f):
                break
            if total > wanted and self._is_clear_cut(quota):
                return f * _share_that_takes_fish(round(wanted), shares_of_rate)
            if total > wanted:
                too_high, f = f, f * _share_that_takes(wanted, amounts, shares_of_rate)
            else:
                shortfall = (wanted + one_fish) / total if total else math.inf
                too_low, f = f, f * shortfall * (OVERSHOOT if too_high == math.inf else 1)
            f = min(f if too_low < f < too_high else (too_low + too_high) / 2, self.highest_f)
            if too_high - too_low < 1e-7 * too_low:
                break
        return float(f)

    def _is_clear_cut(self, quota: Quota) -> bool:
        """Whether every clock that runs out adds one to the quota, in one band of lengths."""
        rule, alone = self.rule, len(self.stock.population.fisheries) == 1
        by_chance = rule.gear or rule.release_mortality or rule.illegal_kept or rule.legal_released
        return alone and quota.unit == "fish" and not (by_chance or any(rule.protected_mm))

    def _catch_at(self, f: float, quota: Quota, year: int) -> tuple[Floats, Floats]:
        """What each fish that would be taken adds to the quota, and its `share_of_rate`."""
        self._set(year, f)
        captures = self.stock.rehearse(year)
        outcome = captures["outcome"]
        counts = outcome == KEPT
        if self.rule.strips_roe:
            is_stripped = outcome >= STRIPPED_DEAD
            counts = is_stripped if quota.unit == "fish" else counts | is_stripped
        counts &= captures["fishery"] == self.period.fishery
        shares_of_rate = captures["share_of_rate"][counts]
        if quota.unit == "fish":
            return np.ones(len(shares_of_rate)), shares_of_rate
        roe_kg_per_gram = self.stock.population.fecundity.roe_fraction / 1000
        return captures["roe_grams"][counts].astype(float) * roe_kg_per_gram, shares_of_rate


def decide(decisions: Sequence[tuple[Manager, int]]) -> None:
    """Make the decisions that fall at one moment, each for some year."""
    quotas = []  # these come last, since what they can take depends on the other rates
    for manager, year in decisions:
        if isinstance(manager.control, Quota):
            quotas.append((manager, year))
        else:
            manager.choose(year)
    for _ in range(MOST_ROUNDS if quotas else 0):
        before = [manager.last_f for manager, _ in quotas]
        for manager, year in quotas:
            manager.choose(year)
        is_alone = len({manager for manager, _ in quotas}) == 1
        if is_alone or before == [manager.last_f for manager, _ in quotas]:
            break
    for manager, year in decisions:
        manager.apply(year)


def _share_that_takes(wanted: float, amounts: Floats, shares_of_rate: Floats) -> float:
    """Halfway between the shares of the last fish that is needed and the first that is not."""
    order = np.argsort(shares_of_rate)
    lined_up = amounts[order]
    needed = int(np.searchsorted(np.cumsum(lined_up) - lined_up / 2, wanted))
    last = shares_of_rate[order[needed - 1]] if needed else 0.0
    following = shares_of_rate[order[needed]] if needed < len(order) else 1.0
    return (float(last) + float(following)) / 2


def _share_that_takes_fish(count: int, shares_of_rate: Floats) -> float:
    lined_up = np.sort(np.append(shares_of_rate, np.array([0, 1], np.float32)))
    return (float(lined_up[count]) + float(lined_up[count + 1])) / 2


def _f_of(cf: float) -> float:
    return -math.log1p(-cf) if cf < 1 else CERTAIN
