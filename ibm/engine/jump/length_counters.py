"""Marks: lengths below which a ledger keeps count of the fish, and of their time.

They give the size classes, the fish that reach a length, and the exposure to harmless captures.
A fish's exit from below a mark is when it grows past it, or dies.
"""

import numpy as np

from ibm.engine.jump.arithmetic import (
    NEVER,
    ONE,
    ZERO,
    age_at,
    clip,
    f32,
    i32,
    larger,
    log,
    logit,
    mask_of_less,
    smaller,
    u64,
)
from ibm.engine.jump.draws import GEAR_REACH, draw
from ibm.engine.jump.instructions import add_to
from ibm.engine.jump.jit import inline, kernel
from ibm.engine.jump.layout import (
    AFTER_SPAWNING,
    BEFORE_SPAWNING,
    COUNT,
    DIED_AFTER_SPAWNING,
    DIED_BEFORE_SPAWNING,
    DIED_IN_SEASON,
    GREW_PAST,
    HISTOGRAMS,
    KNIFE_EDGE,
    LOGISTIC,
    MARK_WIDTH,
    SEASON,
    Record,
)
from ibm.engine.jump.pages import list_flagged, slots

REACH = 4  # a row of `work.uniform`; those before it still hold an encounter's draws
# A histogram's entry holds fish in its upper bits, and their parts of a year in the rest.
ONE_FISH, ONE_YEAR = 2**24, 2**12


@inline
def draw_reach(stock: Record, marks: Record, page: Record, work: Record) -> None:
    """A gear that catches a share s of the fish at some length is taken, here, to reach that share
    of them: each fish draws the range of lengths within which it is reached."""
    for mark in marks:
        if mark.selectivity != KNIFE_EDGE:
            draw(stock, page, GEAR_REACH, 0, work, REACH)
            return


@kernel
def find_passing(life: Record, mark: Record, page: Record, work: Record) -> None:
    """The age at which each fish would grow past the mark, into `work.passed_at`."""
    passed_at, length_mm, t0 = work.passed_at, mark.length_mm, life.t0
    for i in range(slots(page)):
        passed_at[i] = length_mm
    if mark.selectivity != KNIFE_EDGE:
        u, middle_mm, width_mm = work.uniform[REACH], mark.middle_mm, ONE / mark.steepness_per_mm
        if mark.selectivity == LOGISTIC:
            for i in range(slots(page)):
                passed_at[i] = larger(length_mm, middle_mm + width_mm * logit(u[i]))
        else:
            for i in range(slots(page)):
                reach_mm = width_mm * np.sqrt(f32(-2) * log(u[i]))
                passed_at[i] = clip(length_mm, middle_mm - reach_mm, middle_mm + reach_mm)
    for i in range(slots(page)):
        passed_at[i] = age_at(passed_at[i], page.linf_mm[i], page.k[i], t0)


@inline
def is_plain(mark: Record) -> bool:
    """Whether every fish counts, whatever the gear and its eggs."""
    return mark.selectivity == KNIFE_EDGE and mark.gravid_in == COUNT


@kernel
def find_exits(
    life: Record, page: Record, passed_at: Record, dies_at: Record, exits: Record
) -> None:
    """When, and how, each fish stops being one of those below a mark."""
    recruit_age = f32(life.recruit_age)
    for i in range(slots(page)):
        died = dies_at[i] < passed_at[i]
        age = np.floor(dies_at[i]) if died else np.ceil(passed_at[i]) - ONE
        stayed = clip(smaller(dies_at[i], passed_at[i]) - age, ZERO, ONE)
        row = age + ONE if passed_at[i] > recruit_age else ZERO
        place = i32(row + row + (ONE if died else ZERO))
        exits.cell[i] = i32(place * HISTOGRAMS) | i32(i) & HISTOGRAMS - 1
        exits.entry[i] = ONE_FISH + i32(stayed * f32(ONE_YEAR) + f32(0.5))


