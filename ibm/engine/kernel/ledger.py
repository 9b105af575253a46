"""A cohort's ledger: its fish, summed by the age at which they leave it.

The fish alive at an age are those born, less those that have left. So a whole life is entered in
a few additions, however long it is. Every fish is first entered with its natural death, which all
cases share. A case then moves only the fish that it kills, to an earlier age.
"""

from typing import NamedTuple

import numpy as np

from ibm.engine.kernel.arithmetic import (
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
    smaller,
    u64,
)
from ibm.engine.kernel.draws import GEAR_REACH, draw
from ibm.engine.kernel.exposure import find_edge
from ibm.engine.kernel.instructions import add_to, take_from
from ibm.engine.kernel.jit import driver, inline, kernel
from ibm.engine.kernel.layout import (
    AFTER_SPAWNING,
    BEFORE_SPAWNING,
    COUNT,
    CYCLE_WIDTH,
    DIED_AFTER_SPAWNING,
    DIED_BEFORE_SPAWNING,
    DIED_IN_SEASON,
    GREW_PAST,
    HISTOGRAMS,
    KNIFE_EDGE,
    LEAVING,
    LOGISTIC,
    MARK_WIDTH,
    MATURING,
    MISSING_SPAWNING,
    SEASON,
    Record,
    World,
)
from ibm.engine.kernel.pages import list_flagged, slots
from ibm.engine.kernel.walk import is_due, walk

REACH = 4  # a row of `work.uniform`; those before it still hold an encounter's draws
# A histogram's entry holds fish in its upper bits, and their parts of a year in the rest.
ONE_FISH, ONE_YEAR = 2**22, 2**12


@driver
def enter_births(world: World, marks: Record, page: Record, ledger: Record) -> None:
    stock, work, life = world.stock, world.work, world.lives[page.sex]
    _enter_lives(life, page, work, ledger)
    for mark in marks:
        passed_at = world.edges[mark.edge].reached_at
        if mark.selectivity == KNIFE_EDGE:
            find_edge(world.edges[mark.edge], life, page)
        else:
            passed_at = work.passed_at
            _find_passing(stock, life, mark, page, work)
        _enter_below(life, mark, page, passed_at, page.dies_at, SEASON, ONE, work, ledger)
    if life.walks:
        walk(life, page, page.dies_at, COUNT, work, ledger, world.spawners)


class Loss(NamedTuple):
    """Fish that lose the part of their lives from the ages `at` to their `dies_at`."""

    fish: Record  # copies
    at: Record
    page: Record  # and where they came from
    places: Record


@driver
def enter_losses(world: World, marks: Record, loss: Loss, step: int, ledger: Record) -> None:
    lost, at = loss.fish, loss.at
    stock, work, life = world.stock, world.work, world.lives[lost.sex]
    _shorten_lives(life, loss, work, ledger)
    if step == BEFORE_SPAWNING:
        _miss_spawning(lost, at, ledger)
    for mark in marks:
        _find_passing(stock, life, mark, lost, work)
        _enter_below(life, mark, lost, work.passed_at, lost.dies_at, SEASON, -ONE, work, ledger)
        _enter_below(life, mark, lost, work.passed_at, at, step, ONE, work, ledger)
    if life.walks:
        walk(life, lost, at, step, work, ledger, world.spawners)


@inline
def _sums_of(page: Record, i: int) -> tuple[float, float, float, float]:
    return ONE, page.linf_mm[i], page.weight_factor[i], page.egg_factor[i]


@kernel
def _find_leaving_cells(life: Record, page: Record, at: Record, width: int, cells: Record) -> None:
    """Where all mature at one age, even the young can be entered under their cycle."""
    together = life.mature_together
    for i in range(slots(page)):
        age = i32(at[i])
        cycle = i32(page.cycle[i] * (together | (i32(page.mature_age[i]) <= age)))
        cells[i] = i32(i32(age + 1) * i32(width)) + LEAVING + CYCLE_WIDTH * cycle


