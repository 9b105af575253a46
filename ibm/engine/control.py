"""Harvest rules that set a year's rate from the stock, seen late and with error."""

import math

import numpy as np
from scipy.optimize import brentq

from ibm.engine.kernel.draws import CONTROL
from ibm.engine.kernel.layout import T
from ibm.engine.rules import Regulation, regulation_of
from ibm.engine.stock import Stock
from ibm.scenario.fishery import RATES, Harvest
from ibm.scenario.rates import fishing_rate
from ibm.scenario.values import lognormal_sd


def decide(stock: Stock, harvest: Harvest, year: int) -> Regulation:
    """The regulation for `year`, from the stock as it stands now, just before a harvest."""
    control, model = harvest.control, stock.model
    assert control
    sd = np.array([lognormal_sd(control.observation_cv), lognormal_sd(control.implementation_cv)])
    seen, applied = stock.generator(CONTROL, year).lognormal(-(sd**2) / 2, sd)
    if control.model == "threshold":
        f = _ramp(stock, harvest, seen)
    elif control.model == "quota":
        f = _capped(stock, harvest, _cf_for_quota(stock, harvest, seen))
    else:
        assert stock.constants.policy
        females = stock.totals[[T.yearling_females, T.juvenile_females, T.mature_females]]
        f = _capped(stock, harvest, stock.constants.policy(*(seen * females)))
    return regulation_of(model, harvest, f * applied)


def _ramp(stock: Stock, harvest: Harvest, seen: float) -> np.ndarray:
    control = harvest.control
    assert control and control.closed_below is not None and control.full_above is not None
    size = seen * _size(stock, harvest, control.measure)
    if size >= control.full_above:
        share = 1.0
    elif size <= control.closed_below:
        share = 0.0
    else:
        share = (size - control.closed_below) / (control.full_above - control.closed_below)
    rate = {name: share * x for name in RATES if (x := getattr(harvest, name)) is not None}
    return fishing_rate(stock.model, harvest, harvest.model_copy(update=rate))


def _size(stock: Stock, harvest: Harvest, measure: str) -> float:
    totals = stock.totals
    if measure == "biomass_kg":
        return totals[T.biomass_g] / 1000
    if measure != "relative_eggs":
        return totals[getattr(T, measure)]
    if harvest.timing == "before_spawning":  # the eggs that would be laid if none were taken
        totals = stock.trial(regulation_of(stock.model, Harvest(cf=0.0)))
    return totals[T.eggs] / stock.life["unfished_eggs"] if totals[T.eggs] else 0.0


def _cf_for_quota(stock: Stock, harvest: Harvest, seen: float) -> float:
    """The rate that fills the quota from a stock `seen` times as large as the true one."""
    control, fecundity = harvest.control, stock.model.fecundity
    assert control
    if control.quota_roe_kg is None:
        column = T.harvested if harvest.nonlethal_survival is None else T.stripped
        unit, quota = 1.0, control.quota_fish
    else:
        assert fecundity and fecundity.roe_fraction is not None
        column, unit, quota = T.ripe_g, fecundity.roe_fraction / 1000, control.quota_roe_kg
    if not quota:
        return 0.0
    so_far = stock.totals[column]  # under a delay, another rule may have fished already

    def surplus(cf: float) -> float:
        if cf == 0:
            return -quota
        tried = stock.trial(regulation_of(stock.model, harvest, _capped(stock, harvest, cf)))
        return seen * unit * (tried[column] - so_far) - quota

    most = -math.expm1(-fishing_rate(stock.model, harvest, harvest).max())
    return most if surplus(most) <= 0 else brentq(surplus, 0, most, xtol=1e-9, rtol=1e-4)


def _capped(stock: Stock, harvest: Harvest, cf: float) -> np.ndarray:
    f = -math.log1p(-cf) if cf < 1 else math.inf
    return np.minimum(f, fishing_rate(stock.model, harvest, harvest))
