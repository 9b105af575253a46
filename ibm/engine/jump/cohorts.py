"""The order of the work.

Once born, a fish's fate does not depend on other fish. So cohorts go in order of birth, which has
a year's eggs all counted before its recruits are needed, and each is born a page at a time. Every
case takes as many of the first fish as it has recruits, and fishes them to the end of the run.
Then the page is used again: fish are stored only if Python pauses the run while they live.

Steps are numbered year × STEPS + step. Years before 1 only build the starting stock.
"""

from ibm.engine.jump.birth import give_birth
from ibm.engine.jump.books import add_ledger, book, open_ledger
from ibm.engine.jump.clocks import find_edge, forget_edges
from ibm.engine.jump.fishing import fish
from ibm.engine.jump.harmless import draw_harmless
from ibm.engine.jump.jit import driver, entry, inline
from ibm.engine.jump.layout import (
    AGES,
    COUNT,
    FEMALE,
    NO_PAGE,
    RECRUIT,
    SEXES,
    SLOTS,
    STEPS,
    Record,
    World,
)
from ibm.engine.jump.ledger import enter_births
from ibm.engine.jump.length_counters import find_exits, is_plain
from ibm.engine.jump.pages import list_at_risk, list_survivors, slots, store, store_again
from ibm.engine.jump.parents import choose_parents
from ibm.engine.jump.recruitment import recruit

FISH_A_CALL = 10_000_000  # about a tenth of a second, so that Ctrl-C is answered
SHARED = -1  # the ledger of the full pages, without fishing


