"""The fish that a survey would find in a stock that has long been fished under one rule.

Each fish has its own L∞ and K, drawn from lognormal distributions. A "score" says where a value
lies in its distribution, in standard deviations of its logarithm.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.polynomial.legendre import leggauss

from ibm.arrays import Floats, Number
from ibm.estimate.methods.growth import LEAST_YEARS_GROWN, Curve
from ibm.model.fishery import GearCurve, Rule
from ibm.model.growth import GrowthCurve, lognormal_sd
from ibm.theory.arrays import as_float

# A sum over K takes these few points of a normal curve, each with its weight.
_K_NODES, _K_WEIGHTS = hermegauss(5)
_STEPS_TO_LIKELIEST_K = 3
_FARTHEST_K_SCORE = 6
# A sum over one age's lengths is cut into panels, and takes these points of each.
_LENGTH_NODES, _LENGTH_WEIGHTS = leggauss(6)
# The panels have edges this many standard deviations from the age's middle length...
_PANEL_EDGES_SD = np.array([-5.0, -1.7, 1.7, 5.0])
# ...and at these multiples of a limit, against which the old fish pile up.
_PANEL_EDGES_ABOUT_LIMIT = np.array([0.97, 1.0, 1.01, 1.05])


@dataclass(frozen=True)
class Exposure:
    """The share of F that kills a fish, as a staircase in length. Below the first step it is 0.

    Attributes:
        from_mm: The length at which each step starts, shortest first.
        shares: The share on that step.
    """

    from_mm: tuple[float, ...]
    shares: tuple[float, ...]

    @classmethod
    def under(cls, rule: Rule) -> "Exposure":
        """That of a minimum or a slot. A caught fish dies if it is kept, or of being released."""
        from_mm = []
        shares = []
        for edge_mm in sorted({rule.gear_min_length_mm, rule.min_length_mm, rule.max_length_mm}):
            if rule.gear_min_length_mm <= edge_mm < np.inf:
                outcomes = rule.outcomes(rule.is_legal_length(edge_mm))
                from_mm.append(edge_mm)
                shares.append(float(outcomes.kept + outcomes.lost))
        return cls(tuple(from_mm), tuple(shares))

    @cached_property
    def steps(self) -> list[tuple[float, float]]:
        """Each length in mm at which the share changes, and by how much."""
        changes = np.diff(self.shares, prepend=0.0)
        return [(mm, change) for mm, change in zip(self.from_mm, changes, strict=True) if change]


@dataclass(frozen=True)
class SurveyGear:
    """Which fish the survey catches.

    Attributes:
        min_mm: It catches nothing shorter.
        net: Its selectivity from there on. None catches all lengths alike.
    """

    min_mm: float
    net: GearCurve | None = None

    def selectivity(self, length_mm: Floats) -> Number:
        """The share of the full rate at which it catches fish that are at least `min_mm` long."""
        return self.net.selectivity(length_mm) if self.net else 1.0


@dataclass(frozen=True)
class Survivors:
    """Fish of one sex, or of both if they grow alike. Natural deaths are left to the caller.

    Attributes:
        curve: The mean L∞ and K of the recruits, and their t0.
        linf_cv: How much L∞ varies among them.
        k_cv: How much K does.
        f: F, the rate of capture, per year.
        exposure: The share of F that kills a fish of each length.
        gear: The survey's gear.
    """

    curve: Curve
    linf_cv: float
    k_cv: float
    f: float
    exposure: Exposure
    gear: SurveyGear

    def density(self, age: Floats, length_mm: Floats) -> Floats:
        """The share of recruits, for each mm, that the gear finds at these ages and lengths.

        A fish of known age, length and K has the L∞ that those imply, and so a known time at each
        length. The sum is over a few values of K, set about the likeliest for that fish.
        """
        linf_sd = lognormal_sd(self.linf_cv)
        years_grown = self._years_grown(age)
        likeliest_k_score, k_score_sd = self._likeliest_k(years_grown, length_mm)
        nodes = np.expand_dims(_K_NODES, tuple(range(1, likeliest_k_score.ndim + 1)))
        k_score = likeliest_k_score + k_score_sd * nodes  # the first axis runs over the nodes
        k = self._k_at(k_score)
        linf_mm = length_mm / _share_grown(k, years_grown)
        linf_score = np.log(linf_mm / self.curve.linf_mm) / linf_sd + linf_sd / 2

        # How common such a fish is among the recruits. The nodes' own normal curve is taken out.
        log_chance = (nodes**2 - k_score**2 - linf_score**2) / 2
        # How likely it is to have escaped the fishery.
        growth_since_t0 = GrowthCurve(as_float(linf_mm), as_float(k), t0=0.0)
        for from_mm, change in self.exposure.steps:
            years_past = years_grown  # with no limit, a fish is exposed once it has any length
            if from_mm > 0:
                years_past = years_grown - growth_since_t0.age_at_length(from_mm)
            years_exposed = np.clip(years_past, 0, age)
            log_chance -= self.f * change * years_exposed

        summed_over_k = np.tensordot(_K_WEIGHTS, np.exp(log_chance), 1)
        caught = summed_over_k * self.gear.selectivity(length_mm)
        return np.asarray(caught * k_score_sd / (2 * np.pi * linf_sd * length_mm))

    def at_age(self, age: Floats, longest_mm: float) -> tuple[Floats, Floats]:
        """A few lengths that stand for all the fish that the gear finds at each age.

        Args:
            age: In years.
            longest_mm: A length just over that of the sample's longest fish.

        Returns:
            The lengths in mm, along a new last axis, and the share of recruits that each has.
        """
        shape = (*age.shape, -1)
        age = age[..., None]
        log_edges = self._log_panel_edges(age, longest_mm)
        half_width = np.diff(log_edges)[..., None] / 2
        log_length = log_edges[..., :-1, None] + half_width * (1 + _LENGTH_NODES)
        length_mm = np.exp(log_length).reshape(shape)
        width_mm = (half_width * _LENGTH_WEIGHTS).reshape(shape) * length_mm
        return length_mm, self.density(age, length_mm) * width_mm

    def _log_panel_edges(self, age: Floats, longest_mm: float) -> Floats:
        """The logs of the lengths that cut each age into panels, in order along the last axis."""
        linf_sd = lognormal_sd(self.linf_cv)
        years_grown = self._years_grown(age)
        _, sd_from_k = self._log_length(years_grown, k_score=0.0)
        length_sd = np.hypot(linf_sd, sd_from_k)
        # L∞ and K each take their share of a fish's distance from the middle.
        distance = _PANEL_EDGES_SD / length_sd
        with_k_moved, _ = self._log_length(years_grown, k_score=distance * sd_from_k)
        about_middle = with_k_moved + distance * linf_sd**2
        # Of an age that is mostly too short, the gear finds a thin tail just past its minimum.
        log_gear_min = np.log(self.gear.min_mm)
        about_middle[..., -1:] = np.maximum(about_middle[..., -1:], log_gear_min + 2 * length_sd)

        fixed_mm = [self.gear.min_mm, longest_mm]
        for from_mm, _ in self.exposure.steps:
            if from_mm > 0:
                fixed_mm.extend(from_mm * _PANEL_EDGES_ABOUT_LIMIT)
        fixed = np.ones_like(age) * np.log(fixed_mm)
        edges = np.concatenate([about_middle, fixed], axis=-1)
        return np.sort(np.maximum(edges, log_gear_min))

    def _years_grown(self, age: Floats) -> Floats:
        """The years since t0."""
        return np.maximum(age - self.curve.t0, LEAST_YEARS_GROWN)

    def _k_at(self, k_score: Number) -> Floats:
        """The K of a fish with this score."""
        k_sd = lognormal_sd(self.k_cv)
        return np.asarray(self.curve.k * np.exp(k_sd * k_score - k_sd**2 / 2))

    def _likeliest_k(self, years_grown: Floats, length_mm: Floats) -> tuple[Floats, Floats]:
        """The score of K that best suits each fish, and the SD about it, by Gauss and Newton."""
        linf_sd = lognormal_sd(self.linf_cv)
        log_length = np.log(length_mm)
        k_score: Number = 0.0
        for _ in range(_STEPS_TO_LIKELIEST_K):
            expected, slope = self._log_length(years_grown, k_score)
            variance = linf_sd**2 + slope**2
            k_score = slope * (log_length - expected + slope * k_score) / variance
            k_score = np.clip(k_score, -_FARTHEST_K_SCORE, _FARTHEST_K_SCORE)
        return np.asarray(k_score), linf_sd / np.sqrt(variance)

    def _log_length(self, years_grown: Floats, k_score: Number) -> tuple[Floats, Floats]:
        """The log length of a fish with the median L∞, and how fast it rises with K's score."""
        k = self._k_at(k_score)
        share_grown = _share_grown(k, years_grown)
        log_length = np.log(self.curve.linf_mm * share_grown) - lognormal_sd(self.linf_cv) ** 2 / 2
        slope = lognormal_sd(self.k_cv) * (k * years_grown) * (1 - share_grown) / share_grown
        return log_length, slope


def _share_grown(k: Floats, years_grown: Floats) -> Floats:
    """The share of its L∞ that a fish with this K has reached, so many years after t0."""
    return GrowthCurve(linf_mm=1.0, k=as_float(k), t0=0.0).share_grown(years_grown)
