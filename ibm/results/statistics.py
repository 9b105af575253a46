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
MOVE_AS_ONE = 0.999  # two keys' correlation, beyond which their effects cannot be told apart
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


def own_effects(values: Floats, drawn: Columns) -> dict[str, Columns]:
    """For keys that are drawn together: the effect of each, with the others held still.

    A plain correlation would credit a key with the effects of those that it goes with. This is
    its standardised coefficient in a regression of the measure's ranks on the ranks of them all.
    For keys that are independent, that is close to their rank correlation.

    Args:
        values: The measure.
        drawn: Each key's number in each replicate.
    """
    draws = np.column_stack(list(drawn.values())).astype(float)
    is_known = ~np.isnan(values) & ~np.isnan(draws).any(axis=1)
    effect = np.full((len(values), len(drawn)), np.nan)
    se = effect.copy()

    # Cases that have the same replicates share one regression.
    cases_by_replicates: dict[bytes, list[int]] = {}
    for case, has_value in enumerate(is_known):
        cases_by_replicates.setdefault(has_value.tobytes(), []).append(case)
    for cases in cases_by_replicates.values():
        used = is_known[cases[0]]
        if used.sum() >= MIN_TO_CORRELATE:
            effect[cases], se[cases] = _effects_of_keys(values[cases][:, used].T, draws[used])

    count = is_known.sum(axis=1)
    by_key = {}
    for column, key in enumerate(drawn):
        by_key[key] = {"replicates": count, "correlation": effect[:, column], "se": se[:, column]}
    return by_key


def _effects_of_keys(values: Floats, draws: Floats) -> tuple[Floats, Floats]:
    """Each key's effect and its error, with a row a case. What never varies gets NaN.

    Args:
        values: A row a replicate and a column a case.
        draws: A row a replicate and a column a key.
    """
    # Keys that move as one, such as the two ages of a maturity curve, share the first one's effect.
    scores = _standardised(draws)
    correlation = scores.T @ scores / len(draws)
    first_alike = np.argmax(np.abs(correlation) > MOVE_AS_ONE, axis=1)
    sign = np.sign(correlation[np.arange(len(correlation)), first_alike])
    distinct_keys, place = np.unique(first_alike, return_inverse=True)

    # A row that is drawn again says no more about which of its keys did it, so it counts once.
    _, first_drawn, row_drawn = np.unique(draws, axis=0, return_index=True, return_inverse=True)
    key_ranks = _standardised(_centred_ranks(draws.T).T)
    value_ranks = _standardised(_centred_ranks(values.T).T)
    mean_by_row = pd.DataFrame(value_ranks).groupby(row_drawn.ravel()).mean().to_numpy()
    slopes, slope_se = _regression(key_ranks[first_drawn][:, distinct_keys], mean_by_row)

    effect = np.clip(slopes[:, place] * sign, -1, 1)
    # The two spreads by which a slope is standardised are themselves only estimates.
    variance_of_scale = effect**2 * (1 - effect**2) / len(first_drawn)
    se = np.sqrt(slope_se[:, place] ** 2 + variance_of_scale)
    both_vary = np.outer(value_ranks.any(axis=0), key_ranks.any(axis=0))
    return np.where(both_vary, effect, np.nan), np.where(both_vary, se, np.nan)


def _regression(keys: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The slopes of each column of `values` on `keys`, and their errors, with a row a column.

    Each slope is taken beforehand to be 0, give or take 1. That hardly moves one that the rows
    can tell, and leaves one that they cannot with an error of up to 1.
    """
    keys = keys - keys.mean(axis=0)
    values = values - values.mean(axis=0)
    slopes = np.linalg.lstsq(keys, values)[0]
    keys_told_apart = np.linalg.matrix_rank(keys)
    squares_left = ((values - keys @ slopes) ** 2).sum(axis=0)
    degrees_of_freedom = len(keys) - 1 - keys_told_apart
    # One more row, wholly unexplained, keeps a fit to few rows from seeming exact.
    variance = ((squares_left + 1) / (degrees_of_freedom + 1))[:, None, None]

    covariance = np.linalg.inv(keys.T @ keys / variance + np.eye(keys.shape[1]))
    slopes = covariance @ ((values.T @ keys)[:, :, None] / variance)
    return slopes[:, :, 0], np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))


def _standardised(columns: Floats) -> Floats:
    """Each column with a mean of 0 and an SD of 1. One that never varies is all 0."""
    from_first = columns - columns[0]  # so that equal values have an SD of exactly 0
    sd = from_first.std(axis=0)
    return np.asarray((from_first - from_first.mean(axis=0)) / np.where(sd > 0, sd, 1))
