"""The sections of a scenario that describe the fish.

Each class is a section, and each of its fields is a key. `values` tells how a key is declared, and
`populate` hands its value on to the model.
"""

from typing import Annotated, Literal

from ibm.model import MAX_AGE
from ibm.model.recruitment import MODELS_THAT_NEED_EGGS
from ibm.scenario.values import (
    Fraction,
    NumberList,
    NumberRange,
    PositiveAge,
    PositiveFraction,
    PositiveLength,
    RateByAge,
    Section,
    fact,
)

MAX_RECRUITS = 1e9
MAX_INTERVALS = 100

# The values that these keys take. A range refuses only what no fish could have: `plausibility`
# warns of what is merely unlikely.

RecruitAge = Annotated[int, NumberRange(0, 1, whole=True, unit="years")]

Linf = Annotated[float, NumberRange(1, 20_000, unit="mm")]
GrowthRate = Annotated[float, NumberRange(0.001, 10, unit="a year")]
AgeAtNoLength = Annotated[float, NumberRange(-50, 20, unit="years")]
Spread = Annotated[float, NumberRange(0, 0.5, fraction=True)]

Intercept = Annotated[float, NumberRange(-20, 5)]
Exponent = Annotated[float, NumberRange(0, 6, open_low=True)]

CM = NumberRange(0, 1, open_high=True, fraction=True)
CmByAge = Annotated[float | list[float], NumberList(CM, or_one=True)]
LengthPower = Annotated[float, NumberRange(-3, 3)]

ExactAge = Annotated[float, NumberRange(0, MAX_AGE, unit="years")]
INTERVAL = NumberRange(1, 50, whole=True, unit="years")
Interval = Annotated[int | list[int], NumberList(INTERVAL, or_one=True, at_most=MAX_INTERVALS)]

Coefficient = Annotated[float, NumberRange(-1e12, 1e12)]
EggsByAge = Annotated[list[float], NumberList(NumberRange(0, 1e12, unit="eggs"))]

UnfishedRecruits = Annotated[float, NumberRange(0, MAX_RECRUITS, open_low=True, unit="fish a year")]
RecruitsByYear = Annotated[list[float], NumberList(NumberRange(0, MAX_RECRUITS, unit="fish"))]
Steepness = Annotated[float, NumberRange(0.2, 10, open_low=True, fraction=True)]
CompensationRatio = Annotated[float, NumberRange(1, 1000, open_low=True)]
Sigma = Annotated[float, NumberRange(0, 3, fraction=True)]
Correlation = Annotated[float, NumberRange(-1, 1, open_low=True, open_high=True, fraction=True)]
Multiplier = Annotated[float, NumberRange(1, 1000)]


class Stock(Section):
    """[stock]: the ages that are followed, and the sex ratio."""

    max_age: PositiveAge | None = fact(
        label="Oldest age",
        help="Fish leave the stock at this age. Left out, they live on.",
        default=None,
    )
    recruit_age: RecruitAge = fact(
        label="Age of the recruits",
        help="The age at which recruits are counted: 0, as in FAMS, or 1.",
        default=0,
    )
    female_fraction: PositiveFraction = fact(
        label="Share female",
        help="The share of the recruits that are female.",
        default=0.5,
    )


class MaleGrowth(Section):
    """[growth.male]: whatever differs from [growth], which is then the females'."""

    linf_mm: Linf | None = fact(
        label="Males' L∞",
        help="Males' mean L∞, if it differs.",
        default=None,
    )
    k: GrowthRate | None = fact(
        label="Males' K",
        help="Males' mean K, if it differs.",
        default=None,
    )
    t0: AgeAtNoLength | None = fact(
        label="Males' t0",
        help="Males' t0, if it differs.",
        default=None,
    )
    linf_cv: Spread | None = fact(
        label="Males' CV of L∞",
        help="Males' CV of L∞, if it differs.",
        default=None,
    )
    k_cv: Spread | None = fact(
        label="Males' CV of K",
        help="Males' CV of K, if it differs.",
        default=None,
    )


