"""The harvest's second pass: what becomes of the few fish whose clocks run out.

The hazard is that of the gear's full rate. Under selectivity a fish may escape, and its clock is
then wound again: thinning, which is exact however the selectivity changes as the fish grows.
"""

import numpy as np

from ibm.engine.kernel.arithmetic import ONE, ZERO, clip, exp, f32, length_at, log, u8
from ibm.engine.kernel.draws import ENCOUNTER, NATURAL_DEATH, draw
from ibm.engine.kernel.exposure import Edge, due_age, edge_at, is_targeted, wind_down
from ibm.engine.kernel.jit import driver, inline, kernel
from ibm.engine.kernel.layout import KNIFE_EDGE, LOGISTIC, NEVER, Record, T
from ibm.engine.kernel.pages import slots, take_out

# The rows of `work.uniform`.
DEATH, GEAR, KEEPING, NEW_CLOCK = 0, 4, 5, 6
NOT_KEPT = f32(np.nan)


@driver
def fish(
    stock: Record, life: Record, rule: Record, bands: Record, page: Record, work: Record, age: int
) -> None:
    years = f32(age) - life.t0
    for place in range(len(bands)):  # in the order in which a fish grows through them
        band = bands[place]
        if band.hazard[1, age] == 0:
            continue
        low = edge_at(page, work, 2 * place, band.low_mm, years)
        if work.first_crossing[low.row] - low.years >= ONE:
            continue
        high = edge_at(page, work, 2 * place + 1, band.high_mm, years)
        if work.last_crossing[high.row] <= high.years:
            continue
        wind_down(rule, band, page, work, age, low, high)
        while work.rung.used:
            _measure(stock, life, rule, band, page, work, age)
            _settle(rule, band, page, work, age, high)


@kernel
def _measure(
    stock: Record, life: Record, rule: Record, band: Record, page: Record, work: Record, age: int
) -> None:
    """Their length and weight at that moment, and whether they are still there to be caught."""
    rung, moment = work.rung, work.rung.clock
    for j in range(rung.used):
        i = work.place[j]
        rung.linf_mm[j], rung.k[j], moment[j] = page.linf_mm[i], page.k[i], page.clock[i]
    season, years = f32(not rule.before_spawning), f32(age) - life.t0
    shortest, longest = band.low_mm, band.high_mm * f32(1 - 2**-23)  # against rounding
    for j in range(slots(rung)):
        moment[j] = season * clip(moment[j], ZERO, ONE)
        length_mm = length_at(rung.linf_mm[j], rung.k[j], years + moment[j])
        work.length_mm[j], rung.caught_at[j] = clip(length_mm, shortest, longest), age

    any_dying = season and page.lifespan[work.place[rung.used - 1]] == age
    if any_dying or rule.by_chance:
        rung.birth_year = page.birth_year
        for j in range(rung.used):
            i = work.place[j]
            rung.serial[j], rung.lifespan[j] = page.serial[i], page.lifespan[i]
            rung.escapes[j] = page.escapes[i]
    if any_dying:  # each at a moment drawn from the exponential, cut off at one year
        draw(stock, rung, NATURAL_DEATH, 0, work, DEATH)
        u, m, cm = work.uniform[DEATH], life.m[age], f32(life.cm[age])
        for j in range(slots(rung)):
            dead = (rung.lifespan[j] == u8(age)) & (exp(-m * moment[j]) < ONE - u[j] * cm)
            rung.caught_at[j] = NEVER if dead else age
    if rule.by_chance:
        draw(stock, rung, ENCOUNTER, age, work, GEAR)

    per_mm, power, linf_grams = ONE / life.linf_mm, life.weight_power, life.linf_grams
    for j in range(slots(rung)):
        work.grams[j] = linf_grams * exp(power * log(work.length_mm[j] * per_mm))


@kernel
def _settle(rule: Record, band: Record, page: Record, work: Record, age: int, high: Edge) -> None:
    """Keep, release or strip each. Any whose new clock runs out too stays in `work.rung`."""
    any_sex, any_phase, due = rule.any_sex, rule.any_phase, due_age(rule, age)
    rung, tally, count = work.rung, work.tally[age], work.rung.used
    season = f32(not rule.before_spawning)
    rung.used = harvested = deaths = females = 0
    harvest_mm = yield_g = ripe_g = size = bulk = 0.0
    for j in range(count):
        i, length_mm, grams = work.place[j], work.length_mm[j], work.grams[j]
        targeted = u8(is_targeted(page, i, any_sex, any_phase, due))
        if rung.caught_at[j] == NEVER:
            page.clock[i] = np.inf
            continue
        if rule.selectivity != KNIFE_EDGE and work.uniform[GEAR, j] > _selected(rule, length_mm):
            _escape(season * band.hazard[targeted, age], high, page, work, j)
            continue
        if band.strips and targeted:
            tally[T.stripped] += 1
            ripe_g += grams
            if work.uniform[KEEPING, j] < rule.nonlethal_survival:
                page.stripped_at[i] = age
                page.next_spawning[i] += page.interval[i]
                _escape(ZERO, high, page, work, j)
                continue
            length_mm = NOT_KEPT
        elif rule.by_chance and work.uniform[KEEPING, j] >= band.kept[targeted]:
            length_mm = NOT_KEPT
        else:
            harvested, harvest_mm, yield_g = harvested + 1, harvest_mm + length_mm, yield_g + grams
            ripe_g += grams * f32(is_targeted(page, i, False, False, due))
        page.caught_at[i], page.clock[i] = age, length_mm
        deaths, females = deaths + 1, females + page.female[i]
        size, bulk = size + page.linf_mm[i], bulk + page.bulk[i]
    take_out(page, deaths, females, size, bulk)
    tally[T.harvested] += harvested
    tally[T.release_deaths] += deaths - harvested
    tally[T.harvest_length_mm] += harvest_mm
    tally[T.yield_g] += yield_g
    tally[T.ripe_g] += ripe_g


@inline
def _selected(rule: Record, length_mm: float) -> float:
    x = (length_mm - rule.middle_mm) * rule.steepness_per_mm
    return ONE / (ONE + exp(-x)) if rule.selectivity == LOGISTIC else exp(f32(-0.5) * x * x)


@inline
def _escape(rate: float, high: Edge, page: Record, work: Record, j: int) -> None:
    i, fresh = work.place[j], -log(work.uniform[NEW_CLOCK, j])
    page.escapes[i] += 1
    leaves = clip(work.crossing[high.row, i] - high.years, ZERO, ONE)
    hazard = rate * max(leaves - page.clock[i], ZERO)
    if fresh >= hazard:
        page.clock[i] = fresh - hazard
    else:
        page.clock[i] += fresh / rate
        work.place[work.rung.used] = i
        work.rung.used += 1
