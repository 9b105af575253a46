"""The records that Python and the kernels share.

A cohort is a chain of pages, and a page holds its fish as columns. Each fish is dealt its natural
lifespan at birth and the longest-lived come first, so natural deaths only shorten a page.
A fish that the fishery kills keeps its slot, marked.
"""

from collections import namedtuple
from typing import Any

import numpy as np

Record = Any

# Fish in a page: a multiple of 64, few enough for the processor's nearest caches, and no power of
# two, which would make the columns compete for the same places in those caches.
SLOTS = 960
LANES = 16  # loops run on to a multiple of this, over dead slots, so as to stay in vectors
EDGES = 16
AGES = 256  # an age is one byte
NEVER = 255
NO_PAGE = -1
PARENTS = 8192  # equally likely mothers, and fathers, that stand for a year's spawners
INTERVALS = 128  # more than a scenario may list

# A year's steps. Python can look at the stock between any two.
COUNT, SPAWN, RECRUIT, FISH, DIE = range(STEPS := 5)
LONG_AGO = -AGES * STEPS  # a step before any fish is born

BEVERTON_HOLT, RICKER, PROPORTIONAL, GIVEN = range(4)
KNIFE_EDGE, LOGISTIC, DOME = range(3)

# What is added up for each age in each year. Lengths are sums, and older means age 1 and up.
_Tally = namedtuple(
    "_Tally",
    "recruits recruit_linf_mm cohort_recruits abundance length_mm biomass_g mature_females "
    "older older_length_mm yearling_females juvenile_females "
    "spawning_females eggs spawners spawner_linf_mm "
    "harvested harvest_length_mm yield_g stripped ripe_g release_deaths natural_deaths aged_out "
    "stock quality preferred memorable trophy",
)
TALLIES = len(_Tally._fields)
T: Any = _Tally(*range(TALLIES))


def _record(**fields: Any) -> np.dtype:
    """Padded to whole cache lines, so that every page's columns start on one."""
    packed = np.dtype(list(fields.items()), align=True)
    return np.dtype([*fields.items(), ("padding", "u1", 64 - packed.itemsize % 64)], align=True)


FISH_COLUMNS = {
    "linf_mm": "f4",
    "k": "f4",
    "bulk": "f4",  # weight, over LIFE's grams at this age
    "fecundity": "f4",  # eggs, over LIFE's eggs_slope at this age
    "clock": "f4",  # the fishing hazard that it can yet survive; once caught, its length if kept
    "serial": "u4",  # its number among the fish of its birth year and lifespan
    "lifespan": "u1",  # the age at which it dies unless it is caught
    "caught_at": "u1",  # NEVER while it lives; the age at which the fishery killed it
    "stripped_at": "u1",  # the last age at which it lost its roe and lived
    "escapes": "u1",  # encounters that it has come through, so that each has its own draws
    "female": "u1",
    "mature_age": "u1",
    "interval": "u1",
    "next_spawning": "u1",  # an age
}

PAGE = _record(
    **{name: (kind, SLOTS) for name, kind in FISH_COLUMNS.items()},
    used="i8",
    birth_year="i8",
    next="i8",  # the cohort's next page; or the next free one
    # Sums over the living. A death takes its fish out, so a census need not add them up again.
    alive="i8",
    females="i8",
    total_size="f8",  # length, over LIFE's grown at this age; summed anew each year if K varies
    total_bulk="f8",
)

# Scratch columns, for one page at a time.
WORK = _record(
    uniform=("f4", (8, SLOTS)),
    crossing=("f4", (EDGES, SLOTS)),  # years from t0 at which each fish reaches a band's edge
    **dict.fromkeys(("length_mm", "grams"), ("f4", SLOTS)),
    place=("u4", SLOTS),
    rings=("u1", SLOTS),
    part=("u1", SLOTS),
    rung=PAGE,  # a few fish, copied out: mostly those whose clocks ran out
    edge_mm=("f4", EDGES),  # what each row of `crossing` now holds
    first_crossing=("f4", EDGES),
    last_crossing=("f4", EDGES),
    tally=("f8", (AGES, TALLIES)),  # of one cohort
    by_lifespan=("i8", AGES),
)

# All that changes in a replicate, apart from the pages. Cohorts are listed by birth year % AGES.
STOCK = _record(
    seed="u8",
    replicate="u8",
    next_birth_year="i8",
    first_page=("i8", AGES),
    steps_taken=("i8", AGES),  # since the start of the birth year
    free_page="i8",
    pages_touched="i8",
    fish_wanted="f8",  # above 0 once a cohort did not fit in the pages
    deviation="f8",  # of log recruitment, in standard deviations
    breeding_values=("f4", (2, PARENTS)),  # of fathers, of mothers
)

# The life history. Pairs are for males, females.
LIFE = _record(
    recruit_age="i8",
    max_age="i8",
    m=("f4", AGES),
    cm=("f8", AGES),
    female_fraction="f4",
    linf_mm="f4",
    linf_sd="f4",  # of the log
    k="f4",
    k_sd="f4",
    t0="f4",
    heritability="f4",
    grown=("f8", AGES),  # length over L-infinity when all fish share K; otherwise 1
    grams=("f8", AGES),
    linf_grams="f4",
    weight_power="f4",
    eggs_intercept=("f4", AGES),
    eggs_slope=("f4", AGES),
    eggs_power="f4",
    mature_from=("f4", 2),
    ramp_years=("f4", 2),
    mature_mm=("f4", 2),  # 0 when by age
    earliest_maturity="i8",
    intervals=("u1", (2, INTERVALS)),
    interval_count=("f4", 2),
    size_classes_mm=("f4", 5),
    recruitment="i8",
    r0="f8",
    steepness="f8",
    egg_survival="f8",
    unfished_eggs="f8",
    start_recruits="f8",
    start_eggs="f8",
    sigma="f8",
    autocorrelation="f8",
)

YEAR = np.dtype(
    [("recruits", "f8"), ("ages_row", "i8"), ("in_summary", "?")],  # ages_row is 0 if not recorded
    align=True,
)

RULE = _record(
    before_spawning="?",
    any_sex="?",
    any_phase="?",
    by_chance="?",  # whether an encounter can end in more than one way
    selectivity="i8",
    middle_mm="f4",
    steepness_per_mm="f4",
    nonlethal_survival="f4",
)

# A range of lengths that a rule treats alike. Pairs are for fish outside the target, inside it.
BAND = _record(
    hazard=("f4", (2, AGES)),  # of an encounter that the fish does not come through unharmed
    kept=("f4", 2),  # the share of those in which it is kept
    low_mm="f4",
    high_mm="f4",
    strips="?",  # targeted fish lose their roe and go back
)


def records(kind: np.dtype, count: int = 1) -> np.ndarray:
    """Zeroed records that start on a cache line. Memory is only taken as it is first used."""
    raw = np.zeros(count * kind.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + count * kind.itemsize].view(kind)
