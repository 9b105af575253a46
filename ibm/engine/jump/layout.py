"""The records that Python and the kernels share."""

from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np

# A NumPy record, or an array of them. Type checkers cannot see their fields.
Record = Any

# Fish in a page: a multiple of 64, few enough for the processor's nearest caches, and no power of
# two, which would make the columns compete for the same places in those caches.
SLOTS = 960
LANES = 16  # loops run on to a multiple of this, over unused slots, so as to stay in vectors
AGES = 256  # an age is one byte
NO_PAGE = -1
INTERVALS = 128  # more than a scenario may list
PARENTS = 8192  # equally likely mothers, and fathers, that stand for a year's spawners
VALUE_CLASSES = 512  # into which a year's spawners are sorted by breeding value
HISTOGRAMS = 4  # that fish take in turn, so that none waits for the last one's addition
CERTAIN = 1e8  # F when cf is 1: finite, so that no time at risk still means no hazard

FEMALE, MALE = range(SEXES := 2)

# A year's steps. Python can look at the stock between any two.
COUNT, BEFORE_SPAWNING, SPAWN, AFTER_SPAWNING, RECRUIT, SEASON = range(STEPS := 6)

BEVERTON_HOLT, RICKER, PROPORTIONAL, GIVEN = range(4)
RAMP, AT_LENGTH, LOGISTIC_BY_LENGTH, LOGISTIC_BY_AGE = range(4)
KNIFE_EDGE, LOGISTIC, DOME = range(3)
EVERY_FISH, GRAVID, NOT_GRAVID = range(3)

# What can come of meeting a gear. The first three are deaths.
KEPT, RELEASED_DEAD, STRIPPED_DEAD, STRIPPED, RELEASED, ESCAPED = range(OUTCOMES := 6)


def _numbered(names: str) -> Any:
    """Column numbers by name, in a form that kernels can read."""
    return namedtuple("Columns", names)(*range(len(names.split())))


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def _aligned_record(**fields: Any) -> np.dtype[np.void]:
    """Padded to whole cache lines, so that every page's columns start on one."""
    return _record(**fields, padding=("u1", 64 - _record(**fields).itemsize % 64))


