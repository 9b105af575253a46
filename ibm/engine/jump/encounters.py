"""What becomes of the few fish whose clocks run out. They have been copied to `work.caught`.

The hazard is that of the gears' full rates. Under selectivity a fish may escape, and its clock is
then wound again: thinning, which is exact however the selectivity changes as the fish grows.
"""

from typing import NamedTuple

import numpy as np

from ibm.engine.jump.arithmetic import (
    ONE,
    ZERO,
    bits_of,
    clip,
    exp,
    f32,
    from_bits,
    i32,
    larger,
    length_at,
    log,
    smaller,
)
from ibm.engine.jump.clocks import (
    ENTERS,
    LEAVES,
    gravid_age,
    rate_of,
)
from ibm.engine.jump.draws import ENCOUNTER, draw
from ibm.engine.jump.jit import inline, kernel
from ibm.engine.jump.layout import (
    ESCAPED,
    KEPT,
    KNIFE_EDGE,
    LOGISTIC,
    SEASON,
    STRIPPED,
    Record,
)
from ibm.engine.jump.pages import list_flagged, slots
from ibm.engine.jump.walk import is_due

# The rows of `work.uniform`: four of draws, and two of scratch.
REACH, WHICH_FISHERY, KEEPING, NEW_CLOCK, IN_REACH, PICK = range(6)


class Spell(NamedTuple):
    """Whole years of age in which a band's hazard stays the same."""

    year: int  # whose rules hold
    age: int
    until: int
    hazard: float


@kernel
def measure(life: Record, band: Record, edges: Record, spell: Spell, work: Record) -> None:
    """The moment at which each clock ran out, and the fish's length and weight just then."""
    caught, moment = work.caught, work.caught_at
    low, high = edges[band.low_edge], edges[band.high_edge]
    start, end, per_hazard = f32(spell.age), f32(spell.until), 1 / spell.hazard
    for j in range(slots(caught)):
        moment[j] = end if band.step == SEASON else start
    if band.step == SEASON:
        if high.length_mm < np.inf:
            for j in range(caught.used):
                moment[j] = smaller(high.reached_at[work.place[j]], end)
        for j in range(slots(caught)):
            leaves = smaller(moment[j], caught.dies_at[j])
            exact = larger(leaves + caught.clock[j] * per_hazard, np.float64(start))
            moment[j] = smaller(f32(exact), _just_under(f32(np.floor(exact)) + ONE))

    t0, shortest_mm, longest_mm = life.t0, low.length_mm, _just_under(high.length_mm)
    for j in range(slots(caught)):
        length_mm = length_at(caught.linf_mm[j], caught.k[j], moment[j] - t0)
        work.length_mm[j] = clip(length_mm, shortest_mm, longest_mm)  # against rounding
    per_mm, power, linf_grams = ONE / life.linf_mm, life.weight_power, life.linf_grams
    for j in range(slots(caught)):  # two short loops overlap their fish better than a long one
        work.grams[j] = log(work.length_mm[j] * per_mm)
    for j in range(slots(caught)):
        work.grams[j] = linf_grams * exp(power * work.grams[j])
        work.roe_grams[j] = ZERO
    if life.has_roe:
        step, max_age = band.step, f32(life.max_age)
        for j in range(slots(caught)):
            is_gravid = is_due(caught, j, gravid_age(step, np.floor(moment[j]), max_age))
            work.roe_grams[j] = work.grams[j] * (ONE if is_gravid else ZERO)


@inline
def _just_under(x: float) -> float:
    return from_bits(bits_of(x) - 1)


