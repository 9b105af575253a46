"""The harvest's first pass: the hazard that each fish meets as it grows through a rule's bands."""

import numpy as np

from ibm.engine.kernel.arithmetic import ONE, ZERO, clip, f32, i32, length_at, years_to_reach
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import NEVER, Record


@inline
def is_gravid(rule: Record, page: Record, i: int, age: int) -> bool:
    due = np.uint8(age + (not rule.before_spawning))
    return (page.female[i] != 0) & (page.next_spawning[i] == due)


@kernel
def expose(life: Record, rule: Record, bands: Record, page: Record, work: Record, age: int) -> bool:
    """Fill `work.hazard`; and where a clock runs out, `work.moment` and `work.band`.

    Returns False, with nothing filled, if the fishery cannot reach any of these fish.
    """
    years = f32(age) - life.t0
    margin_mm = f32(1e-3) * page.linf_range[1]  # so that skipping never changes a result
    shortest = length_at(page.linf_range[0], page.k_range[0], years) - margin_mm
    longest = length_at(page.linf_range[1], page.k_range[1], years + ONE) + margin_mm
    exposed = False
    for place in range(len(bands)):
        band = bands[place]
        bycatch, hazard = band.hazard[0, age], band.hazard[1, age]
        if bycatch + hazard == 0 or band.low_mm > longest or band.high_mm < shortest:
            continue
        if not exposed:
            _aim(rule, page, work, age)
            exposed = True
        _reach(rule, page, years, band.low_mm, shortest, longest, work.enters)
        _reach(rule, page, years, band.high_mm, shortest, longest, work.leaves)
        for i in range(page.used):
            rate = hazard if work.targeted[i] else bycatch
            rate = rate if page.caught_at[i] == NEVER else ZERO
            left = page.clock[i] - work.hazard[i]
            moment, in_band = work.moment[i], work.band[i]
            work.moment[i] = work.enters[i] + left / rate if left >= ZERO else moment
            work.band[i] = i32(place) if left >= ZERO else in_band
            work.hazard[i] += rate * (work.leaves[i] - work.enters[i])
    return exposed


@kernel
def _aim(rule: Record, page: Record, work: Record, age: int) -> None:
    any_sex, any_phase = rule.any_sex, rule.any_phase
    due = np.uint8(age + (not rule.before_spawning))
    for i in range(page.used):
        right_sex = any_sex | (page.female[i] != 0)
        work.targeted[i] = right_sex & (any_phase | (page.next_spawning[i] == due))
    for i in range(page.used):
        work.hazard[i] = ZERO


@kernel
def _reach(
    rule: Record,
    page: Record,
    years: float,
    length_mm: float,
    shortest: float,
    longest: float,
    share: np.ndarray,
) -> None:
    """The share of the season that passes before each fish is this long."""
    if length_mm == 0 or not shortest <= length_mm <= longest:
        same = f32(length_mm > longest)
        for i in range(page.used):
            share[i] = same
        return
    for i in range(page.used):
        share[i] = clip(years_to_reach(length_mm, page.linf_mm[i], page.k[i]) - years, ZERO, ONE)
    if rule.before_spawning:  # one instant: a fish is long enough for all of it, or for none
        for i in range(page.used):
            share[i] = f32(share[i] > ZERO)
