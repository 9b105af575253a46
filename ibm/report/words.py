"""Measures and swept keys as a reader sees them."""

from typing import Any

import pandas as pd

from ibm.report.numerals import NONE, amount, percent
from ibm.results.measures import RISK
from ibm.scenario.layers import MM_PER_INCH

MEASURES = {
    "spr": "SPR",
    "relative_eggs": "Stock's eggs, of unfished",
    "yield_per_recruit_g": "Yield per recruit (g)",
    "harvested_per_recruit": "Recruits harvested",
    "eggs_per_recruit": "Eggs per recruit",
    "yield_kg": "Yield (kg a year)",
    "roe_kg": "Roe (kg a year)",
    "biomass_kg": "Biomass (kg)",
    "abundance": "Abundance (fish)",
    "recruits": "Recruits (fish a year)",
    "mature_females": "Mature females (fish)",
    "spawning_females": "Spawning females (fish)",
    "eggs": "Eggs (a year)",
    "harvested": "Harvest (fish a year)",
    "release_deaths": "Release deaths (fish a year)",
    "natural_deaths": "Natural deaths (fish a year)",
    "mean_length_mm": "Mean length in the stock (mm)",
    "mean_harvest_length_mm": "Mean length of the catch (mm)",
    "mean_harvest_weight_g": "Mean weight of the catch (g)",
    "psd": "PSD",
    "psd_p": "PSD-P",
    "psd_m": "PSD-M",
    "psd_t": "PSD-T",
    "cf": "Fishing rate applied, cf",
    "closed_share": "Years closed",
    "yield_cv": "CV of yield between years",
    "extinct": "Futures in which the stock dies out",
    "stock_to_preferred": "Share reaching preferred",
}
FRACTIONS = (
    *("spr", "relative_eggs", "harvested_per_recruit", "stock_to_", "share_reaching"),
    *(RISK, "extinct", "recovered", "closed_share", "yield_cv"),
)
LIMITS = ("harvest.min_length_mm", "harvest.min_length_in")


class Lengths:
    """The unit in which lengths are shown."""

    def __init__(self, inches: bool) -> None:
        self.mm, self.unit = (MM_PER_INCH, "in") if inches else (1.0, "mm")
        self.label = f"Length ({self.unit})"

    def __call__(self, length_mm: float) -> str:
        return f"{round(length_mm / self.mm, 1):,g} {self.unit}"

    def of_key(self, key: str, value: Any) -> Any:
        """A value of a key or a column, converted if it is a length."""
        if key.endswith("_in"):
            return value * MM_PER_INCH / self.mm
        return value / self.mm if key.endswith("_mm") and not key.startswith("share_") else value

    def heading(self, measure: str) -> str:
        if measure.startswith(RISK):
            level = measure.removeprefix(RISK).removesuffix("pct").replace("_", ".")
            return f"Years with eggs under {level}%"
        return MEASURES.get(measure, measure).replace("(mm)", f"({self.unit})")

    def number(self, measure: str, value: float) -> str:
        if pd.isna(value):
            return NONE
        if measure.startswith(FRACTIONS):
            return percent(value, 1 if measure == "spr" or measure.endswith("recruit") else 0)
        return amount(self.of_key(measure, value))


def key_words(key: str, value: Any, lengths: Lengths) -> str:
    """A swept key's value, as a part of a case's name."""
    name = "" if key in ("name", *LIMITS) else f"{key.rpartition('.')[2]} "
    if isinstance(value, str):
        return name + value
    if is_length := key.endswith(("_mm", "_in")):
        name = name and f"{name[:-4]} "
    if pd.isna(value):
        return f"{name}none" if name else "no limit"
    if not is_length:
        return f"{name}{value:.10g}"
    return name + lengths(lengths.of_key(key, value) * lengths.mm)
