"""A fish draws its growth, its maturity, its natural death and its fishing clock at birth."""

import numpy as np

from ibm.engine.jump.arithmetic import (
    ONE,
    ZERO,
    age_at,
    central_normal,
    clip,
    exp,
    extremity,
    f32,
    i32,
    is_in_tail,
    larger,
    length_at,
    log,
    logit,
    normal,
    summable,
    u32,
)
from ibm.engine.jump.draws import BIRTH, GROWTH, MATURITY, draw
from ibm.engine.jump.jit import driver, inline, kernel
from ibm.engine.jump.layout import (
    AT_LENGTH,
    LOGISTIC_BY_AGE,
    PARENTS,
    RAMP,
    SEXES,
    Record,
)
from ibm.engine.jump.pages import list_flagged, slots

# The rows of `work.uniform`. The fifth is drawn a second time, for maturity.
LINF, CLOCK, LIFESPAN, CYCLE, K, SEGREGATION, MOTHER, FATHER = range(8)
MATURING = K
TOO_OLD = f32(203)  # above any max_age, with room in a byte for the longest interval


@driver
def give_birth(stock: Record, life: Record, page: Record, work: Record, first_serial: int) -> None:
    """Fill a page with its cohort's next fish. Their clocks are left in `work.first_clock`."""
    for i in range(slots(page)):
        page.serial[i] = first_serial + i
    draw(stock, page, BIRTH, 0, work, LINF)
    if life.k_sd > 0 or life.heritability > 0:
        draw(stock, page, GROWTH, 0, work, K)
    _growth(life, page, work)
    if life.maturity != RAMP and life.maturity != AT_LENGTH:
        draw(stock, page, MATURITY, 0, work, MATURING)
    _maturity(life, page, work)
    _spawning_cycle(life, page, work.uniform[CYCLE])
    _natural_death(life, page, work)


@kernel
def _growth(life: Record, page: Record, work: Record) -> None:
    u, z = work.uniform[LINF], work.log_size
    for i in range(slots(page)):  # two short loops overlap their fish better than a long one
        z[i], work.flag[i] = extremity(u[i]), is_in_tail(u[i])
    for i in range(slots(page)):
        z[i] = central_normal(u[i], z[i])
    for n in range(list_flagged(work.flag, slots(page), work.listed)):
        z[work.listed[n]] = normal(u[work.listed[n]])
    if life.heritability > 0:
        _inherit(life, page, work)

    # While all fish share K, a power of L-infinity taken now serves for life.
    mean_mm, sd = life.linf_mm, life.linf_sd
    weight_power, eggs_power = life.weight_power, life.eggs_power
    for i in range(slots(page)):
        z[i] = sd * (z[i] - sd * f32(0.5))
    for i in range(slots(page)):
        page.linf_mm[i] = mean_mm * exp(z[i])
    for i in range(slots(page)):
        page.weight_factor[i] = summable(exp(weight_power * z[i]))
    if eggs_power != 0:
        for i in range(slots(page)):
            page.egg_factor[i] = summable(exp(eggs_power * z[i]))
    else:
        for i in range(slots(page)):
            page.egg_factor[i] = ONE

    k, k_sd, u = life.k, life.k_sd, work.uniform[K]
    if k_sd > 0:
        for i in range(slots(page)):
            page.k[i] = k * exp(k_sd * (normal(u[i]) - k_sd * f32(0.5)))
    else:
        for i in range(slots(page)):
            page.k[i] = k


@inline
def _inherit(life: Record, page: Record, work: Record) -> None:
    """The infinitesimal model: the parents' mean, a Mendelian deviation, and the environment."""
    mendelian, environment = np.sqrt(life.heritability * f32(0.5)), np.sqrt(ONE - life.heritability)
    z, segregation = work.log_size, work.uniform[SEGREGATION]
    for i in range(slots(page)):
        page.breeding_value[i] = mendelian * normal(segregation[i])
    for sex in range(SEXES):
        values, u = work.parents[sex], work.uniform[MOTHER + sex]
        for i in range(slots(page)):
            page.breeding_value[i] += f32(0.5) * values[u32(i32(u[i] * f32(PARENTS)))]
    for i in range(slots(page)):
        z[i] = page.breeding_value[i] + environment * z[i]


