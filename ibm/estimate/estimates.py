"""Everything that is estimated from one group of fish, and its form in JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ibm.estimate.methods.base import Estimate
from ibm.estimate.methods.growth import Growth, Spread
from ibm.estimate.methods.key import AgeClass
from ibm.estimate.methods.mortality import CatchCurve, ChapmanRobson, Heincke, TotalMortality
from ibm.estimate.methods.natural_mortality import NaturalMortality
from ibm.estimate.methods.reproduction import Ogive, SexRatio
from ibm.estimate.methods.rings import BackCalculation, FraserLee, LeeSlope
from ibm.estimate.methods.sexes import GrowthBySex
from ibm.estimate.methods.size import PowerLaw, RelativeWeight, SizeStructure

Json: TypeAlias = Any
COUNTS = ("n", "n_aged", "females", "males", "unsexed")


@dataclass(frozen=True)
class Maturity(Estimate):
    age: Ogive | None
    length_mm: Ogive | None


@dataclass(frozen=True)
class Mortality(Estimate):
    catch_curve: CatchCurve | None
    weighted_catch_curve: CatchCurve | None
    chapman_robson: ChapmanRobson | None
    heincke: Heincke | None

    @property
    def first(self) -> TotalMortality | None:
        """Any that succeeded. They all use the same ages."""
        return self.catch_curve or self.weighted_catch_curve or self.chapman_robson or self.heincke

    @property
    def best_curve(self) -> CatchCurve | None:
        return self.weighted_catch_curve or self.catch_curve


@dataclass(frozen=True)
class Lee(Estimate):
    by_fish: LeeSlope | None
    by_age_class: LeeSlope | None


@dataclass(frozen=True)
class Estimates(Estimate):
    """One that failed is None, and `reasons` says why under its dotted name."""

    n: float
    growth: Growth | None
    growth_by_key: Growth | None  # not tried if every fish was aged
    growth_by_sex: GrowthBySex | None  # not tried unless there are both sexes
    spread: Spread | None
    weight: PowerLaw | None
    fecundity: PowerLaw | None
    sex_ratio: SexRatio | None
    maturity: dict[str, Maturity]  # of "female" and "male", or of "all"
    age_distribution: dict[int, float] | None
    age_classes: dict[int, AgeClass] | None
    mortality: Mortality
    natural_mortality: NaturalMortality | None  # not tried without a growth curve
    size_structure: SizeStructure | None
    relative_weight: RelativeWeight | None
    back_calculation: BackCalculation | None
    fraser_lee: FraserLee | None
    lee: Lee
    reasons: dict[str, str]

    @property
    def used_key(self) -> bool:
        """Whether only some of the fish were aged."""
        return self.growth_by_key is not None or "growth_by_key" in self.reasons

    @property
    def best_growth(self) -> Growth | None:
        """The least-squares curve that stands for the whole sample."""
        return self.growth_by_key if self.used_key else self.growth

    @property
    def growth_of_sexes(self) -> tuple[Growth, Growth] | None:
        """The females' curve and the males', if they differ."""
        test = self.growth_by_sex
        return (test.female, test.male) if test and test.female and test.male else None

    def json_fields(self) -> Mapping[str, object]:
        """Without those that were not tried."""
        fields = super().json_fields().items()
        return {name: value for name, value in fields if value is not None or name in self.reasons}


def as_json(value: object, name: object = "") -> Json:
    """Python's own types, with None for NaN and whole numbers for counts."""
    if isinstance(value, Estimate):
        value = value.json_fields()
    if isinstance(value, Mapping):
        return {as_json(key): as_json(inner, key) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(inner) for inner in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        if not np.isfinite(value):
            return None
        if name in COUNTS and abs(value - round(value)) < 1e-6:
            return round(value)
    return value
