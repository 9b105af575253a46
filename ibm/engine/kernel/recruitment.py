"""How many recruits a year brings, and how long each would live."""

import math

from ibm.engine.kernel.arithmetic import normal
from ibm.engine.kernel.birth import give_traits
from ibm.engine.kernel.draws import COHORT, LIFESPANS, count_quantile, uniform, words
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import (
    AGES,
    BEVERTON_HOLT,
    GIVEN,
    NO_PAGE,
    PROPORTIONAL,
    RICKER,
    SLOTS,
    Record,
    T,
)
from ibm.engine.kernel.pages import new_page


@kernel
def recruit(
    stock: Record, life: Record, pages: Record, work: Record, year: int, given: float
) -> None:
    """Add this year's cohort, or set `fish_wanted` if it does not fit."""
    birth_year = year - life.recruit_age
    random_words = words(stock, birth_year, COHORT, 0)
    mean = life.start_recruits
    if year >= 1:
        shock, memory = normal(uniform(random_words[1])), life.autocorrelation * (year > 1)
        stock.deviation = memory * stock.deviation + math.sqrt(1 - memory**2) * shock
        noise = math.exp(life.sigma * (stock.deviation - life.sigma / 2))
        mean = _expected_recruits(life, stock.eggs, given) * noise
    if mean > SLOTS * len(pages):
        stock.fish_wanted = mean
        return
    is_exact = life.recruitment == GIVEN and life.sigma == 0
    count = int(mean + 0.5) if is_exact else count_quantile(random_words, mean, 0.0)
    stock.cohort_recruits[birth_year % AGES] = stock.tally[life.recruit_age, T.recruits] = count

    for age in range(life.recruit_age, life.max_age):
        odds = life.cm[age] / (1 - life.cm[age])
        dying = count_quantile(words(stock, birth_year, LIFESPANS, age), count * odds, odds)
        stock.by_lifespan[age] = min(dying, count)
        count -= stock.by_lifespan[age]
    stock.by_lifespan[life.max_age] = count
    _fill_pages(stock, life, pages, birth_year)

    place = stock.first_page[birth_year % AGES]
    while place != NO_PAGE:
        linf_mm = give_traits(stock, life, pages[place], work)
        stock.tally[life.recruit_age, T.recruit_linf_mm] += linf_mm
        place = pages[place].next


@inline
def _expected_recruits(life: Record, eggs: float, given: float) -> float:
    if life.recruitment == GIVEN:
        return given
    if life.recruitment == PROPORTIONAL or eggs == 0:
        return eggs * life.egg_survival
    x, h = eggs / life.unfished_eggs, life.steepness
    if life.recruitment == BEVERTON_HOLT:
        return life.r0 * 4 * h * x / (1 - h + (5 * h - 1) * x)
    return life.r0 * x * (5 * h) ** (1.25 * (1 - x)) if life.recruitment == RICKER else 0.0


@kernel
def _fill_pages(stock: Record, life: Record, pages: Record, birth_year: int) -> None:
    """Longest-lived first. Fish that would die before year 1 are left out."""
    page, room = pages[0], 0
    for lifespan in range(life.max_age, max(life.recruit_age, 1 - birth_year) - 1, -1):
        serial, count = 0, stock.by_lifespan[lifespan]
        while serial < count:
            if room == 0:
                if stock.free_page == NO_PAGE and stock.pages_touched == len(pages):
                    stock.fish_wanted = SLOTS * len(pages)
                    return
                page, room = new_page(stock, pages, birth_year), SLOTS
            added = min(room, count - serial)
            serials, lifespans = page.serial[page.used :], page.lifespan[page.used :]
            for i in range(added):
                serials[i], lifespans[i] = serial + i, lifespan
            page.used = page.alive = page.used + added
            serial, room = serial + added, room - added
