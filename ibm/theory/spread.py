"""The spread of growth among fish, as a quadrature: a few hundred fish that stand for them all.

A fish's fate jumps or bends wherever it meets a length limit exactly on a spawning day, and no rule
that ignores those places converges. So the fish lie on lines along which L-infinity and K rise
together, each cut at those places into smooth pieces with their own Gauss-Legendre points. Every
such place crosses the lines at 45 degrees or more, so across them a few Gauss-Hermite points do.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import hermite_e, legendre

from ibm.scenario import Model
from ibm.theory.arrays import age_column, changed, count, take

# In standard deviations. It reaches further up, because big fish weigh more.
GRID = np.arange(-7.0, 9.0)
POINTS_A_PIECE = 4
LINES = 11
BATCH = 50_000  # numbers in one array: few enough to stay in the processor's cache


@dataclass(frozen=True)
class Fish:
    """Fish whose growth is known: their `model` holds each one's own L-infinity and K."""

    model: Model
    case: np.ndarray  # in order
    share: np.ndarray  # of its case's recruits
    z: np.ndarray  # standardised log L-infinity

    def __len__(self) -> int:
        return len(self.case)

    def __getitem__(self, index: slice) -> "Fish":
        return Fish(take(self.model, index), self.case[index], self.share[index], self.z[index])


def varies(model: Model) -> bool:
    return bool(model.growth and (np.any(model.growth.linf_cv) or np.any(model.growth.k_cv)))


def fish_of(model: Model, lengths_mm: Sequence[Any], kinds: int = 1) -> Iterator[Fish]:
    """Batches of fish for every case, exact for what jumps or bends at these lengths."""
    cases, ages = count(model), len(age_column(model))
    batch = max(BATCH // (ages * kinds), 10)
    if not varies(model):
        alike = Fish(model, np.arange(cases), np.ones(cases), np.zeros(cases))
        yield from _batches(alike, batch)
        return
    lengths = np.zeros((len(lengths_mm), cases))
    for row, length in enumerate(lengths_mm):
        lengths[row] = length
    step = max(BATCH // (ages * len(lengths) + len(GRID)) // LINES, 1)
    for first in range(0, cases, step):
        some = np.arange(first, min(first + step, cases))
        yield from _batches(_varied(model, some, lengths), batch)


@cache
def gauss_points(number: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre points and weights on 0 to 1."""
    points, weights = legendre.leggauss(number)
    return (points + 1) / 2, weights / 2


@cache
def _lines(number: int) -> tuple[np.ndarray, np.ndarray]:
    return hermite_e.hermegauss(number)


def _batches(fish: Fish, size: int) -> Iterator[Fish]:
    return (fish[first : first + size] for first in range(0, len(fish), size))


def _varied(model: Model, cases: np.ndarray, lengths: np.ndarray) -> Fish:
    assert model.growth
    both = np.any((model.growth.linf_cv > 0) & (model.growth.k_cv > 0))
    offsets, line_weights = _lines(LINES if both else 1)
    case, across = np.repeat(cases, len(offsets)), np.tile(offsets, len(cases))

    cuts = _meeting_places(take(model, case), across, lengths[:, case])
    cuts = np.sort(np.hstack([cuts.T, np.tile(GRID, (len(case), 1))]))
    widths = np.diff(cuts)
    line, piece = np.nonzero(widths > 1e-10)
    points, weights = gauss_points(POINTS_A_PIECE)
    start, width = cuts[line, piece, None], widths[line, piece, None]
    along, line = (start + width * points).ravel(), np.repeat(line, len(points))
    share = (width * weights).ravel() * np.exp(-(along**2) / 2) * line_weights[line % len(offsets)]

    case, place = case[line], case[line] - cases[0]
    model = take(model, case)
    assert model.growth
    z, linf, k = _growth_at(model, along, across[line])
    growth = changed(model.growth, linf_mm=linf, k=k, linf_cv=0.0, k_cv=0.0)
    return Fish(changed(model, growth=growth), case, share / np.bincount(place, share)[place], z)


def _growth_at(model: Model, along: Any, across: Any) -> tuple[np.ndarray, ...]:
    """z, L-infinity and K at a point on a line. Where only one varies, the line follows it."""
    assert model.growth
    growth = model.growth
    linf_sd, k_sd = np.sqrt(np.log1p(growth.linf_cv**2)), np.sqrt(np.log1p(growth.k_cv**2))
    angle = np.arctan2(1.0 * (k_sd > 0), 1.0 * (linf_sd > 0))
    z = along * np.cos(angle) - across * np.sin(angle)
    z_k = along * np.sin(angle) + across * np.cos(angle)
    linf = growth.linf_mm * np.exp(linf_sd * (z - linf_sd / 2))
    return z, linf, growth.k * np.exp(k_sd * (z_k - k_sd / 2))


def _meeting_places(model: Model, across: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Where on each line a fish has each length at each age, or else an end of the line.

    Log length is concave along a line, so Newton's steps rise to the root from below.
    """
    assert model.growth
    (_, linf, k), (_, next_linf, next_k) = (_growth_at(model, at, across) for at in (0.0, 1.0))
    linf_slope, k_slope = np.log(next_linf / linf), np.log(next_k / k)
    grown = np.maximum(age_column(model) - model.growth.t0, 1e-100) * k
    wanted = np.log(np.clip(lengths, 1e-200, 1e100) / linf)[:, None]
    along = np.full(np.broadcast_shapes(wanted.shape, grown.shape), GRID[0])
    for _ in range(60):
        x = np.minimum(grown * np.exp(k_slope * along), 100)
        short = wanted - linf_slope * along - np.log(-np.expm1(-x))
        slope = np.maximum(linf_slope + k_slope * x / np.expm1(x), 1e-100)
        before, along = along, np.clip(along + short / slope, along, GRID[-1])
        if np.all(along - before < 1e-11):
            break
    return along.reshape(-1, len(across))
