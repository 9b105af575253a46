"""The von Bertalanffy curve, and the spread of fish about it."""

import math
from dataclasses import dataclass, field

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import NOT_IN_JSON, Estimate, NoEstimate
from ibm.estimate.methods.key import Key

PARAMETERS = ("linf_mm", "k", "t0")
K_RANGE = (0.001, 10.0)
FARTHEST_LINF = 5  # times the longest fish

_NO_PLATEAU = "Growth does not level off over the ages sampled, so L-infinity cannot be estimated."
_NO_RISE = "Length does not rise steadily with age in this sample, so no growth curve fits."


@dataclass(frozen=True)
class Curve(Estimate):
    linf_mm: float
    k: float
    t0: float

    def length_at(self, age: Floats | float) -> Floats:
        return np.asarray(self.linf_mm * -np.expm1(-self.k * (age - self.t0)))

    @staticmethod
    def through(age: float, length_mm: float, k: float, t0: float) -> "Curve":
        return Curve(length_mm / -math.expm1(-k * max(age - t0, 1e-3)), k, t0)


@dataclass(frozen=True)
class Growth(Curve):
    linf_mm_se: float
    k_se: float
    t0_se: float
    residual_sd_mm: float
    n: int
    lengths_from: str
    held: tuple[str, ...]  # the parameters that were given
    covariance: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)  # 0 where held


@dataclass(frozen=True)
class Spread(Estimate):
    cv: float
    cv_se: float
    n: int


def von_bertalanffy(
    age: Floats,
    length_mm: Floats,
    key: Key | None = None,
    *,
    linf_mm: float | None = None,
    t0: float | None = None,
    lengths_from: str = "capture",
) -> Growth:
    """Least squares with additive errors, holding L-infinity or t0 where one is given.

    The arrays have a row a fish, and a column a ring if lengths are back-calculated. With a key,
    each fish counts for as many as it stands for. `lengths_from` only labels the result.
    """
    age, length_mm = np.broadcast_arrays(
        *(a[:, None] if a.ndim == 1 else a for a in (age, length_mm))
    )
    weights = key.weight if key else np.ones(len(age))
    used = np.isfinite(age) & (length_mm > 0) & (weights[:, None] > 0)
    fish = np.nonzero(used)[0]
    t, length, weight = age[used], length_mm[used], weights[fish]
    free = np.array([linf_mm is None, True, t0 is None])
    ages, which = np.unique(t, return_inverse=True)
    n, needed = int(used.any(axis=1).sum()), int(free.sum())
    if len(ages) < needed or n <= needed:
        raise NoEstimate(
            f"It needs at least {needed + 1} fish with a length and an age, of {needed} different "
            f"ages; the sample has {n}, of {len(ages)}."
        )
    at_age = np.bincount(which, weight).astype(float)
    curve = _best_curve(ages, np.bincount(which, weight * length) / at_age, at_age, linf_mm, t0)
    if linf_mm is None and curve.linf_mm > FARTHEST_LINF * length.max():
        raise NoEstimate(_NO_PLATEAU)

    residual = length - curve.length_at(t)
    slopes = _gradient(t, curve)[:, free]
    try:
        inverse = np.linalg.inv((slopes.T * weight) @ slopes)
    except np.linalg.LinAlgError:
        raise NoEstimate(_NO_RISE) from None
    variance = np.average(residual**2, weights=weight) * len(t) / (len(t) - needed)
    if len(t) == n and not (key and key.is_subsample):
        covariance = variance * inverse
    else:  # the rings of one fish are not independent, and neither is a subsample
        influence = np.zeros((len(age), needed))
        np.add.at(influence, fish, residual[:, None] * slopes @ inverse)
        covariance = key.covariance(influence) if key else influence.T @ influence
        covariance *= n / (n - needed)
    of_all_three = np.zeros((3, 3))
    of_all_three[np.ix_(free, free)] = covariance
    linf_se, k_se, t0_se = np.where(free, np.sqrt(np.abs(np.diag(of_all_three))), np.nan)
    return Growth(
        curve.linf_mm,
        curve.k,
        curve.t0,
        linf_se,
        k_se,
        t0_se,
        residual_sd_mm=np.sqrt(variance),
        n=n,
        lengths_from=lengths_from,
        held=tuple(name for name, is_free in zip(PARAMETERS, free, strict=True) if not is_free),
        covariance=of_all_three,
    )


