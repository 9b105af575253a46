"""Harvest rules that set a year's rate from the stock, seen late and with error."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from ibm.engine.kernel.draws import CONTROL
from ibm.engine.kernel.layout import T
from ibm.engine.rules import Regulation, regulation_of
from ibm.engine.stock import Stock
from ibm.scenario.rules import CLOSED, ControlRule, Quota, Rule, Threshold
from ibm.scenario.values import lognormal_sd


def decide(stock: Stock, harvest: Rule, control: ControlRule, year: int) -> Regulation:
    """The regulation for `year`, from the stock as it stands now, just before a harvest."""
    sd = np.array([lognormal_sd(control.observation_cv), lognormal_sd(control.implementation_cv)])
    seen, applied = stock.generator(CONTROL, year).lognormal(-(sd**2) / 2, sd)
    if isinstance(control, Threshold):
        f = _ramp(stock, harvest, control, seen)
    elif isinstance(control, Quota):
        f = _capped(stock, harvest, _cf_for_quota(stock, harvest, control, seen))
    else:
        assert stock.constants.policy
        females = stock.totals[[T.yearling_females, T.juvenile_females, T.mature_females]]
        f = _capped(stock, harvest, stock.constants.policy(*(seen * females)))
    return regulation_of(stock.population, harvest, f * applied)


def _ramp(stock: Stock, harvest: Rule, control: Threshold, seen: float) -> np.ndarray:
    size = seen * _size(stock, harvest, control.measure)
    if size >= control.full_above:
        share = 1.0
    elif size <= control.closed_below:
        share = 0.0
    else:
        share = (size - control.closed_below) / (control.full_above - control.closed_below)
    rate = harvest.zones[0].rate
    return stock.population.fishing_rate(
        harvest, replace(rate, value=np.multiply(share, rate.value))
    )


def _size(stock: Stock, harvest: Rule, measure: str) -> float:
    totals = stock.totals
    if measure == "biomass_kg":
        return totals[T.biomass_g] / 1000
    if measure != "relative_eggs":
        return totals[getattr(T, measure)]
    if harvest.timing == "before_spawning":  # the eggs that would be laid if none were taken
        totals = stock.trial(regulation_of(stock.population, CLOSED))
    return totals[T.eggs] / stock.life["unfished_eggs"] if totals[T.eggs] else 0.0


def _cf_for_quota(stock: Stock, harvest: Rule, control: Quota, seen: float) -> float:
    """The rate that fills the quota from a stock `seen` times as large as the true one."""
    column, unit, quota = T.stripped if harvest.strips_roe else T.harvested, 1.0, control.amount
    if control.unit == "roe_kg":
        column, unit = T.ripe_g, stock.population.fecundity.roe_fraction / 1000
    if not quota:
        return 0.0
    so_far = stock.totals[column]  # under a delay, another rule may have fished already

    def surplus(cf: float) -> float:
        if cf == 0:
            return -quota
        tried = stock.trial(regulation_of(stock.population, harvest, _capped(stock, harvest, cf)))
        return seen * unit * (tried[column] - so_far) - quota

    most = -math.expm1(-stock.population.fishing_rate(harvest, harvest.zones[0].rate).max())
    return most if surplus(most) <= 0 else brentq(surplus, 0, most, xtol=1e-9, rtol=1e-4)


def _capped(stock: Stock, harvest: Rule, cf: float) -> np.ndarray:
    f = -math.log1p(-cf) if cf < 1 else math.inf
    return np.minimum(f, stock.population.fishing_rate(harvest, harvest.zones[0].rate))
