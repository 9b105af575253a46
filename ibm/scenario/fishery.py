"""The sections that describe the people: the fisheries, today's rule and the survey."""

from typing import Annotated, Any, Literal

from ibm.scenario.values import (
    FRACTION,
    LENGTH,
    Age,
    ErrorCv,
    Fraction,
    Length,
    NumberList,
    NumberRange,
    PositiveLength,
    Section,
    Words,
    Years,
    fact,
    regulation,
    setting,
)

RATES = ("cf", "f", "u")
LENGTH_LIMITS = ("min_length_mm", "max_length_mm", "protected_mm")
GEAR_FACTS = ("gear_min_length_mm", "selectivity", "release_mortality", "illegal_kept")

FractionByAge = Annotated[float | list[float], NumberList(FRACTION, or_one=True)]
FByAge = Annotated[float | list[float], NumberList(NumberRange(0, 20, unit="a year"), or_one=True)]
Amount = Annotated[float, NumberRange(0, 1e15)]
Count = Annotated[int, NumberRange(1, 1_000_000, whole=True, unit="fish")]


class Rate(Section):
    """A fishing rate in one of its three spellings: a number, or a list by age."""

    cf: FractionByAge | None = regulation(
        "Fishing mortality, cf",
        "The share of legal fish caught in a year if nothing else killed them.",
        None,
    )
    f: FByAge | None = regulation("Fishing mortality, F", "Instantaneous fishing mortality.", None)
    u: FractionByAge | None = regulation(
        "Exploitation, u", "The share of legal fish caught in a year, as tag returns give it.", None
    )


class Zone(Rate):
    from_mm: Length = regulation("Zone's least length", "The zone's least length.", 0.0)
    to_mm: PositiveLength | None = regulation(
        "Zone's end", "The length at which the zone ends. Left out, it has no end.", None
    )


class Selectivity(Section):
    model: Literal["logistic", "dome"] = fact(
        "Gear's curve", "The shape of the share of the full rate at which each length is caught."
    )
    l50_mm: Length | None = fact(
        "Gear's L50", "Logistic: the length caught at half of the full rate.", None
    )
    l95_mm: PositiveLength | None = fact(
        "Gear's L95", "Logistic: the length caught at 95% of the full rate.", None
    )
    peak_mm: Length | None = fact("Gear's peak", "Dome: the length caught at the full rate.", None)
    sd_mm: PositiveLength | None = fact(
        "Gear's width", "Dome: the standard deviation of its normal curve.", None
    )


class Control(Section):
    model: Literal["threshold", "quota", "policy"] = regulation(
        "Control rule", "How each year's rate is set from the stock, up to the harvest's own rate."
    )
    measure: Literal["relative_eggs", "abundance", "biomass_kg", "mature_females"] = regulation(
        "Measure watched", "What a threshold watches.", "relative_eggs"
    )
    closed_below: Amount | None = regulation(
        "Closed below", "Threshold: there is no fishing at or under this level.", None
    )
    full_above: Amount | None = regulation(
        "Full rate above", "Threshold: the full rate applies at or over this level.", None
    )
    quota_fish: Annotated[float, NumberRange(0, 1e15, unit="fish")] | None = regulation(
        "Quota of fish", "Fish kept in a year; in a non-lethal harvest, females stripped.", None
    )
    quota_roe_kg: Annotated[float, NumberRange(0, 1e15, unit="kg")] | None = regulation(
        "Quota of roe", "Roe taken in a year.", None
    )
    policy_file: Words | None = regulation(
        "Policy", "What `ibm optimize` stored, relative to this file.", None
    )
    observation_cv: ErrorCv = fact("Observation error", "The error in the stock as seen.", 0.0)
    delay_years: Annotated[int, NumberRange(0, 50, whole=True, unit="years")] = fact(
        "Delay", "How old the observation is.", 0
    )
    implementation_cv: ErrorCv = fact("Implementation error", "The error in F as applied.", 0.0)


