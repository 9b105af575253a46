"""The harvest's first pass, over every fish: whose clock runs out in a band of lengths.

A clock is an exponential draw that the fishing hazard winds down, for exactly as long as the fish
is within the band. Clocks are float64, so that ten years at once wind them as ten single years do.
"""

import math

import numpy as np

from ibm.engine.jump.arithmetic import NEVER, ZERO, age_at, f32, i32, larger, smaller
from ibm.engine.jump.jit import inline, kernel
from ibm.engine.jump.layout import BEFORE_SPAWNING, EVERY_FISH, GRAVID, SEASON, Record
from ibm.engine.jump.pages import list_flagged, slots
from ibm.engine.jump.walk import is_due

ENTERS, LEAVES = 2, 3  # rows of `work.scratch`


@inline
def rate_of(gear: Record, rates: Record, year: int, age: int) -> float:
    """F."""
    return rates[gear.rates_row + gear.rows_a_year * year, age]


@inline
def hazard_of(band: Record, gears: Record, rates: Record, year: int, age: int) -> float:
    """Of a capture that is followed, as if every gear caught all lengths alike."""
    total = followed = 0.0
    for place in range(band.gears[0], band.gears[1]):
        f = rate_of(gears[place], rates, year, age)
        total, followed = total + f, followed + f * gears[place].followed
    if band.step == SEASON or followed == total:
        return followed
    return -math.log1p(math.expm1(-total) * followed / total)  # an instant catches a fish once


@inline
def forget_edges(edges: Record) -> None:
    for edge in edges:
        edge.is_known = edge.length_mm == 0 or edge.length_mm == np.inf
        edge.has_exits = False


@kernel
def find_edge(edge: Record, life: Record, page: Record) -> None:
    """When each fish reaches it. That is worked out once for a page, however many cases ask."""
    if edge.is_known:
        return
    length_mm, t0, earliest = edge.length_mm, life.t0, i32(NEVER)
    for i in range(slots(page)):
        edge.reached_at[i] = age_at(length_mm, page.linf_mm[i], page.k[i], t0)
    for i in range(slots(page)):
        earliest = min(earliest, i32(np.floor(edge.reached_at[i])))
    edge.earliest, edge.is_known = earliest, True


@inline
def gravid_age(step: int, age: float, max_age: float) -> float:
    """A female is gravid if she is due at this age. None is at max_age, once the eggs are laid."""
    due_age = age + f32(step != BEFORE_SPAWNING)
    return due_age if due_age <= max_age else -NEVER


@kernel
def wind_clocks(
    life: Record,
    band: Record,
    edges: Record,
    page: Record,
    work: Record,
    hazard: float,
    age: int,
    until: int,
) -> int:
    """List in `work.place` the fish whose clocks run out between two ages, and count them."""
    reaches, outgrows = edges[band.low_edge].reached_at, edges[band.high_edge].reached_at
    enters, leaves, start, end = work.scratch[ENTERS], work.scratch[LEAVES], f32(age), f32(until)
    if band.step == SEASON:
        for i in range(slots(page)):
            enters[i] = larger(reaches[i], start)
            leaves[i] = larger(smaller(smaller(outgrows[i], page.dies_at[i]), end), enters[i])
    else:  # an instant is like a whole year, for the fish that are there
        for i in range(slots(page)):
            is_there = (reaches[i] <= start) & (start < outgrows[i]) & (start <= page.dies_at[i])
            enters[i], leaves[i] = start, end if is_there else start
    if band.who != EVERY_FISH:
        due_age, wanted = gravid_age(band.step, start, f32(life.max_age)), band.who == GRAVID
        for i in range(slots(page)):
            spared = ZERO if is_due(page, i, due_age) == wanted else NEVER
            leaves[i] = larger(leaves[i] - spared, enters[i])
    for i in range(slots(page)):
        before = page.clock[i]
        page.clock[i] = before - hazard * (np.float64(leaves[i]) - np.float64(enters[i]))
        work.flag[i] = (before >= 0) & (page.clock[i] < 0)
    return list_flagged(work.flag, page.used, work.place)
