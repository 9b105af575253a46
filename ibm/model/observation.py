"""What is counted and sampled. None of it changes what happens to the fish."""

from dataclasses import dataclass
from typing import TypeAlias

from ibm.model.fishery import GearCurve

# A list of years, or "all", or None for the last year alone. See `Population.years_listed`.
Years: TypeAlias = list[int] | str | None

# Proportional size distribution (PSD) is the percentage of the fish of at least stock length that
# are also of at least a larger length. These are its four indices, each with that length.
PSD_COLUMNS = {
    "psd": "quality_mm",
    "psd_p": "preferred_mm",
    "psd_m": "memorable_mm",
    "psd_t": "trophy_mm",
}
SIZE_CLASSES = ("stock_mm", *PSD_COLUMNS.values())  # shortest first


@dataclass(frozen=True)
class Observation:
    """What is noted of the true stock, beside its yearly totals.

    Attributes:
        record_ages_at: The years in which the fish are counted by age.
        record_fish_at: The years in which every fish is listed.
        fish_replicates: In how many replicates they are listed.
        lengths_of_interest_mm: Lengths at which the fish that grow so long are counted.
        egg_thresholds: Levels of relative eggs. The years spent under each are counted.
        spr_threshold: The least SPR that passes.
    """

    record_ages_at: Years
    record_fish_at: Years
    fish_replicates: int
    lengths_of_interest_mm: list[float]
    egg_thresholds: list[float]
    spr_threshold: float


@dataclass(frozen=True)
class ReferenceLevels:
    """The reference points that are wanted.

    Attributes:
        spr: Levels of SPR. The rate and the minimum length that give each are found.
        up_to_cf: The highest cf that such a minimum length must withstand.
        age0_survival_losses: Shares of age-0 survival that are lost. The cut in F that would make
            up for each is found.
    """

    spr: list[float]
    up_to_cf: float
    age0_survival_losses: list[float]


@dataclass(frozen=True)
class SurveyDesign:
    """How a biologist samples the fish, and with what errors. The fish go back unharmed.

    Attributes:
        sample_size: The fish in a sample; all of them, if there are fewer.
        years: The years that are sampled.
        source: "stock" samples the fish alive at the start of the year, and "catch" those kept.
        min_length_mm: No shorter fish is sampled.
        gear: The survey's own selectivity. None catches all lengths alike.
        length_sd_mm: The standard deviation of a measured length.
        aged_per_class: The most fish that are aged in each length class. None ages them all.
        class_width_mm: The width of those classes.
        ageing_cv: The CV of an age as it is read.
        rings_missed: The chance of missing each ring after `rings_missed_after_age`.
        rings_missed_after_age: Rings up to this age are never missed.
        radius_intercept_mm: The fish's length when its fin ray starts to grow.
        radius_cv: The CV of the ray's growth in a year.
        catch_curve_from_age: The catch curve's first age. None takes the commonest.
    """

    sample_size: int
    years: Years = None
    source: str = "stock"
    min_length_mm: float = 0.0
    gear: GearCurve | None = None
    length_sd_mm: float = 0.0
    aged_per_class: int | None = None
    class_width_mm: float = 10.0
    ageing_cv: float = 0.0
    rings_missed: float = 0.0
    rings_missed_after_age: int = 0
    radius_intercept_mm: float = 0.0
    radius_cv: float = 0.0
    catch_curve_from_age: int | None = None
