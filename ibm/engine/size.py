"""How much memory a replicate takes. This module does not import numba."""

import math

from ibm.engine.jump import layout
from ibm.engine.jump.layout import PAGE, SEXES, SLOTS
from ibm.model.population import Population

MAX_FISH = 1_000_000_000  # alive at once in one replicate
CASES_AT_ONCE = 64  # that share their births

SLOTS_PER_FISH = 1.5  # room for strong year classes, and for the slots of fish that have died
SPARE_PAGES_PER_COHORT = 2  # of each sex, since its last pages are seldom full
LISTED_FISH_BYTES = 200  # while fish are listed for fish/ or a survey
LEDGER_COLUMNS = 200  # in most runs, or fewer
SUMS_PER_PARENT_CLASS = 4
SUM_BYTES = 8


def pages_needed(population: Population, live_fish: float) -> int:
    """The pages that it takes to store so many fish."""
    spare_pages = SPARE_PAGES_PER_COHORT * SEXES * len(population.ages)
    return math.ceil(SLOTS_PER_FISH * live_fish / SLOTS) + spare_pages


def bytes_needed(population: Population, live_fish: float, cases: int = 1) -> int:
    """The memory for one replicate of some cases like this one, on one worker.

    Fish take no memory, except under a control rule and while they are listed.
    """
    output = population.output
    ledger_rows = population.max_age + 2

    listings = 0  # how many lists of all the fish are held at once
    if output.fish_replicates:
        listings = cases * len(population.years_listed(output.record_fish_at))
    if population.survey:
        listings = max(listings, 1)

    stored_bytes = 0
    ledgers = min(cases, CASES_AT_ONCE)
    if listings or any(rule.control for rule in population.rules):
        stored_bytes = pages_needed(population, live_fish) * PAGE.itemsize
        ledgers = max(ledgers, ledger_rows)  # one for each cohort

    sums_a_year = SEXES * (len(layout.TALLY) + len(layout.CATCH) * len(population.fisheries))
    years_of_ages = len(population.years_listed(output.record_ages_at))
    sums_by_age = years_of_ages * ledger_rows * len(layout.AGE_TALLY)
    sums = cases * (population.years * sums_a_year + sums_by_age)
    sums += ledgers * SEXES * ledger_rows * LEDGER_COLUMNS
    if population.evolves:
        sums += population.years * SEXES * layout.VALUE_CLASSES * SUMS_PER_PARENT_CLASS
    return int(stored_bytes + listings * live_fish * LISTED_FISH_BYTES + SUM_BYTES * sums)
