"""Draws of the parameters, which carry the fit's uncertainty to whatever is worked out from it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.likelihood import Likelihood, Parameters
from ibm.estimate.corrected.search import Solution, normal_scores

DRAWS = 200
SEED = 1  # the same sample gives the same numbers


@dataclass(frozen=True)
class Fitted:
    best: Parameters
    draws: list[Parameters]


def fit_given_m(likelihood: Likelihood, start: Parameters, held: Collection[str]) -> Fitted:
    solution = Solution(likelihood, start, held)
    scores = normal_scores(DRAWS, len(solution.point), np.random.default_rng(SEED))
    return Fitted(solution.best, [solution.draw(row) for row in scores])


def fit_over_m(
    likelihood: Likelihood, start: Parameters, held: Collection[str], log_sd: float
) -> Fitted:
    """M is lognormal about the conditions' own, and each value counts as well as it fits.

    A sample can often rule out a high M, since fish cannot die faster than its ages decline. It
    can seldom tell a lower M from a higher F, and no normal curve follows that ridge. So the fit
    is made again at several values of M, and the draws are spread between them.
    """
    from scipy.interpolate import PchipInterpolator

    solutions: dict[float, Solution] = {}

    def nearest(log_factor: float) -> Solution:
        return solutions[min(solutions, key=lambda each: abs(each - log_factor))]

    def solve(log_factor: float) -> Solution:
        first = nearest(log_factor).best if solutions else start
        solution = Solution(likelihood, replace(first, m_factor=np.exp(log_factor)), held)
        solutions[round(log_factor, 3)] = solution
        return solution

    def quantiles(chances: Floats) -> Floats:
        tried = sorted(solutions)
        fits = PchipInterpolator(tried, [solutions[each].log_likelihood for each in tried])
        fine = np.linspace(tried[0], tried[-1], 1000)
        log_weight = fits(fine) - (fine / log_sd) ** 2 / 2
        below = np.cumsum(np.exp(log_weight - log_weight.max()))
        return np.asarray(np.interp(chances, below / below[-1], fine))

    for score in (-1, -2, -3, -4.5, 0, 1, 3):
        solve(score * log_sd)
    for log_factor in quantiles(np.array([0.02, 0.25, 0.75, 0.98])):
        solve(log_factor)
    middle = solve(quantiles(np.array([0.5]))[0])

    random, tried = np.random.default_rng(SEED), sorted(solutions)
    points = PchipInterpolator(tried, [solutions[each].point for each in tried])
    scores = normal_scores(DRAWS, len(middle.point), random)
    log_factors = random.permutation(quantiles((np.arange(DRAWS) + 0.5) / DRAWS))
    draws = [
        replace(nearest(log_factor).draw(row, points(log_factor)), m_factor=np.exp(log_factor))
        for log_factor, row in zip(log_factors, scores, strict=True)
    ]
    return Fitted(middle.best, draws)
