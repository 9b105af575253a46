"""Which fish a rule catches, and what becomes of them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ibm.scenario import Model
from ibm.scenario.fishery import Harvest, Rate, Selectivity
from ibm.scenario.rates import fishing_rate
from ibm.theory.arrays import by_age

# Stands for the infinite F of cf = 1, so that no time or no chance still gives no deaths.
CERTAIN = 1e30

Reached = Callable[[Any], np.ndarray]  # which fish are at least this long?


class ScaledHarvest(Harvest):
    """A rule with every F multiplied, which keeps its pattern by age and zone."""

    effort: Any = 1.0


def rule_lengths(rule: Harvest) -> list[Any]:
    """The lengths between which a rule treats fish alike, or nearly so."""
    lengths = [rule.min_length_mm, rule.max_length_mm, rule.gear_min_length_mm]
    lengths += rule.protected_mm or []
    lengths += {end for zone in rule.zones or () for end in (zone.from_mm, zone.to_mm)}
    lengths += selectivity_lengths(rule.selectivity)
    return [length for length in lengths if np.any(length)]


def selectivity_lengths(selectivity: Selectivity | None) -> list[Any]:
    """Cuts that leave a gentle stretch of the curve between them, however steep it is."""
    if not selectivity:
        return []
    middle, width = _middle_and_width(selectivity)
    return [middle + width * step for step in (-6, -4, -2, -1, 0, 1, 2, 4, 6)]


def selected(selectivity: Selectivity | None, length_mm: Any) -> Any:
    if not selectivity:
        return 1.0
    middle, width = _middle_and_width(selectivity)
    away = np.clip((length_mm - middle) / width, -200, 200)
    return 1 / (1 + 19.0**-away) if selectivity.model == "logistic" else np.exp(-(away**2) / 2)


def _middle_and_width(curve: Any) -> tuple[Any, Any]:
    if curve.model == "logistic":
        return curve.l50_mm, curve.l95_mm - curve.l50_mm
    return curve.peak_mm, curve.sd_mm


def rates(model: Model, rule: Harvest, reached: Reached) -> Iterator[tuple[np.ndarray, Any]]:
    """Each F by age, with the fish that meet it."""
    in_reach = reached(rule.gear_min_length_mm)
    if not rule.zones:
        yield f_by_age(model, rule, rule), in_reach
    for zone in rule.zones or ():
        yield f_by_age(model, rule, zone), in_reach & _between(reached, zone.from_mm, zone.to_mm)


def f_by_age(model: Model, rule: Harvest, rate: Rate) -> np.ndarray:
    f = np.minimum(by_age(fishing_rate(model, rule, rate)), CERTAIN)
    return f * rule.effort if isinstance(rule, ScaledHarvest) else f


def is_legal(rule: Harvest, reached: Reached) -> np.ndarray:
    """By length alone."""
    legal = _between(reached, rule.min_length_mm, rule.max_length_mm)
    return legal & ~_between(reached, *rule.protected_mm) if rule.protected_mm else legal


def _between(reached: Reached, lower: Any, upper: Any) -> np.ndarray:
    above = reached(0.0 if lower is None else lower)
    return above if upper is None else above & ~reached(upper)


def outcomes(rule: Harvest, legal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The chances that a caught fish is kept, and that it is released and dies."""
    kept = np.where(legal, 1.0, rule.illegal_kept)
    return kept, (1 - kept) * rule.release_mortality
