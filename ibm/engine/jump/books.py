"""Reading a cohort's ledger, age by age, into the years that the ages belong to."""

from ibm.engine.jump.arithmetic import u64
from ibm.engine.jump.harmless import add_exposure, below_on_spawning_day
from ibm.engine.jump.jit import driver, inline, kernel
from ibm.engine.jump.layout import (
    AGE_TALLY,
    ALIVE,
    BORN,
    CATCH,
    COUNT,
    CYCLE_WIDTH,
    EGG_FACTOR,
    FISH,
    GREW_PAST,
    KEPT,
    LEAVING,
    MATURING,
    MISSING_SPAWNING,
    OUTCOMES,
    RECRUIT,
    RELEASED,
    RELEASED_DEAD,
    SEASON,
    SIZE_MM,
    SPAWN,
    STEPS,
    STRIPPED,
    STRIPPED_DEAD,
    TALLY,
    WALKED,
    WEIGHT_FACTOR,
    Record,
    World,
)

LENGTH, GRAMS, GRAVID_GRAMS = 1, 2, 3  # after FISH, in a ledger's catch


@kernel
def add_ledger(ledger: Record, other: Record, rows: int) -> None:
    for row in range(rows):
        for column in range(ledger.shape[1]):
            ledger[row, column] += other[row, column]


@kernel
def open_ledger(life: Record, ledger: Record, rows: int) -> None:
    """All that were born are alive, and each is entered as leaving at some age."""
    for row in range(1, rows):
        _add_leaving(life, ledger[row], 1.0, ledger[0])
    ledger[0, BORN] = ledger[0, ALIVE + FISH]
    for cycle in range(1, life.cycles + 1 if life.mature_together else 0):
        for what in (FISH, SIZE_MM, EGG_FACTOR):  # none of these was entered as maturing
            column, total = u64(LEAVING + CYCLE_WIDTH * cycle + what), 0.0
            for row in range(1, rows):
                total += ledger[row, column]
            ledger[0, column + u64(MATURING - LEAVING)] = total


@inline
def _add_leaving(life: Record, row: Record, sign: float, past: Record) -> None:
    fish = size_mm = weight = 0.0
    for cycle in range(life.cycles + 1):
        first = u64(LEAVING + CYCLE_WIDTH * cycle)
        fish, size_mm = fish + row[first + u64(FISH)], size_mm + row[first + u64(SIZE_MM)]
        weight += row[first + u64(WEIGHT_FACTOR)]
    past[ALIVE + FISH] += sign * fish
    past[ALIVE + SIZE_MM] += sign * size_mm
    past[ALIVE + WEIGHT_FACTOR] += sign * weight


