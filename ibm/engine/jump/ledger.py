"""A cohort's ledger: its fish, summed by the age at which they leave it.

The fish alive at an age are those born, less those that have left. So a whole life is entered in
a few additions, however long it is. Every fish is first entered with its natural death, which all
cases share. A case then moves only the fish that it kills, to an earlier age.
"""

from typing import NamedTuple

from ibm.engine.jump.arithmetic import (
    ONE,
    f32,
    i32,
)
from ibm.engine.jump.instructions import add_to, take_from
from ibm.engine.jump.jit import driver, inline, kernel
from ibm.engine.jump.layout import (
    BEFORE_SPAWNING,
    COUNT,
    CYCLE_WIDTH,
    DIED_IN_SEASON,
    LEAVING,
    MATURING,
    MISSING_SPAWNING,
    SEASON,
    Record,
    World,
)
from ibm.engine.jump.length_counters import (
    draw_reach,
    enter_below,
    enter_exits,
    find_captures,
    find_passing,
    is_plain,
    swap_exits,
)
from ibm.engine.jump.pages import list_flagged, slots
from ibm.engine.jump.walk import is_due, walk


@kernel
def enter_births(world: World, marks: Record, page: Record, ledger: Record) -> None:
    """Enter whole lives. `marks` gives the first and the end of those in `world.marks`."""
    stock, work, life = world.stock, world.work, world.lives[page.sex]
    _enter_lives(life, page, work, ledger)
    own_marks = world.marks[marks[0] : marks[1]]
    draw_reach(stock, own_marks, page, work)
    for mark in own_marks:
        if is_plain(mark):
            enter_exits(mark, page, world.edges[mark.edge].exits, DIED_IN_SEASON, ONE, work, ledger)
        else:
            find_passing(life, mark, page, work)
            enter_below(life, mark, page, page.dies_at, SEASON, ONE, work, ledger)
    if life.walks:
        walk(stock, life, page, page.dies_at, COUNT, work, ledger, world.spawners)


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
    draw_reach(stock, marks, lost, work)
    can_swap = step == SEASON and lost.used > lost.oldest  # it is no faster for a few
    if can_swap and len(marks):
        find_captures(life, lost, at, work)
    for mark in marks:  # the plain ones come first, while `work.exits` holds the captures
        edge = world.edges[mark.edge]
        if can_swap and is_plain(mark) and edge.has_exits:
            swap_exits(mark, edge, lost, at, loss.places, work, ledger)
        else:
            find_passing(life, mark, lost, work)
            enter_below(life, mark, lost, lost.dies_at, SEASON, -ONE, work, ledger)
            enter_below(life, mark, lost, at, step, ONE, work, ledger)
    if life.walks:
        walk(stock, life, lost, at, step, work, ledger, world.spawners)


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
