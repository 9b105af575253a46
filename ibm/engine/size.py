"""How much memory a replicate takes. This module does not import numba."""

import math

from ibm.engine.kernel.layout import PAGE, SLOTS, TALLIES
from ibm.scenario import Model

MAX_FISH = 1_000_000_000  # alive at once in one replicate

FISH_RECORD_BYTES = 200  # while fish are listed for `fish/` or a survey


def pages_needed(model: Model, live_fish: float) -> int:
    """With room for strong year classes, and for the slots of fish that were caught."""
    assert model.stock
    return math.ceil(1.5 * live_fish / SLOTS) + 2 * len(model.stock.ages)


def bytes_needed(model: Model, live_fish: float) -> int:
    """For one worker."""
    assert model.stock
    pages = pages_needed(model, live_fish) * PAGE.itemsize
    if any(rule.control for rule in model.rules().values()):
        pages *= 2  # a harvest rule tries rates on a copy
    recorded = len(model.years_listed(model.output.record_fish_at))
    recorded = recorded if model.output.fish_replicates else 0
    listings = max(recorded, bool(model.survey))
    rows = len(model.years_listed(model.output.record_ages_at)) * len(model.stock.ages)
    tallies = 8 * TALLIES * (rows + model.run.years)
    return int(pages + listings * live_fish * FISH_RECORD_BYTES + tallies)
