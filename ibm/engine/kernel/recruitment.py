"""How many recruits a year brings, and how long each would live."""

import math

from ibm.engine.kernel.arithmetic import normal, u64
from ibm.engine.kernel.draws import COHORT, LIFESPANS, count_quantile, uniform, words
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import BEVERTON_HOLT, GIVEN, PROPORTIONAL, SLOTS, Record


@kernel
def recruits(
    stock: Record, life: Record, birth_year: int, eggs: float, given: float, most: float
) -> int:
    """A cohort's size. If it would be above `most`, sets `fish_wanted` instead."""
    year, random_words = birth_year + life.recruit_age, words(stock, birth_year, COHORT, 0)
    mean = life.start_recruits
    if year >= 1:
        shock, memory = normal(uniform(random_words[1])), life.autocorrelation * (year > 1)
        stock.deviation = memory * stock.deviation + math.sqrt(1 - memory**2) * shock
        noise = math.exp(life.sigma * (stock.deviation - life.sigma / 2))
        mean = _expected_recruits(life, eggs, given) * noise
    if mean > most:
        stock.fish_wanted = mean
        return 0
    is_exact = life.recruitment == GIVEN and life.sigma == 0
    return int(mean + 0.5) if is_exact else count_quantile(random_words, mean, 0.0)


@inline
def _expected_recruits(life: Record, eggs: float, given: float) -> float:
    if life.recruitment == GIVEN:
        return given
    if life.recruitment == PROPORTIONAL or eggs == 0:
        return eggs * life.egg_survival
    x, h = eggs / life.unfished_eggs, life.steepness
    if life.recruitment == BEVERTON_HOLT:
        return life.r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)
    return life.r0 * x * (5 * h) ** (1.25 * (1 - x))


@kernel
def deal_lifespans(stock: Record, life: Record, work: Record, birth_year: int, count: int) -> int:
    """Fill `work.by_lifespan`. Returns the fish that are left, less any that die before year 1."""
    left = count
    for age in range(life.recruit_age, life.max_age):
        odds = life.cm[age] / (1 - life.cm[age])
        dying = count_quantile(words(stock, birth_year, LIFESPANS, age), left * odds, odds)
        work.by_lifespan[age] = min(dying, left)
        left -= work.by_lifespan[age]
        if birth_year + age < 1:
            count = left
    work.by_lifespan[life.max_age] = left
    return count


@kernel
def number_fish(life: Record, page: Record, work: Record, skipped: int, count: int) -> None:
    """Fill a page with the next of a cohort's `count` fish, longest-lived first."""
    page.used = min(count - skipped, SLOTS)
    start = -skipped  # the slot of each lifespan's first fish
    for lifespan in range(life.max_age, life.recruit_age - 1, -1):
        end = start + work.by_lifespan[lifespan]
        first = max(start, 0)
        for j in range(min(end, page.used) - first):
            page.serial[u64(first + j)] = first - start + j
        for j in range(min(end, page.used) - first):
            page.lifespan[u64(first + j)] = lifespan
        start = end