@kernel
def _maturity(life: Record, page: Record, work: Record) -> None:
    start, spread, t0 = life.maturity_from, life.maturity_spread, life.t0
    u, cycle = work.uniform[MATURING], work.uniform[CYCLE]
    if life.maturity == RAMP:
        for i in range(slots(page)):
            delay = np.floor(cycle[i] * spread)
            page.mature_age[i] = i32(start + delay)
            cycle[i] = cycle[i] * spread - delay  # what is left of a uniform is uniform again
    elif life.maturity == LOGISTIC_BY_AGE:
        for i in range(slots(page)):
            page.mature_age[i] = _next_spawning_day(start + spread * logit(u[i]))
    else:
        for i in range(slots(page)):
            own_mm = start + spread * logit(u[i]) if spread > ZERO else start
            page.mature_age[i] = _next_spawning_day(age_at(own_mm, page.linf_mm[i], page.k[i], t0))


@inline
def _next_spawning_day(age: float) -> int:
    return i32(clip(np.ceil(age), ONE, TOO_OLD))


@kernel
def _spawning_cycle(life: Record, page: Record, u: Record) -> None:
    count, interval = f32(life.interval_count), life.intervals[0]
    if count == ONE:
        first_cycle = life.first_cycle[interval]
        for i in range(slots(page)):
            page.interval[i], page.cycle[i] = interval, first_cycle
    else:
        for i in range(slots(page)):
            place = u32(i32(u[i] * count))
            interval, u[i] = life.intervals[place], u[i] * count - f32(place)
            page.interval[i], page.cycle[i] = interval, life.first_cycle[interval]
    for i in range(slots(page)):
        years = f32(i32(page.interval[i]))
        first = f32(i32(page.mature_age[i])) + np.floor(u[i] * years)
        page.first_spawning[i] = i32(first)
        page.cycle[i] += i32(first - years * np.floor(first / years))  # the remainder


@kernel
def _natural_death(life: Record, page: Record, work: Record) -> None:
    """A fish dies when its natural hazard adds up to an exponential draw."""
    # Of a cohort from before the start, only those are born that the least hazard would spare.
    spared = f32(life.least_hazard[max(1 - page.birth_year, 0)])
    hazard_left, clock, m = work.uniform[LIFESPAN], work.uniform[CLOCK], work.scratch[0]
    age, power, log_size, size_factor = life.recruit_age, life.m_power, work.log_size, clock
    for i in range(slots(page)):
        work.first_clock[i] = -log(clock[i])
    for i in range(slots(page)):
        hazard_left[i], page.dies_at[i] = spared - log(hazard_left[i]), age
    if power != 0:
        for i in range(slots(page)):
            size_factor[i] = exp(power * log_size[i])
    anyone_alive = True
    while age < life.max_age and anyone_alive:
        _fill_m(life, page, age, size_factor, m)
        years, anyone_alive = f32(life.same_m_until[age] - age), False
        for i in range(slots(page)):
            page.dies_at[i] += clip(hazard_left[i] / m[i], ZERO, years)
            hazard_left[i] -= m[i] * years
            anyone_alive |= hazard_left[i] > ZERO
        age = life.same_m_until[age]
    oldest = i32(0)
    for i in range(slots(page)):
        oldest = max(oldest, i32(page.dies_at[i]))
    page.oldest = oldest


@inline
def _fill_m(life: Record, page: Record, age: int, size_factor: Record, m: Record) -> None:
    usual_m, shortest_m, power = life.m[age], life.m_when_shortest[age], life.m_power
    shortest_mm, grown = life.shortest_mm, life.mid_year_grown[age]
    if power == 0:
        for i in range(slots(page)):
            m[i] = usual_m
    elif life.k_sd == 0:
        for i in range(slots(page)):
            own_m = usual_m * size_factor[i]
            m[i] = own_m if page.linf_mm[i] * grown > shortest_mm else shortest_m
    else:
        years = f32(age + 0.5) - life.t0
        for i in range(slots(page)):
            length_mm = larger(length_at(page.linf_mm[i], page.k[i], years), shortest_mm)
            m[i] = shortest_m * exp(power * log(length_mm / shortest_mm))
