"""From tallies and listed fish to the tables that users see."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ibm.arrays import Floats
from ibm.engine.contract import Case, Columns
from ibm.engine.jump.layout import AGE_TALLY, CATCH, FEMALE, MALE, TALLY
from ibm.engine.life import grams_at
from ibm.engine.stock import Tallies
from ibm.measures import CAUGHT_OVER, NUMBER_REACHING, at_length
from ibm.model.observation import PSD_COLUMNS
from ibm.model.population import Population

SEX_NAMES = np.array(["F", "M"], object)
FISH_COLUMNS = {
    "replicate": np.int64,
    "year": np.int64,
    "fish_id": np.int64,
    "sex": object,
    "linf_mm": float,
    "k": float,
}


def tables_of(case: Case, replicates: range, tallies: Tallies, f: Floats) -> dict[str, Columns]:
    """One case's. `f` is replicates, or one for all, × years × fisheries."""
    population = case.population
    tallies = tallies._replace(catch=tallies.catch[..., : len(population.fisheries), :])
    f = np.broadcast_to(f, (len(replicates), *f.shape[1:]))
    tables = {
        "annual": _annual(case, replicates, tallies, f),
        "ages": _ages(population, replicates, tallies),
        "per_recruit": _per_recruit(case, replicates, tallies),
    }
    if population.splits_by_sex:
        tables["by_sex"] = _by_sex(population, replicates, tallies)
    if len(population.fisheries) > 1:
        tables["by_fishery"] = _by_fishery(population, replicates, tallies, f)
    return tables


def _annual(case: Case, replicates: range, tallies: Tallies, f: Floats) -> Columns:
    population = case.population
    females = _columns(tallies.annual[:, :, FEMALE])
    both = females + _columns(tallies.annual[:, :, MALE])
    catch = _columns(tallies.catch.sum(axis=(2, 3)))
    eggs = females[TALLY.eggs] * _known(population.knows("maturity", "fecundity"))
    unfished_eggs = population.recruitment.r0 * case.constants.unfished_eggs_per_recruit
    table = {
        **_keys(replicate=replicates, year=range(1, population.years + 1)),
        "recruits": _whole(both[TALLY.recruits]),
        "abundance": _whole(both[TALLY.abundance]),
        "mature_females": _whole(females[TALLY.mature]),
        "spawning_females": _whole(females[TALLY.spawners]),
        "harvested": _whole(catch[CATCH.harvested]),
        "release_deaths": _whole(catch[CATCH.release_deaths]),
        "natural_deaths": _whole(both[TALLY.natural_deaths]),
        "aged_out": _whole(both[TALLY.aged_out]),
        "biomass_kg": both[TALLY.biomass_g] / 1000,
        "eggs": eggs,
        "relative_eggs": _mean(eggs, unfished_eggs),
        "yield_kg": catch[CATCH.yield_g] / 1000,
        "roe_kg": _roe_kg(population, catch),
        "mean_length_mm": _mean(both[TALLY.older_length_mm], both[TALLY.older]),
        "mean_harvest_length_mm": _mean(catch[CATCH.length_mm], catch[CATCH.harvested]),
    }
    for (name, key), reached in zip(PSD_COLUMNS.items(), both[TALLY.quality :], strict=False):
        is_given = key in population.size_classes_mm
        table[name] = 100 * _mean(reached, both[TALLY.stock]) * _known(is_given)
    table |= {
        "cf": _cf(f.sum(axis=2)),
        "recruit_linf_mm": _mean(both[TALLY.recruit_linf_mm], both[TALLY.recruits]),
        "spawner_linf_mm": _mean(both[TALLY.spawner_linf_mm], both[TALLY.spawners]),
        "caught": catch[CATCH.caught],
        "released": catch[CATCH.caught] - catch[CATCH.harvested],
        "spawner_female_share": _mean(females[TALLY.spawners], both[TALLY.spawners]),
    }
    for size, mm in enumerate(sorted(set(population.output.lengths_of_interest_mm))):
        table[at_length(NUMBER_REACHING, mm)] = _whole(both[len(TALLY) + 2 * size])
        table[at_length(CAUGHT_OVER, mm)] = both[len(TALLY) + 2 * size + 1]
    return table


def _by_sex(population: Population, replicates: range, tallies: Tallies) -> Columns:
    stock, catch = _columns(tallies.annual), _columns(tallies.catch.sum(axis=3))
    keys = _keys(replicate=replicates, year=range(1, population.years + 1), sex=(FEMALE, MALE))
    return keys | {
        "sex": SEX_NAMES[keys["sex"]],
        "abundance": _whole(stock[TALLY.abundance]),
        "biomass_kg": stock[TALLY.biomass_g] / 1000,
        "spawners": _whole(stock[TALLY.spawners]),
        "caught": catch[CATCH.caught],
        "harvested": _whole(catch[CATCH.harvested]),
        "yield_kg": catch[CATCH.yield_g] / 1000,
    }


def _by_fishery(population: Population, replicates: range, tallies: Tallies, f: Floats) -> Columns:
    names = np.array([fishery.name for fishery in population.fisheries], object)
    years, catch = range(1, population.years + 1), _columns(tallies.catch.sum(axis=2))
    keys = _keys(replicate=replicates, year=years, fishery=range(len(names)))
    return keys | {
        "fishery": names[keys["fishery"]],
        "cf": _cf(f),
        "caught": catch[CATCH.caught],
        "released": catch[CATCH.caught] - catch[CATCH.harvested],
        "harvested": _whole(catch[CATCH.harvested]),
        "yield_kg": catch[CATCH.yield_g] / 1000,
        "roe_kg": _roe_kg(population, catch),
        "release_deaths": _whole(catch[CATCH.release_deaths]),
    }


