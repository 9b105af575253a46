"""The sections that describe the fish."""

from typing import Annotated, Literal

from ibm.scenario.values import Fraction, Number, Numbers, PositiveAge, PositiveLength, Section

MAX_RECRUITS = 1e9
MAX_INTERVALS = 100

Spread = Annotated[float, Number(0, 0.5, fraction=True)]
Interval = Annotated[
    int | list[int], Numbers(Number(1, 50, whole=True), or_one=True, at_most=MAX_INTERVALS)
]
Coefficient = Annotated[float, Number(-1e12, 1e12)]


class Stock(Section):
    max_age: PositiveAge
    recruit_age: Annotated[int, Number(0, 1, whole=True)] = 0
    female_fraction: Annotated[float, Number(0, 1, open_low=True, fraction=True)] = 0.5

    @property
    def ages(self) -> range:
        return range(self.recruit_age, self.max_age + 1)


class Growth(Section):
    linf_mm: Annotated[float, Number(1, 20_000)]
    k: Annotated[float, Number(0.001, 10)]
    t0: Annotated[float, Number(-50, 20)] = 0.0
    linf_cv: Spread = 0.0
    k_cv: Spread = 0.0
    heritability: Fraction = 0.0
    natural_selection: Literal["balanced", "unopposed"] = "balanced"


class Weight(Section):
    log10_a: Annotated[float, Number(-20, 5)]
    b: Annotated[float, Number(0, 6, open_low=True)]


class Mortality(Section):
    cm: (
        Annotated[
            float | list[float], Numbers(Number(0, 1, open_high=True, fraction=True), or_one=True)
        ]
        | None
    ) = None
    m: Annotated[float | list[float], Numbers(Number(0, 20), or_one=True)] | None = None


class Maturity(Section):
    female_age: PositiveAge | None = None
    female_full_age: PositiveAge | None = None
    female_length_mm: PositiveLength | None = None
    male_age: PositiveAge | None = None  # left out: males mature as females do


class Spawning(Section):
    female_interval: Interval = 1
    male_interval: Interval = 1


class Fecundity(Section):
    model: Literal["power", "linear", "weight", "age"] = "power"
    a: Coefficient | None = None
    b: Coefficient | None = None
    eggs: Annotated[list[float], Numbers(Number(0, 1e12))] | None = None
    roe_fraction: Fraction | None = None


class Recruitment(Section):
    model: Literal["beverton_holt", "ricker", "proportional", "constant", "series"] = (
        "beverton_holt"
    )
    r0: Annotated[float, Number(0, MAX_RECRUITS, open_low=True)] | None = None
    steepness: Annotated[float, Number(0.2, 10, open_low=True, fraction=True)] | None = None
    egg_survival: Fraction | None = None
    recruits: Annotated[list[float], Numbers(Number(0, MAX_RECRUITS))] | None = None
    sigma: Annotated[float, Number(0, 3, fraction=True)] = 0.0
    autocorrelation: Annotated[float, Number(-1, 1, True, True, fraction=True)] = 0.0

    @property
    def needs_eggs(self) -> bool:
        return self.model not in ("constant", "series")

    @property
    def unfished_recruits(self) -> float:
        """The recruits that `relative_eggs` is measured against: r0, or else a series' mean."""
        if self.r0 is not None:
            return self.r0
        assert self.recruits
        return sum(self.recruits) / len(self.recruits)


class SizeClasses(Section):
    stock_mm: PositiveLength
    quality_mm: PositiveLength | None = None
    preferred_mm: PositiveLength | None = None
    memorable_mm: PositiveLength | None = None
    trophy_mm: PositiveLength | None = None


PSD_COLUMNS = {
    "psd": "quality_mm",
    "psd_p": "preferred_mm",
    "psd_m": "memorable_mm",
    "psd_t": "trophy_mm",
}
