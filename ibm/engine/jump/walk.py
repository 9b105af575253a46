"""Sums that must be made age by age, because a fish's share in them changes as it grows.

That is so where each fish has its own K, where eggs are cut off at 0, and for parents.
"""

import numpy as np

from ibm.engine.jump.arithmetic import ONE, ZERO, exp, f32, i32, length_at, log, summable, u32
from ibm.engine.jump.instructions import add
from ibm.engine.jump.jit import inline, kernel
from ibm.engine.jump.layout import (
    BEFORE_SPAWNING,
    COUNT,
    EGG_FACTOR,
    FEMALE,
    FISH,
    SIZE_MM,
    WALKED,
    WEIGHT_FACTOR,
    Record,
)
from ibm.engine.jump.pages import copy_fish, list_flagged, slots
from ibm.engine.jump.parents import add_parent, weigh_as_parents

LOST_AT, PARENT_CHANCE, OWN_SIZE_MM = range(3)  # rows of `work.scratch`


@inline
def is_due(page: Record, i: int, age: float) -> bool:
    """Whether this is one of a fish's spawning ages."""
    spawnings = (age - f32(i32(page.first_spawning[i]))) / f32(i32(page.interval[i]))
    return (spawnings >= ZERO) & (spawnings == np.floor(spawnings))


@kernel
def walk(
    stock: Record,
    life: Record,
    page: Record,
    lost_at: Record,
    step: int,
    work: Record,
    ledger: Record,
    spawners: Record,
) -> None:
    """Add whole lives if `step` is COUNT. Otherwise take away what is lost in that step."""
    fish, since, sign = work.walking, work.scratch[LOST_AT], ONE if step == COUNT else -ONE
    first_age = life.recruit_age if life.k_sd > 0 else life.youngest_mature
    if first_age > page.oldest:
        return
    _longest_lived_first(page, work, first_age)
    youngest = i32(page.oldest + 1)
    for j in range(fish.used):
        since[j] = -ONE if step == COUNT else lost_at[work.listed[j]]
        youngest = min(youngest, i32(since[j]) + (step != BEFORE_SPAWNING))
    if life.heritability > 0:
        weigh_as_parents(life, fish, work.scratch[PARENT_CHANCE], work.cell[0])

    last_age = min(page.oldest, stock.years - page.birth_year)
    for age in range(max(youngest, first_age, 1 - page.birth_year), last_age + 1):
        fish.used = work.by_age[age]
        if life.k_sd > 0 and life.grown[age] > 0:
            _grow(life, age, sign, work, ledger)
        if age >= life.youngest_mature and (page.sex == FEMALE or life.heritability > 0):
            lost_by = f32(age + (step == BEFORE_SPAWNING))
            _spawn(life, age, lost_by, sign, work, ledger, spawners)


@inline
def _longest_lived_first(page: Record, work: Record, first_age: int) -> None:
    """Copy those that reach `first_age`. The first `work.by_age[age]` are alive at an age."""
    next_place = work.by_age
    for age in range(page.oldest + 1):
        next_place[age] = 0
    for i in range(page.used):
        next_place[u32(i32(page.dies_at[i]))] += 1
    older = 0
    for age in range(page.oldest, -1, -1):
        next_place[age], older = older, older + next_place[age]
    for i in range(page.used):
        age = u32(i32(page.dies_at[i]))
        work.listed[u32(next_place[age])] = i
        next_place[age] += 1
    copy_fish(page, work.listed, next_place[first_age], work.walking, True)


@inline
def _grow(life: Record, age: int, sign: float, work: Record, ledger: Record) -> None:
    """Set the factors that each fish has at this age, by its own K, and add up the sizes."""
    fish, since = work.walking, work.scratch[LOST_AT]
    size_mm = work.scratch[OWN_SIZE_MM]  # times `life.grown`, it is the length
    years, per_grown, per_mm = f32(age) - life.t0, f32(1 / life.grown[age]), ONE / life.linf_mm
    weight_power, eggs_power = life.weight_power, life.eggs_power
    for j in range(slots(fish)):
        size_mm[j] = length_at(fish.linf_mm[j], fish.k[j], years) * per_grown
    log_size = work.log_size
    for j in range(slots(fish)):
        log_size[j] = log(size_mm[j] * per_mm)
    for j in range(slots(fish)):
        fish.weight_factor[j] = summable(exp(weight_power * log_size[j]))
    for j in range(slots(fish) if eggs_power != 0 and age >= life.youngest_mature else 0):
        fish.egg_factor[j] = summable(exp(eggs_power * log_size[j]))
    total_mm = total_weight = 0.0
    for j in range(fish.used):
        counted = f32(since[j] < f32(age))
        total_mm = add(total_mm, counted * size_mm[j])
        total_weight = add(total_weight, counted * fish.weight_factor[j])
    ledger[age + 1, WALKED + SIZE_MM] += sign * total_mm
    ledger[age + 1, WALKED + WEIGHT_FACTOR] += sign * total_weight


@inline
def _spawn(
    life: Record,
    age: int,
    lost_by: float,
    sign: float,
    work: Record,
    ledger: Record,
    spawners: Record,
) -> None:
    fish, since, chance = work.walking, work.scratch[LOST_AT], work.scratch[PARENT_CHANCE]
    intercept, slope = f32(life.eggs_intercept[age]), f32(life.eggs_slope[age])
    if fish.sex != FEMALE:  # fathers count equally
        intercept, slope = ONE, ZERO
    for j in range(slots(fish)):
        is_fertile = intercept + slope * fish.egg_factor[j] > ZERO
        work.flag[j] = (since[j] < lost_by) & is_due(fish, j, f32(age)) & is_fertile
    count, total_factor = list_flagged(work.flag, fish.used, work.listed), 0.0
    for n in range(count):
        total_factor = add(total_factor, fish.egg_factor[work.listed[n]])
    ledger[age + 1, WALKED + FISH] += sign * count
    ledger[age + 1, WALKED + EGG_FACTOR] += sign * total_factor

    if life.heritability > 0:
        classes = spawners[fish.birth_year + age, fish.sex]
        for n in range(count):
            j = work.listed[n]
            weight = chance[j] * (intercept + slope * fish.egg_factor[j])
            add_parent(classes, work.cell[0, j], sign, weight, fish.breeding_value[j])
