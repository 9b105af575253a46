"""The sections that describe the fish."""

from typing import Annotated, Literal

from ibm.model.curves import MAX_AGE
from ibm.scenario.values import (
    Fraction,
    NumberList,
    NumberRange,
    PositiveAge,
    PositiveLength,
    Section,
    fact,
)

MAX_RECRUITS = 1e9
MAX_INTERVALS = 100

Spread = Annotated[float, NumberRange(0, 0.5, fraction=True)]
Linf = Annotated[float, NumberRange(1, 20_000, unit="mm")]
GrowthRate = Annotated[float, NumberRange(0.001, 10, unit="a year")]
AgeAtNoLength = Annotated[float, NumberRange(-50, 20, unit="years")]
Intercept = Annotated[float, NumberRange(-20, 5)]
Exponent = Annotated[float, NumberRange(0, 6, open_low=True)]
CmByAge = Annotated[
    float | list[float], NumberList(NumberRange(0, 1, open_high=True, fraction=True), or_one=True)
]
MByAge = Annotated[float | list[float], NumberList(NumberRange(0, 20, unit="a year"), or_one=True)]
ExactAge = Annotated[float, NumberRange(0, MAX_AGE, unit="years")]
Interval = Annotated[
    int | list[int],
    NumberList(NumberRange(1, 50, whole=True, unit="years"), or_one=True, at_most=MAX_INTERVALS),
]
Coefficient = Annotated[float, NumberRange(-1e12, 1e12)]


class Stock(Section):
    max_age: PositiveAge | None = fact(
        "Oldest age", "Fish leave the stock at this age. Left out, they live on.", None
    )
    recruit_age: Annotated[int, NumberRange(0, 1, whole=True, unit="years")] = fact(
        "Age of the recruits", "The age at which recruits are counted: 0, as in FAMS, or 1.", 0
    )
    female_fraction: Annotated[float, NumberRange(0, 1, open_low=True, fraction=True)] = fact(
        "Share female", "The share of the recruits that are female.", 0.5
    )


class MaleGrowth(Section):
    linf_mm: Linf | None = fact("Males' L∞", "Males' mean L∞, if it differs.", None)
    k: GrowthRate | None = fact("Males' K", "Males' mean K, if it differs.", None)
    t0: AgeAtNoLength | None = fact("Males' t0", "Males' t0, if it differs.", None)
    linf_cv: Spread | None = fact("Males' CV of L∞", "Males' CV of L∞, if it differs.", None)
    k_cv: Spread | None = fact("Males' CV of K", "Males' CV of K, if it differs.", None)


class Growth(Section):
    linf_mm: Linf = fact("L∞", "The length that a fish grows toward: the mean among fish.")
    k: GrowthRate = fact("K", "Von Bertalanffy's growth coefficient: the mean among fish.")
    t0: AgeAtNoLength = fact("t0", "The age at which the growth curve has length 0.", 0.0)
    linf_cv: Spread = fact("CV of L∞", "How much L∞ varies among fish.", 0.0)
    k_cv: Spread = fact("CV of K", "How much K varies among fish.", 0.0)
    heritability: Fraction = fact("Heritability", "The heritability of L∞.", 0.0)
    natural_selection: Literal["balanced", "unopposed"] = fact(
        "Natural selection",
        "Whether a cost of fast growth keeps an unfished stock from evolving.",
        "balanced",
    )
    male: MaleGrowth | None = None


class MaleWeight(Section):
    log10_a: Intercept | None = fact("Males' intercept", "Males' log10_a, if it differs.", None)
    b: Exponent | None = fact("Males' slope", "Males' b, if it differs.", None)


class Weight(Section):
    log10_a: Intercept = fact("Weight intercept", "In log10 weight = log10_a + b log10 length.")
    b: Exponent = fact("Weight slope", "The power of length in the weight equation: near 3.")
    units: Literal["mm_g", "in_lb"] = fact(
        "Units of the equation",
        "Whether log10_a is for millimetres and grams, or for inches and pounds.",
        "mm_g",
    )
    male: MaleWeight | None = None


class MaleMortality(Section):
    cm: CmByAge | None = fact(
        "Natural mortality, cm", "The share that would die in a year with no fishing.", None
    )
    m: MByAge | None = fact("Natural mortality, M", "Instantaneous natural mortality.", None)
    reference_length_mm: PositiveLength | None = fact(
        "Reference length",
        "Makes natural mortality follow a fish's own length: cm or m holds at this length.",
        None,
    )
    length_power: Annotated[float, NumberRange(-3, 3)] | None = fact(
        "Power of length", "M = m (length / reference)^power. Left out, it is Lorenzen's -1.", None
    )


class Mortality(MaleMortality):
    male: MaleMortality | None = None


