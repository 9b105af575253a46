"""From the kernels' sums, and from listed fish, to the tables that users see."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.engine.contract import Case, Columns
from ibm.engine.jump.layout import AGE_TALLY, CATCH, FEMALE, MALE, TALLY
from ibm.engine.stock import Tallies
from ibm.measures import CAUGHT_OVER, NUMBER_REACHING, at_length
from ibm.model.fishery import cf_from_f
from ibm.model.growth import GrowthCurve
from ibm.model.observation import PSD_COLUMNS
from ibm.model.population import Population
from ibm.units import GRAMS_PER_KG

SEX_NAMES = np.array(["F", "M"], object)
CF_DECIMALS = 14  # so that a cf of 0.3 comes back from its F as 0.3

# The axes of one case's sums. All start with the replicate and the year.
SEX_AXIS = 2
FISHERY_AXIS = 3

# The first columns of a table of fish, with their types.
FISH_KEYS = {
    "replicate": np.int64,
    "year": np.int64,
    "fish_id": np.int64,
    "sex": object,
    "linf_mm": float,
    "k": float,
}


def tables_of(case: Case, replicates: range, tallies: Tallies, f: Floats) -> dict[str, Columns]:
    """One case's tables, by name, but for those of single fish.

    Args:
        case: The case.
        replicates: The replicates that were simulated.
        tallies: The case's sums.
        f: The F applied, by replicate, year and fishery. One replicate's may stand for all.
    """
    population = case.population
    fisheries = len(population.fisheries)
    # Another case in the same stock may have had more fisheries.
    tallies = tallies._replace(catch=tallies.catch[..., :fisheries, :])
    f = np.broadcast_to(f, (len(replicates), population.years, fisheries))
    tables = {
        "annual": _annual(case, replicates, tallies, f),
        "ages": _ages(population, replicates, tallies),
        "per_recruit": _per_recruit(case, replicates, tallies),
    }
    if population.splits_by_sex:
        tables["by_sex"] = _by_sex(population, replicates, tallies)
    if fisheries > 1:
        tables["by_fishery"] = _by_fishery(population, replicates, tallies, f)
    return tables


def _annual(case: Case, replicates: range, tallies: Tallies, f: Floats) -> Columns:
    """A row for each replicate and year."""
    population = case.population
    females = _by_tally(tallies.annual[:, :, FEMALE])
    stock = females + _by_tally(tallies.annual[:, :, MALE])
    catch = _by_tally(tallies.catch.sum(axis=(SEX_AXIS, FISHERY_AXIS)))
    eggs = _null_unless(population.knows("maturity", "fecundity"), females[TALLY.eggs])
    unfished_eggs_per_recruit = case.constants.unfished_eggs_per_recruit

    table = _keys(replicate=replicates, year=_years(population))
    table |= {
        "recruits": _whole(stock[TALLY.recruits]),
        "abundance": _whole(stock[TALLY.abundance]),
        "mature_females": _whole(females[TALLY.mature]),
        "spawning_females": _whole(females[TALLY.spawners]),
        "harvested": _whole(catch[CATCH.harvested]),
        "release_deaths": _whole(catch[CATCH.release_deaths]),
        "natural_deaths": _whole(stock[TALLY.natural_deaths]),
        "aged_out": _whole(stock[TALLY.aged_out]),
        "biomass_kg": stock[TALLY.biomass_g] / GRAMS_PER_KG,
        "eggs": eggs,
        "relative_eggs": population.recruitment.relative_eggs(eggs, unfished_eggs_per_recruit),
        "yield_kg": catch[CATCH.yield_g] / GRAMS_PER_KG,
        "roe_kg": _roe_kg(population, catch),
        "mean_length_mm": _mean(stock[TALLY.older_length_mm], stock[TALLY.older]),
        "mean_harvest_length_mm": _mean(catch[CATCH.length_mm], catch[CATCH.harvested]),
    }
    for tally, (name, size_class) in enumerate(PSD_COLUMNS.items(), start=TALLY.quality):
        percent = 100 * _mean(stock[tally], stock[TALLY.stock])
        table[name] = _null_unless(size_class in population.size_classes_mm, percent)
    table |= {
        "cf": _cf(f.sum(axis=-1)),
        "recruit_linf_mm": _mean(stock[TALLY.recruit_linf_mm], stock[TALLY.recruits]),
        "spawner_linf_mm": _mean(stock[TALLY.spawner_linf_mm], stock[TALLY.spawners]),
        "caught": catch[CATCH.caught],
        "released": catch[CATCH.caught] - catch[CATCH.harvested],
        "spawner_female_share": _mean(females[TALLY.spawners], stock[TALLY.spawners]),
    }
    tally = len(TALLY)  # two more follow for each length of interest
    for length_mm in sorted(set(population.output.lengths_of_interest_mm)):
        table[at_length(NUMBER_REACHING, length_mm)] = _whole(stock[tally])
        table[at_length(CAUGHT_OVER, length_mm)] = stock[tally + 1]
        tally += 2
    return table


def _by_sex(population: Population, replicates: range, tallies: Tallies) -> Columns:
    """A row for each replicate, year and sex."""
    stock = _by_tally(tallies.annual)
    catch = _by_tally(tallies.catch.sum(axis=FISHERY_AXIS))
    keys = _keys(replicate=replicates, year=_years(population), sex=(FEMALE, MALE))
    return keys | {
        "sex": SEX_NAMES[keys["sex"]],
        "abundance": _whole(stock[TALLY.abundance]),
        "biomass_kg": stock[TALLY.biomass_g] / GRAMS_PER_KG,
        "spawners": _whole(stock[TALLY.spawners]),
        "caught": catch[CATCH.caught],
        "harvested": _whole(catch[CATCH.harvested]),
        "yield_kg": catch[CATCH.yield_g] / GRAMS_PER_KG,
    }


def _by_fishery(population: Population, replicates: range, tallies: Tallies, f: Floats) -> Columns:
    """A row for each replicate, year and fishery."""
    names = np.array([fishery.name for fishery in population.fisheries], object)
    catch = _by_tally(tallies.catch.sum(axis=SEX_AXIS))
    keys = _keys(replicate=replicates, year=_years(population), fishery=range(len(names)))
    return keys | {
        "fishery": names[keys["fishery"]],
        "cf": _cf(f),
        "caught": catch[CATCH.caught],
        "released": catch[CATCH.caught] - catch[CATCH.harvested],
        "harvested": _whole(catch[CATCH.harvested]),
        "yield_kg": catch[CATCH.yield_g] / GRAMS_PER_KG,
        "roe_kg": _roe_kg(population, catch),
        "release_deaths": _whole(catch[CATCH.release_deaths]),
    }


def _ages(population: Population, replicates: range, tallies: Tallies) -> Columns:
    """A row for each replicate, recorded year and age."""
    years = population.years_listed(population.output.record_ages_at)
    sums = _by_tally(tallies.by_age[:, 1 : 1 + len(years), population.recruit_age :])
    return _keys(replicate=replicates, year=years, age=population.ages) | {
        "abundance": _whole(sums[AGE_TALLY.abundance]),
        "harvested": _whole(sums[AGE_TALLY.harvested]),
        "mean_length_mm": _mean(sums[AGE_TALLY.length_mm], sums[AGE_TALLY.abundance]),
    }


def _per_recruit(case: Case, replicates: range, tallies: Tallies) -> Columns:
    """A row for each replicate, from the summary's years.

    Each age's sums are divided by the recruits of its own cohorts, so stock size cancels out.
    """
    population = case.population
    summary_years = population.summary_years
    # For each age, the first and last of the cohorts that have that age in those years.
    first_cohort = population.max_age + summary_years.start - np.array(population.ages)
    last_cohort = first_cohort + len(summary_years) - 1
    recruits_up_to = np.cumsum(tallies.recruits, axis=1)
    recruits = recruits_up_to[:, last_cohort] - recruits_up_to[:, first_cohort - 1]

    sums_by_age = tallies.by_age[:, 0, population.recruit_age :]
    per_recruit_by_age = _mean(sums_by_age, recruits[..., None])
    # With the ages last, they are added in the same order however many replicates there are.
    ages_last = np.ascontiguousarray(per_recruit_by_age.swapaxes(1, 2))
    per_recruit = ages_last.sum(axis=2).T
    eggs = _null_unless(population.knows("maturity", "fecundity"), per_recruit[AGE_TALLY.eggs])
    return _keys(replicate=replicates) | {
        "eggs_per_recruit": eggs,
        "spr": _mean(eggs, case.constants.unfished_eggs_per_recruit),
        "yield_per_recruit_g": per_recruit[AGE_TALLY.yield_g],
        "harvested_per_recruit": per_recruit[AGE_TALLY.harvested],
    }


# Tables of single fish.


def fish_table(population: Population, replicate: int, year: int, fish: Columns) -> Columns:
    """A row for every fish alive at the start of the year."""
    age = fish["age"]
    length_mm = growth_of(population, fish).length_at(age)
    weight_g = np.empty(len(age))
    for sex, life_history in enumerate(population.life_histories):
        is_of_sex = fish["sex"] == sex
        weight_g[is_of_sex] = life_history.weight.weight_at(length_mm[is_of_sex])
    years_since_first_spawning = age - fish["first_spawning"]
    is_due = years_since_first_spawning >= 0
    is_due &= years_since_first_spawning % fish["interval"] == 0
    return fish_keys(replicate, year, fish) | {
        "age": age,
        "length_mm": length_mm,
        "weight_g": weight_g,
        "mature": fish["mature_age"] <= age,
        "spawning_interval": fish["interval"].astype(np.int64),
        "spawned": is_due & ~fish["misses_spawning"],
    }


def empty_fish_table() -> Columns:
    """The same columns, with no fish."""
    dtypes = FISH_KEYS | {
        "age": np.int64,
        "length_mm": float,
        "weight_g": float,
        "mature": bool,
        "spawning_interval": np.int64,
        "spawned": bool,
    }
    return {name: np.empty(0, dtype) for name, dtype in dtypes.items()}


def fish_keys(replicate: int, year: int, fish: Columns) -> Columns:
    """The columns of `FISH_KEYS`, for some listed fish."""
    count = len(fish["fish_id"])
    return {
        "replicate": np.full(count, replicate, np.int64),
        "year": np.full(count, year, np.int64),
        "fish_id": fish["fish_id"],
        "sex": SEX_NAMES[fish["sex"]],
        "linf_mm": fish["linf_mm"].astype(float),
        "k": fish["k"].astype(float),
    }


def growth_of(population: Population, fish: Columns) -> GrowthCurve:
    """The listed fish's own growth, as one curve with an entry for each fish."""
    t0_by_sex = np.array([life_history.growth.t0 for life_history in population.life_histories])
    numbers: dict[str, Any] = {
        "linf_mm": fish["linf_mm"],
        "k": fish["k"],
        "t0": t0_by_sex[fish["sex"]].astype(float),
    }
    return GrowthCurve(**numbers)


