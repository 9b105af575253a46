"""Do groups differ? The tests of Koch et al. (2009), overall and pair by pair."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import Estimate, NoEstimate


@dataclass(frozen=True)
class Pair(Estimate):
    groups: tuple[str, str]
    p: float
    p_holm: float  # with Holm's allowance for testing every pair


@dataclass(frozen=True)
class ChiSquare(Estimate):
    chi_square: float
    df: int
    p: float
    n: float
    least_expected: float
    pairs: list[Pair]


@dataclass(frozen=True)
class Anova(Estimate):
    f: float
    df: int
    df_within: int
    p: float
    n: int
    means: dict[str, float]
    pairs: list[Pair]


def chi_square(counts: Mapping[str, Floats]) -> ChiSquare:
    """Pearson's test that each group has the same share of fish in each class."""
    from scipy.stats import chi2_contingency

    def classes_with_fish(*groups: str) -> Floats:
        table = np.array([counts[group] for group in groups])
        return np.asarray(table[:, table.sum(axis=0) > 0])

    def p_of_pair(one: str, other: str) -> float:
        return float(chi2_contingency(classes_with_fish(one, other), correction=False).pvalue)

    counts = _at_least_two({name: row for name, row in counts.items() if row.sum()})
    test = chi2_contingency(classes_with_fish(*counts), correction=False)
    if not test.dof:
        raise NoEstimate("All the fish are in one class, so the groups cannot differ.")
    return ChiSquare(
        chi_square=test.statistic,
        df=test.dof,
        p=test.pvalue,
        n=sum(row.sum() for row in counts.values()),
        least_expected=test.expected_freq.min(),
        pairs=_pairs(counts, p_of_pair),
    )


def anova(values: Mapping[str, Floats]) -> Anova:
    """The one-way test that the groups' means are equal. Pairs use the variance of all groups."""
    from scipy import stats

    values = {name: each[np.isfinite(each)] for name, each in values.items()}
    values = _at_least_two({name: each for name, each in values.items() if len(each)})
    pooled = np.concatenate(list(values.values()))
    means = {name: each.mean() for name, each in values.items()}
    df_within = len(pooled) - len(values)
    within = sum(np.sum((each - means[name]) ** 2) for name, each in values.items())
    if not df_within or within <= 1e-20 * np.sum(pooled**2):
        raise NoEstimate("The fish do not vary within the groups, so there is nothing to test.")

    def p_of_pair(one: str, other: str) -> float:
        se = np.sqrt(within / df_within * (1 / len(values[one]) + 1 / len(values[other])))
        return float(2 * stats.t.sf(abs(means[one] - means[other]) / se, df_within))

    test = stats.f_oneway(*values.values())
    return Anova(
        f=test.statistic,
        df=len(values) - 1,
        df_within=df_within,
        p=test.pvalue,
        n=len(pooled),
        means=means,
        pairs=_pairs(values, p_of_pair),
    )


def _at_least_two(groups: Mapping[str, Floats]) -> Mapping[str, Floats]:
    if len(groups) < 2:
        raise NoEstimate("Fewer than 2 groups have fish to compare.")
    return groups


def _pairs(groups: Mapping[str, Floats], p_of_pair: Callable[[str, str], float]) -> list[Pair]:
    pairs = list(combinations(groups, 2))
    p = np.array([p_of_pair(*pair) for pair in pairs])
    order = np.argsort(p)
    holm = np.empty(len(p))
    holm[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return [Pair(pair, p[i], holm[i]) for i, pair in enumerate(pairs)]