@kernel
def decide(
    stock: Record, band: Record, gears: Record, rates: Record, spell: Spell, work: Record
) -> None:
    """Which fishery each fish has met, and what comes of it."""
    caught, first_fishery = work.caught, gears[band.gears[0]].fishery
    for j in range(slots(caught)):
        work.fishery[j], work.outcome[j] = first_fishery, ESCAPED if band.by_chance else KEPT
    if not band.by_chance:
        return
    draw(stock, caught, ENCOUNTER, 0, work, REACH)
    in_reach, pick = work.uniform[IN_REACH], work.uniform[PICK]

    # The gears that reach a fish lie end to end, each as long as its F. It is caught by the one
    # on which its pick falls, and escapes if that is beyond them all.
    total = ZERO
    for j in range(slots(caught)):
        in_reach[j] = ZERO
    for place in range(band.gears[0], band.gears[1]):
        f = f32(rate_of(gears[place], rates, spell.year, spell.age) * gears[place].followed)
        _flag_reached(gears[place], work)
        total += f
        for j in range(slots(caught)):
            in_reach[j] += f if work.flag[j] else ZERO
    for j in range(slots(caught)):
        pick[j] = work.uniform[WHICH_FISHERY, j] * total
    if band.step != SEASON:  # where an instant's other gears miss a fish, these have more chance
        for j in range(caught.used):
            if ZERO < in_reach[j] < total:
                pick[j] *= in_reach[j] / total * np.expm1(-total) / np.expm1(-in_reach[j])

    for place in range(band.gears[0], band.gears[1]):
        gear, keeping = gears[place], work.uniform[KEEPING]
        f = f32(rate_of(gear, rates, spell.year, spell.age) * gear.followed)
        _flag_reached(gear, work)
        fishery, shares = gear.fishery, gear.outcome_below
        kept, released_dead, stripped_dead, stripped = shares[0], shares[1], shares[2], shares[3]
        for j in range(slots(caught)):
            own, u = f if work.flag[j] else ZERO, keeping[j]
            outcome = (u >= kept) + (u >= released_dead) + (u >= stripped_dead) + (u >= stripped)
            is_hit = (pick[j] >= ZERO) & (pick[j] < own)  # for one gear at most
            work.outcome[j] -= i32(ESCAPED - outcome) * is_hit
            work.fishery[j] += i32(fishery - first_fishery) * is_hit
            pick[j] -= own


@kernel
def _flag_reached(gear: Record, work: Record) -> None:
    middle_mm, steepness = gear.middle_mm, gear.steepness_per_mm
    is_logistic = gear.selectivity == LOGISTIC
    if gear.selectivity == KNIFE_EDGE:
        for j in range(slots(work.caught)):
            work.flag[j] = True
        return
    for j in range(slots(work.caught)):
        x = (work.length_mm[j] - middle_mm) * steepness
        curve = exp(-x if is_logistic else f32(-0.5) * x * x)
        work.flag[j] = work.uniform[REACH, j] < (ONE / (ONE + curve) if is_logistic else curve)


@kernel
def put_back(band: Record, page: Record, work: Record) -> int:
    """Give the survivors new clocks. Any that runs out too is listed again, and counted."""
    caught, fresh, again = work.caught, work.uniform[NEW_CLOCK], 0
    for j in range(slots(caught)):
        work.flag[j], fresh[j] = work.outcome[j] >= STRIPPED, -log(fresh[j])
    for n in range(list_flagged(work.flag, caught.used, work.listed)):
        j = work.listed[n]
        i = work.place[j]
        # Below 0, a clock holds the hazard that was still to come in this spell.
        page.clock[i] = fresh[j] + (caught.clock[j] if band.step == SEASON else 0.0)
        page.escapes[i] += 1
        work.place[again] = i
        again += page.clock[i] < 0
    return again


@kernel
def log_captures(stock: Record, spell: Spell, work: Record, captures: Record) -> None:
    """In a rehearsal, list the captures that leave a mark on the stock, and change nothing."""
    caught = work.caught
    for j in range(caught.used):
        if work.outcome[j] > STRIPPED:
            continue
        capture, i = captures[stock.captures_logged], work.place[j]
        stock.captures_logged += 1
        capture.birth_year, capture.sex = caught.birth_year, caught.sex
        capture.serial, capture.fishery = caught.serial[j], work.fishery[j]
        capture.outcome, capture.length_mm = work.outcome[j], work.length_mm[j]
        capture.roe_grams = work.roe_grams[j]
        years = work.scratch[LEAVES, i] - work.scratch[ENTERS, i]
        capture.share_of_rate = 1 + caught.clock[j] / (spell.hazard * years)
