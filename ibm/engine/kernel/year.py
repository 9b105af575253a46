"""The order of a year, and of the work.

Once born, a fish's fate does not depend on other fish. So each page is taken through as many years
as it can go, while it is in the processor's cache, before the next is touched; and cohorts go in
order of birth, so that a year's eggs are all counted before its recruits are needed.

Steps are numbered year × STEPS + step. Years before 1 only build the starting stock.
"""

from typing import NamedTuple

import numpy as np

from ibm.engine.kernel.birth import give_traits
from ibm.engine.kernel.books import Books, book, book_recruits
from ibm.engine.kernel.census import count, spawn
from ibm.engine.kernel.exposure import forget_crossings
from ibm.engine.kernel.fishing import fish
from ibm.engine.kernel.jit import driver, entry, kernel
from ibm.engine.kernel.layout import (
    AGES,
    COUNT,
    DIE,
    FISH,
    NO_PAGE,
    RECRUIT,
    SLOTS,
    SPAWN,
    STEPS,
    Record,
    T,
)
from ibm.engine.kernel.pages import end_lives, file_page, take_page
from ibm.engine.kernel.recruitment import deal_lifespans, number_fish, recruits

PAGE_YEARS_A_CALL = 100_000  # about a tenth of a second, so that Ctrl-C is answered


class World(NamedTuple):
    stock: Record
    pages: Record
    work: Record
    life: Record
    rule: Record
    bands: Record


@entry
def advance(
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
) -> bool:
    """Take the cohorts up to step `until`. Returns whether all are there; if not, call again."""
    world, books = World(stock, pages, work, life, rule, bands), Books(calendar, annual, by_age)
    # Age-1 recruits are there when a year starts. Age-0 recruits hatch after the spawning.
    recruiting = STEPS + COUNT if life.recruit_age else RECRUIT
    effort, oldest = 0, stock.next_birth_year - life.max_age - 1
    for birth_year in range(oldest, (until - recruiting - 1) // STEPS + 1):
        if effort > PAGE_YEARS_A_CALL or stock.fish_wanted:
            return False
        is_new, end = birth_year == stock.next_birth_year, until - birth_year * STEPS
        start = recruiting if is_new else stock.steps_taken[birth_year % AGES]
        if is_new:
            lived = _new_cohort(world, books, birth_year, start, end)
        else:
            lived = _old_cohort(world, birth_year, start, end) if start < end else 0
        if lived:
            first_age, last_age = start // STEPS, min((end - 1) // STEPS, life.max_age)
            book(books, work, birth_year, first_age, last_age)
            effort += lived * (last_age - first_age + 1)
        stock.steps_taken[birth_year % AGES] = end
    return True


@driver
def _new_cohort(world: World, books: Books, birth_year: int, start: int, end: int) -> int:
    """Returns the number of pages."""
    stock, pages, work, life = world[:4]
    stock.next_birth_year += 1
    eggs = books.annual[birth_year - 1, T.eggs] if birth_year >= 1 else life.start_eggs
    given = books.calendar[max(birth_year + life.recruit_age, 0)].recruits
    size = recruits(stock, life, birth_year, eggs, given, SLOTS * len(pages))
    book_recruits(books, life, birth_year, size)
    followed, last = deal_lifespans(stock, life, work, birth_year, size), NO_PAGE
    for numbered in range(0, followed, SLOTS):
        place = take_page(stock, pages)
        if place == NO_PAGE:
            stock.fish_wanted = SLOTS * len(pages)
            break
        page = pages[place]
        page.birth_year = birth_year
        number_fish(life, page, work, numbered, followed)
        give_traits(stock, life, page, work)
        work.tally[life.recruit_age, T.recruit_linf_mm] += page.total_size
        _live(world, page, start, end)
        last = file_page(stock, pages, place, last)
    return -(-followed // SLOTS)


@driver
def _old_cohort(world: World, birth_year: int, start: int, end: int) -> int:
    """Returns the number of pages."""
    stock, pages = world[:2]
    lived, last, place = 0, NO_PAGE, stock.first_page[birth_year % AGES]
    stock.first_page[birth_year % AGES] = NO_PAGE
    while place != NO_PAGE:
        following = pages[place].next
        _live(world, pages[place], start, end)
        lived, last, place = lived + 1, file_page(stock, pages, place, last), following
    return lived


@kernel
def _live(world: World, page: Record, start: int, end: int) -> None:
    """Take steps, here counted from the birth year, until `end` or until no fish is left."""
    stock, _, work, life, rule, bands = world
    forget_crossings(work)
    for age in range(start // STEPS, (end - 1) // STEPS + 1):
        first, stop = start - age * STEPS, end - age * STEPS
        if first <= (COUNT if age else RECRUIT) < stop and page.birth_year + age >= 1:
            count(life, page, work, age)
        if first <= SPAWN < stop and rule.before_spawning:
            fish(stock, life, rule, bands, page, work, age)
        if first <= SPAWN < stop and age >= life.earliest_maturity:
            spawn(life, page, work, age)
        if first <= FISH < stop and not rule.before_spawning and age < life.max_age:
            fish(stock, life, rule, bands, page, work, age)
        if first <= DIE < stop:
            column = T.aged_out if age == life.max_age else T.natural_deaths
            work.tally[age, column] += end_lives(page, age)
            if not page.alive:
                page.used = 0
                return