class Regulation(Rate):
    """What managers choose, in a fishery of the run or in today's."""

    min_length_mm: Length | None = regulation("Minimum length", "The least legal length.", None)
    max_length_mm: PositiveLength | None = regulation(
        "Maximum length", "Fish this long or longer are released: a harvest slot.", None
    )
    protected_mm: Annotated[list[float], NumberList(LENGTH)] | None = regulation(
        "Protected slot", "Two lengths, between which fish are released.", None
    )
    zones: list[Zone] | None = regulation(
        "Zones", "Ranges of length, each with a rate. They replace the rate and the limits.", None
    )
    min_age: Age | None = regulation("Youngest age fished", "The first age that is fished.", None)
    max_age: Age | None = regulation("Oldest age fished", "The last age that is fished.", None)
    target: Literal["all", "females", "gravid_females"] = regulation(
        "Target", "Which fish may be kept.", "all"
    )
    timing: Literal["year_round", "before_spawning", "after_spawning"] = regulation(
        "Timing", "All year, or in one instant just before or just after spawning.", "year_round"
    )
    legal_released: Fraction = regulation(
        "Legal fish released", "The share of the legal fish caught that are put back.", 0.0
    )
    nonlethal_survival: Fraction | None = regulation(
        "Survival of stripping",
        "Roe is taken alive, and this share survive. It needs gravid females, before spawning.",
        None,
    )


class Harvest(Regulation):
    gear_min_length_mm: Length = fact(
        "Smallest fish caught", "The gear catches nothing shorter, legal or not.", 0.0
    )
    selectivity: Selectivity | None = None
    release_mortality: Fraction = fact(
        "Release mortality", "The share of released fish that die.", 0.0
    )
    illegal_kept: Fraction = fact(
        "Illegal fish kept", "The share of the illegal fish caught that are kept.", 0.0
    )
    control: Control | None = None
    changes: list[dict[str, Any]] = regulation(
        "Changes of rule", "Each has a year and any harvest keys, and holds from then on.", []
    )


class TodaysHarvest(Regulation):
    """A fishery before year 1. A rate or a fact that is left out is the case's own."""

    gear_min_length_mm: Length | None = None
    selectivity: Selectivity | None = None
    release_mortality: Fraction | None = None
    illegal_kept: Fraction | None = None


class Today(TodaysHarvest):
    relative_eggs: Annotated[float, NumberRange(0, 1, open_low=True, fraction=True)] | None = fact(
        "Today's eggs",
        "Today's eggs as a share of the unfished stock's. The rate that leaves them is found.",
        None,
    )
    fisheries: dict[str, TodaysHarvest] | None = None


class Survey(Section):
    sample_size: Count = setting("Sample size", "Fish in a sample; all, if there are fewer.")
    years: Years | None = setting(
        "Years sampled", 'A list, or "all". Left out, it is the last year.', None
    )
    source: Literal["stock", "catch"] = setting(
        "Fish sampled", "Whether the live fish or the kept catch are sampled.", "stock"
    )
    min_length_mm: Length = setting("Smallest fish sampled", "No shorter fish is sampled.", 0.0)
    selectivity: Selectivity | None = None
    length_sd_mm: Length = setting(
        "Measuring error", "The standard deviation of a measured length.", 0.0
    )
    aged_per_class: Count | None = setting(
        "Fish aged in a class", "Fish aged in each length class. Left out, all are aged.", None
    )
    class_width_mm: Annotated[float, NumberRange(0.1, 10_000, unit="mm")] = setting(
        "Width of a class", "The width of those length classes.", 10.0
    )
    ageing_cv: ErrorCv = setting("Ageing error", "The CV of an age as read.", 0.0)
    rings_missed: Fraction = setting(
        "Rings missed", "The chance of missing each ring after rings_missed_after_age.", 0.0
    )
    rings_missed_after_age: Age = setting(
        "Rings missed after age", "Rings up to this age are never missed.", 0
    )
    radius_intercept_mm: Length = setting(
        "Length when the ray forms", "The fish's length when its fin ray starts to grow.", 0.0
    )
    radius_cv: ErrorCv = setting("Error in the ray", "The CV of the ray's growth in a year.", 0.0)
    catch_curve_from_age: Age | None = setting(
        "Catch curve's first age",
        "Where the catch curve starts. Left out, the commonest age.",
        None,
    )
