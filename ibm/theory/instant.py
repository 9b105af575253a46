"""A harvest in one instant, just before or just after spawning.

No time passes, so no fish grows or dies of natural causes. One fishery catches a fish with the
chance cf × its gear's selectivity, where cf = 1 - e^-F. Fish of age 0 are not yet there to catch.
The chance of each fate (kept, stripped of roe, dead after release) is the chance of capture times
the rule's `outcomes`. Several fisheries in one instant compete, as `_chances_of_capture` explains.

Every result is for one fish that is alive just before the instant. Arrays are by kind, age and
fish, and an axis of length 1 stands for all alike.

From other theory files it uses:

- `RepresentativeFish`: a batch of fish of known growth, with their length and weight at each age.
- `FishKinds`: those fish split by sex and spawning cycle, as far as a rule's target needs.
- `Fisheries`: each fishery's `rule`, with `f_at`, its F at a length before the gear's curve.
- `selectivity`: a gear's curve, or 1 where there is none.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats, Number, ratio
from ibm.model.fishery import Outcomes, cf_from_f
from ibm.theory.fish import RepresentativeFish
from ibm.theory.fishing import Fisheries, selectivity
from ibm.theory.kinds import FishKinds


@dataclass(frozen=True)
class InstantHarvest:
    """What a fish that is alive just before the harvest can expect of it.

    Attributes:
        fish: The fish.
        kinds: Their kinds.
        fisheries: Those that work in this instant.
        caught: For each fishery, the chance of being caught by it.
        outcomes: For each fishery, what becomes of a fish that it catches.
    """

    fish: RepresentativeFish
    kinds: FishKinds
    fisheries: Fisheries
    caught: list[Floats]
    outcomes: list[Outcomes]

    @classmethod
    def of(
        cls, fish: RepresentativeFish, kinds: FishKinds, fisheries: Fisheries
    ) -> "InstantHarvest":
        """The harvest of these fisheries, which all have the same timing."""
        outcomes = []
        for fishing in fisheries:
            rule = fishing.rule
            is_legal = rule.is_legal_length(fish.length_mm) & kinds.in_target(rule)
            outcomes.append(rule.outcomes(is_legal))
        return cls(fish, kinds, fisheries, _chances_of_capture(fish, fisheries), outcomes)

    @property
    def is_before_spawning(self) -> bool:
        """Whether it can keep a fish from spawning on this day."""
        return self.fisheries[0].rule.timing == "before_spawning"

    def spared(self) -> Floats:
        """The chance of being alive afterwards."""
        return self._chance_of_escaping([fate.kept + fate.lost for fate in self.outcomes])

    def unhindered(self) -> Floats:
        """The chance of being alive afterwards, and not stripped of roe."""
        return self._chance_of_escaping([fate.hindered for fate in self.outcomes])

    def _chance_of_escaping(self, if_caught: list[Floats]) -> Floats:
        """The chance of escaping a fate, given its chance for a fish that each fishery catches."""
        chance: Number = 0.0
        for caught, chance_if_caught in zip(self.caught, if_caught, strict=True):
            chance = chance + caught * chance_if_caught
        return np.asarray(np.maximum(1 - chance, 0))

    def catch(self, caught_over_mm: Mapping[str, Number]) -> dict[str, Number]:
        """What the fish is expected to add to each total of the catch, in the counted fisheries.

        "harvest_length_mm" and "yield_g" are the summed lengths and weights of the fish kept.
        "gravid_g" is the body weight of the gravid females whose roe is taken.

        Args:
            caught_over_mm: Further totals by name. Each counts captures from this length up.
        """
        fish = self.fish
        totals: dict[str, Number] = {}
        for fishing, caught, fate in zip(self.fisheries, self.caught, self.outcomes, strict=True):
            if not fishing.is_counted:
                continue
            kept = caught * fate.kept
            stripped = caught * fate.stripped
            amounts = {
                "caught": caught,
                "harvested": kept,
                "stripped": stripped,
                "release_deaths": caught * fate.lost,
                "harvest_length_mm": kept * fish.length_mm,
                "yield_g": kept * fish.weight_g,
                "gravid_g": (kept + stripped) * fish.weight_g * self.kinds.gravid(fishing.rule),
            }
            for name, length_mm in caught_over_mm.items():
                amounts[name] = caught * (fish.length_mm >= length_mm)
            for name, amount in amounts.items():
                totals[name] = totals.get(name, 0.0) + amount
        return totals


def _chances_of_capture(fish: RepresentativeFish, fisheries: Fisheries) -> list[Floats]:
    """For each fishery, the chance that it is the one to catch a fish, which is caught only once.

    Think of the fish as drawing one number from 0 to 1. It is exposed to the fisheries whose
    selectivity is above that number. Their F add, it is caught with the chance 1 - e^-(that sum),
    and each fishery takes its share of the sum. So one fishery alone catches cf × selectivity.
    """
    has_hatched = fish.age > 0
    rates = [fishing.f_at(fish.length_mm, fish.ages) * has_hatched for fishing in fisheries]
    selected = [selectivity(fishing.rule.gear, fish.length_mm) for fishing in fisheries]
    if len(fisheries) == 1:
        return [cf_from_f(rates[0]) * selected[0]]

    # Between one selectivity and the next higher, every draw meets the same fisheries.
    levels = np.sort(np.broadcast_arrays(np.zeros_like(fish.length_mm), *selected), axis=0)
    chances_of_draw = np.diff(levels, axis=0)
    caught = [np.zeros((1, 1))] * len(fisheries)
    for level, chance_of_draw in zip(levels[1:], chances_of_draw, strict=True):
        rates_met = [f * (share >= level) for f, share in zip(rates, selected, strict=True)]
        total_f = np.sum(np.broadcast_arrays(*rates_met), axis=0)
        caught_per_f = chance_of_draw * ratio(cf_from_f(total_f), total_f, otherwise=0)
        caught = [so_far + f * caught_per_f for so_far, f in zip(caught, rates_met, strict=True)]
    return caught
