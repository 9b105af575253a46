"""How much memory a replicate takes. This module does not import numba."""

import math

from ibm.engine.kernel.layout import PAGE, SLOTS, TALLIES
from ibm.scenario import Model, Population, population_of

MAX_FISH = 1_000_000_000  # alive at once in one replicate

FISH_RECORD_BYTES = 200  # while fish are listed for `fish/` or a survey


def pages_needed(population: Population, live_fish: float) -> int:
    """With room for strong year classes, and for the slots of fish that were caught."""
    return math.ceil(1.5 * live_fish / SLOTS) + 2 * len(population.ages)


def bytes_needed(population: Population | Model, live_fish: float) -> int:
    """For one worker."""
    if isinstance(population, Model):
        population = population_of(population)
    pages = pages_needed(population, live_fish) * PAGE.itemsize
    if any(rule.control for rule in population.rules):
        pages *= 2  # a harvest rule tries rates on a copy
    recorded = len(population.years_listed(population.output.record_fish_at))
    recorded = recorded if population.output.fish_replicates else 0
    listings = max(recorded, bool(population.survey))
    rows = len(population.years_listed(population.output.record_ages_at)) * len(population.ages)
    tallies = 8 * TALLIES * (rows + population.years)
    return int(pages + listings * live_fish * FISH_RECORD_BYTES + tallies)
