"""From totals to the columns that the equilibrium, the projection and a run's tables share.

The totals are plain sums over fish: numbers, grams, and millimetres added up. This file turns grams
into kilograms, divides summed lengths by numbers to get means, works out PSD, and scales totals per
recruit up to a whole stock. It also says how a result is split by sex or by fishery.

Every array has one axis, with an entry for each row of the table: a case, or a year.

From other theory files it uses:

- `Totals`: those sums, by name. "older" counts the fish of age 1 and up.
- `LengthCounters`: the lengths at which further totals count fish: those `at_least` so long, those
  `reaching` that length in the year, and those `caught_over` it.
- `Fisheries`: each fishery's rule and F, and whether its catch `is_counted` in the totals.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ibm.arrays import Floats, Number, ratio
from ibm.measures import CAUGHT_OVER, NUMBER_REACHING, at_length
from ibm.model.observation import PSD_COLUMNS
from ibm.model.population import Population
from ibm.theory.fishing import Fisheries
from ibm.theory.per_recruit import Totals
from ibm.theory.year import NO_COUNTERS, LengthCounters
from ibm.units import GRAMS_PER_KG

Split = Literal["sex", "fishery"]
SPLIT_COLUMNS = {
    "sex": ("abundance", "biomass_kg", "spawners", "caught", "harvested", "yield_kg"),
    "fishery": ("caught", "released", "harvested", "yield_kg", "roe_kg", "release_deaths"),
}
# At cf = 1 all year, a fish that always survives its release is caught without end.
ENDLESS_CAPTURES = 1e9  # for each fish alive


def length_counters_of(population: Population) -> LengthCounters:
    """The counters that the columns need: the size classes of PSD, and the lengths of interest."""
    lengths_mm = population.output.lengths_of_interest_mm
    return LengthCounters(
        at_least=dict(population.size_classes_mm),
        reaching={at_length(NUMBER_REACHING, mm): mm for mm in lengths_mm},
        caught_over={at_length(CAUGHT_OVER, mm): mm for mm in lengths_mm},
    )


def stock_columns(
    totals: Totals, length_counters: LengthCounters, recruits: Number = 1.0
) -> dict[str, Floats]:
    """The yearly table's columns.

    Args:
        totals: The sums, for a whole stock or for one recruit.
        length_counters: The further totals that are among them.
        recruits: What the numbers and weights are multiplied by. Means and shares are not.
    """
    caught = _unless_endless(totals, "caught")
    amounts = {
        "abundance": totals["abundance"],
        "biomass_kg": totals["biomass_g"] / GRAMS_PER_KG,
        "mature_females": totals["mature_females"],
        "spawning_females": totals["spawning_females"],
        "eggs": totals["eggs"],
        "caught": caught,
        "released": np.maximum(caught - totals["harvested"], 0),
        "harvested": totals["harvested"],
        "yield_kg": totals["yield_g"] / GRAMS_PER_KG,
        "roe_kg": totals["roe_g"] / GRAMS_PER_KG,
        "release_deaths": totals["release_deaths"],
        "natural_deaths": totals["natural_deaths"],
        "aged_out": totals["aged_out"],
    }
    columns = {name: amount * recruits for name, amount in amounts.items()}

    columns["spawner_female_share"] = ratio(totals["spawning_females"], _spawners(totals))
    columns["mean_length_mm"] = ratio(totals["older_length_mm"], totals["older"])
    columns["mean_harvest_length_mm"] = ratio(totals["harvest_length_mm"], totals["harvested"])

    # A size class's total is the number of fish that are at least that long.
    unknown = np.full_like(caught, np.nan)
    of_stock_length = totals.get("stock_mm", unknown)
    for psd_name, size_class in PSD_COLUMNS.items():
        columns[psd_name] = 100 * ratio(totals.get(size_class, unknown), of_stock_length)

    for name in length_counters.reaching:
        columns[name] = totals[name] * recruits
    for name in length_counters.caught_over:
        columns[name] = _unless_endless(totals, name) * recruits
    return columns


def split_columns(totals: Totals, by: Split, recruits: Number = 1.0) -> dict[str, Floats]:
    """The columns of a table by sex or by fishery, from the totals of one sex or fishery."""
    columns = stock_columns(totals, NO_COUNTERS, recruits)
    columns["spawners"] = _spawners(totals) * recruits
    return {name: columns[name] for name in SPLIT_COLUMNS[by]}


def _spawners(totals: Totals) -> Floats:
    return totals["spawning_females"] + totals["spawning_males"]


def _unless_endless(totals: Totals, name: str) -> Floats:
    """A total of captures, or NaN where it has no end."""
    is_endless = totals[name] > ENDLESS_CAPTURES * totals["abundance"]
    return np.where(is_endless, np.nan, totals[name])


@dataclass(frozen=True)
class SexOrFishery:
    """One sex or one fishery, whose totals are wanted apart.

    Attributes:
        name: What the table calls it.
        population: The stock, with only the sexes that are counted.
        fishery: The position of the one fishery whose catch is counted. None counts them all.
    """

    name: str
    population: Population
    fishery: int | None = None

    def counting(self, fisheries: Fisheries) -> Fisheries:
        """The same fisheries, which all still kill fish, with only this one's catch counted."""
        marked = []
        for position, fishing in enumerate(fisheries):
            is_counted = self.fishery is None or self.fishery == position
            marked.append(replace(fishing, is_counted=is_counted))
        return tuple(marked)


def parts_of(population: Population, by: Split) -> list[SexOrFishery]:
    """Each of the sexes, or each of the fisheries."""
    parts = []
    if by == "sex":
        for life_history in population.life_histories:
            one_sex = replace(population, life_histories=(life_history,))
            parts.append(SexOrFishery(life_history.sex, one_sex))
    else:
        for position, fishery in enumerate(population.fisheries):
            parts.append(SexOrFishery(fishery.name, population, position))
    return parts