class Growth(Section):
    """[growth]: von Bertalanffy's curve, and how it varies among fish."""

    linf_mm: Linf = fact(
        label="L∞",
        help="The length that a fish grows toward: the mean among fish.",
    )
    k: GrowthRate = fact(
        label="K",
        help="Von Bertalanffy's growth coefficient: the mean among fish.",
    )
    t0: AgeAtNoLength = fact(
        label="t0",
        help="The age at which the growth curve has length 0.",
        default=0.0,
    )
    linf_cv: Spread = fact(
        label="CV of L∞",
        help="How much L∞ varies among fish.",
        default=0.0,
    )
    k_cv: Spread = fact(
        label="CV of K",
        help="How much K varies among fish.",
        default=0.0,
    )
    heritability: Fraction = fact(
        label="Heritability",
        help="The heritability of L∞.",
        default=0.0,
    )
    natural_selection: Literal["balanced", "unopposed"] = fact(
        label="Natural selection",
        help="Whether a cost of fast growth keeps an unfished stock from evolving.",
        default="balanced",
    )
    male: MaleGrowth | None = None


class MaleWeight(Section):
    """[weight.male]: whatever differs from [weight], in the same units."""

    log10_a: Intercept | None = fact(
        label="Males' intercept",
        help="Males' log10_a, if it differs.",
        default=None,
    )
    b: Exponent | None = fact(
        label="Males' slope",
        help="Males' b, if it differs.",
        default=None,
    )


class Weight(Section):
    """[weight]: a fish's weight from its length."""

    log10_a: Intercept = fact(
        label="Weight intercept",
        help="In log10 weight = log10_a + b log10 length.",
    )
    b: Exponent = fact(
        label="Weight slope",
        help="The power of length in the weight equation: near 3.",
    )
    units: Literal["mm_g", "in_lb"] = fact(
        label="Units of the equation",
        help="Whether log10_a is for millimetres and grams, or for inches and pounds.",
        default="mm_g",
    )
    male: MaleWeight | None = None


class MaleMortality(Section):
    """[mortality.male]: whatever differs from [mortality], which has these same keys."""

    cm: CmByAge | None = fact(
        label="Natural mortality, cm",
        help="The share that would die in a year with no fishing.",
        default=None,
    )
    m: RateByAge | None = fact(
        label="Natural mortality, M",
        help="Instantaneous natural mortality.",
        default=None,
    )
    reference_length_mm: PositiveLength | None = fact(
        label="Reference length",
        help="Makes natural mortality follow a fish's own length: cm or m holds at this length.",
        default=None,
    )
    length_power: LengthPower | None = fact(
        label="Power of length",
        help="M = m (length / reference)^power. Left out, it is Lorenzen's -1.",
        default=None,
    )


class Mortality(MaleMortality):
    """[mortality]: deaths from natural causes, as cm or as M. Its keys are declared above."""

    male: MaleMortality | None = None


class Maturity(Section):
    """[maturity]: by age or by length. Males with no keys of their own mature as females do."""

    female_age: PositiveAge | None = fact(
        label="Females' age at maturity",
        help="The age at which females mature.",
        default=None,
    )
    female_full_age: PositiveAge | None = fact(
        label="Age when all females are mature",
        help="Makes a ramp from female_age to this age.",
        default=None,
    )
    female_length_mm: PositiveLength | None = fact(
        label="Females' length at maturity",
        help="The length at which every female matures.",
        default=None,
    )
    female_l50_mm: PositiveLength | None = fact(
        label="Females' L50",
        help="The length at which half of the females are mature.",
        default=None,
    )
    female_l95_mm: PositiveLength | None = fact(
        label="Females' L95",
        help="The length at which 95% of the females are mature.",
        default=None,
    )
    female_a50: ExactAge | None = fact(
        label="Females' A50",
        help="The age at which half of the females are mature.",
        default=None,
    )
    female_a95: ExactAge | None = fact(
        label="Females' A95",
        help="The age at which 95% of the females are mature.",
        default=None,
    )
    male_age: PositiveAge | None = fact(
        label="Males' age at maturity",
        help="The age at which males mature.",
        default=None,
    )
    male_l50_mm: PositiveLength | None = fact(
        label="Males' L50",
        help="The length at which half of the males are mature.",
        default=None,
    )
    male_l95_mm: PositiveLength | None = fact(
        label="Males' L95",
        help="The length at which 95% of the males are mature.",
        default=None,
    )
    male_a50: ExactAge | None = fact(
        label="Males' A50",
        help="The age at which half of the males are mature.",
        default=None,
    )
    male_a95: ExactAge | None = fact(
        label="Males' A95",
        help="The age at which 95% of the males are mature.",
        default=None,
    )