@entry
def advance(given: World, until: int) -> bool:
    """Take the cohorts up to step `until`. Returns whether all are there; if not, call again.

    While `stock.rehearsed_year` is set, the stored fish only show what would become of them.
    """
    # Python hands over an array of one record much faster than the record itself.
    world = World(given.stock[0], given.work[0], *given[2:])
    stock, life = world.stock, world.lives[FEMALE]
    # Age-1 recruits are there when a year starts. Age-0 recruits hatch after the spawning.
    recruiting = STEPS + COUNT if life.recruit_age else RECRUIT
    oldest = max(stock.next_birth_year - stock.cohorts_kept + 1, 1 - life.max_age)
    effort = 0
    for birth_year in range(oldest, (until - recruiting - 1) // STEPS + 1):
        if effort > FISH_A_CALL or stock.too_many_fish or stock.out_of_pages:
            return False
        start, end = stock.steps_taken[birth_year % AGES], until - birth_year * STEPS
        if birth_year == stock.next_birth_year:
            effort += _new_cohort(world, birth_year, recruiting, end)
        elif start < end:
            for sex in range(SEXES):
                effort += _stored_cohort(world, birth_year, sex, start, end)
        if not stock.rehearsed_year:
            stock.steps_taken[birth_year % AGES] = end
    if until == (stock.years + 1) * STEPS and not stock.rehearsed_year:
        for case in range(len(world.cases)):
            draw_harmless(stock, world.annual[case], world.catch[case])
    return True


@driver
def _new_cohort(world: World, birth_year: int, start: int, end: int) -> int:
    """Returns the number of fish, in all cases."""
    stock, lives, effort = world.stock, world.lives, 0
    stock.next_birth_year += 1
    for case in range(len(world.cases)):
        calendar, annual = world.calendar[case], world.annual[case]
        size = recruit(stock, lives, world.cases[case], birth_year, calendar, annual)
        world.recruits[case, lives[FEMALE].max_age + birth_year] = size
        effort += size
    if lives[FEMALE].heritability > 0:
        choose_parents(stock, lives[FEMALE], world.spawners, birth_year, world.work)
    for sex in range(SEXES):
        _new_fish(world, birth_year, sex, start, end)
    return effort


@driver
def _new_fish(world: World, birth_year: int, sex: int, start: int, end: int) -> None:
    stock, work, life, page = world.stock, world.work, world.lives[sex], world.work.born
    shared, first_ledger = world.ledgers[SHARED], _first_ledger(stock, birth_year, sex)
    most, rows, last_page = 0, 1, NO_PAGE
    stock.first_page[birth_year % AGES, sex] = NO_PAGE
    _clear(world.ledgers, world.rows_used, SHARED)
    for case in range(len(world.cases)):
        _clear(world.ledgers, world.rows_used, first_ledger + case)
        most = max(most, world.cases[case].newborn[sex])

    for first_serial in range(0, most, SLOTS):
        page.birth_year, page.sex, page.used = birth_year, sex, min(most - first_serial, SLOTS)
        give_birth(stock, life, page, work, first_serial)
        _find_edges(world, page)
        rows = max(rows, page.oldest + 2)
        for case in range(len(world.cases)):
            left = world.cases[case].newborn[sex] - first_serial
            if left <= 0:
                continue
            ledger, page.used = world.ledgers[first_ledger + case], min(left, SLOTS)
            world.rows_used[first_ledger + case] = rows
            _set_clocks(page, work)
            fish(world, case, page, ledger, start, end)
            if birth_year + end // STEPS <= stock.years:
                last_page = _store_newborn(world, page, end // STEPS, last_page)
            if left <= SLOTS:  # its last page, of which it may have only a part
                enter_births(world, world.cases[case].marks[sex], page, ledger)
                add_ledger(ledger, shared, world.rows_used[SHARED])
                open_ledger(life, ledger, rows)
                book(world, case, birth_year, sex, ledger, start, end)
        if most - first_serial > SLOTS:
            page.used, world.rows_used[SHARED] = SLOTS, rows
            enter_births(world, stock.shared_marks[sex], page, shared)


@inline
def _clear(ledgers: Record, rows_used: Record, place: int) -> None:
    for row in range(rows_used[place]):
        for column in range(ledgers.shape[2]):
            ledgers[place, row, column] = 0
    rows_used[place] = 0


@inline
def _first_ledger(stock: Record, birth_year: int, sex: int) -> int:
    """Without pauses a ledger is done with once its fish are born, and can be used again."""
    return birth_year % stock.cohorts_kept * SEXES + sex if stock.cohorts_kept > 1 else 0


@driver
def _find_edges(world: World, page: Record) -> None:
    """Cases that share a page may use different parts of it, so its edges are found for all,
    and so are its natural exits from below the plain marks."""
    life, shared_marks = world.lives[page.sex], world.stock.shared_marks[page.sex]
    forget_edges(world.edges)
    if len(world.cases) > 1:
        for edge in world.edges:
            find_edge(edge, life, page)
    for mark in world.marks[shared_marks[0] : shared_marks[1]]:
        if is_plain(mark):
            edge = world.edges[mark.edge]
            find_edge(edge, life, page)
            find_exits(life, page, edge.reached_at, page.dies_at, edge.exits)
            edge.has_exits = True


@inline
def _set_clocks(page: Record, work: Record) -> None:
    for i in range(slots(page)):
        page.clock[i], page.escapes[i] = work.first_clock[i], 0


@driver
def _store_newborn(world: World, page: Record, age: int, last_page: int) -> int:
    stock, work = world.stock, world.work
    lowest_edge = world.edges[stock.lowest_edge[page.sex]]
    find_edge(lowest_edge, world.lives[page.sex], page)
    page.safe_until = int(min(max(lowest_edge.earliest, 0), AGES))
    if stock.keeps_every_fish:
        count = list_survivors(page, work, age)
    else:
        count = list_at_risk(stock, page, work, lowest_edge, age)
    return store(stock, world.pages, page, work, count, last_page)


@driver
def _stored_cohort(world: World, birth_year: int, sex: int, start: int, end: int) -> int:
    """Returns the number of fish. A run that pauses has only one case."""
    stock, pages, work = world.stock, world.pages, world.work
    own = _first_ledger(stock, birth_year, sex)
    ledger, place = world.ledgers[own], stock.first_page[birth_year % AGES, sex]
    effort, last_page = 0, NO_PAGE
    if not stock.rehearsed_year:
        stock.first_page[birth_year % AGES, sex] = NO_PAGE
    while place != NO_PAGE:
        page, following = pages[place], pages[place].next
        forget_edges(world.edges)
        if stock.rehearsed_year:
            _copy_clocks(page.used, page.clock, page.escapes, work.saved_clock, work.saved_escapes)
        fish(world, 0, page, ledger, max(start, page.safe_until * STEPS), end)
        if stock.rehearsed_year:
            _copy_clocks(page.used, work.saved_clock, work.saved_escapes, page.clock, page.escapes)
        else:
            effort += page.used
            last_page = store_again(stock, pages, place, work, end // STEPS, last_page)
        place = following
    if not stock.rehearsed_year:
        book(world, 0, birth_year, sex, ledger, start, end)
    return effort


@inline
def _copy_clocks(
    count: int, clock: Record, escapes: Record, to_clock: Record, to_escapes: Record
) -> None:
    for i in range(count):
        to_clock[i], to_escapes[i] = clock[i], escapes[i]
