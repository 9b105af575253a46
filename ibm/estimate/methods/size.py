"""Weight and eggs at length, relative weight, and size structure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats, Number
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.estimate.methods.key import ON_THE_EDGE
from ibm.estimate.methods.lines import fit_line
from ibm.messages import Millimetres
from ibm.model.growth import WeightCurve
from ibm.model.observation import PSD_COLUMNS, SIZE_CLASSES


@dataclass(frozen=True)
class PowerLaw(Estimate):
    """log10 value = log10_a + b log10 length, for lengths in mm. The value is grams or eggs.

    Attributes:
        log10_a: The intercept.
        b: The power of length.
        r_squared: The share of the variance of the log values that the line explains.
        residual_sd_log10: The standard deviation of the log values about the line.
        bias_correction: The factor that turns the law's median into a mean.
        n: The number of fish.
    """

    log10_a: float
    log10_a_se: float
    b: float
    b_se: float
    r_squared: float
    residual_sd_log10: float
    bias_correction: float
    n: int

    def at(self, length_mm: Number) -> Floats:
        """The median value of fish of this length."""
        # Not by `WeightCurve`: a few odd fish can give an a that underflows and a b that overflows.
        return np.asarray(10 ** (self.log10_a + self.b * np.log10(length_mm)))

    def in_units(self, length_unit_mm: float, value_unit: float) -> "PowerLaw":
        """The same law for lengths and values in larger units, such as 25.4 mm and 453.6 g."""
        log_unit = np.log10(length_unit_mm)
        # The intercept's error grows with its distance from the sample's mean log length.
        variance_at_mean = self.residual_sd_log10**2 / self.n
        variance_from_slope = max(self.log10_a_se**2 - variance_at_mean, 0)
        mean_log_mm = np.sqrt(variance_from_slope) / (self.b_se or 1)
        return replace(
            self,
            log10_a=self.log10_a + self.b * log_unit - np.log10(value_unit),
            log10_a_se=np.sqrt(variance_at_mean + ((mean_log_mm - log_unit) * self.b_se) ** 2),
        )


@dataclass(frozen=True)
class SampleMean(Estimate):
    """The mean of one value for each fish.

    Attributes:
        mean: That mean.
        sd: The standard deviation among the fish.
        n: The number of fish.
    """

    mean: float
    mean_se: float
    sd: float
    n: int


@dataclass(frozen=True)
class RelativeWeight(SampleMean):
    """The mean weight, as a percentage of the standard weight for the length.

    Attributes:
        standard: Whose standard weight it is, in words.
    """

    standard: str


@dataclass(frozen=True)
class SizeStructure(Estimate):
    """Proportional size distributions: percentages of the fish of stock length or more.

    Attributes:
        percent: "psd", "psd_p" and so on, as far as there are classes.
        n: The number of fish of stock length or more.
        cuts_mm: Where each class starts: "stock_mm", "quality_mm" and so on.
        standard: Whose size classes these are, in words.
    """

    percent: dict[str, float]
    percent_se: dict[str, float]
    n: float
    cuts_mm: dict[str, float]
    standard: str

    def json_fields(self) -> Mapping[str, object]:
        """The entries of the dictionaries become fields of their own."""
        flat: dict[str, object] = {}
        for name, percent in self.percent.items():
            flat[name] = percent
            flat[f"{name}_se"] = self.percent_se[name]
        flat["n"] = self.n
        flat.update(self.cuts_mm)
        flat["standard"] = self.standard
        return flat


def power_law(length_mm: Floats, values: Floats, value_name: str) -> PowerLaw:
    """The line through the logarithms. `value_name` names one of the values, as "a weight"."""
    log_values = np.log10(np.where(values > 0, values, np.nan))
    line = fit_line(np.log10(length_mm), log_values, f"fish with a length and {value_name}")
    natural_log_sd = min(line.residual_sd * np.log(10), 30)  # any more would overflow
    return PowerLaw(
        log10_a=line.intercept,
        log10_a_se=line.intercept_se,
        b=line.slope,
        b_se=line.slope_se,
        r_squared=line.r_squared,
        residual_sd_log10=line.residual_sd,
        bias_correction=np.exp(natural_log_sd**2 / 2),
        n=line.n,
    )


def relative_weights(length_mm: Floats, weight_g: Floats, standard: Sequence[float]) -> Floats:
    """Each fish's weight as a percentage of the standard; NaN for a fish too short for it.

    Args:
        length_mm: Each fish's length.
        weight_g: Its weight.
        standard: The standard weight's log10 a and b, and the shortest length in mm that it is for.
    """
    log10_a, b, shortest_mm = standard
    percent = 100 * weight_g / WeightCurve(log10_a, b).weight_at(length_mm)
    return np.where(length_mm + ON_THE_EDGE >= shortest_mm, percent, np.nan)


def mean_of(values: Floats, value_name: str) -> SampleMean:
    """The mean of those values that are known. `value_name` names one of them."""
    values = values[np.isfinite(values)]
    n = len(values)
    if not n:
        raise NoEstimate(f"No fish has {value_name}.")
    sd = values.std(ddof=1) if n > 1 else np.nan
    return SampleMean(mean=values.mean(), mean_se=sd / np.sqrt(n), sd=sd, n=n)


def at_or_over(length_mm: Floats, count: Floats, cuts_mm: Sequence[float]) -> Floats:
    """For each of the cuts, the number of fish that are at least so long."""
    return np.array([count[length_mm + ON_THE_EDGE >= cut_mm].sum() for cut_mm in cuts_mm])


def size_structure(
    length_mm: Floats, count: Floats, cuts_mm: Sequence[float], standard: str
) -> SizeStructure:
    """The PSD of each class above the first, which is stock. `standard` only labels the result."""
    fish_reaching = at_or_over(length_mm, count, cuts_mm)
    stock_fish = fish_reaching[0]
    if not stock_fish:
        raise NoEstimate("No fish is of stock length (", Millimetres(cuts_mm[0]), ").")
    share = fish_reaching[1:] / stock_fish
    share_se = np.sqrt(np.maximum(share * (1 - share), 0) / stock_fish)
    return SizeStructure(
        percent=dict(zip(PSD_COLUMNS, 100 * share, strict=False)),
        percent_se=dict(zip(PSD_COLUMNS, 100 * share_se, strict=False)),
        n=stock_fish,
        cuts_mm=dict(zip(SIZE_CLASSES, cuts_mm, strict=False)),
        standard=standard,
    )
