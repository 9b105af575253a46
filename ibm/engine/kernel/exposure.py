"""The harvest's first pass, over every fish: whose clock runs out in a band of lengths.

A clock is an exponential draw that the fishing hazard winds down, for exactly as long as the fish
is within the band.
"""

import numpy as np

from ibm.engine.kernel.arithmetic import (
    ONE,
    ZERO,
    bit_mask,
    bits_of,
    clip,
    f32,
    from_bits,
    lowest_bit,
    u8,
    u64,
    years_to_reach,
)
from ibm.engine.kernel.jit import driver, inline, kernel
from ibm.engine.kernel.layout import EDGES, NEVER, Record
from ibm.engine.kernel.pages import slots


@inline
def forget_crossings(work: Record) -> None:
    for row in range(EDGES):
        work.edge_mm[row] = -1


@driver
def crossings(page: Record, work: Record, edge: int, length_mm: float) -> int:
    """The row of `work.crossing` for a length. It is worked out once for a page."""
    row = edge % EDGES
    if work.edge_mm[row] != length_mm:
        _find_crossings(page, work, row, length_mm)
    return row


@kernel
def _find_crossings(page: Record, work: Record, row: int, length_mm: float) -> None:
    years = work.crossing[row]
    if 0 < length_mm < np.inf:
        for i in range(slots(page)):
            years[i] = years_to_reach(length_mm, page.linf_mm[i], page.k[i])
    else:
        for i in range(slots(page)):
            years[i] = f32(1e6 if length_mm else -1e6)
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
    life: Record,
    rule: Record,
    band: Record,
    page: Record,
    work: Record,
    age: int,
    low: int,
    high: int,
) -> None:
    """A clock that would run out is left as it is, and its slot is listed in `work.place`."""
    years, instant = f32(age) - life.t0, rule.before_spawning
    bycatch, targeted = band.hazard[0, age], band.hazard[1, age]
    any_sex, any_phase, due = rule.any_sex, rule.any_phase, due_age(rule, age)
    reaches, outgrows = work.crossing[low], work.crossing[high]
    for i in range(slots(page)):
        rate = targeted if is_targeted(page, i, any_sex, any_phase, due) else bycatch
        rate = rate if page.caught_at[i] == NEVER else ZERO
        enters = _share(reaches[i] - years, instant)
        hazard = rate * (_share(outgrows[i] - years, instant) - enters)
        rings = page.clock[i] < hazard
        page.clock[i] -= ZERO if rings else hazard
        work.rings[i], work.enters[i], work.rate[i], work.hazard[i] = rings, enters, rate, hazard

    found = u64(0)
    for start in range(0, page.used, 64):
        mask = bit_mask(work.rings, start) & ~u64(0) >> u64(max(start + 64 - page.used, 0))
        while mask:
            work.place[found] = start + lowest_bit(mask)
            mask, found = mask & (mask - u64(1)), found + u64(1)
    work.rung.used = found


@inline
def _share(years_ahead: float, instant: bool) -> float:
    """The share of the season that passes before a moment. An instant is all or nothing."""
    return clip(years_ahead * (f32(1e30) if instant else ONE), ZERO, ONE)
