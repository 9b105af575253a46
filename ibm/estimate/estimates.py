"""Everything that is estimated from one group of fish, and its form in JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ibm.estimate.methods.base import Estimate, Reasons
from ibm.estimate.methods.growth import GrowthBySex, GrowthFit, LengthSpread
from ibm.estimate.methods.key import AgeClass
from ibm.estimate.methods.mortality import CatchCurve, ChapmanRobson, Heincke, TotalMortality
from ibm.estimate.methods.natural_mortality import NaturalMortalityEstimates
from ibm.estimate.methods.reproduction import Ogive, SexRatio
from ibm.estimate.methods.rings import BackCalculation, FraserLee, LeeSlope
from ibm.estimate.methods.size import PowerLaw, RelativeWeight, SizeStructure
from ibm.messages import Wording

Json: TypeAlias = Any
COUNTS = ("n", "n_aged", "females", "males", "unsexed")  # the fields that are numbers of fish


@dataclass(frozen=True)
class MaturityOgives(Estimate):
    """When the fish of one sex mature.

    Attributes:
        age: The share that is mature, by age.
        length_mm: The same by length.
    """

    age: Ogive | None
    length_mm: Ogive | None


@dataclass(frozen=True)
class TotalMortalityEstimates(Estimate):
    """Total mortality by each method, from the same ages.

    Attributes:
        catch_curve: The line through the log catch at each age.
        weighted_catch_curve: The same, with less weight on the scarce old ages.
        chapman_robson: From the mean age.
        heincke: From the youngest age's share of the catch.
    """

    catch_curve: CatchCurve | None
    weighted_catch_curve: CatchCurve | None
    chapman_robson: ChapmanRobson | None
    heincke: Heincke | None

    @property
    def first(self) -> TotalMortality | None:
        """The first method that succeeded, which tells the ages that were used."""
        return self.catch_curve or self.weighted_catch_curve or self.chapman_robson or self.heincke

    @property
    def best_curve(self) -> CatchCurve | None:
        """The weighted catch curve if there is one, and otherwise the plain one."""
        return self.weighted_catch_curve or self.catch_curve


@dataclass(frozen=True)
class LeeTests(Estimate):
    """The two tests for Lee's phenomenon.

    Attributes:
        by_fish: With a point for each fish.
        by_age_class: With a point for each age class.
    """

    by_fish: LeeSlope | None
    by_age_class: LeeSlope | None


@dataclass(frozen=True)
class Estimates(Estimate):
    """The plain estimates. One that failed is None, and `reasons` says why.

    Attributes:
        n: The number of fish; or of rows, if they hold catch rates.
        growth: The curve on which each aged fish counts once.
        growth_by_key: The curve weighted by the age-length key. Not tried if every fish was aged.
        growth_by_sex: Whether the sexes differ. Not tried unless there are both.
        spread: How much fish of one age differ in length.
        weight: Grams at each length.
        fecundity: Eggs at each length.
        sex_ratio: The share of females.
        maturity: That of "female" and "male"; or of "all", if no fish is sexed.
        age_distribution: Each whole age's share of the sample.
        age_classes: Each whole age's catch and mean length.
        mortality: Total mortality.
        natural_mortality: M by the rules of thumb. Not tried without a growth curve.
        size_structure: PSD.
        relative_weight: The condition of the fish.
        back_calculation: Mean length at each ring, by Dahl-Lea.
        fraser_lee: The same by Fraser-Lee.
        lee: The tests for Lee's phenomenon.
        reasons: Why each estimate that failed did so, under its dotted name.
    """

    n: float
    growth: GrowthFit | None
    growth_by_key: GrowthFit | None
    growth_by_sex: GrowthBySex | None
    spread: LengthSpread | None
    weight: PowerLaw | None
    fecundity: PowerLaw | None
    sex_ratio: SexRatio | None
    maturity: dict[str, MaturityOgives]
    age_distribution: dict[int, float] | None
    age_classes: dict[int, AgeClass] | None
    mortality: TotalMortalityEstimates
    natural_mortality: NaturalMortalityEstimates | None
    size_structure: SizeStructure | None
    relative_weight: RelativeWeight | None
    back_calculation: BackCalculation | None
    fraser_lee: FraserLee | None
    lee: LeeTests
    reasons: Reasons

    @property
    def used_key(self) -> bool:
        """Whether only some of the fish were aged."""
        return self.growth_by_key is not None or "growth_by_key" in self.reasons

    @property
    def best_growth(self) -> GrowthFit | None:
        """The least-squares curve that stands for the whole sample."""
        return self.growth_by_key if self.used_key else self.growth

    @property
    def growth_of_sexes(self) -> tuple[GrowthFit, GrowthFit] | None:
        """The females' curve and the males', if they differ."""
        by_sex = self.growth_by_sex
        if by_sex and by_sex.female and by_sex.male:
            return by_sex.female, by_sex.male
        return None

    @property
    def growth_of_females(self) -> GrowthFit | None:
        """The females' own curve if the sexes differ, and otherwise that of all the fish."""
        if self.growth_of_sexes:
            females, _ = self.growth_of_sexes
            return females
        return self.best_growth

    def json_fields(self) -> Mapping[str, object]:
        """The estimates that were not tried are left out."""
        tried = {}
        for name, estimate in super().json_fields().items():
            if estimate is not None or name in self.reasons:
                tried[name] = estimate
        return tried


def json_of(value: object, wording: Wording, field_name: object = "") -> Json:
    """An estimate, or any tree of them, in Python's own types.

    Args:
        value: What to convert. A number that is not known becomes None.
        wording: How its messages are put. They become plain strings.
        field_name: The name that it is kept under, which tells whether it is one of `COUNTS`.
    """
    if isinstance(value, Estimate):
        value = value.json_fields()
    if isinstance(value, Mapping):
        tree = {}
        for name, branch in value.items():
            tree[json_of(name, wording)] = json_of(branch, wording, name)
        return tree
    if isinstance(value, list | tuple):
        return [json_of(entry, wording) for entry in value]
    if isinstance(value, str):
        return wording.say(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        if field_name in COUNTS and abs(value - round(value)) < 1e-6:
            return round(value)
    return value
