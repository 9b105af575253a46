"""Statistics across replicates. Each takes a row a case and a column a replicate, with NaN where
a replicate has no value, and gives an entry a case."""

import numpy as np
import pandas as pd

from ibm.engine.contract import Table

QUANTILES = {"q025": 0.025, "q50": 0.5, "q975": 0.975}
MIN_TO_CORRELATE = 10
Z_975 = 1.959963984540054
_T_975 = np.array([np.nan, 12.706205, 4.302653, 3.182446, 2.776445, 2.570582])


def t_975(df: np.ndarray) -> np.ndarray:
    """Student's t for a 95% interval, by Fisher's expansion: scipy takes too long to import."""
    z, v = Z_975, np.maximum(df, 1).astype(float)
    expansion = (
        z
        + (z**3 + z) / (4 * v)
        + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * v**2)
        + (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * v**3)
        + (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / (92160 * v**4)
    )
    return np.where(df < len(_T_975), _T_975[np.clip(df, 0, len(_T_975) - 1)], expansion)


@np.errstate(invalid="ignore", divide="ignore")
def mean_with_error(values: np.ndarray) -> Table:
    n = (~np.isnan(values)).sum(axis=1)
    lowest = np.fmin.reduce(values, axis=1, keepdims=True)  # so that equal values have an se of 0
    mean = lowest[:, 0] + np.nansum(values - lowest, axis=1) / n
    squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
    se = np.sqrt(squares / np.maximum(n - 1, 0) / n)
    half = t_975(n - 1) * se
    return {"replicates": n, "mean": mean, "se": se, "ci_low": mean - half, "ci_high": mean + half}


@np.errstate(invalid="ignore", divide="ignore")
def share_with_error(values: np.ndarray) -> Table:
    """For values from 0 to 1, with Wilson's interval: a risk never seen is not known to be 0."""
    row = mean_with_error(values)
    p, n, variance = row["mean"], row["replicates"], row["se"] ** 2
    # As many yes-or-no trials as would give this standard error.
    trials = np.where(p * (1 - p) == 0, n, p * (1 - p) / variance)
    k = np.where(p * (1 - p) == 0, Z_975, t_975(n - 1)) ** 2 / trials
    centre, half = (p + k / 2) / (1 + k), np.sqrt(k * p * (1 - p) + k * k / 4) / (1 + k)
    return row | {"ci_low": np.clip(centre - half, 0, p), "ci_high": np.clip(centre + half, p, 1)}


def quantiles(values: np.ndarray) -> Table:
    ordered = np.sort(values, axis=1)  # NaN sorts last
    last = np.maximum((~np.isnan(values)).sum(axis=1, keepdims=True) - 1, 0)
    place = last * np.array(list(QUANTILES.values()))
    low = np.take_along_axis(ordered, np.floor(place).astype(int), axis=1)
    high = np.take_along_axis(ordered, np.ceil(place).astype(int), axis=1)
    return dict(zip(QUANTILES, (low + (high - low) * (place % 1)).T, strict=True))


@np.errstate(invalid="ignore", divide="ignore")
def paired(values: np.ndarray, reference: np.ndarray, direction: float) -> Table:
    """`direction` is 1 where more is better, -1 where less is, and NaN where neither is."""
    differences = values - reference
    row = mean_with_error(differences)
    n = row["replicates"]
    better = (direction * differences > 0).sum(axis=1) / n * abs(direction)
    apart = [np.where(np.isnan(differences), np.nan, side) for side in (values, reference)]
    return row | {
        "se_unpaired": np.hypot(*(mean_with_error(side)["se"] for side in apart)),
        "share_better": better,
        "share_better_se": np.sqrt(better * (1 - better) / np.maximum(n - 1, 0)),
        "share_tied": (differences == 0).sum(axis=1) / n,
    }


@np.errstate(invalid="ignore", divide="ignore")
def rank_correlation(values: np.ndarray, drawn: np.ndarray) -> Table:
    """Spearman's, with Bonett and Wright's standard error.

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


def _centred_ranks(values: np.ndarray) -> np.ndarray:
    ranks = pd.DataFrame(values).rank(axis=1).to_numpy()
    return np.nan_to_num(ranks - ((~np.isnan(values)).sum(axis=1, keepdims=True) + 1) / 2)
