"""Drawing the uncertain keys.

A draw depends only on the seed, the replicate and the key. It is therefore the same in every
case, on any worker, and when replicates or other keys are added.
"""

import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from ibm.engine.contract import Table
from ibm.errors import InputError
from ibm.scenario import Scenario
from ibm.scenario.cases import as_text
from ibm.scenario.layers import MM_PER_INCH, in_mm
from ibm.scenario.model import valid_range
from ibm.scenario.settings import Distribution
from ibm.scenario.values import is_number

Curve = Callable[[float], float]


@dataclass(frozen=True)
class Uncertain:
    """One key's distribution, cut off at `low` and `high`."""

    key: str
    spec: Distribution
    low: float = -math.inf
    high: float = math.inf
    whole: bool = False

    def quantile(self, chance: float) -> Any:
        if values := self.spec.values:
            return values[int(chance * len(values))]
        # A whole number stands for everything that rounds to it, so the ends get their full share.
        half = 0.5 * self.whole
        cdf, inverse = _curves(self.spec, half)
        first, last = cdf(self.low - half), cdf(self.high + half)
        value = inverse(min(max(first + chance * (last - first), 1e-300), 1 - 2**-53))
        value = min(max(value, self.low), self.high)
        return round(value) if self.whole else float(value)

    def median(self) -> Any:
        values = self.spec.values
        if values and all(map(is_number, values)):
            return sorted(values)[(len(values) - 1) // 2]
        return values[0] if values else self.quantile(0.5)

    def chances(self, seed: int, replicates: range) -> np.ndarray:
        """Uniform numbers strictly between 0 and 1, from raw bits, which NumPy keeps stable."""
        key = zlib.crc32(in_mm(self.key).encode())
        stream = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=[key]))
        bits = stream.advance(replicates.start).random_raw(len(replicates))
        return ((bits >> np.uint64(12)) + 0.5) / 2**52

    def draws(self, seed: int, replicates: range) -> list[Any]:
        return [self.quantile(chance) for chance in self.chances(seed, replicates).tolist()]

    def column(self, draws: list[Any]) -> np.ndarray:
        """Draws for the table, of one type whichever of a list's values came up."""
        values = self.spec.values or ()
        if all(value is False or is_number(value) for value in values):
            return np.array([np.nan if draw is False else draw for draw in draws], float)
        return np.array([as_text(draw) for draw in draws], object)


def uncertain_keys(scenario: Scenario) -> list[Uncertain]:
    return [_within_range(scenario, key, spec) for key, spec in scenario.uncertainty.items()]


def draw(keys: list[Uncertain], seed: int, replicates: range) -> list[dict[str, Any]]:
    """Each replicate's value of each key."""
    columns = {key.key: key.draws(seed, replicates) for key in keys}
    return [{key: draws[i] for key, draws in columns.items()} for i in range(len(replicates))]


def draws_table(keys: list[Uncertain], seed: int, replicates: range) -> Table:
    columns = {key.key: key.column(key.draws(seed, replicates)) for key in keys}
    return {"replicate": np.array(replicates, np.int64)} | columns


def extreme_replicates(keys: list[Uncertain], seed: int, replicates: int) -> Iterator[int]:
    """The replicates with each key's lowest and highest draw, or with each value of its list."""
    for key in keys:
        chances = key.chances(seed, range(replicates))
        if key.spec.values:
            places = (chances * len(key.spec.values)).astype(int)
            yield from np.unique(places, return_index=True)[1].tolist()
        else:
            yield from (int(chances.argmin()), int(chances.argmax()))


def _within_range(scenario: Scenario, key: str, spec: Distribution) -> Uncertain:
    limits = valid_range(in_mm(key))
    if spec.values or not limits:
        return Uncertain(key, spec)
    low, high = limits.low, limits.high
    low = math.nextafter(low, high) if limits.open_low else low
    high = math.nextafter(high, low) if limits.open_high else high
    # Some ranges depend on the section's model.
    for _, model in scenario.groups:
        curve = model.recruitment and model.recruitment.model
        power = model.fecundity and model.fecundity.model == "power"
        if key == "recruitment.steepness" and curve == "beverton_holt":
            high = 1.0
        elif key == "fecundity.a" and power:
            low = math.ulp(0)
        elif key == "fecundity.b" and power:
            low, high = 0.0, 10.0
    if key != in_mm(key):
        low, high = low / MM_PER_INCH, high / MM_PER_INCH
    low = low if spec.low is None else max(low, spec.low)
    high = high if spec.high is None else min(high, spec.high)
    if limits.whole:
        low, high = math.ceil(low), math.floor(high)
    cdf, _ = _curves(spec, half := 0.5 * limits.whole)
    if not cdf(high + half) - cdf(low - half) > 1e-6:
        raise InputError(
            f"{scenario.label}, [uncertainty]: {key} would hardly ever be drawn within the values "
            "that the key can take in this scenario. Check the distribution's numbers."
        )
    return Uncertain(key, spec, low, high, limits.whole)


def _curves(spec: Distribution, widening: float) -> tuple[Curve, Curve]:
    """The distribution function and its inverse. `mean` and `sd` are of the values themselves."""
    mean, sd = spec.mean or 0.0, spec.sd or 1.0
    if spec.distribution == "normal":
        return NormalDist(mean, sd).cdf, NormalDist(mean, sd).inv_cdf
    if spec.distribution == "lognormal":
        variance = math.log1p((sd / mean) ** 2)
        log = NormalDist(math.log(mean) - variance / 2, math.sqrt(variance))
        return lambda x: log.cdf(math.log(x)) if x > 0 else 0.0, lambda p: math.exp(log.inv_cdf(p))
    low, high = spec.low or 0.0, 1.0 if spec.high is None else spec.high
    if spec.distribution != "beta":
        low, high = low - widening, high + widening
    width = high - low
    if spec.distribution == "beta":
        cdf, inverse = _beta((mean - low) / width, sd / width)
    elif spec.distribution == "triangular":
        cdf, inverse = _triangle(((spec.mode or 0.0) - low) / width)
    else:
        cdf = inverse = float
    return lambda x: cdf(min(max((x - low) / width, 0), 1)), lambda p: low + width * inverse(p)


def _beta(mean: float, sd: float) -> tuple[Curve, Curve]:
    from scipy.special import betainc, betaincinv

    size = mean * (1 - mean) / sd**2 - 1
    a, b = mean * size, (1 - mean) * size
    return lambda x: betainc(a, b, x), lambda p: betaincinv(a, b, p)


def _triangle(mode: float) -> tuple[Curve, Curve]:
    def cdf(x: float) -> float:
        return x * x / mode if x < mode or mode == 1 else 1 - (1 - x) ** 2 / (1 - mode)

    def inverse(p: float) -> float:
        return math.sqrt(p * mode) if p < mode else 1 - math.sqrt((1 - p) * (1 - mode))

    return cdf, inverse
