"""A few hundred fish of known growth, which stand for all the recruits of a cohort.

Each real fish has its own L∞ and K, drawn from lognormal distributions. Any result per recruit is
therefore a mean over those two, which is a double integral. This file chooses pairs of L∞ and K,
and the share of the recruits that each pair stands for, so that

    the mean over all recruits = the sum, over these fish, of share × the fish's own result.

Where growth does not vary, one fish with a share of 1 is exact.

**Why the fish are not evenly spaced.** A fish that is just legal on a spawning day fares quite
differently from one that is just too short. So the result jumps or bends at each growth that brings
a fish to a length limit exactly on a birthday, and no sum that ignores those places converges.

1. Measure log L∞ and log K in standard deviations from their means. That makes a plane.
2. Lay a few parallel lines on it, along which L∞ and K rise together. Length at any age then rises
   along each line, so that it meets each limit once.
3. Cut each line at every such meeting, and at every whole standard deviation.
4. Between two cuts the result is smooth, so up to four Gauss-Legendre points integrate it. Each
   point is a fish, whose share is its Gauss weight times the normal density there.
5. The jumps cross the lines steeply, so a whole line's result changes smoothly from one line to
   the next. The lines lie at Gauss-Hermite points, which suit a smooth function of a normal.

An array "by age and fish" has a row for each age and a column for each fish. An axis of length 1
stands for all alike. The fish of many cases lie side by side, in order of case.

From `arrays` it uses `take`, which picks entries out of every array in an object; `age_column`,
the ages in a column; and `as_float`, which changes nothing but a declared type.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import hermite_e, legendre

from ibm.arrays import Floats, Integers, Number
from ibm.model.growth import GrowthCurve, WeightCurve, lognormal_sd
from ibm.model.population import NEGLIGIBLE_EGGS, LifeHistory, Population
from ibm.model.reproduction import EggCurve, LogisticByLength, MatureAtLength
from ibm.theory.arrays import age_column, as_float, take

# Every line is cut here, in standard deviations. They reach further up, as big fish weigh more.
WHOLE_SDS = np.arange(-7.0, 9.0)
NARROWEST_PIECE = 1e-10  # standard deviations: cuts that are closer count as one
NUMBERS_IN_A_BATCH = 50_000  # in one array: few enough to stay in the processor's cache
FEWEST_FISH_IN_A_BATCH = 100  # with fewer, the time goes on Python's steps from age to age
TINY = 1e-100  # stands for 0 where a logarithm is taken or a division made
HUGE = 1e100  # likewise for infinity


@dataclass(frozen=True)
class Precision:
    """How finely the spread of growth, and each year, are followed.

    Attributes:
        lines: How many lines there are, where both L∞ and K vary.
        tilts_lines: Whether the lines turn toward whichever of the two varies more. That makes them
            more alike, so that fewer will do.
        widest_for_points: The widest piece of a line that gets 1 point, 2 points and so on, in
            standard deviations. A piece that is wider than them all gets one more.
        least_worth_a_cut: An age gets cuts if the share of growth still to come, times the rough
            share of eggs still to come, is at least this.
        least_points_in_time: The fewest moments at which a fish is looked at within a year.
    """

    lines: int
    tilts_lines: bool
    widest_for_points: tuple[float, ...]
    least_worth_a_cut: float
    least_points_in_time: int


FINE = Precision(
    lines=11,
    tilts_lines=False,
    widest_for_points=(0, 0, 0),
    least_worth_a_cut=0,
    least_points_in_time=6,
)
# Without a max_age there are ten times the ages, and the last 1 in 100,000 eggs is dropped anyway.
QUICK = Precision(
    lines=5,
    tilts_lines=True,
    widest_for_points=(0.004, 0.2, 0.9),
    least_worth_a_cut=1e-5,
    least_points_in_time=2,
)
TILTED_LINES_IF_K_VARIES_LESS = 3


@dataclass(frozen=True)
class RepresentativeFish:
    """A batch of fish whose growth is known. Each stands for a share of its case's recruits.

    Attributes:
        ages: Every age of their lives, in years.
        known: The parts of the model that are known, as in `Population`.
        life_histories: One sex's, or both if the sexes grow and die alike.
        fecundity: The eggs of a female that spawns.
        growth: A curve whose L∞ and K are each fish's own.
        case: Each fish's case, in rising order.
        share: The share that each stands for, of its case's recruits of these sexes.
        linf_score: Each one's log L∞, in standard deviations above the mean.
    """

    ages: range
    known: frozenset[str]
    life_histories: tuple[LifeHistory, ...]
    fecundity: EggCurve
    growth: GrowthCurve
    case: Integers
    share: Floats
    linf_score: Floats

    def __len__(self) -> int:
        return len(self.case)

    def knows(self, *parts: str) -> bool:
        """Whether all of these parts of the model are known."""
        return self.known.issuperset(parts)

    @property
    def precision(self) -> Precision:
        """Fine where the oldest age is known, and quick where the fish live on."""
        return FINE if self.knows("max_age") else QUICK

    @property
    def weight(self) -> WeightCurve:
        """Their weight at each length."""
        return self.life_histories[0].weight

    # The rest are by age and fish.

    @cached_property
    def age(self) -> Floats:
        """In years, on each birthday."""
        return age_column(self.ages)

    @cached_property
    def length_mm(self) -> Floats:
        """On each birthday. It is 0 if growth is unknown, in which case no rule depends on it."""
        if not self.knows("growth"):
            return np.zeros_like(self.age)
        return self.growth.length_at(self.age)

    @cached_property
    def weight_g(self) -> Floats:
        """On each birthday."""
        return self.weight.weight_at(self.length_mm)

    @cached_property
    def m(self) -> Floats:
        """Natural mortality M, in the year that follows each birthday."""
        mortality = self.life_histories[0].mortality
        return np.atleast_2d(mortality.rate_at(self.age, self.growth))

    @cached_property
    def eggs(self) -> Floats:
        """What a female lays, if she spawns."""
        return np.atleast_2d(self.fecundity.eggs_at(self.age, self.length_mm, self.weight))

    def mature_share(self, life_history: LifeHistory) -> Floats:
        """The chance that a fish of this sex has matured by each birthday."""
        return life_history.maturity.mature_share(self.age, self.length_mm)


@dataclass(frozen=True)
class LengthCut:
    """A length at which a fish's fate jumps or bends, or near which it changes quickly.

    Attributes:
        length_mm: That length. One of 0 or infinity cuts nothing.
        width_mm: The width over which a smooth curve changes there. It is 0 for a sharp limit.
    """

    length_mm: Number
    width_mm: Number = 0.0


def curve_cuts(middle_mm: Number, width_mm: Number) -> list[LengthCut]:
    """Cuts that leave only gentle stretches of a logistic or a dome, however steep it is."""
    widths_from_middle = (-6, -4, -2, -1, 0, 1, 2, 4, 6)
    return [LengthCut(middle_mm + width_mm * widths, width_mm) for widths in widths_from_middle]


def fish_of(
    population: Population, case_count: int, cuts: Sequence[LengthCut], kind_count: int = 1
) -> Iterator[RepresentativeFish]:
    """Batches of fish that together stand for the recruits of every case.

    Args:
        population: The stock. Its numbers may be arrays, with an entry for each case.
        case_count: How many cases it holds.
        cuts: The lengths that matter to the caller. Those that matter to breeding are added.
        kind_count: How many numbers the caller keeps for each fish and age. It sizes the batches.
    """
    if len(population.life_histories) == 1 or population.sexes_grow_and_die_alike:
        followed_together = [population.life_histories]
    else:
        followed_together = [(life_history,) for life_history in population.life_histories]
    numbers_per_fish = len(population.ages) * kind_count
    batch_size = max(NUMBERS_IN_A_BATCH // numbers_per_fish, FEWEST_FISH_IN_A_BATCH)

    for life_histories in followed_together:
        average = average_fish(population, life_histories, case_count)
        if not average.growth.varies:
            yield from _in_batches(average, batch_size)
            continue
        all_cuts = [*cuts, *_breeding_cuts(life_histories, population.fecundity)]
        for fish in _spread_out(average, all_cuts):
            yield from _in_batches(fish, batch_size)


def average_fish(
    population: Population, life_histories: tuple[LifeHistory, ...], case_count: int
) -> RepresentativeFish:
    """One fish for each case, with the mean L∞ and K."""
    return RepresentativeFish(
        ages=population.ages,
        known=population.known,
        life_histories=life_histories,
        fecundity=population.fecundity,
        growth=life_histories[0].growth,
        case=np.arange(case_count),
        share=np.ones(case_count),
        linf_score=np.zeros(case_count),
    )


@cache
def gauss_points(point_count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points from 0 to 1, and weights that add up to 1.

    The weighted sum of a smooth function at those points is its mean between 0 and 1.
    """
    points, weights = legendre.leggauss(point_count)
    return (points + 1) / 2, weights / 2


