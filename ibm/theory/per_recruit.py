"""What a recruit adds to each total in each year of its life, and over the whole of it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ibm.scenario import Model
from ibm.scenario.biology import PSD_COLUMNS
from ibm.scenario.fishery import Harvest
from ibm.scenario.rates import natural_rate
from ibm.theory.arrays import age_column, by_age, changed, count, ratio
from ibm.theory.body import age_at, breeding_lengths, eggs_by_age, length_at, weight_of
from ibm.theory.gear import rule_lengths
from ibm.theory.kinds import Kinds, count_kinds, kinds_of
from ibm.theory.spread import Fish, fish_of
from ibm.theory.year import fates

# Name → what one fish alive at the start of a year adds, by kind, age and fish.
# What a scenario has no section for is left out.
Measures = dict[str, Any]
Totals = Mapping[str, np.ndarray]


def per_recruit(model: Model, marks: Mapping[str, Any] | None = None) -> Totals:
    """Lifetime totals for each case under `model.harvest`. An unknown total is NaN.

    `marks` names lengths: each total is the share of recruits that live to reach it.
    """
    marks = dict(marks or {}) if model.growth else {}
    cases = count(model)
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(cases))
    for fish in batches(model, [model.harvest], [*marks.values(), *size_classes(model).values()]):
        rule = fish.model.harvest
        kinds = kinds_of(fish.model, [rule])
        own_marks = {name: x[fish.case] if np.ndim(x) else x for name, x in marks.items()}
        measures = measures_of(fish, kinds, rule, own_marks)
        alive = survivors(kinds, measures.pop("survival"))
        found = {name: _sum_of_lives(alive, value) for name, value in measures.items()}
        for name, length in own_marks.items():
            found[name] += age_at(fish.model, length) <= age_column(model)[0]
        if "eggs" in found:
            found["unfished_eggs"] = unfished_eggs_by_age(fish, kinds).sum(axis=0)
        first, last = fish.case[0], fish.case[-1]
        for name, value in found.items():
            totals[name][first : last + 1] += np.bincount(fish.case - first, value * fish.share)
    return defaultdict(lambda: np.full(cases, np.nan), totals)


def eggs_at_each_age(model: Model) -> np.ndarray:
    """Eggs per recruit under `model.harvest`, by case and age."""
    totals = np.zeros((count(model), len(age_column(model))))
    for fish in batches(model, [model.harvest]):
        kinds = kinds_of(fish.model, [model.harvest])
        measures = measures_of(fish, kinds, fish.model.harvest)
        eggs = (survivors(kinds, measures["survival"]) * measures["eggs"]).sum(axis=0)
        np.add.at(totals, fish.case, (eggs * fish.share).T)
    return totals


def batches(model: Model, rules: Sequence[Harvest], lengths: Sequence[Any] = ()) -> Iterator[Fish]:
    cuts = [*lengths, *breeding_lengths(model), *(x for r in rules for x in rule_lengths(r))]
    single = sorted({float(x) for x in cuts if not np.ndim(x)})
    return fish_of(model, [*single, *filter(np.ndim, cuts)], count_kinds(model, rules))


def under(model: Model, rule: Harvest) -> Model:
    """The same stock under one rule, less the size classes, which only cost time."""
    return changed(model, harvest=changed(rule, changes=[]), size_classes=None)


def size_classes(model: Model) -> dict[str, Any]:
    if not (model.size_classes and model.growth):
        return {}
    return {name: x for name, x in vars(model.size_classes).items() if x is not None}


def measures_of(
    fish: Fish, kinds: Kinds, rule: Harvest, marks: Mapping[str, Any] | None = None
) -> Measures:
    model, ages = fish.model, age_column(fish.model)
    found = fates(fish, rule, True, marks or {})
    if rule.target != "all":
        others, wanted = fates(fish, rule, False, marks or {}), kinds.in_target(rule) > 0
        found = {name: np.where(wanted, value, others[name]) for name, value in found.items()}
    spawning, stripped_g = kinds.spawning * found.pop("unhindered"), found.pop("stripped_g")
    found |= {"abundance": np.ones_like(ages), "older": 1.0 * (ages >= 1)}
    if model.maturity:
        found |= {"mature_females": kinds.mature, "spawning_females": spawning}
        if model.fecundity:
            found["eggs"] = spawning * eggs_by_age(model)
    if model.growth:
        length = length_at(model, ages)
        found |= {"length_mm": length, "older_length_mm": length * (ages >= 1)}
        found |= {name: 1.0 * (length >= x) for name, x in size_classes(model).items()}
    else:
        del found["harvest_length_mm"]
    if model.growth and model.weight:
        found["biomass_g"] = weight_of(model, length)
        if model.maturity and model.fecundity and model.fecundity.roe_fraction is not None:
            ripe_g = kinds.gravid(rule) * (found["yield_g"] + stripped_g)
            found["roe_g"] = ripe_g * model.fecundity.roe_fraction
    else:
        del found["yield_g"]
    return found


def survivors(kinds: Kinds, survival: np.ndarray) -> np.ndarray:
    """The share of recruits alive at each age, by kind, age and fish."""
    alive = np.empty(np.broadcast_shapes(kinds.share.shape, survival.shape))
    alive[:, :1] = kinds.share
    for age in range(1, survival.shape[-2]):
        np.multiply(alive[:, age - 1], survival[..., age - 1, :], alive[:, age])
    return alive


def natural_survival(model: Model) -> np.ndarray:
    return np.exp(-by_age(natural_rate(model)))


def unfished_eggs_by_age(fish: Fish, kinds: Kinds) -> np.ndarray:
    alive = survivors(kinds, natural_survival(fish.model))
    return (alive * (kinds.spawning * eggs_by_age(fish.model))).sum(axis=0)


def _sum_of_lives(alive: np.ndarray, value: np.ndarray) -> np.ndarray:
    return np.einsum("kaf,kaf->f", alive, np.broadcast_to(value, alive.shape))


def stock_columns(total: Callable[[str], np.ndarray], scale: Any = 1.0) -> dict[str, np.ndarray]:
    """The yearly table's columns, from the totals of `scale` recruits."""
    columns = {
        "abundance": total("abundance"),
        "biomass_kg": total("biomass_g") / 1000,
        **{name: total(name) for name in ("mature_females", "spawning_females", "eggs")},
        "harvested": total("harvested"),
        "yield_kg": total("yield_g") / 1000,
        "roe_kg": total("roe_g") / 1000,
        **{name: total(name) for name in ("release_deaths", "natural_deaths", "aged_out")},
    }
    return {
        **{name: value * scale for name, value in columns.items()},
        "mean_length_mm": ratio(total("older_length_mm"), total("older")),
        "mean_harvest_length_mm": ratio(total("harvest_length_mm"), total("harvested")),
        **{psd: 100 * ratio(total(key), total("stock_mm")) for psd, key in PSD_COLUMNS.items()},
    }
