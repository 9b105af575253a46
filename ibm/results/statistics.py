"""Statistics across replicates. Each takes a row a case and a column a replicate, with NaN where
a replicate has no value, and gives an entry a case."""

from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from ibm.arrays import Floats
from ibm.engine.contract import Table
from ibm.measures import Better

QUANTILES = {"q025": 0.025, "q50": 0.5, "q975": 0.975}
MIN_TO_CORRELATE = 10
Z_975 = NormalDist().inv_cdf(0.975)


def t_975(degrees_of_freedom: ArrayLike) -> Floats:
    """Student's t for a 95% interval. It is NaN with no degree of freedom."""
    return np.asarray(stdtrit(degrees_of_freedom, 0.975))


@np.errstate(invalid="ignore", divide="ignore")
def mean_with_error(values: Floats) -> Table:
    n = (~np.isnan(values)).sum(axis=1)
    lowest = np.fmin.reduce(values, axis=1, keepdims=True)  # so that equal values have an se of 0
    mean = lowest[:, 0] + np.nansum(values - lowest, axis=1) / n
    squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
    se = np.sqrt(squares / np.maximum(n - 1, 0) / n)
    half = t_975(n - 1) * se
    return {"replicates": n, "mean": mean, "se": se, "ci_low": mean - half, "ci_high": mean + half}


@np.errstate(invalid="ignore", divide="ignore")
def share_with_error(values: Floats) -> Table:
    """For values from 0 to 1, with Wilson's interval: a risk never seen is not known to be 0.

    A replicate's share of years is worth more than one yes or no, so the number of trials is the
    one that would give the same standard error. scipy's interval takes only whole numbers.
    """
    row = mean_with_error(values)
    share, n = row["mean"], row["replicates"]
    spread = share * (1 - share)
    trials = np.where(spread == 0, n, spread / row["se"] ** 2)
    pull = np.where(spread == 0, Z_975, t_975(n - 1)) ** 2 / trials  # towards one half
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * spread + pull**2 / 4) / (1 + pull)
    low, high = np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)
    return row | {"ci_low": low, "ci_high": high}


def quantiles(values: Floats) -> Table:
    levels = list(QUANTILES.values())
    found = np.quantile(values, levels, axis=1)
    missing = np.isnan(values)
    # nanquantile goes row by row, so it gets only the rows that need it.
    if (with_gaps := missing.any(axis=1) & ~missing.all(axis=1)).any():
        found[:, with_gaps] = np.nanquantile(values[with_gaps], levels, axis=1)
    return dict(zip(QUANTILES, found, strict=True))


@np.errstate(invalid="ignore", divide="ignore")
def paired(values: Floats, reference: Floats, better: Better) -> Table:
    differences = values - reference
    row = mean_with_error(differences)
    n = row["replicates"]
    if better is Better.NEITHER:
        share_better = np.full(len(n), np.nan)
    else:
        share_better = (better.value * differences > 0).sum(axis=1) / n
    apart = [np.where(np.isnan(differences), np.nan, side) for side in (values, reference)]
    return row | {
        "se_unpaired": np.hypot(*(mean_with_error(side)["se"] for side in apart)),
        "share_better": share_better,
        "share_better_se": np.sqrt(share_better * (1 - share_better) / np.maximum(n - 1, 0)),
        "share_tied": (differences == 0).sum(axis=1) / n,
    }


@np.errstate(invalid="ignore", divide="ignore")
def rank_correlation(values: Floats, drawn: NDArray[np.float64 | np.object_]) -> Table:
    """Spearman's, with Bonett and Wright's standard error, for all cases at once.

    Draws that are not numbers have no order: they get the correlation ratio, which has no sign.
    """
    known = ~np.isnan(values) & ~pd.isna(drawn)
    n, y = known.sum(axis=1), _centred_ranks(np.where(known, values, np.nan))
    total = (y * y).sum(axis=1)
    if drawn.dtype == object:
        groups = [known & (drawn == level) for level in pd.unique(drawn[~pd.isna(drawn)])]
        between = np.nansum([(y * g).sum(axis=1) ** 2 / g.sum(axis=1) for g in groups], axis=0)
        unexplained = (1 - between / total) * (n - 1) / (n - len(groups))  # less what luck explains
        r = np.sqrt(np.clip(1 - unexplained, 0, 1))
    else:
        x = _centred_ranks(np.where(known, drawn, np.nan))
        r = np.clip((x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * total), -1, 1)
    r = np.where(n >= MIN_TO_CORRELATE, r, np.nan)
    se = (1 - r * r) * np.sqrt((1 + r * r / 2) / (n - 3))
    return {"replicates": n, "correlation": r, "se": se}


def _centred_ranks(values: Floats) -> Floats:
    ranks = pd.DataFrame(values).rank(axis=1).to_numpy()
    middle = ((~np.isnan(values)).sum(axis=1, keepdims=True) + 1) / 2
    return np.asarray(np.nan_to_num(ranks - middle))
