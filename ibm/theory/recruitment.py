"""Recruits from eggs, and the level at which the two balance."""

from typing import Any

import numpy as np

from ibm.scenario.biology import Recruitment
from ibm.theory.arrays import ratio


def recruits_in(year: int, recruitment: Any, eggs: float, unfished_eggs: float) -> float:
    """One year's recruits. `unfished_eggs` is per recruit."""
    if recruitment.model == "series":
        return recruitment.recruits[year - 1]
    if recruitment.model == "constant":
        return recruitment.r0
    if recruitment.model == "proportional":
        return eggs * recruitment.egg_survival
    if eggs <= 0:
        return 0.0
    x, h = eggs / (recruitment.r0 * unfished_eggs), recruitment.steepness
    if recruitment.model == "ricker":
        return recruitment.r0 * x * (5 * h) ** (1.25 * (1 - x))
    return recruitment.r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)


def equilibrium_recruits(recruitment: Any, eggs: Any, unfished_eggs: Any) -> Any:
    """From eggs per recruit. NaN where a stock without density dependence has no bound."""
    if recruitment is None:
        return np.nan
    if recruitment.model == "series":
        return np.mean(recruitment.recruits)
    if recruitment.model == "constant":
        return recruitment.r0
    if recruitment.model == "proportional":
        return np.where(eggs * recruitment.egg_survival < 1, 0.0, np.nan)
    spr, h = np.maximum(ratio(eggs, unfished_eggs, 0), 1e-300), recruitment.steepness
    if recruitment.model == "ricker":
        relative_eggs = 1 + np.log(spr) / (1.25 * np.log(5 * h))
    else:
        relative_eggs = (4 * h * spr - (1 - h)) / (5 * h - 1)
    return recruitment.r0 * np.maximum(relative_eggs, 0) / spr * np.sign(eggs)


def replacement_spr(recruitment: Any, unfished_eggs: Any) -> Any:
    """The SPR below which a stock dies out. NaN if its recruits do not come from its eggs."""
    if recruitment is None or not recruitment.needs_eggs:
        return np.nan
    if recruitment.model == "proportional":
        return ratio(1.0, unfished_eggs * recruitment.egg_survival, np.inf)
    h = recruitment.steepness
    return (5 * h) ** -1.25 if recruitment.model == "ricker" else (1 - h) / (4 * h)


def relative_eggs(recruitment: Recruitment | None, eggs: Any, unfished_eggs: Any) -> np.ndarray:
    return ratio(eggs, unfished_eggs * (recruitment.unfished_recruits if recruitment else np.nan))
