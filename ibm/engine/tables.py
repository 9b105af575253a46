"""From tallies and pages to the tables that users see."""

import numpy as np

from ibm.engine.contract import Constants, Table
from ibm.engine.kernel.layout import T
from ibm.engine.life import grams_at
from ibm.engine.stock import Stock
from ibm.scenario import Population
from ibm.scenario.biology import PSD_COLUMNS

SEXES = np.array(["M", "F"], object)
COUNTS = (
    "recruits",
    "abundance",
    "mature_females",
    "spawning_females",
    "harvested",
    "release_deaths",
    "natural_deaths",
    "aged_out",
)


def annual_table(
    population: Population,
    constants: Constants,
    replicates: range,
    tallies: np.ndarray,
    cf: np.ndarray,
) -> Table:
    """`tallies` is replicates × years × tallies."""
    t = T._make(tallies.reshape(-1, len(T)).T)
    eggs = t.eggs * _known(population.knows("maturity", "fecundity"))
    unfished_eggs = population.recruitment.r0 * constants.unfished_eggs_per_recruit
    roe_fraction = population.fecundity.roe_fraction if population.knows("roe") else None
    sizes = {
        column: 100 * _mean(reached, t.stock) * _known(key in population.size_classes_mm)
        for (column, key), reached in zip(PSD_COLUMNS.items(), t[T.quality :], strict=True)
    }
    return {
        **_keys(replicate=replicates, year=range(1, population.years + 1)),
        **{name: getattr(t, name).astype(np.int64) for name in COUNTS},
        "biomass_kg": t.biomass_g / 1000,
        "eggs": eggs,
        "relative_eggs": _mean(eggs, np.float64(unfished_eggs)),
        "yield_kg": t.yield_g / 1000,
        "roe_kg": t.ripe_g / 1000 * (np.nan if roe_fraction is None else roe_fraction),
        "mean_length_mm": _mean(t.older_length_mm, t.older),
        "mean_harvest_length_mm": _mean(t.harvest_length_mm, t.harvested),
        **sizes,
        "cf": cf.ravel(),
        "recruit_linf_mm": _mean(t.recruit_linf_mm, t.recruits),
        "spawner_linf_mm": _mean(t.spawner_linf_mm, t.spawners),
    }


def ages_table(population: Population, replicates: range, tallies: np.ndarray) -> Table:
    """`tallies` is replicates × recorded years × ages × tallies."""
    t = T._make(tallies[:, :, population.recruit_age :].reshape(-1, len(T)).T)
    years = population.years_listed(population.output.record_ages_at)
    return {
        **_keys(replicate=replicates, year=years, age=population.ages),
        "abundance": t.abundance.astype(np.int64),
        "harvested": t.harvested.astype(np.int64),
        "mean_length_mm": _mean(t.length_mm, t.abundance),
    }


def per_recruit_table(
    population: Population, constants: Constants, replicates: range, tallies: np.ndarray
) -> Table:
    """Each age's share is over the recruits of its own cohorts, so stock size cancels out."""
    t = T._make(np.moveaxis(tallies[:, population.recruit_age :], -1, 0))
    eggs = _mean(t.eggs, t.cohort_recruits).sum(axis=1) * _known(
        population.knows("maturity", "fecundity")
    )
    return {
        **_keys(replicate=replicates),
        "eggs_per_recruit": eggs,
        "spr": _mean(eggs, np.float64(constants.unfished_eggs_per_recruit)),
        "yield_per_recruit_g": _mean(t.yield_g, t.cohort_recruits).sum(axis=1),
        "harvested_per_recruit": _mean(t.harvested, t.cohort_recruits).sum(axis=1),
    }


def fish_table(stock: Stock) -> Table:
    """Every fish alive at the start of the year. It is called before the year's dead are gone."""
    fish = stock.fish(stock.slots()["counted"])
    length_mm = length_at(stock.population, fish, fish["age"])
    return {
        **sample_keys(stock, fish),
        "age": fish["age"],
        "length_mm": length_mm,
        "weight_g": grams_at(stock.population, length_mm),
        "mature": fish["mature_age"] <= fish["age"],
        "spawning_interval": fish["interval"].astype(np.int64),
        "spawned": _spawned(fish),
    }


def sample_keys(stock: Stock, fish: Table) -> Table:
    count = len(fish["fish_id"])
    return {
        "replicate": np.full(count, stock.replicate),
        "year": np.full(count, stock.year),
        "fish_id": fish["fish_id"],
        "sex": SEXES[fish["female"]],
        "linf_mm": fish["linf_mm"].astype(float),
        "k": fish["k"].astype(float),
    }


def length_at(population: Population, fish: Table, age: np.ndarray) -> np.ndarray:
    return fish["linf_mm"] * -np.expm1(
        -fish["k"] * np.maximum(age - population.females.growth.t0, 0)
    )


def _spawned(fish: Table) -> np.ndarray:
    """Once the spawning day is over: only a fish that was due has a whole interval to wait."""
    age = fish["age"].astype(np.uint8)
    was_due = (fish["mature_age"] <= age) & (fish["next_spawning"] == age + fish["interval"])
    return was_due & (fish["stripped_at"] != age)


def _keys(**values: range | list[int]) -> Table:
    grids = np.meshgrid(*(np.array(v, np.int64) for v in values.values()), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(values, grids, strict=True)}


def _mean(total: np.ndarray, count: np.ndarray | np.float64) -> np.ndarray:
    return np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0)


def _known(section: object) -> float:
    """A factor that makes a column null when the scenario lacks what it needs."""
    return 1.0 if section else np.nan
