"""Everything that a fish draws, it draws at birth."""

import numpy as np

from ibm.engine.kernel.arithmetic import (
    ONE,
    clip,
    exp,
    f32,
    i32,
    log,
    normal,
    years_to_reach,
)
from ibm.engine.kernel.draws import BIRTH, GROWTH, draw
from ibm.engine.kernel.jit import driver, kernel
from ibm.engine.kernel.layout import NEVER, PARENTS, Record
from ibm.engine.kernel.pages import add_up, slots

# The rows of `work.uniform`.
LINF, CLOCK, SEX, CYCLE, K, SEGREGATION, FATHER, MOTHER = range(8)
TOO_OLD = f32(NEVER - 52)  # above any max_age, with room in a byte for the longest interval


@driver
def give_traits(stock: Record, life: Record, page: Record, work: Record) -> None:
    draw(stock, page, BIRTH, 0, work, LINF)
    if life.k_sd > 0 or life.heritability > 0:
        draw(stock, page, GROWTH, 0, work, K)
    _growth(stock, life, page, work.uniform)
    _maturity(life, page, work.uniform)
    _spawning_cycle(life, page, work.uniform[CYCLE])
    clocks, used = work.uniform[CLOCK], i32(page.used)
    for i in range(slots(page)):
        page.clock[i] = -log(clocks[i])
    for i in range(slots(page)):
        page.caught_at[i] = NEVER if i32(i) < used else 0
        page.stripped_at[i], page.escapes[i] = NEVER, 0
    page.alive, page.females, page.total_size, page.total_bulk = add_up(
        page, page.linf_mm, 0, NEVER
    )


@kernel
def _growth(stock: Record, life: Record, page: Record, uniforms: np.ndarray) -> None:
    z = uniforms[LINF]
    for i in range(slots(page)):
        z[i] = normal(z[i])
    if life.heritability > 0:
        _inherit(stock, life, slots(page), uniforms)

    # While all fish share K, a power of L-infinity taken now serves for life.
    mean_mm, sd = life.linf_mm, life.linf_sd
    weight_power, eggs_power = life.weight_power, life.eggs_power
    for i in range(slots(page)):
        log_size = sd * (z[i] - sd * f32(0.5))
        page.linf_mm[i] = mean_mm * exp(log_size)
        page.bulk[i] = exp(weight_power * log_size)
        page.fecundity[i] = exp(eggs_power * log_size)

    k, k_sd, u = life.k, life.k_sd, uniforms[K]
    if k_sd > 0:
        for i in range(slots(page)):
            page.k[i] = k * exp(k_sd * (normal(u[i]) - k_sd * f32(0.5)))
    else:
        for i in range(slots(page)):
            page.k[i] = k


@kernel
def _inherit(stock: Record, life: Record, count: int, uniforms: np.ndarray) -> None:
    """The infinitesimal model: the parents' mean, a Mendelian deviation, and the environment."""
    mendelian, environment = np.sqrt(life.heritability * f32(0.5)), np.sqrt(ONE - life.heritability)
    z, segregation = uniforms[LINF], uniforms[SEGREGATION]
    for i in range(count):
        z[i] = environment * z[i] + mendelian * normal(segregation[i])
    for sex in range(2):
        values, u = stock.breeding_values[sex], uniforms[FATHER + sex]
        for i in range(count):
            z[i] += f32(0.5) * values[np.uint32(u[i] * f32(PARENTS))]


@kernel
def _maturity(life: Record, page: Record, uniforms: np.ndarray) -> None:
    female_fraction, sex, u = life.female_fraction, uniforms[SEX], uniforms[CYCLE]
    male_age, female_age = life.mature_from[0], life.mature_from[1]
    male_ramp, female_ramp = life.ramp_years[0], life.ramp_years[1]
    for i in range(slots(page)):
        female = sex[i] < female_fraction
        place = u[i] * (female_ramp if female else male_ramp)
        delay = f32(i32(place))
        page.female[i] = female
        page.mature_age[i] = i32((female_age if female else male_age) + delay)
        u[i] = place - delay  # what is left of a uniform is uniform again

    male_mm, female_mm, t0 = life.mature_mm[0], life.mature_mm[1], life.t0
    if female_mm > 0:
        for i in range(slots(page)):
            age = np.ceil(t0 + years_to_reach(female_mm, page.linf_mm[i], page.k[i]))
            by_length = (page.female[i] != 0) | (male_mm > 0)
            page.mature_age[i] = i32(clip(age, ONE, TOO_OLD)) if by_length else page.mature_age[i]


@kernel
def _spawning_cycle(life: Record, page: Record, u: np.ndarray) -> None:
    male_count, female_count = life.interval_count[0], life.interval_count[1]
    male_interval, female_interval = life.intervals[0, 0], life.intervals[1, 0]
    if male_count == female_count == 1:
        for i in range(slots(page)):
            page.interval[i] = female_interval if page.female[i] else male_interval
    else:
        for i in range(slots(page)):
            place = u[i] * (female_count if page.female[i] else male_count)
            page.interval[i] = life.intervals[page.female[i], np.uint32(place)]
            u[i] = place - f32(i32(place))
    for i in range(slots(page)):
        page.next_spawning[i] = page.mature_age[i] + i32(u[i] * f32(page.interval[i]))
