"""Statistics across replicates.

Each takes `values` with a row a case and a column a replicate, and NaN where a replicate has no
value. Each gives columns of the summaries, with an entry a case.
"""

from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from ibm.arrays import Flags, Floats
from ibm.engine.contract import Columns
from ibm.measures import Better

QUANTILES = {"q025": 0.025, "q50": 0.5, "q975": 0.975}
MIN_TO_CORRELATE = 10  # replicates
Z_975 = NormalDist().inv_cdf(0.975)


def t_975(degrees_of_freedom: ArrayLike) -> Floats:
    """Student's t for a 95% interval. It is NaN with no degree of freedom."""
    return np.asarray(stdtrit(degrees_of_freedom, 0.975))


@np.errstate(invalid="ignore", divide="ignore")
def mean_with_error(values: Floats) -> Columns:
    """The number of replicates, the mean, its standard error and its 95% interval."""
    count = (~np.isnan(values)).sum(axis=1)
    # Counting from the lowest value gives equal values a standard error of exactly 0.
    lowest = np.fmin.reduce(values, axis=1)
    mean = lowest + np.nansum(values - lowest[:, None], axis=1) / count
    sum_of_squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
    variance = sum_of_squares / np.maximum(count - 1, 0)
    se = np.sqrt(variance / count)
    half_width = t_975(count - 1) * se
    return {
        "replicates": count,
        "mean": mean,
        "se": se,
        "ci_low": mean - half_width,
        "ci_high": mean + half_width,
    }


@np.errstate(invalid="ignore", divide="ignore")
def share_with_error(values: Floats) -> Columns:
    """The same for shares, with Wilson's interval: a risk never seen is not known to be 0.

    A replicate's share of years is worth more than one yes or no, so the number of trials is the
    one that would give the same standard error. scipy's interval takes only whole numbers.
    """
    estimate = mean_with_error(values)
    share = estimate["mean"]
    count = estimate["replicates"]
    variance = share * (1 - share)  # of one trial
    trials = np.where(variance == 0, count, variance / estimate["se"] ** 2)
    critical_value = np.where(variance == 0, Z_975, t_975(count - 1))
    pull = critical_value**2 / trials  # towards one half
    centre = (share + pull / 2) / (1 + pull)
    half_width = np.sqrt(pull * variance + pull**2 / 4) / (1 + pull)
    estimate["ci_low"] = np.clip(centre - half_width, 0, share)
    estimate["ci_high"] = np.clip(centre + half_width, share, 1)
    return estimate


def quantiles(values: Floats) -> Columns:
    """The median of the replicates, and the range of their middle 95%."""
    levels = list(QUANTILES.values())
    by_level = np.quantile(values, levels, axis=1)
    # nanquantile goes row by row, so it gets only the rows that need it.
    is_missing = np.isnan(values)
    has_gaps = is_missing.any(axis=1) & ~is_missing.all(axis=1)
    if has_gaps.any():
        by_level[:, has_gaps] = np.nanquantile(values[has_gaps], levels, axis=1)
    return dict(zip(QUANTILES, by_level, strict=True))


@np.errstate(invalid="ignore", divide="ignore")
def paired(values: Floats, reference: Floats, better: Better) -> Columns:
    """The mean difference from the reference, replicate by replicate, and how often it is a gain.

    `se_unpaired` is the error that the difference would have if the two shared no luck.
    """
    differences = values - reference
    estimate = mean_with_error(differences)
    count = estimate["replicates"]

    is_unpaired = np.isnan(differences)
    case_se = mean_with_error(np.where(is_unpaired, np.nan, values))["se"]
    reference_se = mean_with_error(np.where(is_unpaired, np.nan, reference))["se"]

    if better is Better.NEITHER:
        share_better = np.full(len(count), np.nan)
    else:
        share_better = (better.value * differences > 0).sum(axis=1) / count
    return estimate | {
        "se_unpaired": np.hypot(case_se, reference_se),
        "share_better": share_better,
        "share_better_se": np.sqrt(share_better * (1 - share_better) / np.maximum(count - 1, 0)),
        "share_tied": (differences == 0).sum(axis=1) / count,
    }


@np.errstate(invalid="ignore", divide="ignore")
def rank_correlation(values: Floats, drawn: NDArray[np.float64 | np.object_]) -> Columns:
    """Spearman's correlation with an uncertain key's draws, and Bonett and Wright's error of it.

    Draws that are not numbers have no order: they get the correlation ratio, which has no sign.
    """
    is_known = ~np.isnan(values) & ~pd.isna(drawn)
    count = is_known.sum(axis=1)
    value_ranks = _centred_ranks(np.where(is_known, values, np.nan))
    if drawn.dtype == object:
        r = _correlation_ratio(value_ranks, drawn, is_known)
    else:
        drawn_ranks = _centred_ranks(np.where(is_known, drawn, np.nan))
        products = (drawn_ranks * value_ranks).sum(axis=1)
        squares = (drawn_ranks**2).sum(axis=1) * (value_ranks**2).sum(axis=1)
        r = np.clip(products / np.sqrt(squares), -1, 1)
    r = np.where(count >= MIN_TO_CORRELATE, r, np.nan)
    se = (1 - r**2) * np.sqrt((1 + r**2 / 2) / (count - 3))
    return {"replicates": count, "correlation": r, "se": se}


def _correlation_ratio(
    value_ranks: Floats, drawn: NDArray[np.float64 | np.object_], is_known: Flags
) -> Floats:
    """The root of the share of the ranks' variance that the choice drawn explains, beyond luck."""
    choices = pd.unique(drawn[~pd.isna(drawn)])
    squares_by_choice = []
    for choice in choices:
        has_choice = is_known & (drawn == choice)
        rank_sum = (value_ranks * has_choice).sum(axis=1)
        squares_by_choice.append(rank_sum**2 / has_choice.sum(axis=1))
    explained = np.nansum(squares_by_choice, axis=0) / (value_ranks**2).sum(axis=1)
    count = is_known.sum(axis=1)
    unexplained = (1 - explained) * (count - 1) / (count - len(choices))
    return np.asarray(np.sqrt(np.clip(1 - unexplained, 0, 1)))


def _centred_ranks(values: Floats) -> Floats:
    """Each value's rank in its row, less the middle rank. A missing value gets 0."""
    ranks = pd.DataFrame(values).rank(axis=1).to_numpy()
    count = (~np.isnan(values)).sum(axis=1, keepdims=True)
    return np.asarray(np.nan_to_num(ranks - (count + 1) / 2))
