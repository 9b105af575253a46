"""The rows of `[uncertainty.joint]`: stocks that are each about as likely, given the sample."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.likelihood import Parameters
from ibm.estimate.corrected.search import DRAWS, SEED, normal_scores
from ibm.estimate.corrected.setup import set_up
from ibm.estimate.estimates import Estimates
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.growth import PARAMETERS, Curve, anchor_age, drawn_curves
from ibm.estimate.scenario_values import Values
from ibm.model.fishery import cf_from_f
from ibm.model.mortality import cm_from_m
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import overlap

DrawnColumns: TypeAlias = dict[str, Floats]  # by scenario key, with an entry for each draw

_INSIDE_OPEN_END = 0.001  # how far a draw is kept from an end of a range that is not allowed
_LOWEST_SCORE = -8  # in standard deviations; any lower would leave no chance to draw from


def of_corrected_fit(draws: Sequence[Parameters], estimates: Estimates) -> DrawnColumns:
    """The corrected fit's own draws. M has a column even if it was given, to be dropped later."""
    columns = _curve_columns("growth", [draw.curve for draw in draws])
    columns["growth.linf_cv"] = np.array([draw.linf_cv for draw in draws])
    columns["growth.k_cv"] = np.array([draw.k_cv for draw in draws])
    male_curves = [draw.male for draw in draws if draw.male]
    if male_curves:
        columns |= _curve_columns("growth.male", male_curves)
    if estimates.natural_mortality:
        m = estimates.natural_mortality.median * np.array([draw.m_factor for draw in draws])
        columns["mortality.cm"] = cm_from_m(m)
    columns["harvest.cf"] = cf_from_f(np.array([draw.f for draw in draws]))
    return columns


def under_unknown_rule(group: Group, fishing: Fishing) -> DrawnColumns | None:
    """The draws of a corrected fit under whichever limit best explains the sample, if it succeeds.

    The plain curve's own errors would be far too small, since they leave out its bias.
    """
    total = group.estimates.mortality.best_curve
    if not total or group.options.growth_from != "capture":
        return None
    try:
        fitted = set_up(group, fishing).under_likeliest_limit(total.z).fitted()
    except NoEstimate:
        return None
    columns = of_corrected_fit(fitted.draws, group.estimates)
    del columns["harvest.cf"]  # the scenario's rule is only one to try
    return columns


def of_plain_fit(group: Group, unfished: bool) -> DrawnColumns:
    """Growth from the least-squares errors, and natural mortality independently of it."""
    estimates = group.estimates
    scores = normal_scores(DRAWS, 7, np.random.default_rng(SEED))
    female_scores = scores[:, 0:3]
    male_scores = scores[:, 3:6]
    m_scores = scores[:, 6]

    anchor = anchor_age(group.fish.age)
    columns: DrawnColumns = {}
    if estimates.growth_of_females:
        curves = drawn_curves(estimates.growth_of_females, anchor, female_scores)
        columns |= _curve_columns("growth", curves)
    if estimates.growth_of_sexes:
        _, males = estimates.growth_of_sexes
        columns |= _curve_columns("growth.male", drawn_curves(males, anchor, male_scores))
    m = _drawn_m(estimates, unfished, m_scores)
    if m is not None:
        columns["mortality.cm"] = cm_from_m(m)
    return columns


def _drawn_m(estimates: Estimates, unfished: bool, scores: Floats) -> Floats | None:
    """Lognormal M: about the catch curve's Z if nobody fishes, or else the estimators' median."""
    from scipy.special import ndtr, ndtri

    total = estimates.mortality.best_curve
    if unfished and total:
        return np.asarray(total.z * np.exp(total.z_se / total.z * scores))
    natural = estimates.natural_mortality
    if not natural:
        return None
    # M cannot exceed the total mortality that the catch curve shows, so the curve is cut off there.
    highest_score = math.inf
    if total:
        highest_score = max(math.log(total.z / natural.median) / natural.log_sd, _LOWEST_SCORE)
    scores_below_total = ndtri(ndtr(scores) * ndtr(highest_score))
    return np.asarray(natural.median * np.exp(natural.log_sd * scores_below_total))


def still_uncertain(
    columns: DrawnColumns, values: Values, settings: Mapping[str, object]
) -> DrawnColumns:
    """The columns that the user has not given, varied or replaced, within their keys' ranges."""
    wants_none = settings.get("uncertainty") is False
    has_own_rows = any("uncertainty.joint" in key for key in settings)
    if wants_none or has_own_rows:
        return {}
    settled_keys = [key for key, value in values.items() if value.is_given]
    settled_keys += [key.removeprefix("sweep.").removeprefix("uncertainty.") for key in settings]
    if "harvest.cf" not in values:  # zones, say, have taken its place
        settled_keys.append("harvest.cf")

    uncertain = {}
    for key, column in columns.items():
        is_settled = any(overlap(key, settled) for settled in settled_keys)
        if np.ptp(column) and not is_settled:
            uncertain[key] = _within_range(key, column)
    return uncertain


def _within_range(key: str, column: Floats) -> Floats:
    """A draw that the key would refuse is moved to the nearest value that it accepts."""
    limits = valid_range(key)
    if not limits:
        return column
    low = limits.low + _INSIDE_OPEN_END if limits.open_low else limits.low
    high = limits.high - _INSIDE_OPEN_END if limits.open_high else limits.high
    return np.clip(column, low, high)


def _curve_columns(section: str, curves: Sequence[Curve]) -> DrawnColumns:
    columns = {}
    for name in PARAMETERS:
        columns[f"{section}.{name}"] = np.array([getattr(curve, name) for curve in curves])
    return columns
