"""The order of a year. Years before 1 only build the starting stock."""

import numpy as np

from ibm.engine.kernel.census import count, spawn
from ibm.engine.kernel.fishing import fish
from ibm.engine.kernel.jit import entry, kernel
from ibm.engine.kernel.layout import (
    AGES,
    COUNT,
    DIE,
    FISH,
    NO_PAGE,
    RECRUIT,
    SPAWN,
    STEPS,
    TALLIES,
    Record,
    T,
)
from ibm.engine.kernel.pages import end_lives
from ibm.engine.kernel.recruitment import recruit

PAGES_A_CALL = 200_000  # about a tenth of a second, so that Ctrl-C is answered


@entry
def advance(
    now: int,
    until: int,
    stock: Record,
    pages: Record,
    work: Record,
    life: Record,
    rule: Record,
    bands: Record,
    calendar: Record,
    annual: np.ndarray,
    by_age: np.ndarray,
) -> int:
    """Take steps, numbered year × STEPS + step, toward `until`. Returns the next one to take."""
    effort = 0
    while now < until and effort < PAGES_A_CALL and not stock.fish_wanted:
        year, step = divmod(now, STEPS)
        today = calendar[max(year, 0)]
        if step == COUNT:
            stock.tally[: life.max_age + 1] = 0
        # Age-1 recruits are there when the year starts. Age-0 recruits hatch after spawning.
        if step == (COUNT if life.recruit_age else RECRUIT):
            recruit(stock, life, pages, work, year, today.recruits)

        youngest = 1 if step <= SPAWN else life.recruit_age
        oldest = 0 if step == RECRUIT else life.max_age - (step == FISH)
        for age in range(youngest, oldest + 1):
            if step == DIE:
                column = T.aged_out if age == life.max_age else T.natural_deaths
                stock.tally[age, column] = end_lives(stock, pages, year - age, age)
                continue
            place = stock.first_page[(year - age) % AGES]
            while place != NO_PAGE:
                page = pages[place]
                if step == (SPAWN if rule.before_spawning else FISH):
                    fish(stock, life, rule, bands, page, work, age)
                if step == SPAWN and age >= life.earliest_maturity:
                    spawn(life, page, age, stock.tally[age])
                if (step == COUNT or step == RECRUIT) and year >= 1:  # noqa: SIM109
                    count(life, page, work, age, stock.tally[age])
                place = page.next

        if step == SPAWN and year >= 1:
            stock.eggs = 0
            for age in range(1, life.max_age + 1):
                stock.eggs += stock.tally[age, T.eggs]
        if step == DIE and year >= 1:
            _book(stock, life, year, today, annual[year - 1], by_age)
        now, effort = now + 1, effort + stock.pages_touched + 1
    return now


@kernel
def _book(
    stock: Record, life: Record, year: int, today: Record, totals: np.ndarray, by_age: np.ndarray
) -> None:
    """Row 0 of `by_age` sums the summary's years; the others are single years."""
    for age in range(life.recruit_age, life.max_age + 1):
        tally = stock.tally[age]
        tally[T.cohort_recruits] = stock.cohort_recruits[(year - age) % AGES]
        for column in range(TALLIES):
            totals[column] += tally[column]
        if age == 0:
            totals[T.length_mm] = 0  # mean length is of ages 1 and up
        if today.in_summary:
            for column in range(TALLIES):
                by_age[0, age, column] += tally[column]
        if today.ages_row:
            for column in range(TALLIES):
                by_age[today.ages_row, age, column] = tally[column]
