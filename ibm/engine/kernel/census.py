"""The spawning day: counting and measuring a page's fish, and their eggs."""

import numpy as np

from ibm.engine.kernel.arithmetic import ZERO, add, exp, f32, i32, length_at, log
from ibm.engine.kernel.jit import kernel
from ibm.engine.kernel.layout import NEVER, Record, T


@kernel
def count(life: Record, page: Record, work: Record, age: int, tally: np.ndarray) -> None:
    size = page.linf_mm  # times life.grown[age], it is the length
    if life.k_sd > 0:
        size = work.length_mm
        _grow(life, page, age, size)
    total_size = total_bulk = 0.0
    for i in range(page.used):
        alive = f32(page.caught_at[i] == NEVER)
        total_size = add(total_size, alive * size[i])
        total_bulk = add(total_bulk, alive * page.bulk[i])
    females = mature = i32(0)
    for i in range(page.used):
        female = page.female[i] & (page.caught_at[i] == NEVER)
        females = i32(females + female)
        mature = i32(mature + (female & (page.mature_age[i] <= np.uint8(age))))
    tally[T.abundance] += page.alive
    tally[T.length_mm] += total_size * life.grown[age]
    tally[T.biomass_g] += total_bulk * life.grams[age]
    tally[T.females] += females
    tally[T.mature_females] += mature
    if life.size_classes_mm[0] > 0:
        _count_size_classes(life, page, size, f32(life.grown[age]), tally)


@kernel
def _grow(life: Record, page: Record, age: int, length_mm: np.ndarray) -> None:
    """Where each fish has its own K, its weight and eggs are worked out anew each year."""
    years, per_mm = f32(age) - life.t0, f32(1) / life.linf_mm
    weight_power, eggs_power = life.weight_power, life.eggs_power
    for i in range(page.used):
        length_mm[i] = length_at(page.linf_mm[i], page.k[i], years)
    for i in range(page.used):
        log_size = log(length_mm[i] * per_mm)
        page.bulk[i] = exp(weight_power * log_size) if years > ZERO else ZERO
        page.fecundity[i] = exp(eggs_power * log_size) if years > ZERO else ZERO


@kernel
def _count_size_classes(
    life: Record, page: Record, size: np.ndarray, grown: float, tally: np.ndarray
) -> None:
    for size_class in range(len(life.size_classes_mm)):
        least_mm = life.size_classes_mm[size_class]
        if least_mm > page.linf_range[1] * grown:
            continue
        reached = i32(0)
        for i in range(page.used):
            reached = i32(reached + ((size[i] * grown >= least_mm) & (page.caught_at[i] == NEVER)))
        tally[T.stock + size_class] += reached


@kernel
def spawn(life: Record, page: Record, age: int, tally: np.ndarray) -> None:
    intercept, slope, now = life.eggs_intercept[age], life.eggs_slope[age], np.uint8(age)
    spawners = females = i32(0)
    eggs = linf_mm = 0.0
    for i in range(page.used):
        spawns = (page.next_spawning[i] == now) & (page.caught_at[i] == NEVER)
        lays = spawns & (page.female[i] != 0)
        carried = intercept + slope * page.fecundity[i]
        spawners, females = i32(spawners + spawns), i32(females + lays)
        eggs = add(eggs, carried if lays & (carried > ZERO) else ZERO)
        linf_mm = add(linf_mm, f32(spawns) * page.linf_mm[i])
    for i in range(page.used):
        spawns = (page.next_spawning[i] == now) & (page.caught_at[i] == NEVER)
        page.next_spawning[i] += page.interval[i] * spawns
    tally[T.spawners] += spawners
    tally[T.spawner_linf_mm] += linf_mm
    tally[T.spawning_females] += females
    tally[T.eggs] += eggs
