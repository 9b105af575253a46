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
from ibm.messages import KeyName, Origin
from ibm.model.growth import lognormal_sd
from ibm.scenario.checks import HIGHEST_FECUNDITY_POWER
from ibm.scenario.faults import FaultKind, refusal
from ibm.scenario.inputs import CaseInputs
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import Table, in_mm
from ibm.scenario.settings import Distribution, JointColumn
from ibm.scenario.values import NumberRange, as_text, is_number
from ibm.scenario.variation import IN_UNCERTAINTY, JOINT
from ibm.units import MM_PER_INCH

# A chance of exactly 0 or 1 could give an infinite value.
LOWEST_CHANCE = 1e-300
HIGHEST_CHANCE = 1 - 2**-53
LEAST_SHARE_IN_RANGE = 1e-6  # of a distribution; with less, its numbers must be a mistake


@dataclass(frozen=True)
class Uncertain:
    """One uncertain key, ready to be drawn.

    Attributes:
        key: The dotted key, as it was written. Its values are in inches if it is.
        spec: Its distribution, as it was given.
        low: The value at which the distribution is cut off below.
        high: The same above.
        whole: Whether its values are rounded to whole numbers.
    """

    key: str
    spec: Distribution
    low: float = -math.inf
    high: float = math.inf
    whole: bool = False

    def draws(self, seed: int, replicates: range) -> list[Any]:
        """Its value in each of these replicates."""
        return self.quantiles(self.chances(seed, replicates))

    def chances(self, seed: int, replicates: range) -> Floats:
        """A uniform number for each replicate, strictly between 0 and 1."""
        # Joint keys share one stream, and so take their values from the same row.
        stream_name = JOINT if isinstance(self.spec, JointColumn) else in_mm(self.key)
        stream_number = zlib.crc32(stream_name.encode())
        stream = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=[stream_number]))
        # NumPy keeps raw bits the same from version to version. A float holds 52 of the 64.
        bits = stream.advance(replicates.start).random_raw(len(replicates))
        top_bits = bits >> np.uint64(64 - 52)
        return np.asarray((top_bits + 0.5) / 2**52)

    def quantiles(self, chances: Floats) -> list[Any]:
        """For each chance, the value under which that share of the draws fall."""
        listed_values = self.spec.values
        if listed_values:
            return [listed_values[int(chance * len(listed_values))] for chance in chances]
        below_low, below_high = self.chances_at_the_ends
        chances_in_range = below_low + chances * (below_high - below_low)
        values = self._curve.ppf(np.clip(chances_in_range, LOWEST_CHANCE, HIGHEST_CHANCE))
        values = np.clip(values, self.low, self.high)
        if self.whole:
            return [round(value) for value in values.tolist()]
        return list(values.tolist())

    def median(self) -> Any:
        """Its middle value. For a list of anything but numbers, that is the first."""
        listed_values = self.spec.values
        if not listed_values:
            return self.quantiles(np.array([0.5]))[0]
        if all(is_number(value) for value in listed_values):
            middle = (len(listed_values) - 1) // 2
            return sorted(listed_values)[middle]
        return listed_values[0]

    def column(self, draws: list[Any]) -> NDArray[Any]:
        """Draws for a table, of one type whichever of a list's values came up."""
        listed_values = self.spec.values or ()
        if all(value is False or is_number(value) for value in listed_values):
            return np.array([np.nan if value is False else value for value in draws], float)
        return np.array([as_text(value) for value in draws], object)

    @cached_property
    def chances_at_the_ends(self) -> tuple[float, float]:
        """The shares of the uncut distribution that lie below `low`, and below `high`."""
        ends = [self.low - self._widening, self.high + self._widening]
        below_low, below_high = self._curve.cdf(ends)
        return below_low, below_high

    @property
    def _widening(self) -> float:
        """A whole number stands for all that rounds to it, so the ends get their full share."""
        return 0.5 if self.whole else 0.0

    @cached_property
    def _curve(self) -> Any:
        return _scipy_distribution(self.spec, self._widening)


