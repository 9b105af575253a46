"""The long run under one set of rules: per recruit, and for the whole stock.

Once nothing changes, the ages of the stock in one year are like the years of one cohort's life. So

1. a recruit's lifetime totals (eggs, yield, years alive) are worked out under the rules;
2. its eggs, with the stock-recruit curve, give the recruits a year that just replace themselves;
3. each yearly total of the stock is that number of recruits × the total per recruit.

Every result has an entry for each of the population's cases, or one for all.

From other theory files it uses:

- `all_totals`, `per_recruit` and the quicker `eggs_per_recruit`: step 1, as a mean over the spread
  of growth. `spr_if_fish_live_on` is the SPR with no oldest age.
- `stock_columns` and `split_columns`: step 3, with the means and PSD. `length_counters_of` names
  the lengths at which fish are counted, and `parts_of` lists the sexes or the fisheries.
- `Fisheries`: each fishery's `rule`, with its F. `last_fisheries` are those of the last rules, and
  `open_fisheries` those that fish. `rate_columns` gives their cf, f and u together, and
  `has_one_plain_rate` says whether a rule's rate is one number.
- `average_fish`: a fish with the mean L∞ and K, for each of the `count_cases`.
- `bands`: when, within the `whole_years` of its life, a fish is between two of the rules' lengths.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ibm.arrays import Flags, Floats, Number, ratio
from ibm.measures import NUMBER_REACHING, SHARE_REACHING, at_length
from ibm.model.population import Population
from ibm.theory.arrays import count_cases
from ibm.theory.columns import Split, length_counters_of, parts_of, split_columns, stock_columns
from ibm.theory.fish import RepresentativeFish, average_fish
from ibm.theory.fishing import (
    Fisheries,
    RuleWithF,
    has_one_plain_rate,
    last_fisheries,
    open_fisheries,
    rate_columns,
)
from ibm.theory.per_recruit import all_totals, eggs_per_recruit, per_recruit, spr_if_fish_live_on
from ibm.theory.season import bands, whole_years

CLASSES_ABOVE_STOCK = ("quality", "preferred", "memorable", "trophy")


def long_run(
    population: Population, fisheries: Fisheries, *, with_living_on: bool = True
) -> dict[str, Number]:
    """The columns of `ibm.equilibrium`, under these fisheries.

    Without `with_living_on`, time is saved by leaving the SPR with no oldest age unknown.
    """
    length_counters = length_counters_of(population)
    reaching = dict(length_counters.reaching)
    for size_class, length_mm in population.size_classes_mm.items():
        reaching[f"reaching_{size_class}"] = length_mm
    life = all_totals(population, fisheries, replace(length_counters, reaching=reaching))

    recruitment = population.recruitment
    recruits = recruitment.equilibrium_recruits(life["eggs"], life["unfished_eggs"])
    stock = stock_columns(life, length_counters, recruits)
    spr = ratio(life["eggs"], life["unfished_eggs"])
    spr_no_max_age: Number = spr
    if population.knows("max_age"):
        spr_no_max_age = spr_if_fish_live_on(population, fisheries) if with_living_on else np.nan

    columns = rate_columns(population, fisheries)
    columns |= {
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
        "spr_no_max_age": spr_no_max_age,
        "recruits": recruits,
        "relative_eggs": recruitment.relative_eggs(stock["eggs"], life["unfished_eggs"]),
    }
    columns.update(stock)

    # Of the fish that reach stock length, the share that go on to reach each larger class.
    reaching_stock_length = life.get("reaching_stock_mm", np.nan)
    for size_class in CLASSES_ABOVE_STOCK:
        reaching_class = life.get(f"reaching_{size_class}_mm", np.nan)
        columns[f"stock_to_{size_class}"] = ratio(reaching_class, reaching_stock_length)
    # For one recruit, the number that reach a length is the share that do.
    for length_mm in population.output.lengths_of_interest_mm:
        columns[at_length(SHARE_REACHING, length_mm)] = life[at_length(NUMBER_REACHING, length_mm)]
    return columns


class EggsLeft(NamedTuple):
    """What the fishing leaves in the long run.

    Attributes:
        spr: A recruit's lifetime eggs, as a share of the same with no fishing.
        relative_eggs: The whole stock's eggs, as a share of the unfished stock's.
        recruits: The recruits a year.
    """

    spr: Number
    relative_eggs: Number
    recruits: Number


def eggs_left(population: Population) -> EggsLeft:
    """Three columns of the long run under the last rules, in a fraction of the time."""
    life = eggs_per_recruit(population, last_fisheries(population))
    eggs = life["eggs"]
    unfished_eggs = life["unfished_eggs"]
    recruits = population.recruitment.equilibrium_recruits(eggs, unfished_eggs)
    return EggsLeft(
        spr=ratio(eggs, unfished_eggs),
        relative_eggs=population.recruitment.relative_eggs(eggs * recruits, unfished_eggs),
        recruits=recruits,
    )


def long_run_split(population: Population, by: Split) -> Iterator[dict[str, ArrayLike]]:
    """The columns of each sex or fishery in turn. A recruit is still a fish of either sex."""
    recruits = eggs_left(population).recruits
    for part in parts_of(population, by):
        fisheries = part.counting(last_fisheries(population))
        life = per_recruit(part.population, fisheries)
        columns: dict[str, ArrayLike] = {by: np.array(part.name, object)}
        if by == "fishery":
            counted = tuple(fishing for fishing in fisheries if fishing.is_counted)
            columns["cf"] = rate_columns(population, counted)["cf"]
        columns.update(split_columns(life, by, recruits))
        columns["yield_per_recruit_g"] = life["yield_g"]
        columns["harvested_per_recruit"] = life["harvested"]
        yield columns


def _entry_age(population: Population, fisheries: Fisheries) -> Floats:
    """The first age at which a female of average growth is legal and fished. NaN if never."""
    fish = average_fish(population, (population.females,), count_cases(population, fisheries))
    fisheries = open_fisheries(fisheries)
    if len(fisheries) == 1 and has_one_plain_rate(fisheries[0].rule):
        # A sweep of the rate may start at 0, and that point should have an age at entry too.
        fisheries = (fisheries[0].at_f_of_1(),)

    entry_age = np.array(np.inf)
    for fishing in fisheries:
        for age, can_be_kept in _chances_to_be_kept(fish, fishing):
            first_age = np.where(can_be_kept, age, np.inf).min(axis=0)
            entry_age = np.minimum(entry_age, first_age)
    return np.where(np.isinf(entry_age), np.nan, entry_age)


def _chances_to_be_kept(
    fish: RepresentativeFish, fishing: RuleWithF
) -> Iterator[tuple[Floats, Flags]]:
    """Ages at which the fish meet a fishery, by year and case, and whether they may be kept."""
    if fishing.rule.is_instant:
        is_fished = (fishing.f_at(fish.length_mm, fish.ages) > 0) & (fish.age > 0)
        yield fish.age, is_fished & fishing.rule.is_legal_length(fish.length_mm)
        return
    for band in bands(fish, (fishing,), whole_years(fish)):
        pressure = band.pressures[0]
        is_fished = pressure.f * band.years > 0
        yield band.start, is_fished & pressure.is_legal
