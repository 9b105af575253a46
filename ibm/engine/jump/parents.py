"""Each year's spawners as parents, for heritable growth.

They are summed in narrow classes of breeding value: their number, their weight as parents, and
that weight times their breeding value. So no parent need be stored.
"""

import numpy as np

from ibm.engine.jump.arithmetic import ONE, ZERO, exp, f32, i32, log, normal, u64
from ibm.engine.jump.draws import PARENTAGE, uniform, words
from ibm.engine.jump.instructions import add_to
from ibm.engine.jump.jit import inline, kernel
from ibm.engine.jump.layout import PARENTS, SEXES, VALUE_CLASSES, Record
from ibm.engine.jump.pages import slots

NUMBER, WEIGHT, WEIGHTED_VALUE = range(3)
CLASSES_PER_SD = f32(12)


@kernel
def weigh_as_parents(life: Record, page: Record, chance: Record, cell: Record) -> None:
    """Each fish's chance of being a parent, apart from its eggs, and the place of its class."""
    per_mm, sd, cost = ONE / life.linf_mm, life.linf_sd, life.growth_cost
    per_sd = ONE / sd if sd > 0 else ZERO
    per_class = CLASSES_PER_SD / np.sqrt(life.heritability)
    for i in range(slots(page)):
        z = log(page.linf_mm[i] * per_mm) * per_sd + sd * f32(0.5)
        chance[i] = exp(-cost * z)
        # The classes go round in a circle, so they serve however far the stock evolves.
        value_class = i32(np.floor(page.breeding_value[i] * per_class)) + VALUE_CLASSES // 2
        cell[i] = 4 * (value_class & VALUE_CLASSES - 1)


@inline
def add_parent(classes: Record, cell: int, sign: float, weight: float, value: float) -> None:
    add_to(classes, cell, (sign, sign * weight, sign * weight * value, ZERO))


@kernel
def choose_parents(
    stock: Record, life: Record, spawners: Record, birth_year: int, work: Record
) -> None:
    """Fill `work.parents`. They are in order, so one draw picks a like parent in every case."""
    offset = uniform(words(stock, birth_year, PARENTAGE, 0, 0)[0])
    for sex in range(SEXES):
        year, total = birth_year + 1, 0.0
        while total == 0 and year > 1:  # a sex with no spawners keeps the last that it had
            year -= 1
            for sums in spawners[year, sex]:
                total += _weight(sums)
        if total == 0:
            _founders(life, work.parents[sex])
            continue
        filled, so_far = 0, 0.0
        for sums in spawners[year, sex]:
            if _weight(sums):
                so_far += _weight(sums)
                end = min(int(so_far / total * PARENTS + offset), PARENTS)
                value = f32(sums[WEIGHTED_VALUE] / sums[WEIGHT])
                for j in range(end - filled):
                    work.parents[sex, u64(filled + j)] = value
                filled = end


@inline
def _weight(sums: Record) -> float:
    """Fish that were taken out again may leave a rounding error behind."""
    return max(sums[WEIGHT], 0.0) if sums[NUMBER] else 0.0


@inline
def _founders(life: Record, values: Record) -> None:
    sd = np.sqrt(life.heritability)
    for j in range(PARENTS):
        values[j] = sd * normal((f32(i32(j)) + f32(0.5)) / f32(PARENTS))