def _ages(population: Population, replicates: range, tallies: Tallies) -> Columns:
    years = population.years_listed(population.output.record_ages_at)
    sums = _columns(tallies.by_age[:, 1 : 1 + len(years), population.recruit_age :])
    return {
        **_keys(replicate=replicates, year=years, age=population.ages),
        "abundance": _whole(sums[AGE_TALLY.abundance]),
        "harvested": _whole(sums[AGE_TALLY.harvested]),
        "mean_length_mm": _mean(sums[AGE_TALLY.length_mm], sums[AGE_TALLY.abundance]),
    }


def _per_recruit(case: Case, replicates: range, tallies: Tallies) -> Columns:
    """Each age's share is over the recruits of its own cohorts, so stock size cancels out."""
    population, window = case.population, case.population.summary_years
    born_by = np.cumsum(tallies.recruits, axis=1)  # by max_age + birth year
    oldest_cohort = population.max_age + window.start - np.array(population.ages)
    recruits = born_by[:, oldest_cohort + len(window) - 1] - born_by[:, oldest_cohort - 1]
    by_age = tallies.by_age[:, 0, population.recruit_age :]
    shares = np.ascontiguousarray(_mean(by_age, recruits[..., None]).swapaxes(1, 2))
    sums = shares.sum(axis=2).T
    eggs = sums[AGE_TALLY.eggs] * _known(population.knows("maturity", "fecundity"))
    return {
        **_keys(replicate=replicates),
        "eggs_per_recruit": eggs,
        "spr": _mean(eggs, case.constants.unfished_eggs_per_recruit),
        "yield_per_recruit_g": sums[AGE_TALLY.yield_g],
        "harvested_per_recruit": sums[AGE_TALLY.harvested],
    }


def fish_table(population: Population, replicate: int, year: int, fish: Columns) -> Columns:
    """Every fish alive at the start of the year."""
    age, length_mm = fish["age"], length_at(population, fish, fish["age"])
    weight_g = np.empty(len(age))
    for sex, group in enumerate(population.life_histories):
        weight_g[fish["sex"] == sex] = grams_at(group, length_mm[fish["sex"] == sex])
    is_due = (age >= fish["first_spawning"]) & (
        (age - fish["first_spawning"]) % fish["interval"] == 0
    )
    return {
        **sample_keys(replicate, year, fish),
        "age": age,
        "length_mm": length_mm,
        "weight_g": weight_g,
        "mature": fish["mature_age"] <= age,
        "spawning_interval": fish["interval"].astype(np.int64),
        "spawned": is_due & ~fish["misses_spawning"],
    }


def empty_fish_table() -> Columns:
    more = {"age": np.int64, "length_mm": float, "weight_g": float, "mature": bool}
    more |= {"spawning_interval": np.int64, "spawned": bool}
    return {name: np.empty(0, kind) for name, kind in (FISH_COLUMNS | more).items()}


def sample_keys(replicate: int, year: int, fish: Columns) -> Columns:
    count = len(fish["fish_id"])
    return {
        "replicate": np.full(count, replicate, np.int64),
        "year": np.full(count, year, np.int64),
        "fish_id": fish["fish_id"],
        "sex": SEX_NAMES[fish["sex"]],
        "linf_mm": fish["linf_mm"].astype(float),
        "k": fish["k"].astype(float),
    }


def length_at(population: Population, fish: Columns, age: NDArray[np.int64]) -> Floats:
    t0 = np.array([group.growth.t0 for group in population.life_histories])[fish["sex"]]
    length_mm: Floats = fish["linf_mm"] * -np.expm1(-fish["k"] * np.maximum(age - t0, 0))
    return length_mm


def joined(parts: Sequence[Columns]) -> Columns:
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _columns(sums: Floats) -> Floats:
    """A row for each tally, from an array whose last axis holds them."""
    return np.ascontiguousarray(sums.reshape(-1, sums.shape[-1]).T)


def _keys(**values: Sequence[int]) -> Columns:
    """Every combination, the last changing fastest."""
    lengths = [len(some) for some in values.values()]
    places = np.indices(lengths).reshape(len(lengths), -1)
    return {
        name: np.array(some, np.int64)[place]
        for (name, some), place in zip(values.items(), places, strict=True)
    }


def _roe_kg(population: Population, catch: Floats) -> Floats:
    fraction = population.fecundity.roe_fraction * _known(population.knows("roe"))
    roe_kg: Floats = catch[CATCH.ripe_g] / 1000 * fraction
    return roe_kg


def _cf(f: Floats) -> Floats:
    cf: Floats = -np.expm1(-f.ravel())
    return cf.round(14)  # so that 0.3 comes back as 0.3


def _whole(count: Floats) -> NDArray[np.int64]:
    return count.astype(np.int64)


def _mean(total: Floats, count: Floats | float) -> Floats:
    mean: Floats = np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)
    return mean


def _known(is_given: bool) -> float:
    """A factor that makes a column null when the scenario lacks what it needs."""
    return 1.0 if is_given else np.nan
