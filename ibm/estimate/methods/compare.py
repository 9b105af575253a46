"""Do groups differ? The tests of Koch et al. (2009), overall and pair by pair."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import Estimate, NoEstimate


@dataclass(frozen=True)
class GroupPair(Estimate):
    """The test of whether two of the groups differ.

    Attributes:
        groups: Their names.
        p: The p-value, as if this were the only pair.
        p_holm: The same with Holm's allowance for testing every pair.
    """

    groups: tuple[str, str]
    p: float
    p_holm: float


@dataclass(frozen=True)
class ChiSquare(Estimate):
    """Pearson's test that each group has the same share of its fish in each class.

    Attributes:
        chi_square: The test's statistic.
        df: Its degrees of freedom.
        p: Its p-value.
        n: The number of fish.
        least_expected: The fewest fish that any cell expects. Under about 5, p is rough.
        pairs: The same test for each pair of groups.
    """

    chi_square: float
    df: int
    p: float
    n: float
    least_expected: float
    pairs: list[GroupPair]


@dataclass(frozen=True)
class Anova(Estimate):
    """The one-way test that the groups' means are equal.

    Attributes:
        f: The test's statistic.
        df: The degrees of freedom between the groups.
        df_within: Those within them.
        p: The p-value.
        n: The number of fish.
        means: Each group's mean.
        pairs: A t test for each pair of groups, with the variance of all the groups.
    """

    f: float
    df: int
    df_within: int
    p: float
    n: int
    means: dict[str, float]
    pairs: list[GroupPair]


def chi_square(counts: Mapping[str, Floats]) -> ChiSquare:
    """The test, from each group's number of fish in each class. Empty groups are left out."""
    from scipy.stats import chi2_contingency

    counts = {group: in_class for group, in_class in counts.items() if in_class.sum()}
    _need_two_groups(counts)

    def table_of(groups: list[str]) -> Floats:
        """A row for each group, and a column for each class in which any of them has fish."""
        table = np.array([counts[group] for group in groups])
        return np.asarray(table[:, table.sum(axis=0) > 0])

    def p_of_pair(first: str, second: str) -> float:
        return float(chi2_contingency(table_of([first, second]), correction=False).pvalue)

    test = chi2_contingency(table_of(list(counts)), correction=False)
    if not test.dof:
        raise NoEstimate("All the fish are in one class, so the groups cannot differ.")
    return ChiSquare(
        chi_square=test.statistic,
        df=test.dof,
        p=test.pvalue,
        n=sum(in_class.sum() for in_class in counts.values()),
        least_expected=test.expected_freq.min(),
        pairs=_every_pair(list(counts), p_of_pair),
    )


def anova(values: Mapping[str, Floats]) -> Anova:
    """The test, from a value for each fish of each group. Unknown values are left out."""
    from scipy import stats

    known: dict[str, Floats] = {}
    for group, group_values in values.items():
        is_known = np.isfinite(group_values)
        if is_known.any():
            known[group] = group_values[is_known]
    _need_two_groups(known)

    pooled = np.concatenate(list(known.values()))
    means = {group: known[group].mean() for group in known}
    df_within = len(pooled) - len(known)
    squares_within = sum(np.sum((known[group] - means[group]) ** 2) for group in known)
    is_only_rounding = squares_within <= 1e-20 * np.sum(pooled**2)
    if not df_within or is_only_rounding:
        raise NoEstimate("The fish do not vary within the groups, so there is nothing to test.")
    variance_within = squares_within / df_within

    def p_of_pair(first: str, second: str) -> float:
        se = np.sqrt(variance_within * (1 / len(known[first]) + 1 / len(known[second])))
        t = abs(means[first] - means[second]) / se
        return float(2 * stats.t.sf(t, df_within))

    test = stats.f_oneway(*known.values())
    return Anova(
        f=test.statistic,
        df=len(known) - 1,
        df_within=df_within,
        p=test.pvalue,
        n=len(pooled),
        means=means,
        pairs=_every_pair(list(known), p_of_pair),
    )


def _need_two_groups(groups: Mapping[str, Floats]) -> None:
    if len(groups) < 2:
        raise NoEstimate("Fewer than 2 groups have fish to compare.")


def _every_pair(groups: list[str], p_of_pair: Callable[[str, str], float]) -> list[GroupPair]:
    """Holm multiplies the least p by the number of pairs, the next by one fewer, and so on."""
    pairs = list(combinations(groups, 2))
    p = np.array([p_of_pair(first, second) for first, second in pairs])
    least_first = np.argsort(p)
    multipliers = np.arange(len(pairs), 0, -1)
    never_falling = np.maximum.accumulate(p[least_first] * multipliers)
    p_holm = np.empty(len(pairs))
    p_holm[least_first] = np.minimum(never_falling, 1)
    return [GroupPair(pair, p[index], p_holm[index]) for index, pair in enumerate(pairs)]