# Making columns.


def _by_tally(sums: Floats) -> Floats:
    """A row for each tally, from an array whose last axis holds them. Each is a table's column."""
    return np.ascontiguousarray(sums.reshape(-1, sums.shape[-1]).T)


def _years(population: Population) -> range:
    return range(1, population.years + 1)


def _keys(**values_by_key: Sequence[int]) -> Columns:
    """A row for every combination of the keys' values, the last key changing fastest."""
    counts = [len(values) for values in values_by_key.values()]
    positions = np.indices(counts).reshape(len(counts), -1)
    keys = {}
    for axis, name in enumerate(values_by_key):
        keys[name] = np.array(values_by_key[name], np.int64)[positions[axis]]
    return keys


def _roe_kg(population: Population, catch: Floats) -> Floats:
    roe_kg = catch[CATCH.ripe_g] / GRAMS_PER_KG * population.fecundity.roe_fraction
    return _null_unless(population.knows("roe"), roe_kg)


def _cf(f: Floats) -> Floats:
    return cf_from_f(f.ravel()).round(CF_DECIMALS)


def _whole(count: Floats) -> NDArray[np.int64]:
    return count.astype(np.int64)


def _mean(total: Floats, count: Floats | float) -> Floats:
    """total / count, or NaN where nothing was counted."""
    mean: Floats = np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)
    return mean


def _null_unless(is_known: bool, column: Floats) -> Floats:
    """The column, or nulls if the scenario lacks what it needs."""
    if is_known:
        return column
    return np.full(len(column), np.nan)
