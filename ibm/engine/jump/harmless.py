"""Captures that do a fish no harm. They are many and change nothing, so they are only counted.

Given the time that each fish spends within a gear's reach, their number in a year is exactly
Poisson. So the fish's times are summed, and the number is one draw. An instant's is binomial.
"""

import math

import numpy as np

from ibm.engine.jump.arithmetic import u64
from ibm.engine.jump.clocks import rate_of
from ibm.engine.jump.draws import HARMLESS_CATCH, binomial, poisson, words
from ibm.engine.jump.jit import driver, inline, kernel
from ibm.engine.jump.layout import (
    AFTER_SPAWNING,
    BEFORE_SPAWNING,
    BORN,
    CATCH,
    CERTAIN,
    DIED_AFTER_SPAWNING,
    DIED_BEFORE_SPAWNING,
    DIED_IN_SEASON,
    GREW_PAST,
    KNIFE_EDGE,
    MARK_WIDTH,
    SEASON,
    SEXES,
    TALLY,
    Record,
    World,
)


@inline
def _all_ways(row: Record, column: int) -> float:
    first = u64(column)
    died = row[first + u64(DIED_BEFORE_SPAWNING)] + row[first + u64(DIED_AFTER_SPAWNING)]
    return died + row[first + u64(DIED_IN_SEASON)] + row[first + u64(GREW_PAST)]


@inline
def below_on_spawning_day(past: Record, column: int) -> float:
    return past[BORN] - _all_ways(past, column)


@inline
def _below(past: Record, now: Record, column: int, until: int) -> float:
    """The fish below a mark as step `until` begins; for SEASON, the years that they spend there."""
    if column == 0:
        return 0.0
    below = below_on_spawning_day(past, column)
    if until == SEASON:
        return below - _all_ways(now, column) + _all_ways(now, column + 1)
    if until > BEFORE_SPAWNING:
        below -= now[column + DIED_BEFORE_SPAWNING]
    if until > AFTER_SPAWNING:
        below -= now[column + DIED_AFTER_SPAWNING]
    return below


@driver
def add_exposure(
    world: World, case: int, year: int, age: int, sex: int, past: Record, now: Record
) -> None:
    """Add what one cohort's year gives to the expected harmless captures."""
    life, regime = world.lives[sex], world.regimes[world.calendar[case, year].regime]
    for place in range(regime.exposures[sex, 0], regime.exposures[sex, 1]):
        exposure = world.exposures[place]
        band, gear = world.bands[exposure.band], world.gears[exposure.gear]
        f = rate_of(gear, world.rates, year, age)
        if f == 0 or (age == 0 and band.step != SEASON):  # they hatch after both instants
            continue
        each, until = f * (1 - gear.followed) if f < CERTAIN else np.nan, SEASON
        if band.step != SEASON:
            each, until = _chance_in_an_instant(band, gear, world.gears, world.rates, year, age)
        exposed = exposure.sign * _exposed(life, exposure, band.step, until, age, past, now)
        catch = world.catch[case, year - 1, sex, gear.fishery]
        catch[CATCH.harmless + exposure.size] += each * exposed
        if band.step != SEASON and exposure.size == 0:
            catch[CATCH.exposed] += exposed


@inline
def _exposed(
    life: Record, exposure: Record, step: int, until: int, age: int, past: Record, now: Record
) -> float:
    low, high = exposure.low_column, exposure.high_column
    if not exposure.gravid_only:
        return _below(past, now, high, until) - _below(past, now, low, until)
    total, due_age = 0.0, age if step == BEFORE_SPAWNING else age + 1
    for cycle in life.due_cycles[due_age]:
        if cycle == 0:
            break
        own = MARK_WIDTH * cycle
        total += _below(past, now, high + own, until) - _below(past, now, low + own, until)
    return total


@kernel
def _chance_in_an_instant(
    band: Record, gear: Record, gears: Record, rates: Record, year: int, age: int
) -> tuple[float, int]:
    """A fish's chance of a harmless capture, and the step at which such fish are to be counted."""
    total = fatal = 0.0
    for place in range(band.gears[0], band.gears[1]):
        f = rate_of(gears[place], rates, year, age)
        total, fatal = total + f, fatal + f * gears[place].fatal
    caught_per_f = -math.expm1(-total) / total
    chance = caught_per_f * rate_of(gear, rates, year, age) * (1 - gear.followed)
    if gear.selectivity != KNIFE_EDGE:  # the marks cannot tell which of the dead it reached
        return chance, band.step
    return chance / (1 - caught_per_f * fatal), band.step + 1


@kernel
def draw_harmless(stock: Record, annual: Record, catch: Record) -> None:
    """Add one case's harmless captures to its catch, once all its years are booked."""
    for year in range(1, stock.years + 1):
        for sex in range(SEXES):
            for fishery in range(catch.shape[2]):
                _draw(
                    stock, year, sex, fishery, annual[year - 1, sex], catch[year - 1, sex, fishery]
                )


@inline
def _draw(stock: Record, year: int, sex: int, fishery: int, tally: Record, catch: Record) -> None:
    expected, count = catch[CATCH.harmless :], 0
    for size in range(len(expected)):
        drawn = expected[size]  # if it is NaN, the same fish are caught without end
        if expected[size] > 0:
            word = words(stock, year, HARMLESS_CATCH, sex, fishery << 16 | size)[0]
            if size:  # the big fish among those last counted
                count = binomial(word, count, expected[size] / expected[size - 1])
            elif catch[CATCH.exposed]:
                count = binomial(word, int(catch[CATCH.exposed]), drawn / catch[CATCH.exposed])
            else:
                count = poisson(word, drawn)
            drawn = count
        elif expected[size] <= 0:
            drawn = count = 0
        if size:
            tally[len(TALLY) + 2 * size - 1] += drawn
        else:
            catch[CATCH.caught] += drawn
