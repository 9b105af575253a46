"""The sections of a scenario that describe the people: the fisheries, today's rule and the survey.

Each class is a section, and each of its fields is a key. `values` tells how a key is declared, and
`populate` hands its value on to the model.
"""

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
    PositiveFraction,
    PositiveLength,
    RateByAge,
    Section,
    Words,
    Years,
    fact,
    regulation,
    setting,
)

# Groups of a fishery's keys that are treated alike.
RATES = ("cf", "f", "u")
LENGTH_LIMITS = ("min_length_mm", "max_length_mm", "protected_mm")
GEAR_FACTS = ("gear_min_length_mm", "selectivity", "release_mortality", "illegal_kept")

# The values that these keys take.

FractionByAge = Annotated[float | list[float], NumberList(FRACTION, or_one=True)]
Lengths = Annotated[list[float], NumberList(LENGTH)]

Amount = Annotated[float, NumberRange(0, 1e15)]
FishQuota = Annotated[float, NumberRange(0, 1e15, unit="fish")]
RoeQuota = Annotated[float, NumberRange(0, 1e15, unit="kg")]
Delay = Annotated[int, NumberRange(0, 50, whole=True, unit="years")]

Count = Annotated[int, NumberRange(1, 1_000_000, whole=True, unit="fish")]
ClassWidth = Annotated[float, NumberRange(0.1, 10_000, unit="mm")]


class Rate(Section):
    """A fishing rate in one of its three spellings: a number, or a list by age."""

    cf: FractionByAge | None = regulation(
        label="Fishing mortality, cf",
        help="The share of legal fish caught in a year if nothing else killed them.",
        default=None,
    )
    f: RateByAge | None = regulation(
        label="Fishing mortality, F",
        help="Instantaneous fishing mortality.",
        default=None,
    )
    u: FractionByAge | None = regulation(
        label="Exploitation, u",
        help="The share of legal fish caught in a year, as tag returns give it.",
        default=None,
    )


class Zone(Rate):
    """[[harvest.zones]]: a range of lengths with a rate of its own."""

    from_mm: Length = regulation(
        label="Zone's least length",
        help="The zone's least length.",
        default=0.0,
    )
    to_mm: PositiveLength | None = regulation(
        label="Zone's end",
        help="The length at which the zone ends. Left out, it has no end.",
        default=None,
    )


class Selectivity(Section):
    """[harvest.selectivity] or [survey.selectivity]: how well a gear catches each length."""

    model: Literal["logistic", "dome"] = fact(
        label="Gear's curve",
        help="The shape of the share of the full rate at which each length is caught.",
    )
    l50_mm: Length | None = fact(
        label="Gear's L50",
        help="Logistic: the length caught at half of the full rate.",
        default=None,
    )
    l95_mm: PositiveLength | None = fact(
        label="Gear's L95",
        help="Logistic: the length caught at 95% of the full rate.",
        default=None,
    )
    peak_mm: Length | None = fact(
        label="Gear's peak",
        help="Dome: the length caught at the full rate.",
        default=None,
    )
    sd_mm: PositiveLength | None = fact(
        label="Gear's width",
        help="Dome: the standard deviation of its normal curve.",
        default=None,
    )


class Control(Section):
    """[harvest.control]: a rule that sets each year's rate from the state of the stock."""

    model: Literal["threshold", "quota", "policy"] = regulation(
        label="Control rule",
        help="How each year's rate is set from the stock, up to the harvest's own rate.",
    )
    measure: Literal["relative_eggs", "abundance", "biomass_kg", "mature_females"] = regulation(
        label="Measure watched",
        help="What a threshold watches.",
        default="relative_eggs",
    )
    closed_below: Amount | None = regulation(
        label="Closed below",
        help="Threshold: there is no fishing at or under this level.",
        default=None,
    )
    full_above: Amount | None = regulation(
        label="Full rate above",
        help="Threshold: the full rate applies at or over this level.",
        default=None,
    )
    quota_fish: FishQuota | None = regulation(
        label="Quota of fish",
        help="Fish kept in a year; in a non-lethal harvest, females stripped.",
        default=None,
    )
    quota_roe_kg: RoeQuota | None = regulation(
        label="Quota of roe",
        help="Roe taken in a year.",
        default=None,
    )
    policy_file: Words | None = regulation(
        label="Policy",
        help="What `ibm optimize` stored, relative to this file.",
        default=None,
    )
    observation_cv: ErrorCv = fact(
        label="Observation error",
        help="The error in the stock as seen.",
        default=0.0,
    )
    delay_years: Delay = fact(
        label="Delay",
        help="How old the observation is.",
        default=0,
    )
    implementation_cv: ErrorCv = fact(
        label="Implementation error",
        help="The error in F as applied.",
        default=0.0,
    )


