"""A harvest in one instant, just before or just after spawning."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats, Number, ratio
from ibm.model.fishery import Outcomes, Rule
from ibm.theory.fish import Fish
from ibm.theory.fishing import Fisheries, selected
from ibm.theory.kinds import Kinds


@dataclass(frozen=True)
class Instant:
    """What a fish that is alive just before it can expect, by kind, age and fish."""

    fish: Fish
    kinds: Kinds
    fisheries: Fisheries
    caught: list[Floats]  # the chance of being caught by each fishery
    outcomes: list[Outcomes]

    @classmethod
    def of(cls, fish: Fish, kinds: Kinds, fisheries: Fisheries) -> "Instant":
        rules = [fishing.rule for fishing in fisheries]
        legal = [rule.is_legal_length(fish.length_mm) & kinds.in_target(rule) for rule in rules]
        caught = _chances_of_capture(fish, fisheries)
        return cls(fish, kinds, fisheries, caught, list(map(Rule.outcomes, rules, legal)))

    @property
    def is_before_spawning(self) -> bool:
        return self.fisheries[0].rule.timing == "before_spawning"

    def spared(self) -> Floats:
        return self._chance_of_escaping([fate.kept + fate.lost for fate in self.outcomes])

    def unhindered(self) -> Floats:
        return self._chance_of_escaping([fate.hindered for fate in self.outcomes])

    def _chance_of_escaping(self, fates: list[Floats]) -> Floats:
        met = sum(caught * fate for caught, fate in zip(self.caught, fates, strict=True))
        return np.asarray(np.maximum(1 - met, 0))

    def catch(self, over_mm: Mapping[str, Number]) -> dict[str, Number]:
        """`over_mm` names lengths from which captures are counted apart."""
        fish, totals = self.fish, dict[str, Number]()
        for fishing, caught, fate in zip(self.fisheries, self.caught, self.outcomes, strict=True):
            kept, stripped = caught * fate.kept, caught * fate.stripped
            own = {
                "caught": caught,
                "harvested": kept,
                "stripped": stripped,
                "release_deaths": caught * fate.lost,
                "harvest_length_mm": kept * fish.length_mm,
                "yield_g": kept * fish.weight_g,
                "gravid_g": (kept + stripped) * fish.weight_g * self.kinds.gravid(fishing.rule),
                **{name: caught * (fish.length_mm >= mm) for name, mm in over_mm.items()},
            }
            if fishing.counted:
                totals = {name: totals.get(name, 0.0) + value for name, value in own.items()}
        return totals


def _chances_of_capture(fish: Fish, fisheries: Fisheries) -> list[Floats]:
    """A fish is caught at most once.

    It draws one number from 0 to 1, and is exposed to the fisheries whose selectivity is above
    that. Their F add, and each takes its share. So one fishery alone catches cf x selectivity.
    """
    rates = [fishing.f_at(fish.length_mm, fish.ages) * (fish.age > 0) for fishing in fisheries]
    gears = [selected(fishing.rule.gear, fish.length_mm) for fishing in fisheries]
    if len(fisheries) == 1:
        return [-np.expm1(-rates[0]) * gears[0]]
    levels = np.sort(np.broadcast_arrays(0 * fish.length_mm, *gears), axis=0)
    caught = [np.zeros((1, 1))] * len(fisheries)
    for level, chance in zip(levels[1:], np.diff(levels, axis=0), strict=True):
        exposed = [f * (gear >= level) for f, gear in zip(rates, gears, strict=True)]
        total = np.sum(np.broadcast_arrays(*exposed), axis=0)
        for_each_f = chance * ratio(-np.expm1(-total), total, 0)
        caught = [so_far + f * for_each_f for so_far, f in zip(caught, exposed, strict=True)]
    return caught
