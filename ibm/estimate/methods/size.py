"""Weight at length, relative weight and size structure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import Estimate, NoEstimate
from ibm.estimate.methods.key import ON_THE_EDGE
from ibm.estimate.methods.lines import fit_line
from ibm.model.observation import PSD_COLUMNS

SIZE_CLASSES = ("stock_mm", *PSD_COLUMNS.values())


@dataclass(frozen=True)
class PowerLaw(Estimate):
    """log10 value = log10_a + b log10 mm."""

    log10_a: float
    log10_a_se: float
    b: float
    b_se: float
    r_squared: float
    residual_sd_log10: float
    bias_correction: float  # turns the law's median into a mean
    n: int

    def at(self, length_mm: Floats | float) -> Floats:
        return _on_power_law(length_mm, self.log10_a, self.b)

    def in_units(self, length_unit_mm: float, value_unit: float) -> "PowerLaw":
        """The same law for lengths and values in larger units, such as 25.4 mm and 453.6 g."""
        shift = np.log10(length_unit_mm)
        of_mean = self.residual_sd_log10**2 / self.n
        mean_log_mm = np.sqrt(max(self.log10_a_se**2 - of_mean, 0)) / (self.b_se or 1)
        return replace(
            self,
            log10_a=self.log10_a + self.b * shift - np.log10(value_unit),
            log10_a_se=np.sqrt(of_mean + ((mean_log_mm - shift) * self.b_se) ** 2),
        )


@dataclass(frozen=True)
class Mean(Estimate):
    mean: float
    mean_se: float
    sd: float
    n: int


@dataclass(frozen=True)
class RelativeWeight(Mean):
    standard: str


@dataclass(frozen=True)
class SizeStructure(Estimate):
    """Proportional size distributions: percentages of the fish of stock length or more."""

    percent: dict[str, float]  # psd, psd_p and so on, as far as there are classes
    percent_se: dict[str, float]
    n: float  # fish of stock length
    cuts_mm: dict[str, float]  # stock_mm, quality_mm and so on
    standard: str

    def json_fields(self) -> Mapping[str, object]:
        shares: dict[str, float] = {}
        for name, percent in self.percent.items():
            shares |= {name: percent, f"{name}_se": self.percent_se[name]}
        return {**shares, "n": self.n, **self.cuts_mm, "standard": self.standard}


def power_law(length_mm: Floats, values: Floats, what: str) -> PowerLaw:
    """The line through the logarithms. `what` names one of the values, for messages."""
    logs = np.log10(np.where(values > 0, values, np.nan))
    line = fit_line(np.log10(length_mm), logs, f"fish with a length and {what}")
    return PowerLaw(
        log10_a=line.intercept,
        log10_a_se=line.intercept_se,
        b=line.slope,
        b_se=line.slope_se,
        r_squared=line.r_squared,
        residual_sd_log10=line.residual_sd,
        bias_correction=np.exp(min(line.residual_sd * np.log(10), 30) ** 2 / 2),
        n=line.n,
    )


def _on_power_law(length_mm: Floats | float, log10_a: float, b: float) -> Floats:
    return np.asarray(10 ** (log10_a + b * np.log10(length_mm)))


def relative_weights(length_mm: Floats, weight_g: Floats, standard: Sequence[float]) -> Floats:
    """Each fish's weight as a percentage of the standard; NaN for fish too short for it."""
    log10_a, b, shortest_mm = standard
    percent = 100 * weight_g / _on_power_law(length_mm, log10_a, b)
    return np.where(length_mm + ON_THE_EDGE >= shortest_mm, percent, np.nan)


def mean_of(values: Floats, what: str) -> Mean:
    values = values[np.isfinite(values)]
    if not len(values):
        raise NoEstimate(f"No fish has {what}.")
    sd = values.std(ddof=1) if len(values) > 1 else np.nan
    return Mean(values.mean(), sd / np.sqrt(len(values)), sd, len(values))


def at_or_over(length_mm: Floats, count: Floats, cuts_mm: Sequence[float]) -> Floats:
    return np.array([count[length_mm + ON_THE_EDGE >= cut].sum() for cut in cuts_mm])


def size_structure(
    length_mm: Floats, count: Floats, cuts_mm: Sequence[float], standard: str
) -> SizeStructure:
    """`standard` says whose size classes these are."""
    stock, *longer = at_or_over(length_mm, count, cuts_mm)
    if not stock:
        raise NoEstimate(f"No fish is of stock length ({cuts_mm[0]:g} mm).")
    share = np.array(longer) / stock
    share_se = np.sqrt(np.maximum(share * (1 - share), 0) / stock)
    return SizeStructure(
        percent=dict(zip(PSD_COLUMNS, 100 * share, strict=False)),
        percent_se=dict(zip(PSD_COLUMNS, 100 * share_se, strict=False)),
        n=stock,
        cuts_mm=dict(zip(SIZE_CLASSES, cuts_mm, strict=False)),
        standard=standard,
    )
