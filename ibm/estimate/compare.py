"""Do groups differ? The tests of Koch et al. (2009), overall and pair by pair."""

from collections.abc import Callable, Mapping
from itertools import combinations

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr

from ibm.estimate.failure import Estimate, NoEstimate

Groups = Mapping[str, np.ndarray]


def chi_square(counts: Groups) -> Estimate:
    """Pearson's test that each group has the same share of fish in each class."""
    counts = _at_least_two({name: row for name, row in counts.items() if row.sum()})
    statistic, df, least = _pearson(np.array(list(counts.values())))
    if not df:
        raise NoEstimate("All the fish are in one class, so the groups cannot differ.")

    def pair(one: str, other: str) -> float:
        statistic, df, _ = _pearson(np.array([counts[one], counts[other]]))
        return chdtrc(df, statistic) if df else 1.0

    return {
        "chi_square": statistic,
        "df": df,
        "p": chdtrc(df, statistic),
        "n": sum(row.sum() for row in counts.values()),
        "least_expected": least,
        "pairs": _pairs(counts, pair),
    }


def anova(values: Groups) -> Estimate:
    """The one-way test that the groups' means are equal."""
    values = {name: each[np.isfinite(each)] for name, each in values.items()}
    values = _at_least_two({name: each for name, each in values.items() if len(each)})
    pooled = np.concatenate(list(values.values()))
    means = {name: each.mean() for name, each in values.items()}
    df, df_within = len(values) - 1, len(pooled) - len(values)
    within = sum(np.sum((each - means[name]) ** 2) for name, each in values.items())
    if not df_within or within <= 1e-20 * np.sum(pooled**2):
        raise NoEstimate("The fish do not vary within the groups, so there is nothing to test.")
    variance = within / df_within
    f = sum(len(values[name]) * (mean - pooled.mean()) ** 2 for name, mean in means.items())
    f /= df * variance

    def pair(one: str, other: str) -> float:
        se = np.sqrt(variance * (1 / len(values[one]) + 1 / len(values[other])))
        return 2 * stdtr(df_within, -abs(means[one] - means[other]) / se)

    return {
        "f": f,
        "df": df,
        "df_within": df_within,
        "p": fdtrc(df, df_within, f),
        "n": len(pooled),
        "means": means,
        "pairs": _pairs(values, pair),
    }


def _at_least_two(groups: Groups) -> Groups:
    if len(groups) < 2:
        raise NoEstimate("Fewer than 2 groups have fish to compare.")
    return groups


def _pearson(table: np.ndarray) -> tuple[float, int, float]:
    table = table[:, table.sum(axis=0) > 0]
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    df = (table.shape[0] - 1) * (table.shape[1] - 1)
    return np.sum((table - expected) ** 2 / expected), df, expected.min()


def _pairs(groups: Groups, test: Callable[[str, str], float]) -> list[Estimate]:
    """Each pair's p, alone and with Holm's allowance for making so many tests."""
    pairs = list(combinations(groups, 2))
    p = np.array([test(*pair) for pair in pairs])
    order = np.argsort(p)
    holm = np.empty(len(p))
    holm[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return [{"groups": list(pair), "p": p[i], "p_holm": holm[i]} for i, pair in enumerate(pairs)]
