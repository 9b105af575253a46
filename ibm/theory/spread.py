"""The spread of growth among fish, as a quadrature: a few hundred fish that stand for them all.

A fish's fate jumps or bends wherever it meets a length limit exactly on a spawning day, and no rule
that ignores those places converges. So the fish lie on lines along which L-infinity and K rise
together, each cut at those places into smooth pieces with their own Gauss-Legendre points. Every
such place crosses the lines at 45 degrees or more, so across them a few Gauss-Hermite points do.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import hermite_e, legendre

from ibm.arrays import Floats, Integers, Number
from ibm.model.growth import GrowthCurve
from ibm.model.population import NEGLIGIBLE_EGGS, LifeHistory, Population
from ibm.model.reproduction import LogisticByLength, MatureAtLength
from ibm.theory.arrays import age_column, as_float, take
from ibm.theory.fish import Fish, Precision

# In standard deviations. It reaches further up, because big fish weigh more.
GRID = np.arange(-7.0, 9.0)
BATCH = 50_000  # numbers in one array: few enough to stay in the processor's cache


@dataclass(frozen=True)
class Cut:
    """A length at which a fish's fate jumps or bends, or near which it changes over a width."""

    length_mm: Number
    width_mm: Number = 0.0


def curve_cuts(middle_mm: Number, width_mm: Number) -> list[Cut]:
    """Cuts that leave a gentle stretch of a curve between them, however steep it is."""
    steps = (-6, -4, -2, -1, 0, 1, 2, 4, 6)
    return [Cut(middle_mm + width_mm * step, width_mm) for step in steps]


