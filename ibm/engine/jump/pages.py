"""Pages of fish: choosing some, copying them, and storing those that must wait out a pause."""

import numpy as np

from ibm.engine.jump.arithmetic import ONE, ZERO, f32, i32, larger, u64
from ibm.engine.jump.instructions import eight_flags, store_eight
from ibm.engine.jump.jit import inline, kernel
from ibm.engine.jump.layout import AGES, LANES, NO_PAGE, SLOTS, Record

FULL_ENOUGH = 0.6  # a stored page is repacked once a smaller share of its fish is alive

# For each pattern of eight flags: how many are set, and their places, a byte each.
_SET = [[bit for bit in range(8) if bits >> bit & 1] for bits in range(256)]
HOW_MANY = np.array([len(some) for some in _SET], np.uint8)
SET_BITS = np.array([int.from_bytes(some, "little") for some in _SET], np.uint64)


@inline
def slots(page: Record) -> int:
    return (page.used + LANES - 1) & -LANES


@kernel
def list_flagged(flags: Record, count: int, places: Record) -> int:
    """Fill `places` with those of the flags that are set, and return their number."""
    found = 0
    for start in range(0, count, 8):
        bits = eight_flags(flags, start)
        store_eight(places, found, i32(start), SET_BITS[bits])
        found += HOW_MANY[bits]
    while found and places[found - 1] >= count:
        found -= 1
    return found


@inline
def copy_fish(page: Record, places: Record, count: int, copies: Record, in_full: bool) -> None:
    """Unless `in_full`, only with the columns that every capture needs, and one K for all."""
    copies.used = 0
    _append(page, places, 0, count, copies, in_full)


@kernel
def _append(
    page: Record, places: Record, skipped: int, count: int, to: Record, in_full: bool
) -> None:
    first, used = u64(skipped), u64(to.used)
    for n in range(count):
        i, j = places[first + u64(n)], used + u64(n)
        to.clock[j], to.dies_at[j], to.cycle[j] = page.clock[i], page.dies_at[i], page.cycle[i]
        to.linf_mm[j] = page.linf_mm[i]
    shared_k = page.k[0]
    for n in range(0 if in_full else count):
        to.k[used + u64(n)] = shared_k
    for n in range(count if in_full else 0):
        i, j = places[first + u64(n)], used + u64(n)
        to.k[j] = page.k[i]
        to.weight_factor[j], to.egg_factor[j] = page.weight_factor[i], page.egg_factor[i]
        to.serial[j], to.escapes[j] = page.serial[i], page.escapes[i]
        to.mature_age[j], to.first_spawning[j] = page.mature_age[i], page.first_spawning[i]
        to.interval[j], to.breeding_value[j] = page.interval[i], page.breeding_value[i]
    to.used += count
    to.birth_year, to.sex, to.oldest = page.birth_year, page.sex, page.oldest


@kernel
def list_survivors(page: Record, work: Record, age: int) -> int:
    """Into `work.listed`: the fish that are alive at an age, or as far into it as they have got."""
    for i in range(slots(page)):
        work.flag[i] = (page.clock[i] >= 0) & (page.dies_at[i] >= f32(age))
    return list_flagged(work.flag, page.used, work.listed)


@kernel
def list_at_risk(stock: Record, page: Record, work: Record, lowest_edge: Record, age: int) -> int:
    """The same, less those whose clocks would outlast them at the highest rate: these are done."""
    highest_f, spare_years = stock.highest_f, ONE if stock.has_instants else ZERO
    for i in range(slots(page)):
        years, clock = (
            page.dies_at[i] - larger(lowest_edge.reached_at[i], f32(age)),
            f32(page.clock[i]),
        )
        might_die = (years >= ZERO) & (clock <= highest_f * (years + spare_years))
        work.flag[i] = might_die & (clock >= ZERO)
    return list_flagged(work.flag, page.used, work.listed)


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
            pages[place].safe_until = AGES
            last = _chain(stock, pages, place, last)
        pages[last].safe_until = min(pages[last].safe_until, page.safe_until)
        fitting = min(count - done, SLOTS - pages[last].used)
        oldest = max(pages[last].oldest, page.oldest)
        _append(page, work.listed, done, fitting, pages[last], True)
        pages[last].oldest, done = oldest, done + fitting
    return last


@inline
def store_again(stock: Record, pages: Record, place: int, work: Record, age: int, last: int) -> int:
    """Chain a stored page as it is, or else only its survivors. Returns the chain's last page."""
    page = pages[place]
    if age <= min(page.safe_until, page.oldest) and not stock.keeps_every_fish:
        return _chain(stock, pages, place, last)  # these were stored for what is still to come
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
