"""The spawning day: counting and measuring a page's fish, and their eggs."""

import numpy as np

from ibm.engine.kernel.arithmetic import ZERO, exp, f32, i16, i32, length_at, log, u8
from ibm.engine.kernel.instructions import add
from ibm.engine.kernel.jit import driver, inline, kernel
from ibm.engine.kernel.layout import NEVER, Record, T
from ibm.engine.kernel.pages import add_up, slots


@driver
def count(life: Record, page: Record, work: Record, age: int) -> None:
    size = page.linf_mm  # times life.grown[age], it is the length
    if life.k_sd > 0:
        size = work.length_mm
        _grow(life, page, age, size)
    mature = _mature_females(page, age) if age >= life.mature_from[1] else 0
    tally, length_mm = work.tally[age], page.total_size * life.grown[age]
    tally[T.abundance] += page.alive
    tally[T.length_mm] += length_mm
    tally[T.biomass_g] += page.total_bulk * life.grams[age]
    tally[T.mature_females] += mature
    if age >= 1:
        tally[T.older] += page.alive
        tally[T.older_length_mm] += length_mm
        tally[T.juvenile_females] += page.females - mature
        tally[T.yearling_females] += page.females * (age == 1)
    if life.size_classes_mm[0] > 0:
        _count_size_classes(life, page, size, work, age)


@kernel
def _grow(life: Record, page: Record, age: int, length_mm: np.ndarray) -> None:
    """Where each fish has its own K, its weight and eggs are worked out anew each year."""
    years, per_mm = f32(age) - life.t0, f32(1) / life.linf_mm
    weight_power, eggs_power = life.weight_power, life.eggs_power
    for i in range(slots(page)):
        length_mm[i] = length_at(page.linf_mm[i], page.k[i], years)
    for i in range(slots(page)):
        log_size = log(length_mm[i] * per_mm)
        page.bulk[i] = exp(weight_power * log_size) if years > ZERO else ZERO
        page.fecundity[i] = exp(eggs_power * log_size) if years > ZERO else ZERO
    page.total_size, page.total_bulk = add_up(page, length_mm, 0, NEVER)[2:]


@inline
def _mature_females(page: Record, age: int) -> int:
    mature = i16(0)
    for i in range(slots(page)):
        living_female = page.female[i] & (page.caught_at[i] == NEVER)
        mature = i16(mature + (living_female & (page.mature_age[i] <= u8(age))))
    return mature


@kernel
def _count_size_classes(
    life: Record, page: Record, size: np.ndarray, work: Record, age: int
) -> None:
    least_mm, grown = life.size_classes_mm, f32(life.grown[age])
    stock = quality = preferred = memorable = trophy = i32(0)
    for i in range(slots(page)):
        length_mm = size[i] * (grown if page.caught_at[i] == NEVER else ZERO)
        stock = i32(stock + (length_mm >= least_mm[0]))
        quality = i32(quality + (length_mm >= least_mm[1]))
        preferred = i32(preferred + (length_mm >= least_mm[2]))
        memorable = i32(memorable + (length_mm >= least_mm[3]))
        trophy = i32(trophy + (length_mm >= least_mm[4]))
    for size_class, reached in enumerate((stock, quality, preferred, memorable, trophy)):
        work.tally[age, T.stock + size_class] += reached


@kernel
def spawn(life: Record, page: Record, work: Record, age: int) -> None:
    intercept, slope, now = life.eggs_intercept[age], life.eggs_slope[age], u8(age)
    spawners = females = i16(0)
    for i in range(slots(page)):
        spawns = (page.next_spawning[i] == now) & (page.caught_at[i] == NEVER)
        lays = spawns & (page.female[i] != 0)
        spawners, females = i16(spawners + spawns), i16(females + lays)
        work.part[i] = u8(spawns) + u8(lays)  # 0: none, 1: father, 2: mother
    for i in range(slots(page)):
        following = u8(page.next_spawning[i] + page.interval[i])
        page.next_spawning[i] = following if work.part[i] else page.next_spawning[i]
    linf_mm, eggs = work.length_mm, work.grams
    for i in range(slots(page)):
        own_mm, carried = page.linf_mm[i], intercept + slope * page.fecundity[i]
        linf_mm[i] = own_mm * f32(work.part[i] != 0)  # an `if` makes a slow, masked load
        eggs[i] = carried if (work.part[i] == 2) & (carried > ZERO) else ZERO
    total_mm = total_eggs = 0.0
    for i in range(slots(page)):  # a loop of its own, or float64 would halve the lanes above
        total_mm, total_eggs = add(total_mm, linf_mm[i]), add(total_eggs, eggs[i])
    tally = work.tally[age]
    tally[T.spawners] += spawners
    tally[T.spawner_linf_mm] += total_mm
    tally[T.spawning_females] += females
    tally[T.eggs] += total_eggs