def _scipy_distribution(given: Distribution, widening: float) -> Any:
    """SciPy's form of a distribution. A uniform or triangular one is widened at both ends."""
    from scipy import stats

    mean = given.mean or 0.0
    sd = given.sd or 1.0
    if given.distribution == "normal":
        return stats.norm(mean, sd)
    if given.distribution == "lognormal":
        cv = sd / mean
        median = mean * math.exp(-math.log1p(cv**2) / 2)
        return stats.lognorm(lognormal_sd(cv), scale=median)

    low, high = given.ends
    if given.distribution == "beta":
        # Its two shapes follow from its mean and sd, on a scale from 0 to 1.
        scaled_mean = (mean - low) / (high - low)
        scaled_sd = sd / (high - low)
        shapes_sum = scaled_mean * (1 - scaled_mean) / scaled_sd**2 - 1
        return stats.beta(scaled_mean * shapes_sum, (1 - scaled_mean) * shapes_sum, low, high - low)

    start = low - widening
    width = high - low + 2 * widening
    if given.distribution == "triangular":
        mode = given.mode or 0.0
        return stats.triang((mode - start) / width, start, width)
    return stats.uniform(start, width)


def within_range(
    key: str, given: Distribution, all_inputs: Sequence[CaseInputs], label: str
) -> Uncertain:
    """A key's distribution, cut off where its valid values end.

    Args:
        key: The dotted key, as it was written.
        given: Its distribution.
        all_inputs: The scenario's cases, whose other keys may narrow the range.
        label: How messages name the scenario.
    """
    limits = valid_range(key)
    if given.values or not limits:
        return Uncertain(key, given)
    low, high = _valid_ends(key, limits, all_inputs)
    if key != in_mm(key):
        low /= MM_PER_INCH
        high /= MM_PER_INCH
    if given.low is not None:
        low = max(low, given.low)
    if given.high is not None:
        high = min(high, given.high)
    if limits.whole:
        low = math.ceil(low)
        high = math.floor(high)

    uncertain = Uncertain(key, given, low, high, whole=limits.whole)
    below_low, below_high = uncertain.chances_at_the_ends
    if below_high - below_low > LEAST_SHARE_IN_RANGE:
        return uncertain
    raise refusal(
        Origin(label, IN_UNCERTAINTY),
        KeyName(key),
        " would hardly ever be drawn within the values that the key can take in this scenario. ",
        "Check the distribution's numbers.",
        key=in_mm(key),
        kind=FaultKind.WRONG_VALUE,
    )


def _valid_ends(
    key: str, limits: NumberRange, all_inputs: Sequence[CaseInputs]
) -> tuple[float, float]:
    """The lowest and the highest value that the key can take in every case, in metric units."""
    low = limits.low
    high = limits.high
    if limits.open_low:
        low = math.nextafter(low, math.inf)
    if limits.open_high:
        high = math.nextafter(high, -math.inf)
    for inputs in all_inputs:
        is_beverton_holt = inputs.recruitment and inputs.recruitment.model == "beverton_holt"
        eggs_follow_a_power = inputs.fecundity and inputs.fecundity.model == "power"
        if key == "recruitment.steepness" and is_beverton_holt:
            high = 1.0
        elif key == "fecundity.a" and eggs_follow_a_power:
            low = math.nextafter(0, math.inf)
        elif key == "fecundity.b" and eggs_follow_a_power:
            low = 0.0
            high = HIGHEST_FECUNDITY_POWER
    return low, high


def draw(keys: Sequence[Uncertain], seed: int, replicates: range) -> list[Table]:
    """For each replicate, its value of each key."""
    rows: list[Table] = [{} for _ in replicates]
    for uncertain in keys:
        for row, value in zip(rows, uncertain.draws(seed, replicates), strict=True):
            row[uncertain.key] = value
    return rows


def draws_table(keys: Sequence[Uncertain], seed: int, replicates: range) -> dict[str, NDArray[Any]]:
    """The same draws as columns: `replicate`, and then each key."""
    columns = {"replicate": np.array(replicates, np.int64)}
    for uncertain in keys:
        columns[uncertain.key] = uncertain.column(uncertain.draws(seed, replicates))
    return columns


def extreme_replicates(keys: Sequence[Uncertain], seed: int, replicates: int) -> Iterator[int]:
    """The replicates with each key's lowest and highest draw, or with each value of its list."""
    for uncertain in keys:
        chances = uncertain.chances(seed, range(replicates))
        listed_values = uncertain.spec.values
        if not listed_values:
            yield int(chances.argmin())
            yield int(chances.argmax())
            continue
        positions_drawn = (chances * len(listed_values)).astype(int)
        if isinstance(uncertain.spec, JointColumn):  # its rows are too many to try each
            values_drawn = np.array(listed_values)[positions_drawn]
            yield int(values_drawn.argmin())
            yield int(values_drawn.argmax())
        else:
            _, first_to_draw_each = np.unique(positions_drawn, return_index=True)
            yield from first_to_draw_each.tolist()