@kernel
def enter_below(
    life: Record,
    mark: Record,
    page: Record,
    dies_at: Record,
    step: int,
    sign: float,
    work: Record,
    ledger: Record,
) -> None:
    """Enter the exits of fish that pass any kind of mark at the ages `work.passed_at`."""
    exits, death = work.exits, _death_in(step)
    if mark.gravid_in == COUNT:
        find_exits(life, page, work.passed_at, dies_at, exits)
        enter_exits(mark, page, exits, death, sign, work, ledger)
        return
    # A female counts from the age at which she first carries eggs, and under her cycle.
    lead = f32(mark.gravid_in != BEFORE_SPAWNING)
    for i in range(slots(page)):
        gravid_from = f32(i32(page.first_spawning[i])) - lead
        work.gravid_passed_at[i] = larger(work.passed_at[i], gravid_from)
        work.flag[i] = dies_at[i] >= gravid_from
    find_exits(life, page, work.gravid_passed_at, dies_at, exits)
    for n in range(list_flagged(work.flag, page.used, work.listed)):
        i = work.listed[n]
        column = mark.column + MARK_WIDTH * page.cycle[i]
        _enter(ledger, column, exits.cell[i] // HISTOGRAMS, death, sign, exits.entry[i])


@inline
def _death_in(step: int) -> int:
    if step == SEASON:
        return DIED_IN_SEASON
    return DIED_AFTER_SPAWNING if step == AFTER_SPAWNING else DIED_BEFORE_SPAWNING


@kernel
def enter_exits(
    mark: Record, page: Record, exits: Record, death: int, sign: float, work: Record, ledger: Record
) -> None:
    """`death` is the column, within the mark's, of those that exit by dying."""
    if page.used < HISTOGRAMS * page.oldest:
        for i in range(page.used):
            _enter(ledger, mark.column, exits.cell[i] // HISTOGRAMS, death, sign, exits.entry[i])
        return
    for i in range(page.used):  # many share a cell, so they are first summed apart
        work.histogram[exits.cell[i]] += exits.entry[i]
    _empty_histogram(mark, page, death, sign, work, ledger)


@kernel
def find_captures(life: Record, lost: Record, at: Record, work: Record) -> None:
    """Into `work.exits`: those of caught fish, from below any mark that they have yet to pass."""
    for j in range(slots(lost)):
        work.passed_at[j] = NEVER
    find_exits(life, lost, work.passed_at, at, work.exits)


@kernel
def swap_exits(
    mark: Record,
    edge: Record,
    lost: Record,
    at: Record,
    places: Record,
    work: Record,
    ledger: Record,
) -> None:
    """Fish caught in the season, while still below a plain mark, exit then and not naturally."""
    natural, captures = edge.exits, work.exits
    for j in range(lost.used):
        i = places[j]
        if_below = mask_of_less(at[j], edge.reached_at[i])
        natural_entry, capture_entry = natural.entry[i] & if_below, captures.entry[j] & if_below
        natural_cell, capture_cell = natural.cell[i], captures.cell[j]
        work.histogram[natural_cell] -= natural_entry
        work.histogram[capture_cell] += capture_entry
    _empty_histogram(mark, lost, DIED_IN_SEASON, ONE, work, ledger)


@inline
def _empty_histogram(
    mark: Record, page: Record, death: int, sign: float, work: Record, ledger: Record
) -> None:
    histogram, column = work.histogram, mark.column
    for place in range(2 * (page.oldest + 2)):
        total = 0
        for turn in range(HISTOGRAMS):
            total += histogram[u64(place * HISTOGRAMS + turn)]
            histogram[u64(place * HISTOGRAMS + turn)] = 0
        if total:
            _enter(ledger, column, place, death, sign, total)


@inline
def _enter(ledger: Record, column: int, place: int, death: int, sign: float, entry: int) -> None:
    """`place` is twice the row, and one more for those that died."""
    fish = (entry + ONE_FISH // 2) // ONE_FISH  # the nearest, since the years may be below 0
    years = f32(entry - fish * ONE_FISH) / f32(ONE_YEAR)
    cell = (place >> 1) * ledger.shape[1] + column + (death if place & 1 else GREW_PAST)
    add_to(ledger, cell, (sign * f32(fish), sign * years))
