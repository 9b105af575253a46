"""From totals to the columns that the equilibrium, the projection and a run's tables share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ibm.arrays import Floats, Number, ratio
from ibm.measures import CAUGHT_OVER, NUMBER_REACHING, at_length
from ibm.model.observation import PSD_COLUMNS
from ibm.model.population import Population
from ibm.theory.fishing import Fisheries
from ibm.theory.per_recruit import Totals
from ibm.theory.year import Marks

Split = Literal["sex", "fishery"]
SPLIT_COLUMNS = {
    "sex": ("abundance", "biomass_kg", "spawners", "caught", "harvested", "yield_kg"),
    "fishery": ("caught", "released", "harvested", "yield_kg", "roe_kg", "release_deaths"),
}
# At cf = 1 all year, a fish that always survives its release is caught without end.
ENDLESS_CAPTURES = 1e9  # for each fish alive


def marks_of(population: Population) -> Marks:
    lengths = population.output.lengths_of_interest_mm
    return Marks(
        at_least=dict(population.size_classes_mm),
        reaching={at_length(NUMBER_REACHING, mm): mm for mm in lengths},
        caught_over={at_length(CAUGHT_OVER, mm): mm for mm in lengths},
    )


def stock_columns(totals: Totals, marks: Marks, recruits: Number = 1.0) -> dict[str, Floats]:
    """The yearly table's columns. Counts and weights are multiplied by `recruits`."""
    caught = _unless_endless(totals, "caught")
    amounts = {
        "abundance": totals["abundance"],
        "biomass_kg": totals["biomass_g"] / 1000,
        **{name: totals[name] for name in ("mature_females", "spawning_females", "eggs")},
        "caught": caught,
        "released": np.maximum(caught - totals["harvested"], 0),
        "harvested": totals["harvested"],
        "yield_kg": totals["yield_g"] / 1000,
        "roe_kg": totals["roe_g"] / 1000,
        **{name: totals[name] for name in ("release_deaths", "natural_deaths", "aged_out")},
    }
    unknown = np.full_like(caught, np.nan)
    stock_length = totals.get("stock_mm", unknown)
    return {
        **{name: amount * recruits for name, amount in amounts.items()},
        "spawner_female_share": ratio(totals["spawning_females"], _spawners(totals)),
        "mean_length_mm": ratio(totals["older_length_mm"], totals["older"]),
        "mean_harvest_length_mm": ratio(totals["harvest_length_mm"], totals["harvested"]),
        **{
            psd: 100 * ratio(totals.get(size_class, unknown), stock_length)
            for psd, size_class in PSD_COLUMNS.items()
        },
        **{name: totals[name] * recruits for name in marks.reaching},
        **{name: _unless_endless(totals, name) * recruits for name in marks.caught_over},
    }


def split_columns(totals: Totals, by: Split, recruits: Number = 1.0) -> dict[str, Floats]:
    columns = stock_columns(totals, Marks(), recruits) | {"spawners": _spawners(totals) * recruits}
    return {name: columns[name] for name in SPLIT_COLUMNS[by]}


def _spawners(totals: Totals) -> Floats:
    return totals["spawning_females"] + totals["spawning_males"]


def _unless_endless(totals: Totals, name: str) -> Floats:
    return np.where(totals[name] > ENDLESS_CAPTURES * totals["abundance"], np.nan, totals[name])


@dataclass(frozen=True)
class Part:
    """One sex or one fishery, whose totals are wanted apart."""

    name: str
    population: Population  # with only the sexes that are counted
    fishery: int | None = None

    def counting(self, fisheries: Fisheries) -> Fisheries:
        return tuple(
            replace(fishing, counted=self.fishery in (None, place))
            for place, fishing in enumerate(fisheries)
        )


def parts_of(population: Population, by: Split) -> Iterator[Part]:
    if by == "sex":
        for group in population.life_histories:
            yield Part(group.sex, replace(population, life_histories=(group,)))
    else:
        for place, fishery in enumerate(population.fisheries):
            yield Part(fishery.name, population, place)
