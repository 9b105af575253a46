"""The stock year by year: a dynamic pool, with each cohort's own history of harvest rules."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ibm.scenario import Model
from ibm.scenario.biology import PSD_COLUMNS
from ibm.scenario.fishery import Harvest
from ibm.theory.arrays import age_column, ratio
from ibm.theory.kinds import Kinds, kinds_of
from ibm.theory.per_recruit import (
    Measures,
    batches,
    measures_of,
    size_classes,
    stock_columns,
    survivors,
)
from ibm.theory.rates import spellings
from ibm.theory.recruitment import recruits_in, relative_eggs
from ibm.theory.spread import Fish
from ibm.theory.start import start_rule, start_stock, unfished_eggs_per_recruit


@dataclass(frozen=True)
class Projection:
    annual: dict[str, np.ndarray]  # named as a simulation's yearly columns
    per_recruit: dict[str, float]  # over the summary's years
    cohorts: np.ndarray  # by year and age: how many recruits the fish of that age began as


def project_model(model: Model) -> Projection:
    """One case. It leaves out recruitment noise, heritability and `harvest.control`."""
    measure = follow_cohorts(model, measures_of, list(size_classes(model).values()))
    unfished = unfished_eggs_per_recruit(model)
    # A stock without density dependence may outgrow any number.
    with np.errstate(over="ignore", invalid="ignore"):
        cohorts = _cohorts(model, measure("eggs"), unfished)
        columns = stock_columns(lambda name: np.einsum("ya,ya->y", measure(name), cohorts))
        window = slice(model.summary_years[0] - 1, None)
        eggs, grams, harvested = (
            float(ratio((measure(name) * cohorts)[window].sum(0), cohorts[window].sum(0)).sum())
            for name in ("eggs", "yield_g", "harvested")
        )
    years, rules = np.arange(1, model.run.years + 1), model.rules()
    cf = np.array([spellings(model, rule)["cf"] for rule in rules.values()], float)
    annual = {
        "year": years,
        "recruits": cohorts[:, 0],
        **columns,
        "relative_eggs": relative_eggs(model.recruitment, columns["eggs"], unfished),
        "cf": cf[np.searchsorted(list(rules), years, "right") - 1],
    }
    per_recruit = {
        "eggs_per_recruit": eggs,
        "spr": float(ratio(eggs, unfished)),
        "yield_per_recruit_g": grams,
        "harvested_per_recruit": harvested,
    }
    return Projection(annual, per_recruit, cohorts)


def project_ages(model: Model) -> dict[str, np.ndarray]:
    """The same projection with a row for each year and age."""
    measure = follow_cohorts(model, measures_of, [])
    with np.errstate(over="ignore", invalid="ignore"):
        cohorts = _cohorts(model, measure("eggs"), unfished_eggs_per_recruit(model))
        columns = stock_columns(lambda name: (measure(name) * cohorts).ravel())
        columns["mean_length_mm"] = ratio(
            measure("length_mm") * cohorts, measure("abundance") * cohorts
        ).ravel()
    year, place = np.indices(cohorts.shape).reshape(2, -1)
    assert model.stock
    keys = {"year": year + 1, "age": place + model.stock.recruit_age}
    return keys | {name: value for name, value in columns.items() if name not in PSD_COLUMNS}


def follow_cohorts(
    model: Model, measure: Callable[[Fish, Kinds, Harvest], Measures], lengths: Sequence[Any]
) -> Callable[[str], np.ndarray]:
    """Each measure per recruit, by year and age. It may jump at `lengths`."""
    ages, changes = len(age_column(model)), model.rules()
    rules, firsts = [start_rule(model), *changes.values()], list(changes)
    # Once every cohort has lived under one rule alone, the years repeat until the next change.
    years = sorted({y for first in firsts for y in range(first, first + ages)})
    years = [year for year in years if year <= model.run.years]
    tables: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((len(years), ages)))

    def add(fish: Fish) -> None:
        kinds = kinds_of(fish.model, rules)
        alive = survivors(kinds, measure(fish, kinds, rules[0])["survival"]) * fish.share

        @lru_cache(maxsize=1)
        def stacked(rule: int) -> tuple[list[str], np.ndarray, np.ndarray]:
            found = measure(fish, kinds, rules[rule])
            survival = found.pop("survival")
            values = np.stack([np.broadcast_to(x, alive.shape) for x in found.values()], axis=2)
            return list(found), values, survival

        sums = []
        for year in years:
            names, values, survival = stacked(bisect_right(firsts, year))
            sums.append((values @ alive[..., None]).sum(axis=(0, 3)))
            alive[:, 1:] = (alive * survival)[:, :-1]
        for name, table in zip(names, np.moveaxis(np.array(sums), 2, 0), strict=True):
            tables[name] += table

    for fish in batches(model, rules, lengths):
        add(fish)
    row = np.searchsorted(years, np.arange(1, model.run.years + 1), "right") - 1
    return lambda name: tables[name][row] if name in tables else np.full((len(row), ages), np.nan)


def _cohorts(model: Model, eggs_by_age: np.ndarray, unfished_eggs: float) -> np.ndarray:
    assert model.stock
    years, ages = eggs_by_age.shape
    before, eggs = start_stock(model)
    recruits = np.concatenate([np.full(ages - 1, before), np.zeros(years)])
    cohorts = sliding_window_view(recruits, ages)[:, ::-1]  # a view: it fills as the years pass
    for year in range(years):
        if model.stock.recruit_age == 0:  # none of them spawns
            eggs = cohorts[year] @ eggs_by_age[year]
        recruits[ages - 1 + year] = recruits_in(year + 1, model.recruitment, eggs, unfished_eggs)
        if model.stock.recruit_age == 1:
            eggs = cohorts[year] @ eggs_by_age[year]
    return cohorts.copy()
