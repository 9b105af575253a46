"""The rows of `[uncertainty.joint]`: stocks that are each about as likely, given the sample."""

import math
from collections.abc import Sequence

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.draws import DRAWS, SEED
from ibm.estimate.corrected.likelihood import Parameters
from ibm.estimate.corrected.search import normal_scores
from ibm.estimate.corrected.setup import set_up
from ibm.estimate.estimates import Estimates
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.growth import PARAMETERS, Curve, anchor_age, drawn_curves

Draws = dict[str, Floats]  # by scenario key


def of_corrected_fit(draws: Sequence[Parameters], estimates: Estimates) -> Draws:
    """Where M was given it has a column all the same, which the given value then replaces."""
    columns = _columns("growth", [draw.curve for draw in draws])
    columns["growth.linf_cv"] = np.array([draw.linf_cv for draw in draws])
    columns["growth.k_cv"] = np.array([draw.k_cv for draw in draws])
    if males := [draw.male for draw in draws if draw.male]:
        columns |= _columns("growth.male", males)
    if natural := estimates.natural_mortality:
        factors = np.array([draw.m_factor for draw in draws])
        columns["mortality.cm"] = -np.expm1(-natural.median * factors)
    columns["harvest.cf"] = -np.expm1([-draw.f for draw in draws])
    return columns


def under_unknown_rule(group: Group, fishing: Fishing) -> Draws | None:
    """Those of a corrected fit under whichever limit best explains the sample, if one succeeds.

    The plain curve's own errors would be far too small, since they leave out its bias.
    """
    total = group.estimates.mortality.best_curve
    if not total or group.options.growth_from != "capture":
        return None
    try:
        fitted = set_up(group, fishing).under_likeliest_limit(total.z).fitted()
    except NoEstimate:
        return None
    draws = of_corrected_fit(fitted.draws, group.estimates)
    del draws["harvest.cf"]  # the scenario's rule is only one to try
    return draws


def of_plain_fit(group: Group, unfished: bool) -> Draws:
    from scipy.special import ndtr, ndtri

    estimates, anchor = group.estimates, anchor_age(group.fish.age)
    scores = normal_scores(DRAWS, 7, np.random.default_rng(SEED))
    curves = estimates.growth_of_sexes or [estimates.best_growth]
    draws: Draws = {}
    for section, curve, own in zip(("growth", "growth.male"), curves, (0, 3), strict=False):
        if curve:
            draws |= _columns(section, drawn_curves(curve, anchor, scores[:, own : own + 3]))
    total, natural = estimates.mortality.best_curve, estimates.natural_mortality
    if unfished and total:
        draws["mortality.cm"] = -np.expm1(-total.z * np.exp(total.z_se / total.z * scores[:, 6]))
    elif natural:
        # Natural deaths cannot outnumber all deaths.
        highest = math.log(total.z / natural.median) / natural.log_sd if total else math.inf
        below_total = ndtri(ndtr(scores[:, 6]) * ndtr(max(highest, -8)))
        draws["mortality.cm"] = -np.expm1(-natural.median * np.exp(natural.log_sd * below_total))
    return draws


def _columns(section: str, curves: Sequence[Curve]) -> Draws:
    return {
        f"{section}.{name}": np.array([getattr(curve, name) for curve in curves])
        for name in PARAMETERS
    }
