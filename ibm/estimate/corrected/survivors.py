"""The fish that a survey would find in a stock that has long been fished under one rule."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.polynomial.legendre import leggauss

from ibm.arrays import Floats
from ibm.estimate.methods.growth import Curve
from ibm.model.fishery import GearCurve

_K_NODES, _K_WEIGHTS = hermegauss(5)
_LENGTH_NODES, _LENGTH_WEIGHTS = leggauss(6)
# An age's lengths are summed in panels, with edges this many standard deviations from the middle...
_PANEL_EDGES_SD = np.array([-5.0, -1.7, 1.7, 5.0])
# ...and at these multiples of a limit, against which the old fish pile up.
_PANEL_EDGES_ABOUT_LIMIT = np.array([0.97, 1.0, 1.01, 1.05])


@dataclass(frozen=True)
class Exposure:
    """The share of F that kills a fish, as a staircase in length. Below the first step it is 0."""

    from_mm: tuple[float, ...]
    shares: tuple[float, ...]

    @property
    def steps(self) -> list[tuple[float, float]]:
        """Each length at which the share changes, and by how much."""
        changes = np.diff(self.shares, prepend=0.0)
        return [(mm, change) for mm, change in zip(self.from_mm, changes, strict=True) if change]


@dataclass(frozen=True)
class SurveyGear:
    min_mm: float
    net: GearCurve | None = None

    def selectivity(self, length_mm: Floats) -> Floats | float:
        """Of fish that are at least `min_mm` long."""
        from scipy.special import expit

        if self.net is None:
            return 1.0
        apart = (length_mm - self.net.middle_mm) / self.net.width_mm
        is_dome = self.net.model == "dome"
        return np.asarray(np.exp(-(apart**2) / 2) if is_dome else expit(np.log(19) * apart))


@dataclass(frozen=True)
class Survivors:
    """Fish of one sex, or of both if they grow alike. Natural deaths are left to the caller.

    Each fish has its own L-infinity and K, from lognormals whose means are those of `curve`.
    """

    curve: Curve
    linf_cv: float
    k_cv: float
    f: float
    exposure: Exposure
    gear: SurveyGear

    def density(self, age: Floats, length_mm: Floats) -> Floats:
        """The share of recruits, for each mm, that the gear finds at these ages and lengths.

        A fish of known age, length and K has the L-infinity that those imply, and so a known time
        at each length. The sum is over a few values of K, set about the likeliest for that fish.
        """
        linf_sd, k_sd = log_sd(self.linf_cv), log_sd(self.k_cv)
        likeliest, width = self._likeliest_k(age, length_mm)
        nodes = _K_NODES.reshape(-1, *[1] * likeliest.ndim)
        k_score = likeliest + width * nodes  # in standard deviations
        k = self.curve.k * np.exp(k_sd * k_score - k_sd**2 / 2)
        years = self._years_grown(age)
        linf = length_mm / -np.expm1(-k * years)
        linf_score = np.log(linf / self.curve.linf_mm) / linf_sd + linf_sd / 2
        exponent = (nodes**2 - k_score**2 - linf_score**2) / 2

        for from_mm, change in self.exposure.steps:
            is_past = length_mm > from_mm
            years_past = years + np.log1p(-(from_mm * is_past) / linf) / k
            exponent -= self.f * change * is_past * np.minimum(years_past, age)

        total = np.tensordot(_K_WEIGHTS, np.exp(exponent), 1)
        caught = self.gear.selectivity(length_mm)
        return np.asarray(total * caught * width / (2 * np.pi * linf_sd * length_mm))

    def at_age(self, age: Floats, longest_mm: float) -> tuple[Floats, Floats]:
        """Lengths, along a new last axis, and the share of recruits that each one stands for."""
        age = age[..., None]
        linf_sd, slope = log_sd(self.linf_cv), self._log_length(age, 0.0)[1]
        sd = np.hypot(linf_sd, slope)
        scores = _PANEL_EDGES_SD / sd
        about_middle = self._log_length(age, scores * slope)[0] + scores * linf_sd**2
        # Of an age that is mostly too short, the gear finds a thin tail just past its minimum.
        about_middle[..., -1:] = np.maximum(
            about_middle[..., -1:], np.log(self.gear.min_mm) + 2 * sd
        )
        limits = [from_mm for from_mm, _ in self.exposure.steps if from_mm > 0]
        fixed = np.log(
            [self.gear.min_mm, longest_mm, *np.outer(limits, _PANEL_EDGES_ABOUT_LIMIT).flat]
        )
        edges = np.concatenate([about_middle, np.ones_like(age) * fixed], axis=-1)
        edges = np.sort(np.maximum(edges, np.log(self.gear.min_mm)))

        half_width = np.diff(edges)[..., None] / 2
        shape = (*age.shape[:-1], -1)
        length_mm = np.exp(edges[..., :-1, None] + half_width * (1 + _LENGTH_NODES)).reshape(shape)
        width_mm = (half_width * _LENGTH_WEIGHTS).reshape(shape) * length_mm
        return length_mm, self.density(age, length_mm) * width_mm

    def _years_grown(self, age: Floats) -> Floats:
        return np.maximum(age - self.curve.t0, 1e-3)

    def _likeliest_k(self, age: Floats, length_mm: Floats) -> tuple[Floats, Floats]:
        """The score of K that best suits each fish, and the SD about it, by Gauss and Newton."""
        linf_sd, log_mm = log_sd(self.linf_cv), np.log(length_mm)
        score: Floats | float = 0.0
        for _ in range(3):
            expected, slope = self._log_length(age, score)
            variance = linf_sd**2 + slope**2
            score = np.clip(slope * (log_mm - expected + slope * score) / variance, -6, 6)
        return np.asarray(score), linf_sd / np.sqrt(variance)

    def _log_length(self, age: Floats, k_score: Floats | float) -> tuple[Floats, Floats]:
        """That of a fish with the median L-infinity, and how fast it rises with K's score."""
        linf_sd, k_sd = log_sd(self.linf_cv), log_sd(self.k_cv)
        progress = self.curve.k * np.exp(k_sd * k_score - k_sd**2 / 2) * self._years_grown(age)
        grown = -np.expm1(-progress)
        log_length = np.log(self.curve.linf_mm * grown) - linf_sd**2 / 2
        return log_length, k_sd * progress * (1 - grown) / grown


def log_sd(cv: float) -> float:
    return float(np.sqrt(np.log1p(cv**2)))
