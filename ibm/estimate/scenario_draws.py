"""The rows of `[uncertainty.joint]`: stocks that are each about as likely, given the sample."""

import math
from collections.abc import Sequence

import numpy as np

from ibm.estimate.correction.setup import set_up
from ibm.estimate.estimates import Estimates
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import Floats, NoEstimate
from ibm.estimate.methods.fished.draws import DRAWS, SEED
from ibm.estimate.methods.fished.likelihood import Parameters
from ibm.estimate.methods.fished.search import normal_scores
from ibm.estimate.methods.growth import PARAMETERS, Growth

Draws = dict[str, Floats]  # by scenario key


def of_corrected_fit(draws: Sequence[Parameters], estimates: Estimates) -> Draws:
    """Where M was given it has a column all the same, which the given value then replaces."""
    columns = {
        f"growth.{name}": [getattr(draw.curve, name) for draw in draws] for name in PARAMETERS
    }
    columns["growth.linf_cv"] = [draw.linf_cv for draw in draws]
    columns["growth.k_cv"] = [draw.k_cv for draw in draws]
    if draws[0].male:
        for name in PARAMETERS:
            columns[f"growth.male.{name}"] = [getattr(draw.male, name) for draw in draws]
    if natural := estimates.natural_mortality:
        columns["mortality.cm"] = [-math.expm1(-natural.median * draw.m_factor) for draw in draws]
    columns["harvest.cf"] = [-math.expm1(-draw.f) for draw in draws]
    return {key: np.array(column) for key, column in columns.items()}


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


def of_plain_fit(estimates: Estimates, unfished: bool) -> Draws:
    from scipy.special import ndtr, ndtri

    scores = normal_scores(DRAWS, 7, np.random.default_rng(SEED))
    curves = estimates.growth_of_sexes or [estimates.best_growth]
    draws: Draws = {}
    for section, curve, own in zip(("growth", "growth.male"), curves, (0, 3), strict=False):
        if curve:
            draws |= _of_curve(section, curve, scores[:, own : own + 3])
    total, natural = estimates.mortality.best_curve, estimates.natural_mortality
    if unfished and total:
        draws["mortality.cm"] = -np.expm1(-total.z * np.exp(total.z_se / total.z * scores[:, 6]))
    elif natural:
        # Natural deaths cannot outnumber all deaths.
        highest = math.log(total.z / natural.median) / natural.log_sd if total else math.inf
        below_total = ndtri(ndtr(scores[:, 6]) * ndtr(max(highest, -8)))
        draws["mortality.cm"] = -np.expm1(-natural.median * np.exp(natural.log_sd * below_total))
    return draws


def _of_curve(section: str, curve: Growth, scores: Floats) -> Draws:
    """L-infinity and K are drawn as logarithms, which keeps them above 0 and on their ridge."""
    sizes, directions = np.linalg.eigh(curve.covariance)
    linf, k, t0 = (directions * np.sqrt(np.maximum(sizes, 0))) @ scores.T
    return {
        f"{section}.linf_mm": curve.linf_mm * np.exp(np.clip(linf / curve.linf_mm, -3, 3)),
        f"{section}.k": curve.k * np.exp(np.clip(k / curve.k, -3, 3)),
        f"{section}.t0": curve.t0 + t0,
    }
