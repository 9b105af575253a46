"""The few constants that a simulation takes from theory."""

import numpy as np

from ibm.errors import InputError
from ibm.scenario import Model
from ibm.scenario.fishery import Harvest
from ibm.theory.kinds import kinds_of, maturing
from ibm.theory.per_recruit import (
    batches,
    natural_survival,
    per_recruit,
    survivors,
    under,
    unfished_eggs_by_age,
)
from ibm.theory.recruitment import equilibrium_recruits
from ibm.theory.year import NO_HARVEST

MAX_COST = 20.0


def unfished_eggs_per_recruit(model: Model) -> float:
    """NaN if unknown. It is the same to the last digit under every harvest."""
    if not (model.maturity and model.fecundity):
        return np.nan
    return float(sum(eggs.sum() for _, eggs, _ in _unfished_parents(model)))


def start_rule(model: Model) -> Harvest:
    """The rule under which the fish of year 1 grew up."""
    return model.rules()[1] if model.run.start == "equilibrium" else NO_HARVEST


def start_stock(model: Model) -> tuple[float, float]:
    """The recruits and the eggs of each year before the first."""
    assert model.recruitment
    recruitment = model.recruitment
    if model.run.start == "empty":
        return 0.0, 0.0
    eggs = unfished = unfished_eggs_per_recruit(model)
    recruits = recruitment.r0
    if model.run.start == "equilibrium":
        lifetime = per_recruit(under(model, start_rule(model)))
        eggs = lifetime["eggs"][0]
        if recruitment.model in ("beverton_holt", "ricker"):
            recruits = equilibrium_recruits(recruitment, eggs, unfished)
    if recruitment.model == "series" and recruitment.recruits:
        recruits = recruitment.recruits[0]
    assert recruits is not None
    return float(recruits), float(np.nan_to_num(recruits * eggs))


def growth_cost(model: Model) -> tuple[float, float]:
    """For mothers and fathers, the cost c at which unfished parents, weighted by exp(-c z), have a
    mean z of 0."""
    growth = model.growth
    if not (growth and growth.heritability and growth.linf_cv and model.maturity):
        return 0.0, 0.0
    if growth.natural_selection == "unopposed":
        return 0.0, 0.0
    z, mothers, fathers = map(np.concatenate, zip(*_unfished_parents(model), strict=True))
    return _balancing_cost(z, mothers), _balancing_cost(z, fathers)


def _unfished_parents(model: Model) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Each fish's z, and its lifetime weight as a mother (her eggs) and as a father."""
    assert model.maturity
    parents = []
    for fish in batches(model, []):
        kinds = kinds_of(fish.model, [])
        alive = survivors(kinds, natural_survival(model))
        mature_years = (alive * maturing(fish.model).mean(axis=0)).sum(axis=(0, 1))
        mothers = unfished_eggs_by_age(fish, kinds).sum(axis=0) if model.fecundity else mature_years
        fathers = 1.0 if model.maturity.male_age else mature_years
        parents.append((fish.z, mothers * fish.share, fathers * fish.share))
    return parents


def _balancing_cost(z: np.ndarray, weight: np.ndarray) -> float:
    if not weight.any():
        return 0.0

    def too_high(cost: float) -> bool:
        return (weight * np.exp(-cost * z)) @ z < 0

    low, high = -MAX_COST, MAX_COST
    if too_high(low) or not too_high(high):
        raise InputError(
            'growth.natural_selection is "balanced", but fish of average growth never breed, so '
            "nothing can hold an unfished stock where it is. Check maturity.female_length_mm and "
            '[fecundity], or write natural_selection = "unopposed".'
        )
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if too_high(middle) else (middle, high)
    return round((low + high) / 2, 9) + 0.0