@kernel
def book(
    world: World, case: int, birth_year: int, sex: int, ledger: Record, start: int, end: int
) -> None:
    """Book the steps from `start` up to `end`, which count from the birth year."""
    life, past = world.lives[sex], ledger[0]
    for age in range(start // STEPS, (end - 1) // STEPS + 1):
        if past[ALIVE + FISH] == 0:
            return
        year, now = birth_year + age, ledger[age + 1]
        first, stop = start - age * STEPS, end - age * STEPS
        if year >= 1:
            tally = world.annual[case, year - 1, sex]
            if first <= (COUNT if age else RECRUIT) < stop:
                _count(world, case, life, year, age, past, now, tally)
            if first <= SPAWN < stop:
                eggs = _spawn(life, age, past, now, tally)
                _book_by_age(world, case, year, age, AGE_TALLY.eggs, eggs)
            if stop > SEASON:
                _book_catch(world, case, year, age, sex, now, tally)
                add_exposure(world, case, year, age, sex, past, now)
        if stop > SEASON:
            alive = past[ALIVE + FISH]
            _add_leaving(life, now, -1.0, past)
            if year >= 1:
                _book_leaving(world, case, life, year, age, sex, alive, past, now)
            for column in range(len(past)):
                past[column] += now[column]


@driver
def _count(
    world: World,
    case: int,
    life: Record,
    year: int,
    age: int,
    past: Record,
    now: Record,
    tally: Record,
) -> None:
    alive = past[ALIVE + FISH]
    length_mm = life.grown[age] * (now[WALKED + SIZE_MM] if life.k_sd else past[ALIVE + SIZE_MM])
    weight = now[WALKED + WEIGHT_FACTOR] if life.k_sd else past[ALIVE + WEIGHT_FACTOR]
    tally[TALLY.abundance] += alive
    tally[TALLY.biomass_g] += weight * life.grams[age]
    if age == life.recruit_age:
        tally[TALLY.recruits] += alive
        tally[TALLY.recruit_linf_mm] += past[ALIVE + SIZE_MM]
    if age >= 1:
        tally[TALLY.older] += alive
        tally[TALLY.older_length_mm] += length_mm
        tally[TALLY.yearlings] += alive * (age == 1)
    for cycle in range(1, life.cycles + 1 if age >= life.youngest_mature else 0):
        tally[TALLY.mature] += _mature(past, now, cycle, FISH)
    for size_class, column in enumerate(world.stock.size_class_columns):
        if column:
            tally[TALLY.stock + size_class] += alive - below_on_spawning_day(past, column)
    if world.stock.cohorts_kept > 1:  # for a harvest rule that looks before the spawning
        tally[TALLY.eggs_carried] += _spawners(life, age, past, now)[2]
    _book_by_age(world, case, year, age, AGE_TALLY.abundance, alive)
    _book_by_age(world, case, year, age, AGE_TALLY.length_mm, length_mm)


@inline
def _mature(past: Record, now: Record, cycle: int, what: int) -> float:
    maturing = u64(MATURING + CYCLE_WIDTH * cycle + what)
    return past[maturing] + now[maturing] - past[maturing - u64(MATURING - LEAVING)]


@inline
def _spawners(life: Record, age: int, past: Record, now: Record) -> tuple[float, float, float]:
    """Their number, their summed L-infinity, and their eggs."""
    if age < life.youngest_mature:
        return 0.0, 0.0, 0.0
    fish, linf_mm = -now[MISSING_SPAWNING + FISH], -now[MISSING_SPAWNING + SIZE_MM]
    egg_factor = -now[MISSING_SPAWNING + EGG_FACTOR]
    for cycle in life.due_cycles[age]:
        if cycle == 0:
            break
        fish += _mature(past, now, cycle, FISH)
        linf_mm += _mature(past, now, cycle, SIZE_MM)
        egg_factor += _mature(past, now, cycle, EGG_FACTOR)
    laying = fish
    if life.walks:
        laying, egg_factor = now[WALKED + FISH], now[WALKED + EGG_FACTOR]
    eggs = laying * life.eggs_intercept[age] + egg_factor * life.eggs_slope[age]
    return fish, linf_mm, max(eggs, 0.0) if laying else 0.0


@inline
def _spawn(life: Record, age: int, past: Record, now: Record, tally: Record) -> float:
    fish, linf_mm, eggs = _spawners(life, age, past, now)
    tally[TALLY.spawners] += fish
    tally[TALLY.spawner_linf_mm] += linf_mm
    tally[TALLY.eggs] += eggs
    return eggs


@driver
def _book_catch(
    world: World, case: int, year: int, age: int, sex: int, now: Record, tally: Record
) -> None:
    for fishery in range(world.catch.shape[3]):
        by_outcome = now[world.stock.catch_column + 4 * OUTCOMES * fishery :]
        caught = 0.0
        for outcome in range(RELEASED + 1):
            caught += by_outcome[4 * outcome + FISH]
        if caught == 0:
            continue
        catch, kept = world.catch[case, year - 1, sex, fishery], by_outcome[4 * KEPT :]
        catch[CATCH.caught] += caught
        catch[CATCH.harvested] += kept[FISH]
        catch[CATCH.length_mm] += kept[LENGTH]
        catch[CATCH.yield_g] += kept[GRAMS]
        for outcome in (KEPT, STRIPPED_DEAD, STRIPPED):
            catch[CATCH.ripe_g] += by_outcome[4 * outcome + GRAVID_GRAMS]
        for outcome in (RELEASED_DEAD, STRIPPED_DEAD):
            catch[CATCH.release_deaths] += by_outcome[4 * outcome + FISH]
        _book_by_age(world, case, year, age, AGE_TALLY.harvested, kept[FISH])
        _book_by_age(world, case, year, age, AGE_TALLY.yield_g, kept[GRAMS])
    for size in range(len(world.sizes)):
        column, reaching = world.sizes[size].column, len(TALLY) + 2 * size
        tally[reaching + 1] += now[world.stock.big_catch_column + size]
        tally[reaching] += now[column + GREW_PAST]


@driver
def _book_leaving(
    world: World,
    case: int,
    life: Record,
    year: int,
    age: int,
    sex: int,
    alive: float,
    past: Record,
    now: Record,
) -> None:
    leaving = alive - past[ALIVE + FISH]
    for fishery in range(world.catch.shape[3]):
        for outcome in (KEPT, RELEASED_DEAD, STRIPPED_DEAD):
            leaving -= now[world.stock.catch_column + 4 * (OUTCOMES * fishery + outcome)]
    tally = world.annual[case, year - 1, sex]
    tally[TALLY.aged_out if age == life.max_age else TALLY.natural_deaths] += leaving
    if age == life.recruit_age:  # a recruit that is already that long has reached it now
        for size in range(len(world.sizes)):
            tally[len(TALLY) + 2 * size] += past[world.sizes[size].column + GREW_PAST]


@driver
def _book_by_age(world: World, case: int, year: int, age: int, column: int, value: float) -> None:
    today = world.calendar[case, year]
    if today.in_summary:
        world.by_age[case, 0, age, column] += value
    if today.ages_row:
        world.by_age[case, today.ages_row, age, column] += value
