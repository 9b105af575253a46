"""Keeping the pages: handing them out, adding them up, and dropping the dead."""

import numpy as np

from ibm.engine.kernel.arithmetic import ZERO, i32, u64
from ibm.engine.kernel.instructions import add
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import AGES, LANES, NEVER, NO_PAGE, Record


@inline
def slots(page: Record) -> int:
    return (page.used + LANES - 1) & -LANES


@inline
def take_page(stock: Record, pages: Record) -> int:
    """The one last freed, which is still in the cache; NO_PAGE if there is none."""
    place = stock.free_page
    if place != NO_PAGE:
        stock.free_page = pages[place].next
    elif stock.pages_touched < len(pages):
        place = stock.pages_touched
        stock.pages_touched += 1
    return place


@inline
def file_page(stock: Record, pages: Record, place: int, last: int) -> int:
    """Free a page if it is empty, or chain it after its cohort's `last`. Returns the new last."""
    page = pages[place]
    if page.used == 0:
        page.next, stock.free_page = stock.free_page, place
        return last
    page.next = NO_PAGE
    if last == NO_PAGE:
        stock.first_page[page.birth_year % AGES] = place
    else:
        pages[last].next = place
    return place


@kernel
def add_up(page: Record, size: np.ndarray, start: int, lifespan: int) -> tuple[float, ...]:
    """Count, females, size and bulk of the living from slot `start` on, up to a lifespan."""
    count = females = i32(0)
    total_size = total_bulk = 0.0
    first, oldest = u64(start & -LANES), np.uint8(lifespan)
    for j in range(slots(page) - (start & -LANES)):
        i = first + u64(j)
        counts = (page.caught_at[i] == NEVER) & (page.lifespan[i] <= oldest)
        count, females = i32(count + counts), i32(females + (counts & page.female[i]))
        total_size = add(total_size, size[i] if counts else ZERO)
        total_bulk = add(total_bulk, page.bulk[i] if counts else ZERO)
    return count, females, total_size, total_bulk


@inline
def take_out(page: Record, deaths: int, females: int, size: float, bulk: float) -> None:
    page.alive, page.females = page.alive - deaths, page.females - females
    page.total_size, page.total_bulk = page.total_size - size, page.total_bulk - bulk


@kernel
def end_lives(page: Record, age: int) -> int:
    """Remove the fish whose lifespan is `age`, and count those that were still alive."""
    if page.lifespan[page.used - 1] > age:
        return 0
    staying, beyond = 0, page.used
    while staying < beyond:
        middle = (staying + beyond) // 2
        stays = page.lifespan[middle] > age
        staying, beyond = (middle + 1, beyond) if stays else (staying, middle)
    if staying == 0:
        deaths, page.alive = page.alive, 0
        return deaths
    deaths, females, total_size, total_bulk = add_up(page, page.linf_mm, staying, age)
    take_out(page, deaths, females, total_size, total_bulk)
    page.used = staying
    for i in range(staying, slots(page)):
        page.caught_at[u64(i)] = 0
    return deaths
