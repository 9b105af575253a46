"""The most likely growth and fishing mortality, and how far from them the truth may lie."""

import math
from collections.abc import Callable, Collection
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.likelihood import Likelihood, Parameters
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.growth import FARTHEST_LINF, K_RANGE, Curve

HIGHEST_CF = 0.95
EARLIEST_T0 = -15.0


class _Axis(NamedTuple):
    """One parameter, on a scale on which its likelihood is nearly a normal curve."""

    value: float
    low: float
    high: float
    usual_se: float  # with 300 fish; it only sets the size of steps


class Solution:
    """The best parameters at one natural mortality, and the normal curve about them.

    `held` names any of `linf_mm` and `t0` that keep their starting value.
    """

    def __init__(self, likelihood: Likelihood, start: Parameters, held: Collection[str]) -> None:
        from scipy.optimize import minimize

        self._likelihood, self._m_factor = likelihood, start.m_factor
        self._anchor = math.inf if "linf_mm" in held else likelihood.anchor_age
        self._axes = _axes(start, likelihood, self._anchor)
        self._free = [name for name in self._axes if name.removeprefix("male_") not in held]
        # Points are in units of about one standard error, so that all steps can be of one size.
        first, low, high, usual_se = np.array([self._axes[name] for name in self._free]).T
        self._unit = usual_se * np.sqrt(300 / likelihood.n)
        self._low, self._high = low / self._unit, high / self._unit
        result = minimize(
            self._misfit,
            np.clip(first / self._unit, self._low, self._high),
            method="SLSQP",
            bounds=np.column_stack([self._low, self._high]),
            options={"eps": 1e-5, "ftol": 1e-4, "maxiter": 200},
        )
        if not (result.success and np.isfinite(result.fun)):
            raise NoEstimate("The search for the best values did not settle.")
        self.point: Floats = np.clip(result.x, self._low, self._high)
        self.log_likelihood = -float(result.fun)
        self.best = self._parameters(self.point)

    @cached_property
    def covariance(self) -> Floats:
        """Of `point`. Where the sample says nothing of a parameter, it spreads over its range."""
        curvature = _curvature(self._misfit, self.point, self._low, self._high)
        sizes, directions = np.linalg.eigh(curvature)
        information = (directions * np.maximum(sizes, 0)) @ directions.T
        return np.asarray(np.linalg.inv(information + np.diag(4 / (self._high - self._low) ** 2)))

    def draw(self, scores: Floats, about: Floats | None = None) -> Parameters:
        """From a standard normal score for each entry of `point`; about it, or about another.

        A parameter that would pass its bound stops there, and the others follow suit.
        """
        point = (self.point if about is None else about) + self._root @ scores
        for i in np.flatnonzero((point < self._low) | (point > self._high)):
            excess = point[i] - np.clip(point[i], self._low[i], self._high[i])
            point -= excess * self.covariance[i] / self.covariance[i, i]
        return self._parameters(np.clip(point, self._low, self._high))

    @cached_property
    def _root(self) -> Floats:
        return np.asarray(np.linalg.cholesky(self.covariance), float)

    def _misfit(self, point: Floats) -> float:
        return -self._likelihood.log(self._parameters(point))

    def _parameters(self, point: Floats) -> Parameters:
        """The reverse of `_axes`."""
        at = {name: axis.value for name, axis in self._axes.items()}
        at |= dict(zip(self._free, (point * self._unit).tolist(), strict=True))

        def curve(prefix: str) -> Curve:
            length_mm, t0 = math.exp(at[f"{prefix}linf_mm"]), at.get(f"{prefix}t0", at["t0"])
            return Curve.through(self._anchor, length_mm, at[f"{prefix}k"], t0)

        return Parameters(
            curve(""),
            linf_cv=math.exp(at["linf_cv"]),
            k_cv=math.sqrt(at["k_cv"]) if at["k_cv"] > 1e-12 else 0.0,
            f=abs(math.log1p(-at["f"])),
            m_factor=self._m_factor,
            male=curve("male_") if "male_k" in at else None,
            female_fraction=at.get("female_fraction", 0.5),
        )


def normal_scores(count: int, columns: int, random: np.random.Generator) -> Floats:
    """Standard normal draws, adjusted so that their means, variances and correlations are exact."""
    scores = random.standard_normal((count, columns))
    scores -= scores.mean(axis=0)
    root = np.linalg.cholesky(scores.T @ scores / (count - 1))
    return np.asarray(np.linalg.solve(root, scores.T).T, float)


def _axes(start: Parameters, likelihood: Likelihood, anchor: float) -> dict[str, _Axis]:
    """L-infinity is replaced by the length at the `anchor` age, which is much better known."""
    slowest_k = -math.log1p(-1 / FARTHEST_LINF) / (likelihood.oldest + 1)
    usual_k_se = 0.05 / likelihood.anchor_age

    def of_curve(curve: Curve, prefix: str) -> dict[str, _Axis]:
        log_mm = math.log(max(float(curve.length_at(anchor)), 1))
        return {
            f"{prefix}linf_mm": _Axis(log_mm, log_mm - 1, log_mm + 1, 0.006),
            f"{prefix}k": _Axis(curve.k, slowest_k, K_RANGE[1], usual_k_se),
            f"{prefix}t0": _Axis(curve.t0, EARLIEST_T0, likelihood.youngest - 0.01, 0.04),
        }

    axes = of_curve(start.curve, "") | {
        "linf_cv": _Axis(np.log(start.linf_cv), np.log(0.01), np.log(0.5), 0.06),
        "k_cv": _Axis(start.k_cv**2, 0, 0.5**2, 0.003),
        "f": _Axis(-np.expm1(-start.f), 0, HIGHEST_CF, 0.05),
    }
    if start.male:
        axes |= of_curve(start.male, "male_")
        axes["female_fraction"] = _Axis(start.female_fraction, 0.02, 0.98, 0.03)
        if not likelihood.youngest_are_sexed:  # nothing would tell which start is whose
            del axes["male_t0"]
    return axes


def _curvature(
    function: Callable[[Floats], float], point: Floats, low: Floats, high: Floats
) -> Floats:
    """Second derivatives by central differences, taken just inside any bound."""
    size = 0.1
    point = np.clip(point, low + size, high - size)
    steps, middle = size * np.eye(len(point)), function(point)

    def bend(step: Floats) -> float:
        return (function(point + step) - 2 * middle + function(point - step)) / size**2

    curvature = np.diag([bend(step) for step in steps])
    for i, j in combinations(range(len(point)), 2):
        both = bend(steps[i] + steps[j]) - curvature[i, i] - curvature[j, j]
        curvature[i, j] = curvature[j, i] = both / 2
    return curvature
