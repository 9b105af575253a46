"""Marks: lengths below which a ledger keeps count of the fish, and of their time.

They give the size classes, the fish that reach a length, and the exposure to harmless captures.
"""

import numpy as np

from ibm.engine.kernel.arithmetic import (
    ONE,
    ZERO,
    age_at,
    clip,
    f32,
    i32,
    larger,
    log,
    logit,
    smaller,
    u64,
)
from ibm.engine.kernel.draws import GEAR_REACH, draw
from ibm.engine.kernel.instructions import add_to
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import (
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
from ibm.engine.kernel.pages import list_flagged, slots

REACH = 4  # a row of `work.uniform`; those before it still hold an encounter's draws
# A histogram's entry holds fish in its upper bits, and their parts of a year in the rest.
ONE_FISH, ONE_YEAR = 2**22, 2**12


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


@kernel
def enter_below(
    life: Record,
    mark: Record,
    page: Record,
    passed_at: Record,
    dies_at: Record,
    step: int,
    sign: float,
    work: Record,
    ledger: Record,
) -> None:
    """Enter when, and how, each fish stops being one of those below the mark."""
    cell, entry = work.cell[0], work.histogram_entry
    histogram, width = work.histogram, ledger.shape[1]
    recruit_age, by_cycle = f32(life.recruit_age), mark.gravid_in != COUNT
    if by_cycle:  # a female counts from the age at which she first carries eggs
        lead, passes = f32(mark.gravid_in != BEFORE_SPAWNING), work.gravid_passed_at
        for i in range(slots(page)):
            gravid_from = f32(i32(page.first_spawning[i])) - lead
            passes[i] = larger(passed_at[i], gravid_from)
            work.flag[i] = dies_at[i] >= gravid_from
        passed_at = passes
    for i in range(slots(page)):
        died = dies_at[i] < passed_at[i]
        age = np.floor(dies_at[i]) if died else np.ceil(passed_at[i]) - ONE
        stayed = clip(smaller(dies_at[i], passed_at[i]) - age, ZERO, ONE)
        row = age + ONE if passed_at[i] > recruit_age else ZERO
        place = i32(row + row + (ONE if died else ZERO))
        cell[i] = i32(place * HISTOGRAMS) | i32(i) & HISTOGRAMS - 1
        entry[i] = ONE_FISH + i32(stayed * f32(ONE_YEAR) + f32(0.5))

    death = DIED_IN_SEASON
    if step != SEASON:
        death = DIED_AFTER_SPAWNING if step == AFTER_SPAWNING else DIED_BEFORE_SPAWNING
    if by_cycle:
        for n in range(list_flagged(work.flag, page.used, work.listed)):
            i = work.listed[n]
            column = mark.column + MARK_WIDTH * page.cycle[i]
            _enter(ledger, width, column, cell[i] // HISTOGRAMS, death, sign, entry[i])
        return
    if page.used < HISTOGRAMS * page.oldest:
        for i in range(page.used):
            _enter(ledger, width, mark.column, cell[i] // HISTOGRAMS, death, sign, entry[i])
        return
    for i in range(page.used):  # many share a cell, so they are first summed apart
        histogram[cell[i]] += entry[i]
    for place in range(2 * (page.oldest + 2)):
        total = 0
        for turn in range(HISTOGRAMS):
            total += histogram[u64(place * HISTOGRAMS + turn)]
            histogram[u64(place * HISTOGRAMS + turn)] = 0
        if total:
            _enter(ledger, width, mark.column, place, death, sign, total)


@inline
def _enter(
    ledger: Record, width: int, column: int, place: int, death: int, sign: float, entry: int
) -> None:
    """`place` is twice the row, and one more for those that died."""
    fish, years = f32(entry // ONE_FISH), f32(entry % ONE_FISH) / f32(ONE_YEAR)
    cell = (place >> 1) * width + column + (death if place & 1 else GREW_PAST)
    add_to(ledger, cell, (sign * fish, sign * years))