def fish_of(
    population: Population, cases: int, cuts: Sequence[Cut], kinds: int = 1
) -> Iterator[Fish]:
    """Batches of fish for every case, exact for what jumps or bends at these cuts."""
    if len(population.life_histories) == 1 or population.sexes_grow_and_die_alike:
        sets = [population.life_histories]
    else:
        sets = [(group,) for group in population.life_histories]
    size = max(BATCH // (len(population.ages) * kinds), 10)
    for groups in sets:
        average = average_fish(population, groups, cases)
        all_cuts = [*cuts, *_breeding_cuts(population, groups)]
        for fish in _spread_out(average, all_cuts) if average.growth.varies else [average]:
            yield from _batches(fish, size)


def average_fish(population: Population, groups: tuple[LifeHistory, ...], cases: int) -> Fish:
    """One fish for each case, with the stated L-infinity and K."""
    return Fish(
        population.ages,
        population.known,
        groups,
        population.fecundity,
        groups[0].growth,
        case=np.arange(cases),
        share=np.ones(cases),
        z=np.zeros(cases),
    )


@cache
def gauss_points(number: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights on 0 to 1."""
    points, weights = legendre.leggauss(number)
    return (points + 1) / 2, weights / 2


@cache
def _lines(number: int) -> tuple[Floats, Floats]:
    return hermite_e.hermegauss(number)


def _batches(fish: Fish, size: int) -> Iterator[Fish]:
    return (take(fish, slice(first, first + size)) for first in range(0, len(fish), size))


def _breeding_cuts(population: Population, groups: Iterable[LifeHistory]) -> Iterator[Cut]:
    for group in groups:
        match group.maturity:
            case MatureAtLength(length_mm):
                yield Cut(length_mm)
            case LogisticByLength(l50_mm, l95_mm):
                yield from curve_cuts(l50_mm, l95_mm - l50_mm)
        if group.sex == "F":
            yield Cut(population.fecundity.length_of_first_egg(group.weight))


def _spread_out(average: Fish, cuts: Sequence[Cut]) -> Iterator[Fish]:
    """From one fish a case to many, for a few cases at a time."""
    table = np.zeros((len(cuts), 2, len(average)))
    for row, cut in zip(table, cuts, strict=True):
        row[0], row[1] = cut.length_mm, cut.width_mm
    distinct = {row.tobytes(): row for row in table if np.any((row[0] > 0) & (row[0] < np.inf))}
    table = np.reshape(list(distinct.values()), (-1, 2, len(average)))
    ages = _ages_to_cut_at(average)
    lines = _lines_needed(average)
    cases_at_once = max(BATCH // (len(ages) * len(table) + len(GRID)) // lines, 1)
    for fish in _batches(average, cases_at_once):
        lengths, widths = table[:, 0, fish.case], table[:, 1, fish.case]
        yield _along_lines(fish, lines, ages, lengths, widths)


def _lines_needed(fish: Fish) -> int:
    linf_cv, k_cv = fish.growth.linf_cv, fish.growth.k_cv
    if not np.any(linf_cv * k_cv):
        return 1
    if fish.precision.tilts_lines and np.all(k_cv <= linf_cv):
        return 3
    return fish.precision.lines


def _ages_to_cut_at(fish: Fish) -> Floats:
    """The cuts of the ages that are left out crowd together just before that of the oldest."""
    ages = age_column(fish.ages)
    growth_left = np.exp(-np.min(fish.growth.k) * np.maximum(ages - np.max(fish.growth.t0), 0))
    eggs_left = NEGLIGIBLE_EGGS ** (ages / ages[-1])
    worth_a_cut = (growth_left * eggs_left >= fish.precision.least_worth_a_cut) | (ages == ages[-1])
    return np.reshape(ages[worth_a_cut], (-1, 1))


def _along_lines(average: Fish, lines: int, ages: Floats, lengths: Floats, widths: Floats) -> Fish:
    offsets, line_weights = _lines(lines)
    owner: Integers = np.repeat(np.arange(len(average)), lines)  # the average fish of each line
    across = np.tile(offsets, len(average))

    growth = take(average.growth, owner)
    lines_of_growth = _Lines(growth, across, average.precision.tilts_lines)
    cuts = _meeting_places(lines_of_growth, ages, lengths[:, owner], widths[:, owner])
    cuts = np.sort(np.hstack([cuts.T, np.tile(GRID, (len(owner), 1))]))
    gaps = np.diff(cuts)
    line, piece = np.nonzero(gaps > 1e-10)
    piece, along, weight = _points_in(cuts[line, piece], gaps[line, piece], average.precision)
    line = line[piece]
    share = weight * np.exp(-(along**2) / 2) * line_weights[line % lines]

    owner = owner[line]
    fish = take(average, owner)
    z, linf_mm, k = take(lines_of_growth, line).at(along)
    return replace(
        fish,
        growth=GrowthCurve(as_float(linf_mm), as_float(k), fish.growth.t0, linf_cv=0.0, k_cv=0.0),
        case=average.case[owner],
        share=share / np.bincount(owner, share)[owner],
        z=z,
    )


def _points_in(start: Floats, gap: Floats, precision: Precision) -> tuple[Integers, Floats, Floats]:
    """Each Gauss point's piece, place and weight, in order."""
    most = len(precision.widest_for_points) + 1
    points, weights = np.zeros((2, most, most))
    for row in range(most):
        points[row, : row + 1], weights[row, : row + 1] = gauss_points(row + 1)
    rule = np.searchsorted(precision.widest_for_points, gap)
    piece, point = np.nonzero(weights[rule])
    rule, gap = rule[piece], gap[piece]
    return piece, start[piece] + gap * points[rule, point], gap * weights[rule, point]


@dataclass(frozen=True)
class _Lines:
    growth: GrowthCurve
    across: Floats  # how far each lies from the one through the average fish
    tilted: bool  # towards L-infinity if K varies less, which makes the lines more alike

    def at(self, along: Number) -> tuple[Floats, Floats, Floats]:
        """z, L-infinity and K at a point on each. Where only one varies, the line follows it."""
        growth = self.growth
        linf_sd, k_sd = np.sqrt(np.log1p(growth.linf_cv**2)), np.sqrt(np.log1p(growth.k_cv**2))
        angle = np.arctan2(1.0 * (k_sd > 0), 1.0 * (linf_sd > 0))
        if self.tilted:
            angle = np.where(linf_sd > 0, np.arctan2(k_sd, linf_sd) / 2, angle)
        z = along * np.cos(angle) - self.across * np.sin(angle)
        z_k = along * np.sin(angle) + self.across * np.cos(angle)
        linf_mm = growth.linf_mm * np.exp(linf_sd * (z - linf_sd / 2))
        return z, linf_mm, growth.k * np.exp(k_sd * (z_k - k_sd / 2))


def _meeting_places(lines: _Lines, ages: Floats, lengths: Floats, widths: Floats) -> Floats:
    """Where on each line a fish has each length at each age, or else an end of the line.

    Log length is concave along a line, so Newton's steps rise to the root from below.
    """
    _, linf_mm, k = lines.at(0.0)
    _, next_linf_mm, next_k = lines.at(1.0)
    linf_slope, k_slope = np.log(next_linf_mm / linf_mm), np.log(next_k / k)
    grown = np.maximum(ages - lines.growth.t0, 1e-100) * k
    lengths = np.clip(lengths, 1e-100, 1e100)[:, None]
    wanted = np.log(lengths / linf_mm)
    along = np.full(np.broadcast_shapes(wanted.shape, grown.shape), GRID[0])
    for _ in range(60):
        x = np.minimum(grown * np.exp(k_slope * along), 100)
        short = wanted - linf_slope * along - np.log(-np.expm1(-x))
        slope = np.maximum(linf_slope + k_slope * x / np.expm1(x), 1e-100)
        before, along = along, np.clip(along + short / slope, along, GRID[-1])
        if np.all(along - before < 1e-11):
            break
    if widths.any():
        # A curve's cuts need not be exact. Rounded to under half of its width, most coincide.
        half_width = widths[:, None] / 2 / lengths / np.maximum(linf_slope + k_slope, 1e-100)
        step = 2.0 ** np.floor(np.log2(np.clip(half_width, 1e-100, 1)))
        along = np.round(along / step) * step
    return along.reshape(-1, len(lines.across))
