"""Pages of fish: choosing some, copying them, and storing those that must wait out a pause."""

from ibm.engine.kernel.arithmetic import ONE, ZERO, age_at, f32, larger, u64
from ibm.engine.kernel.instructions import bit_mask, lowest_bit
from ibm.engine.kernel.jit import inline, kernel
from ibm.engine.kernel.layout import AGES, LANES, NO_PAGE, SLOTS, Record

FULL_ENOUGH = 0.8  # a stored page is repacked once a smaller share of its fish is alive


@inline
def slots(page: Record) -> int:
    return (page.used + LANES - 1) & -LANES


@kernel
def list_flagged(flags: Record, count: int, places: Record) -> int:
    """Fill `places` with those of the flags that are set, and return their number."""
    found = u64(0)
    for start in range(0, count, 64):
        mask = bit_mask(flags, start) & ~u64(0) >> u64(max(start + 64 - count, 0))
        while mask:
            places[found] = start + lowest_bit(mask)
            mask, found = mask & (mask - u64(1)), found + u64(1)
    return int(found)


@inline
def copy_fish(page: Record, places: Record, count: int, copies: Record) -> None:
    copies.used = 0
    _append(page, places, 0, count, copies)


@kernel
def _append(page: Record, places: Record, skipped: int, count: int, to: Record) -> None:
    first, used = u64(skipped), u64(to.used)
    for n in range(count):
        i, j = places[first + u64(n)], used + u64(n)
        to.clock[j], to.dies_at[j] = page.clock[i], page.dies_at[i]
        to.linf_mm[j], to.k[j] = page.linf_mm[i], page.k[i]
        to.weight_factor[j], to.egg_factor[j] = page.weight_factor[i], page.egg_factor[i]
        to.breeding_value[j] = page.breeding_value[i]
        to.serial[j], to.escapes[j] = page.serial[i], page.escapes[i]
        to.mature_age[j], to.first_spawning[j] = page.mature_age[i], page.first_spawning[i]
        to.cycle[j], to.interval[j] = page.cycle[i], page.interval[i]
    to.used += count
    to.birth_year, to.sex, to.oldest = page.birth_year, page.sex, page.oldest


@kernel
def list_survivors(page: Record, work: Record, age: int) -> int:
    """Into `work.listed`: the fish that are alive at an age, or as far into it as they have got."""
    for i in range(slots(page)):
        work.flag[i] = (page.clock[i] >= 0) & (page.dies_at[i] >= f32(age))
    return list_flagged(work.flag, page.used, work.listed)


@kernel
def forget_the_safe(stock: Record, life: Record, page: Record, age: int) -> None:
    """Drop each fish whose clock would outlast it at the highest rate: its ledger is complete."""
    shortest_mm, highest_f, t0 = stock.shortest_at_risk_mm[page.sex], stock.highest_f, life.t0
    spare_years = ONE if stock.has_instants else ZERO
    for i in range(slots(page)):
        at_risk_from = larger(age_at(shortest_mm, page.linf_mm[i], page.k[i], t0), f32(age))
        years = page.dies_at[i] - at_risk_from
        might_die = (years >= ZERO) & (f32(page.clock[i]) <= highest_f * (years + spare_years))
        page.clock[i] = page.clock[i] if might_die else -1.0


@kernel
def store(stock: Record, pages: Record, page: Record, work: Record, count: int, last: int) -> int:
    """Copy the fish of `work.listed` to the end of their cohort's chain. Returns its last page."""
    done = 0
    while done < count:
        if last == NO_PAGE or pages[last].used == SLOTS:
            place = _take_page(stock, pages)
            if place == NO_PAGE:
                stock.out_of_pages = True
                break
            pages[place].used, pages[place].birth_year = 0, page.birth_year
            pages[place].sex, pages[place].oldest = page.sex, 0
            last = _chain(stock, pages, place, last)
        fitting = min(count - done, SLOTS - pages[last].used)
        oldest = max(pages[last].oldest, page.oldest)
        _append(page, work.listed, done, fitting, pages[last])
        pages[last].oldest, done = oldest, done + fitting
    return last


@inline
def store_again(stock: Record, pages: Record, place: int, work: Record, age: int, last: int) -> int:
    """Chain a stored page as it is, or else only its survivors. Returns the chain's last page."""
    page = pages[place]
    count = list_survivors(page, work, age)
    if count > FULL_ENOUGH * page.used:
        return _chain(stock, pages, place, last)
    last = store(stock, pages, page, work, count, last)
    page.used, page.next, stock.free_page = 0, stock.free_page, place
    return last


@inline
def _take_page(stock: Record, pages: Record) -> int:
    """The one last freed, which is still in the cache; NO_PAGE if there is none."""
    place = stock.free_page
    if place != NO_PAGE:
        stock.free_page = pages[place].next
    elif stock.pages_touched < len(pages):
        place = stock.pages_touched
        stock.pages_touched += 1
    return place


@inline
def _chain(stock: Record, pages: Record, place: int, last: int) -> int:
    page = pages[place]
    page.next = NO_PAGE
    if last == NO_PAGE:
        stock.first_page[page.birth_year % AGES, page.sex] = place
    else:
        pages[last].next = place
    return place