class Regulation(Rate):
    """The keys that managers choose, which [harvest] and [today] share."""

    min_length_mm: Length | None = regulation(
        label="Minimum length",
        help="The least legal length.",
        default=None,
    )
    max_length_mm: PositiveLength | None = regulation(
        label="Maximum length",
        help="Fish this long or longer are released: a harvest slot.",
        default=None,
    )
    protected_mm: Lengths | None = regulation(
        label="Protected slot",
        help="Two lengths, between which fish are released.",
        default=None,
    )
    zones: list[Zone] | None = regulation(
        label="Zones",
        help="Ranges of length, each with a rate. They replace the rate and the limits.",
        default=None,
    )
    min_age: Age | None = regulation(
        label="Youngest age fished",
        help="The first age that is fished.",
        default=None,
    )
    max_age: Age | None = regulation(
        label="Oldest age fished",
        help="The last age that is fished.",
        default=None,
    )
    target: Literal["all", "females", "gravid_females"] = regulation(
        label="Target",
        help="Which fish may be kept.",
        default="all",
    )
    timing: Literal["year_round", "before_spawning", "after_spawning"] = regulation(
        label="Timing",
        help="All year, or in one instant just before or just after spawning.",
        default="year_round",
    )
    legal_released: Fraction = regulation(
        label="Legal fish released",
        help="The share of the legal fish caught that are put back.",
        default=0.0,
    )
    nonlethal_survival: Fraction | None = regulation(
        label="Survival of stripping",
        help="Roe is taken alive, and this share survive. "
        "It needs gravid females, before spawning.",
        default=None,
    )


class Harvest(Regulation):
    """[harvest] or [fisheries.NAME]: a `Regulation`'s keys, and these."""

    gear_min_length_mm: Length = fact(
        label="Smallest fish caught",
        help="The gear catches nothing shorter, legal or not.",
        default=0.0,
    )
    selectivity: Selectivity | None = None
    release_mortality: Fraction = fact(
        label="Release mortality",
        help="The share of released fish that die.",
        default=0.0,
    )
    illegal_kept: Fraction = fact(
        label="Illegal fish kept",
        help="The share of the illegal fish caught that are kept.",
        default=0.0,
    )
    control: Control | None = None
    changes: list[dict[str, Any]] = regulation(
        label="Changes of rule",
        help="Each has a year and any harvest keys, and holds from then on.",
        default=[],
    )


class TodaysHarvest(Regulation):
    """A fishery before year 1. A rate or a fact that is left out is the case's own.

    Its keys take their labels and their help from [harvest].
    """

    gear_min_length_mm: Length | None = None
    selectivity: Selectivity | None = None
    release_mortality: Fraction | None = None
    illegal_kept: Fraction | None = None


class Today(TodaysHarvest):
    """[today]: the fishing under which the stock of year 1 grew up."""

    relative_eggs: PositiveFraction | None = fact(
        label="Today's eggs",
        help="Today's eggs as a share of the unfished stock's. The rate that leaves them is found.",
        default=None,
    )
    fisheries: dict[str, TodaysHarvest] | None = None


class Survey(Section):
    """[survey]: how a biologist samples the simulated fish, and with what errors."""

    sample_size: Count = setting(
        label="Sample size",
        help="Fish in a sample; all, if there are fewer.",
    )
    years: Years | None = setting(
        label="Years sampled",
        help='A list, or "all". Left out, it is the last year.',
        default=None,
    )
    source: Literal["stock", "catch"] = setting(
        label="Fish sampled",
        help="Whether the live fish or the kept catch are sampled.",
        default="stock",
    )
    min_length_mm: Length = setting(
        label="Smallest fish sampled",
        help="No shorter fish is sampled.",
        default=0.0,
    )
    selectivity: Selectivity | None = None
    length_sd_mm: Length = setting(
        label="Measuring error",
        help="The standard deviation of a measured length.",
        default=0.0,
    )
    aged_per_class: Count | None = setting(
        label="Fish aged in a class",
        help="Fish aged in each length class. Left out, all are aged.",
        default=None,
    )
    class_width_mm: ClassWidth = setting(
        label="Width of a class",
        help="The width of those length classes.",
        default=10.0,
    )
    ageing_cv: ErrorCv = setting(
        label="Ageing error",
        help="The CV of an age as read.",
        default=0.0,
    )
    rings_missed: Fraction = setting(
        label="Rings missed",
        help="The chance of missing each ring after rings_missed_after_age.",
        default=0.0,
    )
    rings_missed_after_age: Age = setting(
        label="Rings missed after age",
        help="Rings up to this age are never missed.",
        default=0,
    )
    radius_intercept_mm: Length = setting(
        label="Length when the ray forms",
        help="The fish's length when its fin ray starts to grow.",
        default=0.0,
    )
    radius_cv: ErrorCv = setting(
        label="Error in the ray",
        help="The CV of the ray's growth in a year.",
        default=0.0,
    )
    catch_curve_from_age: Age | None = setting(
        label="Catch curve's first age",
        help="Where the catch curve starts. Left out, the commonest age.",
        default=None,
    )
