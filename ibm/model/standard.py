"""What a regulation must leave in the water to pass. Every verdict and every table asks here.

Two shares are judged, and they are easily confused:

- SPR, the spawning potential ratio, is the eggs that one recruit lays in its life, as a share of
  the same with no fishing.
- The relative eggs are the whole stock's eggs in a year, as a share of the unfished stock's. They
  also count the recruits that are lost when there are fewer eggs.
"""

from dataclasses import dataclass

import numpy as np

from ibm.arrays import Flags, Floats, Number

COLLAPSE = 0.05  # relative eggs: a stock with fewer has collapsed
CONFIDENCE = 0.9  # the chance of passing that a rule needs, unless the user says otherwise
TIE = 1e-8  # allows for rounding, so that a rate which was solved for a threshold meets it


@dataclass(frozen=True)
class Standard:
    """The levels that a stock is held to.

    A share that is not known (NaN) is neither enough nor too little.

    Attributes:
        spr: The least SPR that passes.
        eggs: The relative eggs under which a stock is depleted.
        confidence: Where the outcome is uncertain, the chance of passing that a rule needs.
    """

    spr: Number
    eggs: float = 0.0
    confidence: float = CONFIDENCE

    def passes(self, spr: Number, collapsed: Flags | bool = False) -> Flags:
        """Whether there is enough SPR, in a stock that has not collapsed."""
        has_enough_spr = np.greater_equal(spr, self.spr - TIE)
        return np.asarray(has_enough_spr & np.logical_not(collapsed))

    def lacks_spr(self, spr: Number) -> Flags:
        """Whether SPR is known, and is too low to pass."""
        return np.asarray(~np.isnan(spr) & ~self.passes(spr))

    def is_depleted(self, relative_eggs: Number) -> Flags:
        """Whether the whole stock lays too few eggs, whatever its SPR."""
        return np.asarray(np.less(relative_eggs, self.eggs - TIE))


def has_collapsed(relative_eggs: Number, dies_out: Flags | bool = False) -> Flags:
    """Whether a stock has next to no eggs left, or no fish at all."""
    return np.asarray(np.less(relative_eggs, COLLAPSE) | dies_out)


def is_driven_to_collapse(relative_eggs: Floats) -> Flags:
    """For each year, whether the stock has collapsed after falling to under half of what it was.

    The years run along the last axis. A stock that starts collapsed and slowly grows is not driven
    there, even if it wavers on the way.
    """
    highest_so_far = np.fmax.accumulate(relative_eggs, axis=-1)
    return np.asarray(has_collapsed(relative_eggs) & (relative_eggs < highest_so_far / 2))
