"""For the plots, until they read a Population."""

from collections.abc import Callable

from ibm.scenario.fishery import Harvest
from ibm.theory.arrays import Flags


def is_legal(rule: Harvest, reached: Callable[[float], Flags]) -> Flags:
    legal = reached(rule.min_length_mm or 0.0) & ~reached(rule.max_length_mm or float("inf"))
    low, high = rule.protected_mm or (0.0, 0.0)
    return legal & ~(reached(low) & ~reached(high))