@cache
def _normal_points(point_count: int) -> tuple[Floats, Floats]:
    """Gauss-Hermite points, in standard deviations of a normal, and their relative weights."""
    return hermite_e.hermegauss(point_count)


def _in_batches(fish: RepresentativeFish, batch_size: int) -> Iterator[RepresentativeFish]:
    if len(fish) <= batch_size:
        yield fish
        return
    for first in range(0, len(fish), batch_size):
        yield take(fish, slice(first, first + batch_size))


def _breeding_cuts(life_histories: Iterable[LifeHistory], eggs: EggCurve) -> Iterator[LengthCut]:
    """The lengths at which fish mature, and at which a straight line of eggs leaves zero."""
    for life_history in life_histories:
        match life_history.maturity:
            case MatureAtLength(length_mm):
                yield LengthCut(length_mm)
            case LogisticByLength(l50_mm, l95_mm):
                yield from curve_cuts(l50_mm, l95_mm - l50_mm)
        if life_history.sex == "F":
            yield LengthCut(eggs.length_of_first_egg(life_history.weight))


def _spread_out(
    average: RepresentativeFish, cuts: Sequence[LengthCut]
) -> Iterator[RepresentativeFish]:
    """Many fish in place of each case's average one, for a few cases at a time."""
    lengths_mm, widths_mm = _distinct_cuts(cuts, len(average))
    ages = _ages_to_cut_at(average)
    line_count = _lines_needed(average)
    cuts_per_line = len(ages) * len(lengths_mm) + len(WHOLE_SDS)
    cases_at_once = max(NUMBERS_IN_A_BATCH // cuts_per_line // line_count, 1)
    for batch in _in_batches(average, cases_at_once):
        yield _fish_along_lines(
            batch, line_count, ages, lengths_mm[:, batch.case], widths_mm[:, batch.case]
        )


def _distinct_cuts(cuts: Sequence[LengthCut], case_count: int) -> tuple[Floats, Floats]:
    """The lengths and the widths, by cut and case, less the repeats and those that cut nothing."""
    distinct = {}
    for cut in cuts:
        length_and_width = np.zeros((2, case_count))
        length_and_width[0] = cut.length_mm
        length_and_width[1] = cut.width_mm
        length_mm = length_and_width[0]
        if np.any((length_mm > 0) & (length_mm < np.inf)):
            distinct[length_and_width.tobytes()] = length_and_width
    table = np.reshape(list(distinct.values()), (-1, 2, case_count))
    return table[:, 0], table[:, 1]


def _lines_needed(fish: RepresentativeFish) -> int:
    """How many lines each case gets. One is enough where only one of L∞ and K varies."""
    growth = fish.growth
    if not np.any(growth.linf_cv * growth.k_cv):
        return 1
    if fish.precision.tilts_lines and np.all(growth.k_cv <= growth.linf_cv):
        return TILTED_LINES_IF_K_VARIES_LESS
    return fish.precision.lines


def _ages_to_cut_at(fish: RepresentativeFish) -> Floats:
    """The birthdays that get cuts, in a column.

    Old fish hardly grow, so their cuts crowd together, and that of the oldest age serves for all.
    """
    ages = age_column(fish.ages)
    oldest = ages[-1]
    slowest = GrowthCurve(linf_mm=1.0, k=np.min(fish.growth.k), t0=np.max(fish.growth.t0))
    growth_left = 1 - slowest.share_grown(ages)
    eggs_left = NEGLIGIBLE_EGGS ** (ages / oldest)
    is_worth_a_cut = growth_left * eggs_left >= fish.precision.least_worth_a_cut
    return np.reshape(ages[is_worth_a_cut | (ages == oldest)], (-1, 1))


@dataclass(frozen=True)
class _GrowthLines:
    """Lines on the plane of log L∞ and log K. Each array has an entry for each line.

    Attributes:
        growth: The means and CVs of the line's case.
        across: How far it lies from the line through the middle, in standard deviations.
        is_tilted: Whether they turn toward whichever of L∞ and K varies more, or lie at 45°.
    """

    growth: GrowthCurve
    across: Floats
    is_tilted: bool

    def at(self, along: Number) -> tuple[Floats, Floats, Floats]:
        """The score of L∞, L∞ in mm, and K, this many standard deviations along each line."""
        growth = self.growth
        linf_sd = lognormal_sd(np.atleast_1d(growth.linf_cv))
        k_sd = lognormal_sd(np.atleast_1d(growth.k_cv))
        # Where only one of the two varies, the line follows that one.
        angle = np.arctan2(1.0 * (k_sd > 0), 1.0 * (linf_sd > 0))
        if self.is_tilted:
            angle = np.where(linf_sd > 0, np.arctan2(k_sd, linf_sd) / 2, angle)
        linf_score = along * np.cos(angle) - self.across * np.sin(angle)
        k_score = along * np.sin(angle) + self.across * np.cos(angle)
        # Taking off half of the standard deviation keeps the lognormal's mean at the stated value.
        linf_mm = growth.linf_mm * np.exp(linf_sd * (linf_score - linf_sd / 2))
        k = growth.k * np.exp(k_sd * (k_score - k_sd / 2))
        return linf_score, linf_mm, k


def _fish_along_lines(
    average: RepresentativeFish,
    line_count: int,
    ages: Floats,
    lengths_mm: Floats,
    widths_mm: Floats,
) -> RepresentativeFish:
    """Steps 2 to 5 of the method, for a few cases. The lengths and widths are by cut and case."""
    # Lay the lines.
    offsets, line_weights = _normal_points(line_count)
    case_of_line = np.repeat(np.arange(len(average)), line_count)
    lines = _GrowthLines(
        growth=take(average.growth, case_of_line),
        across=np.tile(offsets, len(average)),
        is_tilted=average.precision.tilts_lines,
    )

    # Cut them into pieces.
    meetings = _meeting_places(lines, ages, lengths_mm[:, case_of_line], widths_mm[:, case_of_line])
    whole_sds = np.tile(WHOLE_SDS, (len(case_of_line), 1))
    cuts = np.sort(np.hstack([meetings.T, whole_sds]))  # by line and cut
    gaps = np.diff(cuts)
    line_of_piece, cut_before_piece = np.nonzero(gaps > NARROWEST_PIECE)
    piece_start = cuts[line_of_piece, cut_before_piece]
    piece_width = gaps[line_of_piece, cut_before_piece]

    # Put fish in each piece.
    piece_of_fish, along, gauss_weight = _points_in(piece_start, piece_width, average.precision)
    line_of_fish = line_of_piece[piece_of_fish]
    case_of_fish = case_of_line[line_of_fish]
    normal_density = np.exp(-(along**2) / 2)
    weight = gauss_weight * normal_density * line_weights[line_of_fish % line_count]
    weight_of_case = np.bincount(case_of_fish, weight)

    fish = take(average, case_of_fish)
    linf_score, linf_mm, k = take(lines, line_of_fish).at(along)
    return replace(
        fish,
        growth=GrowthCurve(as_float(linf_mm), as_float(k), fish.growth.t0),
        case=average.case[case_of_fish],
        share=weight / weight_of_case[case_of_fish],
        linf_score=linf_score,
    )


def _points_in(
    piece_start: Floats, piece_width: Floats, precision: Precision
) -> tuple[Integers, Floats, Floats]:
    """Gauss points in each piece of a line. A wider piece may get more.

    Returns:
        For each point, in order: its piece, its place along the line, and its weight.
    """
    # Row 0 holds the rule of one point, row 1 that of two, and so on. The rest have no weight.
    most_points = len(precision.widest_for_points) + 1
    points = np.zeros((most_points, most_points))
    weights = np.zeros((most_points, most_points))
    for row in range(most_points):
        points[row, : row + 1], weights[row, : row + 1] = gauss_points(row + 1)

    row_of_piece = np.searchsorted(precision.widest_for_points, piece_width)
    piece, column = np.nonzero(weights[row_of_piece])
    rows = row_of_piece[piece]
    width = piece_width[piece]
    along = piece_start[piece] + width * points[rows, column]
    return piece, along, width * weights[rows, column]


def _meeting_places(
    lines: _GrowthLines, ages: Floats, lengths_mm: Floats, widths_mm: Floats
) -> Floats:
    """How far along each line a fish has each length at each age; or an end of the line.

    It solves log length = log L∞ + log(1 - e^(-K (age - t0))) by Newton's method. Log L∞ and log K
    are straight along a line, and log length is concave, so the steps rise to the root from below.

    Returns:
        Standard deviations, with a row for each pair of length and age, and a column for each line.
    """
    _, middle_linf_mm, middle_k = lines.at(0.0)
    _, next_linf_mm, next_k = lines.at(1.0)
    log_linf_slope = np.log(next_linf_mm / middle_linf_mm)
    log_k_slope = np.log(next_k / middle_k)
    middle_k_years = np.maximum(ages - lines.growth.t0, TINY) * middle_k  # K (age - t0)
    lengths_mm = np.clip(lengths_mm, TINY, HUGE)[:, None]
    wanted_log = np.log(lengths_mm / middle_linf_mm)

    along = np.full(np.broadcast_shapes(wanted_log.shape, middle_k_years.shape), WHOLE_SDS[0])
    for _ in range(60):
        k_years = middle_k_years * np.exp(log_k_slope * along)
        k_years = np.minimum(k_years, 100)  # fully grown, and no overflow below
        shortfall = wanted_log - log_linf_slope * along - np.log(-np.expm1(-k_years))
        slope = np.maximum(log_linf_slope + log_k_slope * k_years / np.expm1(k_years), TINY)
        before = along
        along = np.clip(along + shortfall / slope, along, WHOLE_SDS[-1])
        if np.all(along - before < 1e-11):
            break

    if widths_mm.any():
        # A smooth curve's cuts need not be exact. Rounded to under half of its width, most of them
        # coincide, which saves fish.
        steepest_slope = np.maximum(log_linf_slope + log_k_slope, TINY)
        half_width_sds = widths_mm[:, None] / 2 / lengths_mm / steepest_slope
        step = 2.0 ** np.floor(np.log2(np.clip(half_width_sds, TINY, 1)))
        along = np.round(along / step) * step
    return along.reshape(-1, len(lines.across))
