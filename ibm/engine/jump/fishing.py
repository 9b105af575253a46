"""Fishing a page: each fish jumps to its next encounter, and the harm done goes into the ledger."""

from ibm.engine.jump.arithmetic import (
    ONE,
    i32,
)
from ibm.engine.jump.clocks import (
    find_edge,
    hazard_of,
    wind_clocks,
)
from ibm.engine.jump.encounters import Spell, decide, log_captures, measure, put_back
from ibm.engine.jump.instructions import add_to
from ibm.engine.jump.jit import driver, inline, kernel
from ibm.engine.jump.layout import (
    BEFORE_SPAWNING,
    ESCAPED,
    OUTCOMES,
    SEASON,
    STEPS,
    STRIPPED,
    TALLY,
    Record,
    World,
)
from ibm.engine.jump.ledger import Loss, enter_losses
from ibm.engine.jump.length_counters import is_plain
from ibm.engine.jump.pages import copy_fish, list_flagged, slots


@kernel
def fish(world: World, case: int, page: Record, ledger: Record, start: int, end: int) -> None:
    """Take the fishing steps from `start` up to `end`, which count from the birth year."""
    life, age, last_age = world.lives[page.sex], start // STEPS, (end - 1) // STEPS
    while start < end and age <= min(last_age, page.oldest):
        year = world.stock.rehearsed_year or max(page.birth_year + age, 0)
        today = world.calendar[case, year]
        regime = world.regimes[today.regime]
        until = min(regime.same_hazard_until[age], today.regime_ends - page.birth_year)
        until = max(min(until, end // STEPS), age + 1)
        for place in range(regime.bands[page.sex, 0], regime.bands[page.sex, 1]):
            band = world.bands[place]  # by step, and then as a fish grows through them
            if not start <= age * STEPS + band.step < end:
                continue
            spell = Spell(year, age, until, hazard_of(band, world.gears, world.rates, year, age))
            if spell.hazard == 0:
                continue
            find_edge(world.edges[band.low_edge], life, page)
            if world.edges[band.low_edge].earliest < until:
                find_edge(world.edges[band.high_edge], life, page)
                _fish_band(world, case, band, spell, page, ledger)
        age = until


@driver
def _fish_band(
    world: World, case: int, band: Record, spell: Spell, page: Record, ledger: Record
) -> None:
    stock, work, life, caught = world.stock, world.work, world.lives[page.sex], world.work.caught
    count = wind_clocks(life, band, world.edges, page, work, spell.hazard, spell.age, spell.until)
    in_full = stock.rehearsed_year > 0 or not _is_simple(life, world.cases[case], band)
    while count:
        copy_fish(page, work.place, count, caught, in_full)
        measure(life, band, world.edges, spell, work)
        decide(stock, band, world.gears, world.rates, spell, work)
        if stock.rehearsed_year:
            log_captures(stock, spell, work, world.log)
        else:
            _enter_catch(stock, world.sizes, work, ledger)
            _enter_harm(world, case, band, page, ledger)
            year = page.birth_year + spell.age
            if band.step != SEASON and year >= 1 and stock.cohorts_kept > 1:  # it may be paused
                _count_gone(page, spell.age, work, world.annual[case, year - 1, page.sex])
        count = put_back(band, page, work) if band.by_chance else 0


@inline
def _is_simple(life: Record, case: Record, band: Record) -> bool:
    """Whether a capture needs none of the fish's own K, draws or spawning ages."""
    if life.walks or life.has_roe or band.by_chance or band.step == BEFORE_SPAWNING:
        return False
    return life.mature_together and case.only_plain_marks


@kernel
def _enter_catch(stock: Record, sizes: Record, work: Record, ledger: Record) -> None:
    """By age, fishery and outcome: fish, lengths, weights, and the weights of the gravid."""
    count, cell = work.caught.used, work.cell[0]
    width, first = i32(ledger.shape[1]), i32(stock.catch_column)
    for j in range(slots(work.caught)):
        kind = i32(work.fishery[j] * OUTCOMES + work.outcome[j])
        cell[j] = i32(i32(i32(work.caught_at[j]) + 1) * width) + i32(first + i32(kind << 2))
    for j in range(count):
        add_to(ledger, cell[j], (ONE, work.length_mm[j], work.grams[j], work.roe_grams[j]))
    for size in range(len(sizes)):
        shortest_mm = sizes[size].length_mm
        for j in range(slots(work.caught)):
            work.flag[j] = (work.length_mm[j] >= shortest_mm) & (work.outcome[j] != ESCAPED)
        for n in range(list_flagged(work.flag, count, work.listed)):
            ledger[i32(work.caught_at[work.listed[n]]) + 1, stock.big_catch_column + size] += 1


@kernel
def _count_gone(page: Record, age: int, work: Record, tally: Record) -> None:
    """Count an instant's dead at once, for a control rule that looks later in the same year.

    The ledger cannot tell it, since there they are mixed with the year's natural deaths.
    """
    for j in range(work.caught.used):
        if work.outcome[j] < STRIPPED:
            tally[TALLY.gone] += 1
            tally[TALLY.gone_g] += work.grams[j]
            tally[TALLY.gone_yearlings] += age == 1
            tally[TALLY.gone_mature] += page.mature_age[work.place[j]] <= age


@driver
def _enter_harm(world: World, case: int, band: Record, page: Record, ledger: Record) -> None:
    """The dead lose the rest of their lives. The stripped lose only this spawning."""
    work, sex = world.work, world.work.caught.sex
    first_mark, end = world.cases[case].marks[sex, 0], world.cases[case].marks[sex, 1]
    while first_mark < end and _is_behind(world.marks[first_mark], world.edges[band.low_edge]):
        first_mark += 1
    for only_stripped in (False, True):
        loss = Loss(work.caught, work.caught_at, page, work.place)
        count = _list_harmed(work, only_stripped) if band.by_chance else work.caught.used
        if only_stripped or count < work.caught.used:
            loss = Loss(work.chosen, work.lost_at, page, work.lost_place)
            _choose(work, count, only_stripped)
        if count:
            marks = world.marks[end if only_stripped else first_mark : end]
            enter_losses(world, marks, loss, band.step, ledger)
        if not band.by_chance:
            return


@inline
def _is_behind(mark: Record, edge: Record) -> bool:
    """Whether every fish that has reached the edge is past the mark. Plain marks come first."""
    return is_plain(mark) and mark.length_mm <= edge.length_mm


@kernel
def _list_harmed(work: Record, stripped: bool) -> int:
    """Into `work.listed`: the dead, or else the stripped."""
    for j in range(slots(work.caught)):
        work.flag[j] = work.outcome[j] == STRIPPED if stripped else work.outcome[j] < STRIPPED
    return list_flagged(work.flag, work.caught.used, work.listed)


@kernel
def _choose(work: Record, count: int, stripped: bool) -> None:
    """Copy the listed fish to `work.chosen`."""
    copy_fish(work.caught, work.listed, count, work.chosen, True)
    for n in range(count):
        j = work.listed[n]
        work.lost_at[n], work.lost_place[n] = work.caught_at[j], work.place[j]
        if stripped:
            work.chosen.dies_at[n] = work.lost_at[n]
