"""The sections that describe the people: the harvest and the survey."""

import math
from typing import Annotated, Any, Literal

from ibm.scenario.values import (
    FRACTION,
    LENGTH,
    Age,
    ErrorCv,
    Fraction,
    Length,
    Number,
    Numbers,
    PositiveLength,
    Section,
    Words,
    Years,
)

RATES = ("cf", "f", "u")
LENGTH_LIMITS = ("min_length_mm", "max_length_mm", "protected_mm")

FractionByAge = Annotated[float | list[float], Numbers(FRACTION, or_one=True)]
Amount = Annotated[float, Number(0, 1e15)]
Count = Annotated[int, Number(1, 1_000_000, whole=True)]


class Rate(Section):
    """A fishing rate in one of its three spellings: a number, or a list by age."""

    cf: FractionByAge | None = None
    f: Annotated[float | list[float], Numbers(Number(0, 20), or_one=True)] | None = None
    u: FractionByAge | None = None


class Zone(Rate):
    from_mm: Length = 0.0
    to_mm: PositiveLength | None = None


class Selectivity(Section):
    """The share of the full rate at which a gear catches fish of length L.

    logistic: 1 / (1 + 19^((l50 - L) / (l95 - l50)));  dome: exp(-((L - peak) / sd)² / 2).
    """

    model: Literal["logistic", "dome"]
    l50_mm: Length | None = None
    l95_mm: PositiveLength | None = None
    peak_mm: Length | None = None
    sd_mm: PositiveLength | None = None

    @property
    def middle_and_steepness(self) -> tuple[float, float]:
        """With x = (L - middle) × steepness, the shares are 1 / (1 + e^-x) and exp(-x² / 2)."""
        if self.model == "dome":
            assert self.peak_mm is not None and self.sd_mm
            return self.peak_mm, 1 / self.sd_mm
        assert self.l50_mm is not None and self.l95_mm
        return self.l50_mm, math.log(19) / (self.l95_mm - self.l50_mm)


class Control(Section):
    """Sets each year's rate from the stock, up to the harvest's own rate."""

    model: Literal["threshold", "quota", "policy"]
    measure: Literal["relative_eggs", "abundance", "biomass_kg", "mature_females"] = "relative_eggs"
    closed_below: Amount | None = None
    full_above: Amount | None = None
    quota_fish: Amount | None = None
    quota_roe_kg: Amount | None = None
    policy_file: Words | None = None
    observation_cv: ErrorCv = 0.0
    delay_years: Annotated[int, Number(0, 50, whole=True)] = 0
    implementation_cv: ErrorCv = 0.0


class Harvest(Rate):
    min_length_mm: Length | None = None
    max_length_mm: PositiveLength | None = None
    protected_mm: Annotated[list[float], Numbers(LENGTH)] | None = None
    zones: list[Zone] | None = None
    min_age: Age | None = None
    max_age: Age | None = None
    target: Literal["all", "females", "gravid_females"] = "all"
    timing: Literal["year_round", "before_spawning"] = "year_round"
    gear_min_length_mm: Length = 0.0
    selectivity: Selectivity | None = None
    release_mortality: Fraction = 0.0
    illegal_kept: Fraction = 0.0
    nonlethal_survival: Fraction | None = None
    control: Control | None = None
    changes: list[dict[str, Any]] = []  # noqa: RUF012 (pydantic copies defaults)


class Survey(Section):
    sample_size: Count
    years: Years | None = None
    source: Literal["stock", "catch"] = "stock"
    min_length_mm: Length = 0.0
    selectivity: Selectivity | None = None
    length_sd_mm: Length = 0.0
    aged_per_class: Count | None = None
    class_width_mm: Annotated[float, Number(0.1, 10_000)] = 10.0
    ageing_cv: ErrorCv = 0.0
    rings_missed: Fraction = 0.0
    rings_missed_after_age: Age = 0
    radius_intercept_mm: Length = 0.0
    radius_cv: ErrorCv = 0.0
    catch_curve_from_age: Age | None = None
