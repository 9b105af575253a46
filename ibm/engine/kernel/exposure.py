"""The harvest's first pass, over every fish: whose clock runs out in a band of lengths.

A clock is an exponential draw that the fishing hazard winds down, for exactly as long as the fish
is within the band.
"""

from typing import NamedTuple

import numpy as np

from ibm.engine.kernel.arithmetic import (
    ONE,
    ZERO,
    bits_of,
    clip,
    f32,
    from_bits,
    u8,
    u64,
    years_to_reach,
)
from ibm.engine.kernel.instructions import bit_mask, lowest_bit, multiply_add
from ibm.engine.kernel.jit import driver, inline, kernel
from ibm.engine.kernel.layout import EDGES, NEVER, Record
from ibm.engine.kernel.pages import slots


class Edge(NamedTuple):
    """Fish i reaches a length `work.crossing[row, i] - years` into this year."""

    row: int
    years: float


@inline
def forget_crossings(work: Record) -> None:
    for row in range(EDGES):
        work.edge_mm[row] = -1


@driver
def edge_at(page: Record, work: Record, number: int, length_mm: float, years: float) -> Edge:
    """The crossings are worked out once for a page."""
    if length_mm == 0 or length_mm == np.inf:  # any row will do, if it is made to seem far off
        return Edge(number % EDGES & ~1, f32(-1e9 if length_mm else 1e9))
    if work.edge_mm[number % EDGES] != length_mm:
        _find_crossings(page, work, number % EDGES, length_mm)
    return Edge(number % EDGES, years)


@kernel
def _find_crossings(page: Record, work: Record, row: int, length_mm: float) -> None:
    years = work.crossing[row]
    for i in range(slots(page)):
        years[i] = years_to_reach(length_mm, page.linf_mm[i], page.k[i])
    # Positive floats are ordered as their bits are, and integer extremes vectorise.
    first = last = bits_of(years[0])
    for i in range(slots(page)):
        first, last = min(first, bits_of(years[i])), max(last, bits_of(years[i]))
    work.edge_mm[row] = length_mm
    work.first_crossing[row], work.last_crossing[row] = from_bits(first), from_bits(last)


@inline
def due_age(rule: Record, age: int) -> int:
    """A female is gravid if this is the age of her next spawning."""
    return u8(age + (not rule.before_spawning))


@inline
def is_targeted(page: Record, i: int, any_sex: bool, any_phase: bool, due: int) -> bool:
    return (any_sex | (page.female[i] != 0)) & (any_phase | (page.next_spawning[i] == due))


@kernel
def wind_down(
    rule: Record, band: Record, page: Record, work: Record, age: int, low: Edge, high: Edge
) -> None:
    """A clock that runs out stops at that moment of the year, and is listed in `work.place`."""
    # The same loop is compiled twice, so that the commonest kind of rule gets the shortest code.
    if rule.any_sex and band.high_mm == np.inf and not rule.before_spawning:
        _wind(rule, band, page, work, age, low, high, True)
    else:
        _wind(rule, band, page, work, age, low, high, False)
    found = u64(0)
    for start in range(0, page.used, 64):
        mask = bit_mask(work.rings, start) & ~u64(0) >> u64(max(start + 64 - page.used, 0))
        while mask:
            work.place[found] = start + lowest_bit(mask)
            mask, found = mask & (mask - u64(1)), found + u64(1)
    work.rung.used = found


@inline
def _wind(
    rule: Record,
    band: Record,
    page: Record,
    work: Record,
    age: int,
    low: Edge,
    high: Edge,
    plain: bool,
) -> None:
    any_sex, any_phase, due = rule.any_sex, rule.any_phase, due_age(rule, age)
    bycatch, targeted = band.hazard[0, age], band.hazard[1, age]
    per_bycatch, per_targeted = ONE / bycatch, ONE / targeted
    reaches, outgrows = work.crossing[low.row], work.crossing[high.row]
    stretch = ONE if plain or not rule.before_spawning else f32(1e30)  # an instant: all or nothing
    for i in range(slots(page)):
        aimed_at = plain | is_targeted(page, i, any_sex, any_phase, due)
        rate = (targeted if aimed_at else bycatch) if page.caught_at[i] == NEVER else ZERO
        enters = clip((reaches[i] - low.years) * stretch, ZERO, ONE)
        leaves = ONE if plain else clip((outgrows[i] - high.years) * stretch, ZERO, ONE)
        hazard = rate * (leaves - enters)
        rings = page.clock[i] < hazard
        moment = multiply_add(page.clock[i], per_targeted if aimed_at else per_bycatch, enters)
        page.clock[i], work.rings[i] = moment if rings else page.clock[i] - hazard, rings
