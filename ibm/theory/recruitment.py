"""Recruits from eggs, and the level at which the two balance. Unfished eggs are per recruit."""

import numpy as np

from ibm.scenario.population import RecruitCurve
from ibm.theory.arrays import Floats, Number, ratio


def recruits_in(year: int, curve: RecruitCurve, eggs: float, unfished_eggs: float) -> float:
    if curve.model == "series":
        return curve.recruits[year - 1]
    if curve.model == "constant":
        return curve.r0
    if curve.model == "proportional":
        return eggs * curve.egg_survival
    if eggs <= 0:
        return 0.0
    relative, h = eggs / (curve.r0 * unfished_eggs), curve.steepness
    if curve.model == "ricker":
        return float(curve.r0 * relative * (5 * h) ** (1.25 * (1 - relative)))
    return curve.r0 * 4 * h * relative / (1 - h + (5 * h - 1) * relative)


def equilibrium_recruits(curve: RecruitCurve, eggs: Number, unfished_eggs: Number) -> Number:
    """From eggs per recruit. NaN where a stock without density dependence has no bound."""
    if curve.model == "series":
        return float(np.mean(curve.recruits))
    if curve.model == "constant":
        return curve.r0
    if curve.model == "proportional":
        return np.where(eggs * curve.egg_survival < 1, 0.0, np.nan)
    spr, h = np.maximum(ratio(eggs, unfished_eggs, 0), 1e-300), curve.steepness
    if curve.model == "ricker":
        relative = 1 + np.log(spr) / (1.25 * np.log(5 * h))
    else:
        relative = (4 * h * spr - (1 - h)) / (5 * h - 1)
    return np.asarray(curve.r0 * np.maximum(relative, 0) / spr * np.sign(eggs))


def replacement_spr(curve: RecruitCurve, unfished_eggs: Number) -> Number:
    """The SPR below which a stock dies out. NaN if its recruits do not come from its eggs."""
    if not curve.needs_eggs:
        return np.nan
    if curve.model == "proportional":
        return ratio(1.0, unfished_eggs * curve.egg_survival, np.inf)
    h = curve.steepness
    return np.asarray((5 * h) ** -1.25 if curve.model == "ricker" else (1 - h) / (4 * h))


def relative_eggs(curve: RecruitCurve, eggs: Number, unfished_eggs: Number) -> Floats:
    """From the whole stock's eggs."""
    return ratio(eggs, unfished_eggs * curve.r0)
