"""Weight at length, relative weight and size structure."""

from collections.abc import Sequence

import numpy as np

from ibm.estimate.failure import Estimate, NoEstimate
from ibm.estimate.key import ON_THE_EDGE
from ibm.estimate.lines import fit_line
from ibm.scenario.biology import PSD_COLUMNS

SIZE_CLASSES = ("stock_mm", *PSD_COLUMNS.values())


def power_law(length_mm: np.ndarray, values: np.ndarray, what: str) -> Estimate:
    """log10 value = log10_a + b log10 length. `bias_correction` turns its median into a mean."""
    logs = np.log10(np.where(values > 0, values, np.nan))
    line = fit_line(np.log10(length_mm), logs, f"fish with a length and {what}")
    return {
        "log10_a": line.intercept,
        "log10_a_se": line.intercept_se,
        "b": line.slope,
        "b_se": line.slope_se,
        "r_squared": line.r_squared,
        "residual_sd_log10": line.residual_sd,
        "bias_correction": np.exp(min(line.residual_sd * np.log(10), 30) ** 2 / 2),
        "n": line.n,
    }


def on_power_law(length_mm: np.ndarray, law: Estimate) -> np.ndarray:
    return 10 ** (law["log10_a"] + law["b"] * np.log10(length_mm))


def relative_weights(
    length_mm: np.ndarray, weight_g: np.ndarray, standard: Sequence[float]
) -> np.ndarray:
    """Each fish's weight as a percentage of the standard; NaN for fish too short for it."""
    log10_a, b, shortest_mm = standard
    percent = 100 * weight_g / on_power_law(length_mm, {"log10_a": log10_a, "b": b})
    return np.where(length_mm + ON_THE_EDGE >= shortest_mm, percent, np.nan)


def mean_of(values: np.ndarray, what: str) -> Estimate:
    values = values[np.isfinite(values)]
    if not len(values):
        raise NoEstimate(f"No fish has {what}.")
    sd = values.std(ddof=1) if len(values) > 1 else np.nan
    return {"mean": values.mean(), "mean_se": sd / np.sqrt(len(values)), "sd": sd, "n": len(values)}


def at_or_over(length_mm: np.ndarray, count: np.ndarray, cuts_mm: Sequence[float]) -> np.ndarray:
    return np.array([count[length_mm + ON_THE_EDGE >= cut].sum() for cut in cuts_mm])


def size_structure(length_mm: np.ndarray, count: np.ndarray, cuts_mm: Sequence[float]) -> Estimate:
    """Proportional size distributions: percentages of the fish of stock length or more."""
    stock, *longer = at_or_over(length_mm, count, cuts_mm)
    if not stock:
        raise NoEstimate(f"No fish is of stock length ({cuts_mm[0]:g} mm).")
    found: Estimate = {}
    for name, share in zip(PSD_COLUMNS, np.array(longer) / stock, strict=False):
        se = np.sqrt(max(share * (1 - share), 0) / stock)
        found |= {name: 100 * share, f"{name}_se": 100 * se}
    return found | {"n": stock} | dict(zip(SIZE_CLASSES, cuts_mm, strict=False))
