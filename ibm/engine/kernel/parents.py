"""This year's spawners as parents, for heritable growth.

z is a fish's log L-infinity, in standard deviations of the founding stock. It is a breeding value
plus an environmental draw, which can be drawn again: so breeding values take no memory.
"""

import numpy as np

from ibm.engine.kernel.arithmetic import ONE, ZERO, exp, f32, log, normal, u8, u64
from ibm.engine.kernel.birth import LINF
from ibm.engine.kernel.draws import BIRTH, draw
from ibm.engine.kernel.jit import entry
from ibm.engine.kernel.layout import NEVER, Record
from ibm.engine.kernel.pages import slots


@entry
def list_parents(
    stock: Record,
    pages: Record,
    work: Record,
    life: Record,
    year: int,
    female: bool,
    cost: float,
    out: np.ndarray,
) -> int:
    """Fill `out` with one sex's breeding values and weights as parents. Returns their number."""
    parents, listed = work.rung, 0
    per_mm, sd, environment = ONE / life.linf_mm, life.linf_sd, np.sqrt(ONE - life.heritability)
    for page in pages:
        age = year - page.birth_year
        if page.used == 0 or age < life.mature_from[int(female)]:
            continue
        found, now = u64(0), u8(age)
        for i in range(page.used):
            was_due = (page.next_spawning[i] == u8(now + page.interval[i])) & (
                page.mature_age[i] <= now
            )
            came = (page.caught_at[i] == NEVER) & (page.stripped_at[i] != now)
            work.place[found] = i
            found += u64(was_due & came & (page.female[i] == female))
        parents.used, parents.birth_year = found, page.birth_year
        for j in range(parents.used):
            i = work.place[j]
            parents.linf_mm[j], parents.fecundity[j] = page.linf_mm[i], page.fecundity[i]
            parents.serial[j], parents.lifespan[j] = page.serial[i], page.lifespan[i]

        draw(stock, parents, BIRTH, 0, work, LINF)
        intercept, slope = (
            (life.eggs_intercept[age], life.eggs_slope[age]) if female else (ONE, ZERO)
        )
        u, values, weights = work.uniform[LINF], work.length_mm, work.grams
        for j in range(slots(parents)):
            z = log(parents.linf_mm[j] * per_mm) / sd + sd * f32(0.5)
            values[j] = z - environment * normal(u[j])
            weights[j] = max(intercept + slope * parents.fecundity[j], ZERO) * exp(f32(-cost) * z)
        for j in range(parents.used):
            out[0, listed + j], out[1, listed + j] = values[j], weights[j]
        listed += parents.used
    return listed
