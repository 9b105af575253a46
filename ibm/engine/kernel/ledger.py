"""A cohort's ledger: its fish, summed by the age at which they leave it.

The fish alive at an age are those born, less those that have left. So a whole life is entered in
a few additions, however long it is. Every fish is first entered with its natural death, which all
cases share. A case then moves only the fish that it kills, to an earlier age.
"""

import numpy as np

from ibm.engine.kernel.arithmetic import (
    NEVER,
    ONE,
    age_at,
    clip,
    f32,
    i32,
    larger,
    log,
    logit,
    smaller,
    summable,
)
from ibm.engine.kernel.draws import GEAR_REACH, draw
from ibm.engine.kernel.instructions import add_to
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

PASSED_AT, YEARS_STAYED = range(2)  # rows of `work.scratch`
REACH = 4  # of `work.uniform`; those before it still hold an encounter's draws


@driver
def enter_births(world: World, marks: Record, page: Record, ledger: Record) -> None:
    stock, work, life = world.stock, world.work, world.lives[page.sex]
    _enter_lives(page, work, ledger)
    for mark in marks:
        _find_passing(stock, life, mark, page, work)
        _enter_below(life, mark, page, page.dies_at, SEASON, ONE, work, ledger)
    if life.walks:
        walk(life, page, page.dies_at, COUNT, work, ledger, world.spawners)


@driver
def enter_losses(
    world: World, marks: Record, lost: Record, at: Record, step: int, ledger: Record
) -> None:
    """These fish lose the part of their lives from the ages `at` to their `dies_at`."""
    stock, work, life = world.stock, world.work, world.lives[lost.sex]
    _shorten_lives(lost, at, work, ledger)
    if step == BEFORE_SPAWNING:
        _miss_spawning(lost, at, ledger)
    for mark in marks:
        _find_passing(stock, life, mark, lost, work)
        _enter_below(life, mark, lost, lost.dies_at, SEASON, -ONE, work, ledger)
        _enter_below(life, mark, lost, at, step, ONE, work, ledger)
    if life.walks:
        walk(life, lost, at, step, work, ledger, world.spawners)


@inline
def _sums_of(page: Record, i: int) -> tuple[float, float, float, float]:
    return ONE, page.linf_mm[i], page.weight_factor[i], page.egg_factor[i]


@inline
def _negative(sums: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    return -sums[0], -sums[1], -sums[2], -sums[3]


@inline
def _leaving_cell(page: Record, i: int, age: int, width: int) -> int:
    cycle = page.cycle[i] if i32(page.mature_age[i]) <= age else 0
    return (age + 1) * width + LEAVING + CYCLE_WIDTH * cycle


@inline
def _maturing_cell(page: Record, i: int, width: int) -> int:
    return (page.mature_age[i] + 1) * width + MATURING + CYCLE_WIDTH * page.cycle[i]


@kernel
def _enter_lives(page: Record, work: Record, ledger: Record) -> None:
    leaves, matures, width = work.cell[0], work.cell[1], i32(ledger.shape[1])
    for i in range(slots(page)):
        age = i32(page.dies_at[i])
        leaves[i] = _leaving_cell(page, i, age, width)
        never = leaves[i] + (MATURING - LEAVING)  # cycle 0's, which nothing reads
        matures[i] = _maturing_cell(page, i, width) if i32(page.mature_age[i]) <= age else never
    for i in range(page.used):
        sums, leaving, maturing = _sums_of(page, i), leaves[i], matures[i]
        add_to(ledger, leaving, sums)
        add_to(ledger, maturing, sums)


@kernel
def _shorten_lives(lost: Record, at: Record, work: Record, ledger: Record) -> None:
    would_leave, leaves, width = work.cell[0], work.cell[1], i32(ledger.shape[1])
    for i in range(slots(lost)):
        would_reach, age, mature_age = i32(lost.dies_at[i]), i32(at[i]), i32(lost.mature_age[i])
        would_leave[i] = _leaving_cell(lost, i, would_reach, width)
        leaves[i] = _leaving_cell(lost, i, age, width)
        work.flag[i] = (age < mature_age) & (mature_age <= would_reach)
    for i in range(lost.used):
        sums, before, after = _sums_of(lost, i), would_leave[i], leaves[i]
        add_to(ledger, before, _negative(sums))
        add_to(ledger, after, sums)
    for j in range(list_flagged(work.flag, lost.used, would_leave)):  # these now never mature
        i = would_leave[j]
        add_to(ledger, _maturing_cell(lost, i, width), _negative(_sums_of(lost, i)))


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
    passed_at, length_mm, t0 = work.scratch[PASSED_AT], mark.length_mm, life.t0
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
    dies_at: Record,
    step: int,
    sign: float,
    work: Record,
    ledger: Record,
) -> None:
    """Enter when, and how, each fish stops being one of those below the mark."""
    passed_at, stayed, cell = work.scratch[PASSED_AT], work.scratch[YEARS_STAYED], work.cell[0]
    death = DIED_IN_SEASON
    if step != SEASON:
        death = DIED_AFTER_SPAWNING if step == AFTER_SPAWNING else DIED_BEFORE_SPAWNING
    # Gravid fish are entered by cycle, and not before they first carry eggs.
    by_cycle, lead = mark.gravid_in != COUNT, f32(mark.gravid_in != BEFORE_SPAWNING)
    column, width, recruit_age = i32(mark.column), i32(ledger.shape[1]), f32(life.recruit_age)
    cycle_width, death = i32(MARK_WIDTH if by_cycle else 0), i32(death)
    for i in range(slots(page)):
        counts_from = f32(i32(page.first_spawning[i])) - lead if by_cycle else recruit_age
        passes = larger(passed_at[i], counts_from) if dies_at[i] >= counts_from else -NEVER
        died = dies_at[i] < passes
        age = np.floor(dies_at[i]) if died else np.ceil(passes) - ONE
        stayed[i] = sign * summable(smaller(dies_at[i], passes) - age)
        row = i32(age) + 1 if passes > recruit_age else 0
        way = death if died else GREW_PAST
        cell[i] = row * width + column + cycle_width * page.cycle[i] + way
    for i in range(page.used):
        add_to(ledger, cell[i], (sign, stayed[i]))
