"""The harvest's second pass: what becomes of the few fish whose clocks run out.

A clock is an exponential draw that each year's hazard winds down. The hazard is that of the gear's
full rate, so under selectivity a fish may escape, and its clock is then wound again.
"""

import numpy as np

from ibm.engine.kernel.arithmetic import ONE, ZERO, clip, exp, f32, length_at, log
from ibm.engine.kernel.draws import ENCOUNTER, NATURAL_DEATH, PULSE, draw, occasion
from ibm.engine.kernel.exposure import expose, is_gravid
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import KNIFE_EDGE, LOGISTIC, NEVER, Record, T

# The rows of `work.uniform`.
DEATH, GEAR, KEEPING, NEW_CLOCK = 0, 4, 5, 6
NOT_KEPT = f32(-1)


@kernel
def fish(
    stock: Record, life: Record, rule: Record, bands: Record, page: Record, work: Record, age: int
) -> None:
    attempt = 0
    while expose(life, rule, bands, page, work, age):
        _gather(page, work)
        escaped = False
        if work.rung.used:
            _measure(stock, life, rule, bands, work, age, attempt)
            escaped = _settle(life, rule, bands, page, work, age, stock.tally[age])
        if not escaped:
            for i in range(page.used):
                page.clock[i] -= work.hazard[i]
            return
        attempt += 1


@kernel
def _gather(page: Record, work: Record) -> None:
    """Copy the fish whose clocks ran out into `work.rung`, with their places."""
    rung, count = work.rung, np.uint64(0)
    for i in range(page.used):
        work.place[count] = i
        count += np.uint64((page.clock[i] < work.hazard[i]) & (page.caught_at[i] == NEVER))
    rung.used, rung.birth_year = count, page.birth_year
    for j in range(rung.used):
        at = np.uint32(work.place[j])
        rung.linf_mm[j], rung.k[j], rung.clock[j] = page.linf_mm[at], page.k[at], work.moment[at]
        rung.serial[j], rung.lifespan[j] = page.serial[at], page.lifespan[at]


@kernel
def _measure(
    stock: Record, life: Record, rule: Record, bands: Record, work: Record, age: int, attempt: int
) -> None:
    """Their length and weight at that moment, and their draws."""
    rung, moment = work.rung, work.rung.clock
    season, years, m = f32(not rule.before_spawning), f32(age) - life.t0, life.m[age]
    draw(stock, rung, NATURAL_DEATH, work.uniform, DEATH)
    if rule.by_chance:
        purpose = PULSE if rule.before_spawning else ENCOUNTER
        draw(stock, rung, occasion(purpose, age, attempt), work.uniform, GEAR)
    per_mm, power, linf_grams = ONE / life.linf_mm, life.weight_power, life.linf_grams
    death, cm = work.uniform[DEATH], f32(life.cm[age])
    for j in range(rung.used):
        t = season * clip(moment[j], ZERO, ONE)
        work.length_mm[j] = length_at(rung.linf_mm[j], rung.k[j], years + t)
        # A fish in its last year dies at a moment drawn from the exponential, cut off at 1.
        died_first = (rung.lifespan[j] == np.uint8(age)) & (exp(-m * t) < ONE - death[j] * cm)
        rung.caught_at[j] = NEVER if died_first else age
    for j in range(rung.used):
        work.grams[j] = linf_grams * exp(power * log(work.length_mm[j] * per_mm))


@kernel
def _settle(
    life: Record,
    rule: Record,
    bands: Record,
    page: Record,
    work: Record,
    age: int,
    tally: np.ndarray,
) -> bool:
    """Keep, release or strip each. Returns whether any goes on to the rest of its season."""
    escaped = False
    for j in range(work.rung.used):
        i = np.uint32(work.place[j])
        band, targeted = bands[np.uint32(work.band[i])], work.targeted[i]
        length_mm = clip(work.length_mm[j], band.low_mm, band.high_mm)  # against rounding
        if work.rung.caught_at[j] == NEVER:
            page.clock[i] = np.inf
        elif rule.selectivity != KNIFE_EDGE and work.uniform[GEAR, j] > _selected(rule, length_mm):
            _wind_again(rule, page, work, i, j)
            escaped = not rule.before_spawning
        elif band.strips and targeted:
            tally[T.stripped] += 1
            tally[T.ripe_g] += work.grams[j]
            if work.uniform[KEEPING, j] < rule.nonlethal_survival:
                page.stripped_at[i] = age
                page.next_spawning[i] += page.interval[i]
                _wind_again(rule, page, work, i, j)
            else:
                tally[T.release_deaths] += 1
                _kill(page, work, i, age, NOT_KEPT)
        elif rule.by_chance and work.uniform[KEEPING, j] >= band.kept[targeted]:
            tally[T.release_deaths] += 1
            _kill(page, work, i, age, NOT_KEPT)
        else:
            tally[T.harvested] += 1
            tally[T.harvest_length_mm] += length_mm
            tally[T.yield_g] += work.grams[j]
            tally[T.ripe_g] += work.grams[j] * is_gravid(rule, page, i, age)
            _kill(page, work, i, age, length_mm)
    return escaped


@inline
def _selected(rule: Record, length_mm: float) -> float:
    x = (length_mm - rule.middle_mm) * rule.steepness_per_mm
    return ONE / (ONE + exp(-x)) if rule.selectivity == LOGISTIC else exp(f32(-0.5) * x * x)


@inline
def _wind_again(rule: Record, page: Record, work: Record, i: int, j: int) -> None:
    if rule.before_spawning:  # the instant is over
        page.clock[i] = work.hazard[i] = ZERO
    page.clock[i] -= log(work.uniform[NEW_CLOCK, j])


@inline
def _kill(page: Record, work: Record, i: int, age: int, kept_length_mm: float) -> None:
    page.caught_at[i], page.clock[i], work.hazard[i] = age, kept_length_mm, ZERO
    page.alive -= 1
