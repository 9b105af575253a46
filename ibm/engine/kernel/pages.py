"""Keeping the pages: handing them out, dropping the dead, and closing gaps."""

from ibm.engine.kernel.arithmetic import bits_of, from_bits, i32
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import AGES, NEVER, NO_PAGE, SLOTS, Record


@inline
def new_page(stock: Record, pages: Record, birth_year: int) -> Record:
    """An empty page at the short-lived end of a cohort."""
    place = stock.free_page
    if place == NO_PAGE:
        place = stock.pages_touched
        stock.pages_touched += 1
    else:
        stock.free_page = pages[place].next
    page = pages[place]
    page.used, page.birth_year, page.next = 0, birth_year, stock.first_page[birth_year % AGES]
    stock.first_page[birth_year % AGES] = place
    return page


@kernel
def note_ranges(page: Record) -> None:
    """The extremes of growth, by which the harvest skips lengths that no fish here has."""
    # Positive floats are ordered as their bits are, and integer extremes vectorise.
    low_linf = high_linf = bits_of(page.linf_mm[0])
    low_k = high_k = bits_of(page.k[0])
    for i in range(page.used):
        linf, k = bits_of(page.linf_mm[i]), bits_of(page.k[i])
        low_linf, high_linf = min(low_linf, linf), max(high_linf, linf)
        low_k, high_k = min(low_k, k), max(high_k, k)
    page.linf_range[0], page.linf_range[1] = from_bits(low_linf), from_bits(high_linf)
    page.k_range[0], page.k_range[1] = from_bits(low_k), from_bits(high_k)


@kernel
def end_lives(stock: Record, pages: Record, birth_year: int, age: int) -> int:
    """Remove a cohort's fish whose lifespan is `age`, and count those that were still alive."""
    deaths, before, place = 0, NO_PAGE, stock.first_page[birth_year % AGES]
    while place != NO_PAGE:
        page = pages[place]
        after = page.next
        deaths += _shorten(page, age)
        if after != NO_PAGE and page.alive and page.alive + pages[after].used <= SLOTS:
            _move_living(page, pages[after])
        elif 0 < page.alive < page.used // 2:
            _move_living(page, page)
        if page.alive:
            before = place
        else:
            page.used, page.next, stock.free_page = 0, stock.free_page, place
            if before == NO_PAGE:
                stock.first_page[birth_year % AGES] = after
            else:
                pages[before].next = after
        place = after
    return deaths


@kernel
def _shorten(page: Record, age: int) -> int:
    if page.lifespan[page.used - 1] > age:
        return 0
    staying = alive = i32(0)
    for i in range(page.used):
        stays = i32(page.lifespan[i]) > i32(age)
        staying = i32(staying + stays)
        alive = i32(alive + (stays & (page.caught_at[i] == NEVER)))
    deaths = page.alive - alive
    page.used, page.alive = staying, alive
    return deaths


@kernel
def _move_living(source: Record, target: Record) -> None:
    """To the end of another page, or to the start of their own."""
    count, living = source.used, source.alive
    source.used = source.alive = 0
    to = target.used
    for i in range(count):
        if source.caught_at[i] == NEVER:
            target.linf_mm[to], target.k[to] = source.linf_mm[i], source.k[i]
            target.bulk[to], target.fecundity[to] = source.bulk[i], source.fecundity[i]
            target.clock[to], target.caught_at[to] = source.clock[i], NEVER
            target.serial[to], target.lifespan[to] = source.serial[i], source.lifespan[i]
            target.female[to], target.mature_age[to] = source.female[i], source.mature_age[i]
            target.interval[to], target.stripped_at[to] = source.interval[i], source.stripped_at[i]
            target.next_spawning[to] = source.next_spawning[i]
            to += 1
    target.used, target.alive = to, target.alive + living
    note_ranges(target)
