"""Measures, numbers and harvest rules as a reader sees them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ibm.results.measures import RISK
from ibm.scenario.fishery import RATES, Control, Harvest, Rate
from ibm.scenario.layers import MM_PER_INCH

NONE = "–"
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


def amount(value: float) -> str:
    """At least three digits, with thousands marked."""
    if value and not 1e-3 <= abs(value) < 1e15:
        return f"{value:.2g}"
    return f"{value:,.{max(2 - math.floor(math.log10(abs(value))), 0) if value else 0}f}"


def percent(share: float, decimals: int = 0) -> str:
    """A share near none or all gets a decimal, and a small one is never rounded to none."""
    if not decimals and 1e-12 < min(share, 1 - share) < 0.0095:
        decimals = 1
    step = 10.0 ** -(2 + decimals)
    if 1e-12 < share <= step / 2:
        return f"<{step:.{decimals}%}"
    return f"{share:.{decimals}%}"


def signed(value: float, *, points: bool = False) -> str:
    """A difference; one of two shares is in percentage `points`."""
    if pd.isna(value):
        return NONE
    size = f"{100 * abs(value):.1f}" if points else amount(abs(value))
    return ("" if not value else "+" if value > 0 else "−") + size


def level(share: float) -> str:
    """A threshold, as it was given."""
    return f"{100 * share:g}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(items: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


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


def rule_words(rules: dict[int, Harvest], lengths: Lengths, *, rate: bool = True) -> str:
    """A case's harvest rules, each in a sentence or two. A swept `rate` is left out."""
    spoken = {year: " ".join(_rule(rule, lengths, rate)) for year, rule in rules.items()}
    if len(spoken) == 1:
        return spoken[1]
    years = list(spoken)
    parts = [
        f"From year {year}: {spoken[year]}" for year in years if year in (*years[:2], years[-1])
    ]
    return " ".join(parts) + (f" ({len(years)} rules in all.)" if len(years) > 3 else "")


def is_closed(rule: Harvest) -> bool:
    return not any(
        any(value) if isinstance(value, list) else value
        for rate in rule.zones or [rule]
        for value in (getattr(rate, name) for name in RATES)
    )


def _rule(rule: Harvest, lengths: Lengths, with_rate: bool) -> Iterator[str]:
    if is_closed(rule):
        yield "No fishing."
        return
    who = {"all": "Fish", "females": "Females", "gravid_females": "Gravid females"}[rule.target]
    when = " just before spawning" if rule.timing == "before_spawning" else ""
    if rule.zones:
        sizes = [f"{_span(z.from_mm, z.to_mm, lengths)} at {_rate(z)}" for z in rule.zones]
        yield f"{who} are taken{when}: {listed(sizes)}."
    else:
        size = _span(rule.min_length_mm, rule.max_length_mm, lengths)
        if rule.protected_mm:
            size += f", except those {_span(*rule.protected_mm[:2], lengths=lengths)},"
        rate = f", at {'up to ' * bool(rule.control)}{_rate(rule)}" * with_rate
        yield f"{who} {size} are taken{when}{rate}."
    if rule.min_age or rule.max_age is not None:
        last = "and older" if rule.max_age is None else f"to {rule.max_age}"
        yield f"Only ages {rule.min_age or 0} {last} are fished."
    if rule.gear_min_length_mm:
        yield f"The gear misses fish under {lengths(rule.gear_min_length_mm)}."
    if rule.selectivity:
        yield "The gear catches some sizes less well."
    if rule.release_mortality:
        yield f"{level(rule.release_mortality)} of released fish die."
    if rule.illegal_kept:
        yield f"{level(rule.illegal_kept)} of the illegal fish caught are kept."
    if rule.nonlethal_survival is not None:
        yield f"They are stripped of roe and put back; {level(rule.nonlethal_survival)} survive."
    if rule.control:
        yield f"Each year's rate is set by {_control(rule.control)}."


def _span(low: Any, high: Any, lengths: Lengths) -> str:
    if high is None:
        return f"of {lengths(low)} and longer" if low else "of any length"
    return f"from {lengths(low)} to {lengths(high)}" if low else f"under {lengths(high)}"


def _rate(rate: Rate) -> str:
    name, value = next((n, v) for n in RATES if (v := getattr(rate, n)) is not None)
    if isinstance(value, list):
        return "a rate that depends on age"
    return f"a fishing rate ({'F' if name == 'f' else name}) of {value:g}"


def _control(control: Control) -> str:
    if control.model == "quota":
        fish, roe_kg = control.quota_fish, control.quota_roe_kg
        return "a quota of " + (f"{roe_kg:,g} kg of roe" if fish is None else f"{fish:,.0f} fish")
    return "a stored policy" if control.model == "policy" else "the size of the stock"