class Spawning(Section):
    """[spawning]: how often a mature fish spawns."""

    female_interval: Interval = fact(
        label="Females' spawning interval",
        help="Years from one spawning to the next. From a list, each female draws her own.",
        default=1,
    )
    male_interval: Interval = fact(
        label="Males' spawning interval",
        help="Years from one spawning to the next. From a list, each male draws his own.",
        default=1,
    )


class Fecundity(Section):
    """[fecundity]: the eggs that a female lays in one spawning."""

    model: Literal["power", "linear", "weight", "age"] = fact(
        label="Fecundity equation",
        help="Eggs a spawning. power: a L^b; linear: a + b L; weight: a + b W; "
        "age: the list in eggs.",
        default="power",
    )
    a: Coefficient | None = fact(
        label="Fecundity a",
        help="The equation's a, for mm and grams.",
        default=None,
    )
    b: Coefficient | None = fact(
        label="Fecundity b",
        help="The equation's b, for mm and grams.",
        default=None,
    )
    eggs: EggsByAge | None = fact(
        label="Eggs by age",
        help="A spawning female's eggs at each age.",
        default=None,
    )
    roe_fraction: Fraction | None = fact(
        label="Roe's share of weight",
        help="Roe as a share of a gravid female's weight.",
        default=None,
    )


class Recruitment(Section):
    """[recruitment]: the young fish that join the stock each year."""

    model: Literal["beverton_holt", "ricker", "proportional", "constant", "series"] = fact(
        label="Recruitment model",
        help="How the recruits follow from the eggs.",
        default="beverton_holt",
    )
    r0: UnfishedRecruits | None = fact(
        label="Unfished recruits",
        help="Recruits of both sexes with no fishing. A series without it uses its mean.",
        default=None,
    )
    steepness: Steepness | None = fact(
        label="Steepness",
        help="The share of r0 at 20% of the unfished eggs; at most 1 under Beverton–Holt.",
        default=None,
    )
    compensation_ratio: CompensationRatio | None = fact(
        label="Compensation ratio",
        help="How many times better eggs survive in a very small stock than in the unfished one.",
        default=None,
    )
    egg_survival: Fraction | None = fact(
        label="Egg survival",
        help="Recruits an egg, for the proportional model.",
        default=None,
    )
    recruits: RecruitsByYear | None = fact(
        label="Recruits by year",
        help="For the series model: a number for each year of the run.",
        default=None,
    )
    sigma: Sigma = fact(
        label="Recruitment's spread, sigma",
        help="The standard deviation of log recruitment.",
        default=0.0,
    )
    autocorrelation: Correlation = fact(
        label="Autocorrelation",
        help="The correlation of log recruitment from one year to the next.",
        default=0.0,
    )
    strong_year_chance: Fraction | None = fact(
        label="Chance of a strong year",
        help="The chance of a strong year class, on top of sigma.",
        default=None,
    )
    strong_year_multiplier: Multiplier | None = fact(
        label="Size of a strong year",
        help="A strong year class over an ordinary one. Both are scaled to keep the mean.",
        default=None,
    )

    @property
    def needs_eggs(self) -> bool:
        """Whether the recruits depend on the stock's eggs."""
        return self.model in MODELS_THAT_NEED_EGGS


class SizeClasses(Section):
    """[size_classes]: the lengths for proportional size distribution (PSD)."""

    stock_mm: PositiveLength = fact(
        label="Stock length",
        help="The least length of the stock class, for PSD.",
    )
    quality_mm: PositiveLength | None = fact(
        label="Quality length",
        help="The least quality length.",
        default=None,
    )
    preferred_mm: PositiveLength | None = fact(
        label="Preferred length",
        help="The least preferred length.",
        default=None,
    )
    memorable_mm: PositiveLength | None = fact(
        label="Memorable length",
        help="The least memorable length.",
        default=None,
    )
    trophy_mm: PositiveLength | None = fact(
        label="Trophy length",
        help="The least trophy length.",
        default=None,
    )