@inline
def _maturing_cell(page: Record, i: int, width: int) -> int:
    return (page.mature_age[i] + 1) * width + MATURING + CYCLE_WIDTH * page.cycle[i]


@kernel
def _enter_lives(life: Record, page: Record, work: Record, ledger: Record) -> None:
    leaves, width = work.cell[0], ledger.shape[1]
    _find_leaving_cells(life, page, page.dies_at, width, leaves)
    for i in range(page.used):
        add_to(ledger, leaves[i], _sums_of(page, i))
    if not life.mature_together:
        for i in range(slots(page)):
            work.flag[i] = f32(i32(page.mature_age[i])) <= page.dies_at[i]
        for n in range(list_flagged(work.flag, page.used, work.listed)):
            i = work.listed[n]
            add_to(ledger, _maturing_cell(page, i, width), _sums_of(page, i))


@kernel
def _shorten_lives(life: Record, loss: Loss, work: Record, ledger: Record) -> None:
    lost, at, page, places = loss
    would_leave, leaves, width = work.cell[0], work.cell[1], ledger.shape[1]
    _find_leaving_cells(life, lost, lost.dies_at, width, would_leave)
    _find_leaving_cells(life, lost, at, width, leaves)
    for i in range(lost.used):
        sums, before, after = _sums_of(page, places[i]), would_leave[i], leaves[i]
        take_from(ledger, before, sums)
        add_to(ledger, after, sums)
    if not life.mature_together:
        for i in range(slots(lost)):
            mature_age = f32(i32(lost.mature_age[i]))
            work.flag[i] = (at[i] < mature_age) & (mature_age <= lost.dies_at[i])
        for n in range(list_flagged(work.flag, lost.used, work.listed)):  # these now never mature
            i = work.listed[n]
            take_from(ledger, _maturing_cell(lost, i, width), _sums_of(lost, i))


@kernel
def _miss_spawning(lost: Record, at: Record, ledger: Record) -> None:
    for i in range(lost.used):
        if is_due(lost, i, at[i]):
            add_to(ledger, (i32(at[i]) + 1) * ledger.shape[1] + MISSING_SPAWNING, _sums_of(lost, i))


@kernel
def _find_passing(stock: Record, life: Record, mark: Record, page: Record, work: Record) -> None:
    """The age at which each fish would grow past the mark.

    A gear that catches a share s of the fish at some length is taken, here, to reach that share
    of them: each fish draws the range of lengths within which it is reached.
    """
    passed_at, length_mm, t0 = work.passed_at, mark.length_mm, life.t0
    for i in range(slots(page)):
        passed_at[i] = length_mm
    if mark.selectivity != KNIFE_EDGE:
        draw(stock, page, GEAR_REACH, 0, work, REACH)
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
def _enter_below(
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
    cell, entry, histogram, width = work.cell[0], work.packed, work.histogram, ledger.shape[1]
    recruit_age, by_cycle = f32(life.recruit_age), mark.gravid_in != COUNT
    if by_cycle:  # a female counts from the age at which she first carries eggs
        lead, passes = f32(mark.gravid_in != BEFORE_SPAWNING), work.gravid_passed_at
        for i in range(slots(page)):
            gravid_from = f32(i32(page.first_spawning[i])) - lead
            later = larger(passed_at[i], gravid_from)
            passes[i] = later if dies_at[i] >= gravid_from else -NEVER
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
    if by_cycle or page.used < HISTOGRAMS * page.oldest:
        for i in range(page.used):
            column = mark.column + (MARK_WIDTH * page.cycle[i] if by_cycle else 0)
            _enter(ledger, width, column, cell[i] // HISTOGRAMS, death, sign, entry[i])
        return
    for i in range(page.used):  # many share a cell, so they are summed as whole numbers first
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
