"""Drawing the uncertain keys.

A draw depends only on the seed, the replicate and the key. It is therefore the same in every
case, on any worker, and when replicates or other keys are added.
"""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import Message
from ibm.scenario.inputs import CaseInputs
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import in_mm
from ibm.scenario.settings import Distribution, JointColumn
from ibm.scenario.values import as_text, is_number
from ibm.units import MM_PER_INCH


@dataclass(frozen=True)
class Uncertain:
    """One key's distribution, cut off at `low` and `high`."""

    key: str
    spec: Distribution
    low: float = -math.inf
    high: float = math.inf
    whole: bool = False

    def quantiles(self, chances: Floats) -> list[Any]:
        if values := self.spec.values:
            return [values[int(chance * len(values))] for chance in chances]
        first, last = self.chances_at_the_ends
        drawn = self._curve.ppf(np.clip(first + chances * (last - first), 1e-300, 1 - 2**-53))
        drawn = np.clip(drawn, self.low, self.high)
        return [round(value) if self.whole else value for value in drawn.tolist()]

    @cached_property
    def chances_at_the_ends(self) -> tuple[float, float]:
        first, last = self._curve.cdf([self.low - self._widening, self.high + self._widening])
        return first, last

    @property
    def _widening(self) -> float:
        """A whole number stands for all that rounds to it, so the ends get their full share."""
        return 0.5 if self.whole else 0.0

    @cached_property
    def _curve(self) -> Any:
        return _scipy_distribution(self.spec, self._widening)

    def median(self) -> Any:
        values = self.spec.values
        if values and all(map(is_number, values)):
            return sorted(values)[(len(values) - 1) // 2]
        return values[0] if values else self.quantiles(np.array([0.5]))[0]

    def chances(self, seed: int, replicates: range) -> Floats:
        """Uniform numbers strictly between 0 and 1, from raw bits, which NumPy keeps stable."""
        # Joint keys share one stream, and so take their values from the same row.
        name = "joint" if isinstance(self.spec, JointColumn) else in_mm(self.key)
        stream = np.random.PCG64(
            np.random.SeedSequence(seed, spawn_key=[zlib.crc32(name.encode())])
        )
        bits = stream.advance(replicates.start).random_raw(len(replicates))
        return np.asarray(((bits >> np.uint64(12)) + 0.5) / 2**52)

    def draws(self, seed: int, replicates: range) -> list[Any]:
        return self.quantiles(self.chances(seed, replicates))

    def column(self, draws: list[Any]) -> NDArray[Any]:
        """Draws for the table, of one type whichever of a list's values came up."""
        values = self.spec.values or ()
        if all(value is False or is_number(value) for value in values):
            return np.array([np.nan if draw is False else draw for draw in draws], float)
        return np.array([as_text(draw) for draw in draws], object)


def draw(keys: Sequence[Uncertain], seed: int, replicates: range) -> list[dict[str, Any]]:
    """Each replicate's value of each key."""
    columns = {key.key: key.draws(seed, replicates) for key in keys}
    return [{key: draws[i] for key, draws in columns.items()} for i in range(len(replicates))]


def draws_table(keys: Sequence[Uncertain], seed: int, replicates: range) -> dict[str, NDArray[Any]]:
    columns = {key.key: key.column(key.draws(seed, replicates)) for key in keys}
    return {"replicate": np.array(replicates, np.int64)} | columns


def extreme_replicates(keys: Sequence[Uncertain], seed: int, replicates: int) -> Iterator[int]:
    """The replicates with each key's lowest and highest draw, or with each value of its list."""
    for key in keys:
        ranked = key.chances(seed, range(replicates))
        if values := key.spec.values:
            places = (ranked * len(values)).astype(int)
            if not isinstance(key.spec, JointColumn):
                yield from np.unique(places, return_index=True)[1].tolist()
                continue
            ranked = np.array(values)[places]
        yield from (int(ranked.argmin()), int(ranked.argmax()))


def within_range(
    key: str, spec: Distribution, models: Sequence[CaseInputs], label: str
) -> Uncertain:
    """A distribution, cut off where the key's values end in these models."""
    limits = valid_range(key)
    if spec.values or not limits:
        return Uncertain(key, spec)
    low, high = limits.low, limits.high
    low = math.nextafter(low, high) if limits.open_low else low
    high = math.nextafter(high, low) if limits.open_high else high
    for model in models:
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
    uncertain = Uncertain(key, spec, low, high, limits.whole)
    first, last = uncertain.chances_at_the_ends
    if not last - first > 1e-6:
        words = (
            f"{label}, [uncertainty]: {key} would hardly ever be drawn within the values that the "
            "key can take in this scenario. Check the distribution's numbers."
        )
        raise InputError(Message(words, key=in_mm(key)))
    return uncertain


def _scipy_distribution(spec: Distribution, widening: float) -> Any:
    """`mean` and `sd` are of the values themselves."""
    from scipy import stats

    mean, sd = spec.mean or 0.0, spec.sd or 1.0
    if spec.distribution == "normal":
        return stats.norm(mean, sd)
    if spec.distribution == "lognormal":
        variance = math.log1p((sd / mean) ** 2)
        return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    low, high = spec.low or 0.0, 1.0 if spec.high is None else spec.high
    if spec.distribution == "beta":
        share, spread = (mean - low) / (high - low), sd / (high - low)
        size = share * (1 - share) / spread**2 - 1
        return stats.beta(share * size, (1 - share) * size, low, high - low)
    low, width = low - widening, high - low + 2 * widening
    if spec.distribution == "triangular":
        return stats.triang(((spec.mode or 0.0) - low) / width, low, width)
    return stats.uniform(low, width)