def records(kind: np.dtype[np.void], count: int = 1) -> Record:
    """Zeroed records that start on a cache line. Memory is only taken as it is first used."""
    raw = np.zeros(count * kind.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return np.ndarray(count, kind, raw, start)


# ---- The fish ----

_FISH_COLUMNS = {
    "clock": "f8",  # the fishing hazard that it can yet survive; below 0 once it is dead
    "linf_mm": "f4",
    "k": "f4",
    "weight_factor": "f4",  # its weight over the mean fish's, while all share K
    "egg_factor": "f4",  # likewise for the part of its eggs that depends on size
    "breeding_value": "f4",
    "dies_at": "f4",  # the exact age at which it dies, unless it is caught first
    "serial": "u4",  # its number among the fish of its birth year and sex
    "escapes": "u2",  # encounters that it has come through, so that each has its own draws
    "cycle": "u2",  # from 1: fish of one cycle spawn in the same years, once mature
    "mature_age": "u1",
    "first_spawning": "u1",  # an age
    "interval": "u1",
}

# Fish of one birth year and sex.
PAGE = _aligned_record(
    **{name: (kind, SLOTS) for name, kind in _FISH_COLUMNS.items()},
    used="i8",
    birth_year="i8",
    sex="i8",
    oldest="i8",  # none of its fish lives to a greater age
    safe_until="i8",  # no fishery can harm any of them at a lower age
    next="i8",  # the cohort's next page; or the next free one
)

# How each fish of a page stops being below a mark: a cell of `WORK.histogram`, and what it adds.
EXITS = _record(cell=("u4", SLOTS), entry=("u4", SLOTS))

# Scratch space, for one page at a time.
WORK = _aligned_record(
    born=PAGE,
    caught=PAGE,  # copies of the fish whose clocks have run out
    chosen=PAGE,  # copies of some of those
    walking=PAGE,  # copies, longest-lived first
    saved_clock=("f8", SLOTS),  # through a rehearsal
    first_clock=("f4", SLOTS),  # of the newborn
    uniform=("f4", (8, SLOTS)),
    scratch=("f4", (4, SLOTS)),
    log_size=("f4", SLOTS),  # of each fish's size over the mean fish's
    caught_at=("f4", SLOTS),  # an exact age
    lost_at=("f4", SLOTS),  # the same, of the chosen
    passed_at=("f4", SLOTS),  # the age at which a fish grows past a mark
    gravid_passed_at=("f4", SLOTS),
    length_mm=("f4", SLOTS),
    grams=("f4", SLOTS),
    roe_grams=("f4", SLOTS),  # the weight again, if the fish is gravid
    cell=("u4", (2, SLOTS)),  # places in a ledger
    place=("u4", SLOTS),  # of the caught fish in their page
    lost_place=("u4", SLOTS),  # the same, of the chosen
    listed=("u4", SLOTS),  # other places
    flag=("i4", SLOTS),
    fishery=("i4", SLOTS),
    outcome=("i4", SLOTS),
    exits=EXITS,
    saved_escapes=("u2", SLOTS),
    parents=("f4", (SEXES, PARENTS)),  # breeding values
    by_age=("i8", AGES),
    histogram=("i8", 2 * AGES * HISTOGRAMS),  # zero between uses
)

# The life history of one sex. "The mean fish" has the mean L-infinity and K.
LIFE = _record(
    recruit_age="i8",
    max_age="i8",
    share="f8",  # of the recruits
    linf_mm="f4",
    linf_sd="f4",  # of the log
    k="f4",
    k_sd="f4",
    t0="f4",
    heritability="f4",
    growth_cost="f4",
    grown=("f8", AGES),  # the mean fish's length over its L-infinity
    grams=("f8", AGES),  # its weight
    linf_grams="f4",
    weight_power="f4",
    eggs_intercept=("f8", AGES),
    eggs_slope=("f8", AGES),  # times the egg factor
    eggs_power="f4",
    walks="?",  # whether its sums must be made age by age: see `walk`
    m=("f4", AGES),  # of a fish of the mean L-infinity
    m_power="f4",  # of length
    shortest_mm="f4",  # M rises no further below this
    m_when_shortest=("f4", AGES),
    mid_year_grown=("f4", AGES),
    same_m_until=("u1", AGES),
    least_hazard=("f8", AGES),  # no fish meets less natural hazard on its way to this age
    has_roe="?",
    mature_together="?",  # all at one age
    youngest_mature="i8",
    maturity="i8",
    maturity_from="f4",  # a ramp's first age, or a curve's middle
    maturity_spread="f4",
    intervals=("u1", INTERVALS),  # equally likely
    interval_count="i8",
    first_cycle=("u2", INTERVALS),  # by interval
    cycles="i8",
    due_cycles=("u2", (AGES, INTERVALS // 2)),  # those that spawn at an age, ended by a 0
)

# ---- The cases and their rules ----

CASE = _record(
    recruitment="i8",
    r0="f8",
    steepness="f8",
    egg_survival="f8",
    unfished_eggs="f8",
    start_recruits="f8",
    start_eggs="f8",
    sigma="f8",
    autocorrelation="f8",
    strong_year_chance="f8",
    strong_year_multiplier="f8",
    deviation="f8",  # of log recruitment, in standard deviations
    only_plain_marks="?",  # none with a gear, or for the gravid
    newborn=("i8", SEXES),  # the size of the cohort that is being born
    marks=("i8", (SEXES, 2)),  # from and to, in `World.marks`
)

YEAR = _record(
    given_recruits="f8",
    regime="i8",
    regime_ends="i8",  # the next year with another
    ages_row="i8",  # 0 if ages are not recorded
    in_summary="?",
)

# All the fisheries' rules in some stretch of years.
REGIME = _record(
    bands=("i8", (SEXES, 2)),  # from and to, in `World.bands`
    exposures=("i8", (SEXES, 2)),
    same_hazard_until=("u1", AGES),  # the age to which a fish can jump
)

# The fish that every fishery treats alike in one step: a range of lengths, gravid or not.
BAND = _record(
    step="i8",
    who="i8",
    low_edge="i8",  # in `World.edges`
    high_edge="i8",
    gears=("i8", 2),  # from and to, in `World.gears`
    by_chance="?",  # whether an encounter can end in more than one way
)

# One fishery in one band. The shares are of its captures.
GEAR = _record(
    fishery="i8",
    rates_row="i8",  # in `World.rates`
    rows_a_year="i8",  # 1 if each year has a rate of its own, else 0
    selectivity="i8",
    middle_mm="f4",
    steepness_per_mm="f4",
    followed="f8",  # the share that clocks are wound for; the rest is harmless
    fatal="f8",
    outcome_below=("f4", RELEASED),  # cumulative shares of those that are followed
)

# A length at which some band starts or ends, and when the fish of the page in hand reach it.
EDGE = _aligned_record(
    reached_at=("f4", SLOTS),
    exits=EXITS,  # without fishing, from below a plain mark of this length
    length_mm="f4",
    earliest="f4",
    is_known="?",
    has_exits="?",  # only while the page is newborn
)

# A length below which a ledger keeps count of the fish, and of their time.
MARK = _record(
    column="i8",
    edge="i8",  # of the same length
    length_mm="f4",
    selectivity="i8",  # if there is a gear, only the fish that it reaches count
    middle_mm="f4",
    steepness_per_mm="f4",
    gravid_in="i8",  # a step, if only the fish that are gravid in it count; else COUNT
)

# The fish between two marks, whom a gear catches and puts back unharmed.
EXPOSURE = _record(
    band="i8",
    gear="i8",
    low_column="i8",  # 0 for no mark
    high_column="i8",
    gravid_only="?",
    sign="f8",
    size="i8",  # 0 for all lengths, 1 for those over the first length of interest...
)

# ---- What a replicate keeps ----

STOCK = _record(
    seed="u8",
    replicate="u8",
    years="i8",
    most_fish="f8",
    too_many_fish="f8",  # above 0 once the stock has passed `most_fish`
    out_of_pages="?",
    next_birth_year="i8",
    cohorts_kept="i8",  # how many have a ledger at one time
    steps_taken=("i8", AGES),  # since the start of the birth year; by birth year % AGES
    first_page=("i8", (AGES, SEXES)),
    free_page="i8",
    pages_touched="i8",
    keeps_every_fish="?",  # or only those that a fishery might kill, which the next three tell
    lowest_edge=("i8", SEXES),
    highest_f="f4",
    has_instants="?",
    shared_marks=("i8", (SEXES, 2)),  # those of all cases, from and to
    catch_column="i8",  # in a ledger, as are the next two
    big_catch_column="i8",
    size_class_columns=("i8", 5),  # 0 for a class that is not given
    rehearsed_year="i8",  # above 0 while a step is tried under that year's rules
    captures_logged="i8",
)

# A cohort's ledger has a row for each age, from row 1, and in row 0 the sum of the ages that are
# past. Most of its columns come in fours: fish, their L-infinity, weight factor and egg factor.
FISH, SIZE_MM, WEIGHT_FACTOR, EGG_FACTOR = range(4)
ALIVE, BORN = 0, 3  # in row 0 only; the number born takes the place of the egg factor
MISSING_SPAWNING = 4  # were due, and were caught just before
WALKED = 8  # as above, but FISH counts the females that lay eggs: see `walk`
LEAVING, MATURING = 12, 16  # of cycle 0, which is the immature; then again for each cycle
CYCLE_WIDTH = 8
# A mark has two columns, fish and the part of the year that they stayed, for each way to leave.
DIED_BEFORE_SPAWNING, DIED_AFTER_SPAWNING, DIED_IN_SEASON, GREW_PAST = range(0, MARK_WIDTH := 8, 2)

# A length of interest.
SIZE = _record(length_mm="f4", column="i8")

# A capture in a rehearsal.
CAPTURE = _record(
    birth_year="i4",
    serial="u4",
    fishery="u2",
    sex="u1",
    outcome="u1",
    length_mm="f4",
    roe_grams="f4",
    share_of_rate="f4",  # at a lower share of the rate, its clock would not have run out
)

# What is added up in each year, by sex. Lengths are sums, and older means age 1 and up.
# The "gone" are those of the count that a harvest in an instant has killed; only control rules ask.
# Two more columns follow for each length of interest: the fish that reach it, and its catch.
TALLY = _numbered(
    "recruits recruit_linf_mm abundance biomass_g older older_length_mm yearlings mature "
    "spawners spawner_linf_mm eggs eggs_carried natural_deaths aged_out "
    "gone gone_g gone_yearlings gone_mature "
    "stock quality preferred memorable trophy"
)
# By sex and fishery. The last, an expected number, follows again for each length of interest.
CATCH = _numbered("caught harvested length_mm yield_g ripe_g release_deaths exposed harmless")
AGE_TALLY = _numbered("abundance length_mm eggs harvested yield_g")


class World(NamedTuple):
    """All that the kernels read and write, for some cases whose fish are born alike."""

    stock: Record
    work: Record
    lives: Record  # by sex
    cases: Record
    calendar: Record  # case × year; year 0 stands for all before the first
    regimes: Record
    bands: Record
    gears: Record
    edges: Record
    marks: Record
    exposures: Record
    sizes: Record
    rates: Record  # F: rows × ages
    pages: Record
    log: Record
    ledgers: Record  # one for each case, or for each cohort and sex, and one to share
    rows_used: Record  # of each ledger
    spawners: Record  # year × sex × class of breeding value × 4, for heritable growth
    annual: Record  # case × year - 1 × sex × TALLY
    catch: Record  # case × year - 1 × sex × fishery × CATCH
    recruits: Record  # case × max_age + birth year: the size of each cohort
    by_age: Record  # case × rows × age × AGE_TALLY; row 0 sums the summary's years


def empty_world() -> World:
    """With every part of the type that the kernels are compiled for."""
    return World(
        stock=records(STOCK),
        work=records(WORK),
        lives=records(LIFE, SEXES),
        cases=records(CASE, 0),
        calendar=np.zeros((0, 0), YEAR),
        regimes=records(REGIME, 0),
        bands=records(BAND, 0),
        gears=records(GEAR, 0),
        edges=records(EDGE, 0),
        marks=records(MARK, 0),
        exposures=records(EXPOSURE, 0),
        sizes=records(SIZE, 0),
        rates=np.zeros((0, 0)),
        pages=records(PAGE, 0),
        log=records(CAPTURE, 0),
        ledgers=np.zeros((0, 0, 0)),
        rows_used=np.zeros(0, np.int64),
        spawners=np.zeros((0, 0, 0, 0)),
        annual=np.zeros((0, 0, 0, 0)),
        catch=np.zeros((0, 0, 0, 0, 0)),
        recruits=np.zeros((0, 0)),
        by_age=np.zeros((0, 0, 0, 0)),
    )