class Maturity(Section):
    """Males with no keys of their own mature as females do."""

    female_age: PositiveAge | None = fact(
        "Females' age at maturity", "The age at which females mature.", None
    )
    female_full_age: PositiveAge | None = fact(
        "Age when all females are mature", "Makes a ramp from female_age to this age.", None
    )
    female_length_mm: PositiveLength | None = fact(
        "Females' length at maturity", "The length at which every female matures.", None
    )
    female_l50_mm: PositiveLength | None = fact(
        "Females' L50", "The length at which half of the females are mature.", None
    )
    female_l95_mm: PositiveLength | None = fact(
        "Females' L95", "The length at which 95% of the females are mature.", None
    )
    female_a50: ExactAge | None = fact(
        "Females' A50", "The age at which half of the females are mature.", None
    )
    female_a95: ExactAge | None = fact(
        "Females' A95", "The age at which 95% of the females are mature.", None
    )
    male_age: PositiveAge | None = fact(
        "Males' age at maturity", "The age at which males mature.", None
    )
    male_l50_mm: PositiveLength | None = fact(
        "Males' L50", "The length at which half of the males are mature.", None
    )
    male_l95_mm: PositiveLength | None = fact(
        "Males' L95", "The length at which 95% of the males are mature.", None
    )
    male_a50: ExactAge | None = fact(
        "Males' A50", "The age at which half of the males are mature.", None
    )
    male_a95: ExactAge | None = fact(
        "Males' A95", "The age at which 95% of the males are mature.", None
    )


class Spawning(Section):
    female_interval: Interval = fact(
        "Females' spawning interval",
        "Years from one spawning to the next. From a list, each female draws her own.",
        1,
    )
    male_interval: Interval = fact(
        "Males' spawning interval",
        "Years from one spawning to the next. From a list, each male draws his own.",
        1,
    )


class Fecundity(Section):
    model: Literal["power", "linear", "weight", "age"] = fact(
        "Fecundity equation",
        "Eggs a spawning. power: a L^b; linear: a + b L; weight: a + b W; age: the list in eggs.",
        "power",
    )
    a: Coefficient | None = fact("Fecundity a", "The equation's a, for mm and grams.", None)
    b: Coefficient | None = fact("Fecundity b", "The equation's b, for mm and grams.", None)
    eggs: Annotated[list[float], NumberList(NumberRange(0, 1e12, unit="eggs"))] | None = fact(
        "Eggs by age", "A spawning female's eggs at each age.", None
    )
    roe_fraction: Fraction | None = fact(
        "Roe's share of weight", "Roe as a share of a gravid female's weight.", None
    )


class Recruitment(Section):
    model: Literal["beverton_holt", "ricker", "proportional", "constant", "series"] = fact(
        "Recruitment model", "How the recruits follow from the eggs.", "beverton_holt"
    )
    r0: Annotated[float, NumberRange(0, MAX_RECRUITS, open_low=True, unit="fish a year")] | None = (
        fact(
            "Unfished recruits",
            "Recruits of both sexes with no fishing. A series without it uses its mean.",
            None,
        )
    )
    steepness: Annotated[float, NumberRange(0.2, 10, open_low=True, fraction=True)] | None = fact(
        "Steepness",
        "The share of r0 at 20% of the unfished eggs; at most 1 under Beverton–Holt.",
        None,
    )
    compensation_ratio: Annotated[float, NumberRange(1, 1000, open_low=True)] | None = fact(
        "Compensation ratio",
        "How many times better eggs survive in a very small stock than in the unfished one.",
        None,
    )
    egg_survival: Fraction | None = fact(
        "Egg survival", "Recruits an egg, for the proportional model.", None
    )
    recruits: (
        Annotated[list[float], NumberList(NumberRange(0, MAX_RECRUITS, unit="fish"))] | None
    ) = fact("Recruits by year", "For the series model: a number for each year of the run.", None)
    sigma: Annotated[float, NumberRange(0, 3, fraction=True)] = fact(
        "Recruitment's spread, sigma", "The standard deviation of log recruitment.", 0.0
    )
    autocorrelation: Annotated[float, NumberRange(-1, 1, True, True, fraction=True)] = fact(
        "Autocorrelation", "The correlation of log recruitment from one year to the next.", 0.0
    )
    strong_year_chance: Fraction | None = fact(
        "Chance of a strong year", "The chance of a strong year class, on top of sigma.", None
    )
    strong_year_multiplier: Annotated[float, NumberRange(1, 1000)] | None = fact(
        "Size of a strong year",
        "A strong year class over an ordinary one. Both are scaled to keep the mean.",
        None,
    )

    @property
    def needs_eggs(self) -> bool:
        return self.model not in ("constant", "series")


class SizeClasses(Section):
    stock_mm: PositiveLength = fact("Stock length", "The least length of the stock class, for PSD.")
    quality_mm: PositiveLength | None = fact("Quality length", "The least quality length.", None)
    preferred_mm: PositiveLength | None = fact(
        "Preferred length", "The least preferred length.", None
    )
    memorable_mm: PositiveLength | None = fact(
        "Memorable length", "The least memorable length.", None
    )
    trophy_mm: PositiveLength | None = fact("Trophy length", "The least trophy length.", None)