def anchor_age(age: Floats) -> float:
    """An age at which a sample's length is well known, however little it tells of L-infinity.

    Curves that are drawn at random stay near the data if they are drawn by their length there.
    """
    return float(np.nanquantile(age, 0.85))


def drawn_curves(fit: Growth, anchor: float, scores: Floats) -> list[Curve]:
    """A curve for each row of three standard normal scores."""
    sizes, directions = np.linalg.eigh(fit.covariance)
    changes = scores @ (directions * np.sqrt(np.maximum(sizes, 0))).T
    length_mm = float(fit.length_at(anchor))
    lengths = length_mm * np.exp(changes @ _gradient(np.array([anchor]), fit)[0] / length_mm)
    ks, t0s = np.maximum(fit.k + changes[:, 1], fit.k / 4), fit.t0 + changes[:, 2]
    return [Curve.through(anchor, *each) for each in zip(lengths, ks, t0s, strict=True)]


def spread(age: Floats, length_mm: Floats, key: Key) -> Spread:
    """The CV of length among fish of one age, pooled over ages 1 and up.

    It is the CV of L-infinity if fish differ in nothing else and are aged without error. Long
    fish count for most, as they do under a length limit.
    """
    used = np.flatnonzero((age >= 1) & (length_mm > 0) & (key.weight > 0))
    used = used[np.bincount(age[used].astype(int))[age[used].astype(int)] > 1]
    if len(used) < 5:
        raise NoEstimate("It needs at least 5 measured fish that share their age with another.")
    which = np.unique(age[used].astype(int), return_inverse=True)[1]
    length, weight = length_mm[used], key.weight[used]
    total = np.bincount(which, weight)
    mean = (np.bincount(which, weight * length) / total)[which]
    unbiased = 1 / (1 - np.bincount(which, weight**2) / total**2)  # n / (n - 1), with weights
    squares, scale = (length - mean) ** 2 * unbiased[which], weight @ mean**2
    cv = np.sqrt(weight @ squares / scale)
    influence = np.zeros((len(age), 1))
    influence[used, 0] = (squares - cv**2 * mean**2) / scale
    se = np.sqrt(key.covariance(influence)[0, 0]) / (2 * cv) if cv else 0.0
    return Spread(cv, se, n=len(used))


def _best_curve(
    ages: Floats, means: Floats, weight: Floats, linf: float | None, t0: float | None
) -> Curve:
    """Given K the curve is linear in the rest, so search K alone, with no starting values."""
    start = ages[0] if t0 is None else t0
    low, high = np.log(K_RANGE)
    for zoom in range(6):
        k = np.exp(np.linspace(low, high, 61))
        left = np.exp(np.minimum(-k[:, None] * (ages - start), 50))
        top, drop = _linear_part(left, means, weight, linf, t0 is not None)
        squares = (means - top[:, None] + drop[:, None] * left) ** 2 @ weight
        best = int(np.argmin(squares))
        if zoom == 0:
            if drop[best] <= 0 or top[best] <= 0 or squares[-1] <= squares[best] * (1 + 1e-9):
                raise NoEstimate(_NO_RISE)
            if best == 0:
                raise NoEstimate(_NO_PLATEAU if linf is None else _NO_RISE)
        low, high = np.log(k[[max(best - 1, 0), min(best + 1, len(k) - 1)]])
    if drop[best] <= 0 or top[best] <= 0:
        raise NoEstimate(_NO_RISE)
    zero_at = start + np.log(drop[best] / top[best]) / k[best]
    return Curve(top[best], k[best], zero_at)


def _linear_part(
    left: Floats, means: Floats, weight: Floats, linf: float | None, t0_held: bool
) -> tuple[Floats, Floats]:
    """For each row of `left`, the best `top` and `drop` in: length = top - drop × left."""

    def through_zero(x: Floats, y: Floats) -> Floats:
        return np.asarray((x * y) @ weight / np.maximum(x**2 @ weight, 1e-300))

    if t0_held:
        top = through_zero(1 - left, means) if linf is None else np.full(len(left), linf)
        return top, top
    if linf is not None:
        return np.full(len(left), linf), through_zero(left, linf - means)
    mean_left, mean = left @ weight / weight.sum(), means @ weight / weight.sum()
    drop = through_zero(mean_left[:, None] - left, means - mean)
    return mean + drop * mean_left, drop


def _gradient(age: Floats, curve: Curve) -> Floats:
    linf, k, t0 = curve.linf_mm, curve.k, curve.t0
    left = np.exp(-k * (age - t0))
    return np.column_stack([1 - left, linf * (age - t0) * left, -linf * k * left])
