"""The long run under one set of rules: per recruit, and for the whole stock."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ibm.arrays import Floats, Number, ratio
from ibm.measures import NUMBER_REACHING, SHARE_REACHING, at_length
from ibm.model.population import Population
from ibm.theory.arrays import count
from ibm.theory.columns import Split, marks_of, parts_of, split_columns, stock_columns
from ibm.theory.fishing import Fisheries, Fishing, last_fisheries, open_ones
from ibm.theory.per_recruit import all_totals, females_of, per_recruit, spr_if_fish_live_on
from ibm.theory.rates import rate_columns
from ibm.theory.season import bands, whole_years
from ibm.theory.spread import average_fish
from ibm.theory.year import eggs_only

LARGER_CLASSES = ("quality", "preferred", "memorable", "trophy")


def long_run(population: Population, fisheries: Fisheries) -> dict[str, Number]:
    """The columns of `ibm.equilibrium`."""
    marks, curve = marks_of(population), population.recruitment
    classes = {f"reaching_{name}": mm for name, mm in population.size_classes_mm.items()}
    life = all_totals(population, fisheries, replace(marks, reaching=marks.reaching | classes))
    recruits = curve.equilibrium_recruits(life["eggs"], life["unfished_eggs"])
    stock, spr = stock_columns(life, marks, recruits), ratio(life["eggs"], life["unfished_eggs"])
    has_max_age = population.knows("max_age")
    return {
        **rate_columns(population, fisheries),
        "entry_age": _entry_age(population, fisheries),
        "yield_per_recruit_g": life["yield_g"],
        "harvested_per_recruit": life["harvested"],
        "mean_harvest_length_mm": stock.pop("mean_harvest_length_mm"),
        "mean_harvest_weight_g": ratio(life["yield_g"], life["harvested"]),
        "roe_per_recruit_g": life["roe_g"],
        "natural_deaths_per_recruit": life["natural_deaths"],
        "biomass_per_recruit_g": life["biomass_g"],
        "eggs_per_recruit": life["eggs"],
        "spr": spr,
        "spr_no_max_age": spr_if_fish_live_on(population, fisheries) if has_max_age else spr,
        "recruits": recruits,
        "relative_eggs": curve.relative_eggs(stock["eggs"], life["unfished_eggs"]),
        **stock,
        **{
            f"stock_to_{name}": ratio(
                life.get(f"reaching_{name}_mm", np.nan), life.get("reaching_stock_mm", np.nan)
            )
            for name in LARGER_CLASSES
        },
        **{
            at_length(SHARE_REACHING, mm): life[at_length(NUMBER_REACHING, mm)]
            for mm in population.output.lengths_of_interest_mm
        },
    }


class EggsLeft(NamedTuple):
    spr: Number
    relative_eggs: Number
    recruits: Number


def eggs_left(population: Population) -> EggsLeft:
    """Three columns of the long run under the last rules, in a fraction of the time."""
    life = per_recruit(females_of(population), last_fisheries(population), year=eggs_only)
    eggs, unfished, curve = life["eggs"], life["unfished_eggs"], population.recruitment
    recruits = curve.equilibrium_recruits(eggs, unfished)
    return EggsLeft(ratio(eggs, unfished), curve.relative_eggs(eggs * recruits, unfished), recruits)


def long_run_split(population: Population, by: Split) -> Iterator[dict[str, ArrayLike]]:
    """The columns of each sex or fishery. A recruit is still a fish of either sex."""
    recruits = eggs_left(population).recruits
    for part in parts_of(population, by):
        counting = part.counting(last_fisheries(population))
        life = per_recruit(part.population, counting)
        columns: dict[str, ArrayLike] = {by: np.array(part.name, object)}
        if by == "fishery":
            own = tuple(fishing for fishing in counting if fishing.counted)
            columns["cf"] = rate_columns(population, own)["cf"]
        yield {
            **columns,
            **split_columns(life, by, recruits),
            "yield_per_recruit_g": life["yield_g"],
            "harvested_per_recruit": life["harvested"],
        }


def _entry_age(population: Population, fisheries: Fisheries) -> Floats:
    """The first age at which a female with the stated L-infinity and K is legal and in reach."""
    fish = average_fish(population, (population.females,), count(population, fisheries))
    entry = np.array(np.inf)
    if len(fisheries := open_ones(fisheries)) == 1:
        fisheries = (_at_any_rate(fisheries[0]),)
    for fishing in fisheries:
        if fishing.rule.is_instant:
            fished = (fishing.f_at(fish.length_mm, fish.ages) > 0) & (fish.age > 0)
            chances = [(fish.age, fished & fishing.rule.is_legal_length(fish.length_mm))]
        else:
            chances = [
                (band.start, (band.pressures[0].f * band.years > 0) & band.pressures[0].legal)
                for band in bands(fish, (fishing,), whole_years(fish))
            ]
        for age, is_fished in chances:
            entry = np.minimum(entry, np.where(is_fished, age, np.inf).min(axis=0))
    return np.where(np.isinf(entry), np.nan, entry)


def _at_any_rate(fishing: Fishing) -> Fishing:
    """So that a curve's first point, at a rate of 0, has an age at entry too."""
    zones = fishing.rule.zones
    if len(zones) > 1 or isinstance(zones[0].rate.value, tuple):
        return fishing
    return replace(fishing, zone_f=(np.ones((1, 1)),))
