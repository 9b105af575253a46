"""The most likely growth and fishing mortality, and how far from them the truth may lie.

That uncertainty is given as draws of the parameters, which carry it to whatever is worked out from
them.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.likelihood import Likelihood, Parameters
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.growth import FARTHEST_LINF, HIGHEST_K, Curve
from ibm.estimate.methods.mortality import annual_share

DRAWS = 200
SEED = 1  # the same sample gives the same numbers

# The bounds of the search.
HIGHEST_CF = 0.95
EARLIEST_T0 = -15.0
LOWEST_LINF_CV = 0.01
HIGHEST_CV = 0.5

_USUAL_SAMPLE = 300  # fish
_CURVATURE_STEP = 0.1  # in standard errors, roughly
# Where M is not known, it is tried first at these many standard deviations from its median...
_FIRST_M_SCORES = (-1, -2, -3, -4.5, 0, 1, 3)
# ...and then at these quantiles of what those fits make of it.
_LATER_M_QUANTILES = np.array([0.02, 0.25, 0.75, 0.98])


@dataclass(frozen=True)
class FittedParameters:
    """What a search comes to.

    Attributes:
        best: The likeliest parameters.
        draws: `DRAWS` sets of them, each about as likely as another to be the true one.
    """

    best: Parameters
    draws: list[Parameters]


def fit_given_m(
    likelihood: Likelihood, start: Parameters, held: Collection[str]
) -> FittedParameters:
    """The fit where M is known. `held` names any of "linf_mm" and "t0" that stay as they start."""
    peak = LikelihoodPeak(likelihood, start, held)
    scores = normal_scores(DRAWS, len(peak.point), np.random.default_rng(SEED))
    return FittedParameters(peak.best, [peak.draw(row) for row in scores])


def fit_over_m(
    likelihood: Likelihood, start: Parameters, held: Collection[str], log_sd: float
) -> FittedParameters:
    """The fit where M is lognormal about the conditions' own, with this SD of its logarithm.

    Each value of M counts as well as it fits. A sample can often rule out a high M, since M cannot
    exceed the total mortality that its ages show. It can seldom tell a lower M from a higher F, and
    no normal curve follows that ridge. So the fit is made again at several values of M, and the
    draws are spread between them.
    """
    from scipy.interpolate import PchipInterpolator

    peaks: dict[float, LikelihoodPeak] = {}  # by the log of the factor on M

    def nearest_peak(log_factor: float) -> LikelihoodPeak:
        return peaks[min(peaks, key=lambda tried: abs(tried - log_factor))]

    def fit_at(log_factor: float) -> LikelihoodPeak:
        first_guess = nearest_peak(log_factor).best if peaks else start
        peak = LikelihoodPeak(likelihood, replace(first_guess, m_factor=np.exp(log_factor)), held)
        peaks[round(log_factor, 3)] = peak
        return peak

    def quantiles(chances: Floats) -> Floats:
        """Those of the log factor, from its prior and the fits so far."""
        tried = sorted(peaks)
        log_likelihood_at = PchipInterpolator(tried, [peaks[at].log_likelihood for at in tried])
        fine_grid = np.linspace(tried[0], tried[-1], 1000)
        log_weight = log_likelihood_at(fine_grid) - (fine_grid / log_sd) ** 2 / 2
        weight_below = np.cumsum(np.exp(log_weight - log_weight.max()))
        return np.asarray(np.interp(chances, weight_below / weight_below[-1], fine_grid))

    for score in _FIRST_M_SCORES:
        fit_at(score * log_sd)
    for log_factor in quantiles(_LATER_M_QUANTILES):
        fit_at(log_factor)
    at_median = fit_at(quantiles(np.array([0.5]))[0])

    tried = sorted(peaks)
    best_point_at = PchipInterpolator(tried, [peaks[at].point for at in tried])
    random = np.random.default_rng(SEED)
    scores = normal_scores(DRAWS, len(at_median.point), random)
    even_chances = (np.arange(DRAWS) + 0.5) / DRAWS
    log_factors = random.permutation(quantiles(even_chances))
    draws = []
    for log_factor, row in zip(log_factors, scores, strict=True):
        draw = nearest_peak(log_factor).draw(row, about=best_point_at(log_factor))
        draws.append(replace(draw, m_factor=np.exp(log_factor)))
    return FittedParameters(at_median.best, draws)


def normal_scores(count: int, columns: int, random: np.random.Generator) -> Floats:
    """Standard normal draws, adjusted so that their means, variances and correlations are exact."""
    scores = random.standard_normal((count, columns))
    scores -= scores.mean(axis=0)
    covariance_root = np.linalg.cholesky(scores.T @ scores / (count - 1))
    return np.asarray(np.linalg.solve(covariance_root, scores.T).T, float)


@dataclass(frozen=True)
class _SearchAxis:
    """One parameter, on a scale on which its likelihood is nearly a normal curve.

    Attributes:
        start: Its value when the search starts.
        low: The least that it may be.
        high: The most.
        usual_se: Its standard error in a usual sample. It only sets the size of steps.
        is_held: Whether it keeps its starting value.
    """

    start: float
    low: float
    high: float
    usual_se: float
    is_held: bool = False


class LikelihoodPeak:
    """The best parameters at one natural mortality, and the normal curve about them.

    A "point" has an entry for each parameter that is not held. Its unit is about one standard
    error, so that all the steps of the search can be of one size.

    Attributes:
        best: The likeliest parameters.
        point: The same as a point.
        log_likelihood: The log-likelihood there.
    """

    def __init__(self, likelihood: Likelihood, start: Parameters, held: Collection[str]) -> None:
        from scipy.optimize import minimize

        self._likelihood = likelihood
        self._m_factor = start.m_factor
        # The length at an infinite age is L∞ itself.
        self._anchor_age = math.inf if "linf_mm" in held else likelihood.anchor_age
        self._axes = _search_axes(start, likelihood, self._anchor_age, held)
        self._free_names = [name for name, axis in self._axes.items() if not axis.is_held]

        free_axes = [self._axes[name] for name in self._free_names]
        usual_se = np.array([axis.usual_se for axis in free_axes])
        self._unit = usual_se * np.sqrt(_USUAL_SAMPLE / likelihood.n)
        self._low = np.array([axis.low for axis in free_axes]) / self._unit
        self._high = np.array([axis.high for axis in free_axes]) / self._unit
        first_point = np.array([axis.start for axis in free_axes]) / self._unit

        search = minimize(
            self._misfit,
            np.clip(first_point, self._low, self._high),
            method="SLSQP",
            bounds=np.column_stack([self._low, self._high]),
            options={"eps": 1e-5, "ftol": 1e-4, "maxiter": 200},
        )
        if not (search.success and np.isfinite(search.fun)):
            raise NoEstimate("The search for the best values did not settle.")
        self.point: Floats = np.clip(search.x, self._low, self._high)
        self.log_likelihood = -float(search.fun)
        self.best = self._parameters(self.point)

    @cached_property
    def covariance(self) -> Floats:
        """That of `point`. A parameter of which the sample says nothing spreads over its range."""
        curvature = _curvature(self._misfit, self.point, self._low, self._high)
        sizes, directions = np.linalg.eigh(curvature)
        from_sample = (directions * np.maximum(sizes, 0)) @ directions.T
        from_range = np.diag(4 / (self._high - self._low) ** 2)  # an SD of half the range
        return np.asarray(np.linalg.inv(from_sample + from_range))

    def draw(self, scores: Floats, about: Floats | None = None) -> Parameters:
        """Parameters that stray from the best as the covariance says.

        One that would pass its bound stops there, and the others follow suit.

        Args:
            scores: A standard normal score for each entry of `point`.
            about: Another point to stray from, in place of the best.
        """
        centre = self.point if about is None else about
        point = centre + self._covariance_root @ scores
        for entry in np.flatnonzero((point < self._low) | (point > self._high)):
            excess = point[entry] - np.clip(point[entry], self._low[entry], self._high[entry])
            point -= excess * self.covariance[entry] / self.covariance[entry, entry]
        return self._parameters(np.clip(point, self._low, self._high))

    @cached_property
    def _covariance_root(self) -> Floats:
        return np.asarray(np.linalg.cholesky(self.covariance), float)

    def _misfit(self, point: Floats) -> float:
        """The negative log-likelihood, which the search makes as small as it can."""
        return -self._likelihood.log(self._parameters(point))

    def _parameters(self, point: Floats) -> Parameters:
        """The parameters at a point. This undoes the scales of `_search_axes`."""
        on_axis = {name: axis.start for name, axis in self._axes.items()}
        on_axis.update(zip(self._free_names, (point * self._unit).tolist(), strict=True))

        def curve(prefix: str) -> Curve:
            anchor_mm = math.exp(on_axis[f"{prefix}log_anchor_mm"])
            t0 = on_axis.get(f"{prefix}t0", on_axis["t0"])
            return Curve.through(self._anchor_age, anchor_mm, on_axis[f"{prefix}k"], t0)

        squared_k_cv = on_axis["squared_k_cv"]
        return Parameters(
            curve=curve(""),
            linf_cv=math.exp(on_axis["log_linf_cv"]),
            k_cv=math.sqrt(squared_k_cv) if squared_k_cv > 1e-12 else 0.0,
            # numpy's `f_from_cf` differs in the last digit, which the search would magnify.
            f=abs(math.log1p(-on_axis["cf"])),
            m_factor=self._m_factor,
            male=curve("male_") if "male_k" in on_axis else None,
            female_fraction=on_axis.get("female_fraction", 0.5),
        )


def _search_axes(
    start: Parameters, likelihood: Likelihood, anchor_age: float, held: Collection[str]
) -> dict[str, _SearchAxis]:
    """An axis for each parameter. That of L∞ is the better known length at the anchor age."""
    # With a lower K, L∞ would lie too far beyond the oldest fish.
    lowest_k = -math.log1p(-1 / FARTHEST_LINF) / (likelihood.oldest + 1)
    latest_t0 = likelihood.youngest - 0.01

    def axes_of_curve(curve: Curve, prefix: str) -> dict[str, _SearchAxis]:
        log_mm = math.log(max(float(curve.length_at(anchor_age)), 1))
        length = _SearchAxis(log_mm, log_mm - 1, log_mm + 1, 0.006, is_held="linf_mm" in held)
        k = _SearchAxis(curve.k, lowest_k, HIGHEST_K, 0.05 / likelihood.anchor_age)
        t0 = _SearchAxis(curve.t0, EARLIEST_T0, latest_t0, 0.04, is_held="t0" in held)
        return {f"{prefix}log_anchor_mm": length, f"{prefix}k": k, f"{prefix}t0": t0}

    axes = axes_of_curve(start.curve, "")
    axes["log_linf_cv"] = _SearchAxis(
        np.log(start.linf_cv), np.log(LOWEST_LINF_CV), np.log(HIGHEST_CV), 0.06
    )
    axes["squared_k_cv"] = _SearchAxis(start.k_cv**2, 0, HIGHEST_CV**2, 0.003)
    axes["cf"] = _SearchAxis(annual_share(start.f), 0, HIGHEST_CF, 0.05)
    if start.male:
        axes |= axes_of_curve(start.male, "male_")
        axes["female_fraction"] = _SearchAxis(start.female_fraction, 0.02, 0.98, 0.03)
        if not likelihood.youngest_are_sexed:  # nothing would tell which start is whose
            del axes["male_t0"]
    return axes


def _curvature(
    function: Callable[[Floats], float], point: Floats, low: Floats, high: Floats
) -> Floats:
    """A function's second derivatives by central differences, taken just inside any bound."""
    point = np.clip(point, low + _CURVATURE_STEP, high - _CURVATURE_STEP)
    at_point = function(point)
    steps = _CURVATURE_STEP * np.eye(len(point))

    def bend_along(step: Floats) -> float:
        second_difference = function(point + step) - 2 * at_point + function(point - step)
        return second_difference / _CURVATURE_STEP**2

    curvature = np.diag([bend_along(step) for step in steps])
    for row, column in combinations(range(len(point)), 2):
        along_both = bend_along(steps[row] + steps[column])
        cross_term = (along_both - curvature[row, row] - curvature[column, column]) / 2
        curvature[row, column] = cross_term
        curvature[column, row] = cross_term
    return curvature
