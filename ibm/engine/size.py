"""How much memory a replicate takes. This module does not import numba."""

import math

from ibm.engine.jump import layout
from ibm.engine.jump.layout import PAGE, SEXES, SLOTS
from ibm.model.population import Population

MAX_FISH = 1_000_000_000  # alive at once in one replicate
CASES_AT_ONCE = 64  # that share their births

FISH_RECORD_BYTES = 200  # while fish are listed for `fish/` or a survey
LEDGER_COLUMNS = 200  # in most runs, or fewer


def pages_needed(population: Population, live_fish: float) -> int:
    """With room for strong year classes, and for the slots of fish that have died."""
    return math.ceil(1.5 * live_fish / SLOTS) + 2 * SEXES * len(population.ages)


def bytes_needed(population: Population, live_fish: float, cases: int = 1) -> int:
    """For one replicate of some cases like this one, on one worker.

    Fish take no memory, except under a control rule and while they are listed.
    """
    output, ages, years = population.output, population.max_age + 2, population.years
    recorded = len(population.years_listed(output.record_fish_at)) if output.fish_replicates else 0
    listings = max(recorded * cases, bool(population.survey))
    stored, ledgers = 0, min(cases, CASES_AT_ONCE)
    if listings or any(rule.control for rule in population.rules):
        stored, ledgers = pages_needed(population, live_fish) * PAGE.itemsize, max(ledgers, ages)

    a_year = SEXES * (len(layout.TALLY) + len(layout.CATCH) * len(population.fisheries))
    by_age = len(population.years_listed(output.record_ages_at)) * ages * len(layout.AGE_TALLY)
    parents = years * SEXES * layout.VALUE_CLASSES * 4 if population.heritability else 0
    sums = cases * (years * a_year + by_age) + ledgers * SEXES * ages * LEDGER_COLUMNS + parents
    return int(stored + listings * live_fish * FISH_RECORD_BYTES + 8 * sums)
