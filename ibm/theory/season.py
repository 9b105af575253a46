"""The twelve months between spawning days, in which fish grow, die and are caught.

For a fish of known growth that is alive at the start of a span of time, this file gives its chance
of living to the end, and what it is expected to add to the catch on the way:

    survival = e^-hazard, where the hazard is the integral over time of M + deadly F
    captures = the integral over time of F × the chance of being alive at that moment

Deadly F is F times the chance that a caught fish is kept, or dies of its release. The yield is the
integral of the captures that are kept, with each moment weighted by the fish's weight then.

**Bands.** F jumps when the fish grows past a limit, which may be in mid-year. So the lengths that
matter to the fisheries cut its life into bands, and the inverse of the growth curve gives the exact
age at which it enters each. Within one band and one year of age, M and F hold still. With Z as M
plus deadly F, a fish that has t years to spend there can expect to live (1 - e^(-Z t)) / Z of them.

**What needs a numerical integral.** Length and weight have no such formula, so they are summed
at a few moments within the band (Gauss-Legendre points). A gear's selectivity makes F itself
change as the fish grows, and then the hazard and the captures are summed in that way too.

Arrays have a row for each span, which is usually a year of age, and a column for each fish. An axis
of length 1 stands for all alike. Most fish spend most years outside any one band, so its integrals
are worked out only for a flat list of the cells (one span of one fish) that lie in it.

From other theory files it uses:

- `RepresentativeFish`: a batch of fish, each with its own growth curve and its M at each age.
- `Fisheries`: each fishery's `rule`, with `f_at`, its F at a length before the gear's curve.
- `cuts_of`: the fisheries' limits, and lengths that divide a gear's curve into gentle stretches.
- `selectivity`: a gear's curve, or 1 where there is none.
- `gauss_points`: points from 0 to 1, and weights that give a smooth function's mean from them.
- `Precision`: here, the fewest such points to use.
- `take`: picks some fish's entries out of every array in an object.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ibm.arrays import Flags, Floats, Integers, Number
from ibm.model.fishery import GearCurve
from ibm.model.growth import GrowthCurve, WeightCurve
from ibm.theory.arrays import take
from ibm.theory.fish import Precision, RepresentativeFish, gauss_points
from ibm.theory.fishing import Fisheries, cuts_of, selectivity

# The totals of the catch. The last two are the summed lengths and weights of the fish kept.
CATCH = ("caught", "harvested", "release_deaths", "harvest_length_mm", "yield_g")

ALL_DEAD = 36  # the hazard that leaves no fish, to 16 digits
LEAST_RATE = 1e-200  # per year: it stands for 0, so that it can be divided by
JUST_GROWING_MM = 1e-100  # the length of a fish just after t0
MOST_POINTS_IN_TIME = 100


@dataclass(frozen=True)
class AgeSpans:
    """Spans of time in a fish's life, a row for each. None runs past a birthday.

    Attributes:
        start: The age at which each starts, in years.
        end: The age at which it ends.
        age_row: The year of age that it lies in, as a row of an array by age. None if the spans
            are the years of age themselves, in order.
    """

    start: Floats
    end: Floats
    age_row: Integers | None = None

    def pick(self, by_age: Floats) -> Floats:
        """From values by age, the value in each span."""
        if self.age_row is None or len(by_age) == 1:
            return by_age
        return np.take_along_axis(by_age, self.age_row, axis=0)


def whole_years(fish: RepresentativeFish) -> AgeSpans:
    """From each birthday to the next. The oldest fish leave at once, so their span is empty."""
    oldest = fish.age[-1]
    return AgeSpans(fish.age, np.minimum(fish.age + 1, oldest))


@dataclass(frozen=True)
class BandPressure:
    """What one fishery does to the fish in one band of lengths.

    Attributes:
        f: Its rate of capture, per year, before the gear's selectivity.
        is_legal: Whether these lengths may be kept.
        kept: The chance that a caught fish is kept.
        lost: The chance that a caught fish is released, and dies of it.
        gear: Its selectivity, if it has a curve.
        is_counted: Whether its catch is in the totals. Its fish die either way.
    """

    f: Floats
    is_legal: Flags
    kept: Floats
    lost: Floats
    gear: GearCurve | None
    is_counted: bool

    @property
    def deadly_f(self) -> Floats:
        """The rate of the captures that kill, per year."""
        return self.f * (self.kept + self.lost)


@dataclass(frozen=True)
class TimeInBand:
    """The part of each span that each fish spends between two lengths, if it lives.

    Attributes:
        start: The age at which that part starts, in years.
        years: How long it lasts. It is 0 if the fish is shorter or longer throughout the span.
        pressures: One for each fishery that catches these lengths.
    """

    start: Floats
    years: Floats
    pressures: tuple[BandPressure, ...]


def bands(fish: RepresentativeFish, fisheries: Fisheries, spans: AgeSpans) -> Iterator[TimeInBand]:
    """The bands of length in which any fish is caught, shortest first."""
    edges_mm = _band_edges_mm(fish, fisheries)
    entry_ages = fish.growth.age_at_length(edges_mm)
    exit_ages = [*entry_ages[1:], np.inf]
    for shortest_mm, entry_age, exit_age in zip(edges_mm, entry_ages, exit_ages, strict=True):
        pressures = []
        for fishing in fisheries:
            f = spans.pick(fishing.f_at(shortest_mm, fish.ages))
            if f.any():
                rule = fishing.rule
                is_legal = rule.is_legal_length(shortest_mm)
                fate = rule.outcomes(is_legal)
                pressures.append(
                    BandPressure(f, is_legal, fate.kept, fate.lost, rule.gear, fishing.is_counted)
                )
        if pressures and np.any(entry_age < np.minimum(exit_age, fish.ages[-1])):
            start = np.maximum(spans.start, entry_age)
            end = np.minimum(spans.end, exit_age)
            yield TimeInBand(start, np.maximum(end - start, 0), tuple(pressures))


def _band_edges_mm(fish: RepresentativeFish, fisheries: Fisheries) -> Floats:
    """The length at which each band starts, from 0 up, by band and fish."""
    lengths_mm = [cut.length_mm for cut in cuts_of(fisheries)]
    if np.any(fish.growth.t0 > fish.ages[0]):
        lengths_mm.append(JUST_GROWING_MM)  # the growth curve bends there
    same_for_all = {0.0}
    differing_by_fish = []
    for length_mm in lengths_mm:
        if np.ndim(length_mm):
            differing_by_fish.append(length_mm)
        elif 0 < length_mm < np.inf:
            same_for_all.add(float(length_mm))
    edges_mm = np.sort(np.broadcast_arrays(*same_for_all, *differing_by_fish), axis=0)
    return np.asarray(np.maximum(edges_mm, 0).reshape(len(edges_mm), -1))


def survival(fish: RepresentativeFish, fisheries: Fisheries, spans: AgeSpans) -> Floats:
    """The chance of living through each span. It is much quicker than `survival_and_catch`."""
    hazard = spans.pick(fish.m) * (spans.end - spans.start)
    for band in bands(fish, fisheries, spans):
        for pressure in band.pressures:
            deadly_f = pressure.deadly_f
            if deadly_f.any():
                hazard = hazard + deadly_f * _years_selected(fish, band, pressure.gear)
    return np.asarray(np.exp(-hazard))


def _years_selected(fish: RepresentativeFish, band: TimeInBand, gear: GearCurve | None) -> Floats:
    """The years in the band, with each moment weighted by the gear's selectivity then."""
    if not gear:
        return band.years
    years_selected = np.zeros((len(band.years), len(fish)))
    cells = _SpanCells.where(band.years > 0, years_selected.shape)
    growth, gear = take((fish.growth, gear), cells.fish)
    years = cells.pick(band.years)
    points, weights = _moments(fish.precision, growth.k * years)
    length_mm = growth.length_at(cells.pick(band.start) + points[:, None] * years)
    cells.add_to(years_selected, years * (weights @ selectivity(gear, length_mm)))
    return years_selected


def survival_and_catch(
    fish: RepresentativeFish, fisheries: Fisheries, spans: AgeSpans
) -> tuple[Floats, dict[str, Floats]]:
    """What a fish that is alive at the start of each span can expect of it.

    Returns:
        Its chance of living to the end; and what it adds to each of `CATCH` and "natural_deaths".
    """
    m = spans.pick(fish.m)
    shape = (len(spans.start), len(fish))
    fishing_hazard = np.zeros(shape)  # in the bands so far
    killed = np.zeros(shape)  # by any fishery, counted or not
    totals = {name: np.zeros(shape) for name in CATCH}

    for band in bands(fish, fisheries, spans):
        total_f = sum(pressure.f for pressure in band.pressures)
        cells = _SpanCells.where(total_f * band.years > 0, shape)
        if not len(cells.flat):
            continue
        visits = _BandVisits.of(fish, band, m, cells)
        years_before = visits.start - cells.pick(spans.start)
        alive_on_entry = np.exp(-visits.m * years_before - fishing_hazard.ravel()[cells.flat])
        if any(pressure.gear for pressure in visits.pressures):
            band_hazard, exposures = _with_gear_curves(visits)
        else:
            band_hazard, exposures = _at_steady_rates(visits)
        cells.add_to(fishing_hazard, band_hazard)

        for pressure, exposure in zip(visits.pressures, exposures, strict=True):
            caught_a_year = alive_on_entry * pressure.f
            kept_a_year = caught_a_year * pressure.kept
            lost_a_year = caught_a_year * pressure.lost
            cells.add_to(killed, (kept_a_year + lost_a_year) * exposure.years)
            if not pressure.is_counted:
                continue
            amounts = {
                "caught": caught_a_year * exposure.years,
                "harvested": kept_a_year * exposure.years,
                "release_deaths": lost_a_year * exposure.years,
                "harvest_length_mm": kept_a_year * exposure.mm_years,
                "yield_g": kept_a_year * exposure.gram_years,
            }
            for name, amount in amounts.items():
                if amount.any():
                    cells.add_to(totals[name], amount)

    hazard = m * (spans.end - spans.start) + fishing_hazard
    all_deaths = -np.expm1(-hazard)
    totals["natural_deaths"] = np.maximum(all_deaths - killed, 0) * (m > 0)
    return np.exp(-hazard), totals


@dataclass(frozen=True)
class _SpanCells:
    """Some cells of a table by span and fish, as a flat list.

    Attributes:
        flat: Each cell's position, counting through the table row by row.
        span: Its row.
        fish: Its column.
    """

    flat: Integers
    span: Integers
    fish: Integers

    @classmethod
    def where(cls, is_chosen: Flags, shape: tuple[int, ...]) -> "_SpanCells":
        """The chosen cells of a table of this shape."""
        fish_count = shape[1]
        flat = np.flatnonzero(np.broadcast_to(is_chosen, shape))
        span = flat // fish_count
        return cls(flat, span, fish=flat - span * fish_count)

    def pick(self, table: Floats) -> Floats:
        """A table's value in each of the cells, or its one value if it has only one."""
        table = np.atleast_2d(table)
        differs_by_span = table.shape[0] > 1
        differs_by_fish = table.shape[1] > 1
        if differs_by_span and differs_by_fish:
            return table.ravel()[self.flat]
        if differs_by_span:
            return table.ravel()[self.span]
        if differs_by_fish:
            return table.ravel()[self.fish]
        return table.ravel()

    def add_to(self, table: Floats, amounts: Floats) -> None:
        """Add an amount to each of these cells of a full table."""
        table.ravel()[self.flat] += amounts


@dataclass(frozen=True)
class _BandVisits:
    """Each stay of one fish in one band within one span. Every array has an entry for each.

    Attributes:
        precision: How finely the stays are followed.
        growth: The fish's length at each age.
        weight: Its weight at each length.
        start: Its age when the stay starts, in years.
        years: How long the stay lasts, if the fish lives.
        m: Its natural mortality, per year.
        pressures: What each fishery does to it.
    """

    precision: Precision
    growth: GrowthCurve
    weight: WeightCurve
    start: Floats
    years: Floats
    m: Floats
    pressures: tuple[BandPressure, ...]

    @classmethod
    def of(
        cls, fish: RepresentativeFish, band: TimeInBand, m: Floats, cells: _SpanCells
    ) -> "_BandVisits":
        """The stays in these cells."""
        pressures = []
        for pressure in band.pressures:
            in_cells = replace(
                pressure,
                f=cells.pick(pressure.f),
                kept=cells.pick(pressure.kept),
                lost=cells.pick(pressure.lost),
                gear=take(pressure.gear, cells.fish),
            )
            pressures.append(in_cells)
        return cls(
            precision=fish.precision,
            growth=take(fish.growth, cells.fish),
            weight=take(fish.weight, cells.fish),
            start=cells.pick(band.start),
            years=cells.pick(band.years),
            m=cells.pick(m),
            pressures=tuple(pressures),
        )

    @property
    def any_are_kept(self) -> bool:
        """Whether any fish is kept. If none is, weights are not needed."""
        return any(pressure.kept.any() for pressure in self.pressures)


@dataclass(frozen=True)
class _TimeExposed:
    """The time for which a fish that enters a band can expect to be alive and open to one fishery.

    Attributes:
        years: That time, with each moment weighted by the selectivity. Times F, it gives captures.
        mm_years: The same, with each moment also weighted by the fish's length.
        gram_years: The same, by its weight.
    """

    years: Floats
    mm_years: Number
    gram_years: Number


def _total_deadly_f(pressures: Iterable[BandPressure]) -> Number:
    return sum(pressure.deadly_f for pressure in pressures)


def _at_steady_rates(visits: _BandVisits) -> tuple[Floats, list[_TimeExposed]]:
    """The hazard from fishing, and the time exposed to each fishery, where no gear has a curve."""
    deadly_f = _total_deadly_f(visits.pressures)
    z = np.maximum(visits.m + deadly_f, LEAST_RATE)
    years_lived = -np.expm1(-z * visits.years) / z

    mm_years: Number = 0.0
    gram_years: Number = 0.0
    if visits.any_are_kept:
        # Under a very high F all die early in the stay, so the moments must be put there.
        years = np.minimum(visits.years, ALL_DEAD / z)
        hazard = z * years
        points, weights = _moments(visits.precision, (z + visits.growth.k) * years)
        for point, gauss_weight in zip(points, weights, strict=True):
            length_mm = visits.growth.length_at(visits.start + point * years)
            weighted_alive = gauss_weight * np.exp(-point * hazard)
            mm_years += weighted_alive * length_mm
            gram_years += weighted_alive * visits.weight.weight_at(length_mm)
        mm_years = mm_years * years
        gram_years = gram_years * years

    exposure = _TimeExposed(years_lived, mm_years, gram_years)
    return deadly_f * visits.years, [exposure] * len(visits.pressures)


def _with_gear_curves(visits: _BandVisits) -> tuple[Floats, list[_TimeExposed]]:
    """The same where F changes as the fish grows, so that the hazard is an integral too."""
    steady_f = _total_deadly_f(pressure for pressure in visits.pressures if not pressure.gear)
    # Under a very high F all die early in the stay, so the moments must be put there.
    years = np.minimum(visits.years, ALL_DEAD / np.maximum(steady_f, LEAST_RATE))
    highest_z = visits.m + _total_deadly_f(visits.pressures)
    points, weights = _moments(visits.precision, (highest_z + visits.growth.k) * years)

    # These have a row for each moment.
    years_elapsed = points[:, None] * years
    length_mm = visits.growth.length_at(visits.start + years_elapsed)
    weight_g = visits.weight.weight_at(length_mm) if visits.any_are_kept else 0.0
    selected = [selectivity(pressure.gear, length_mm) for pressure in visits.pressures]
    deadly_f: Number = 0.0
    for pressure, share_selected in zip(visits.pressures, selected, strict=True):
        deadly_f = deadly_f + pressure.deadly_f * share_selected
    hazard_per_stay = years * deadly_f
    fishing_hazard_so_far = _running_integral(len(points)) @ hazard_per_stay
    alive = np.exp(-visits.m * years_elapsed - fishing_hazard_so_far)

    exposures = []
    for share_selected in selected:
        exposed = alive * share_selected * years
        exposure = _TimeExposed(
            years=weights @ exposed,
            mm_years=weights @ (exposed * length_mm),
            gram_years=weights @ (exposed * weight_g),
        )
        exposures.append(exposure)
    hazard_once_all_are_dead = steady_f * (visits.years - years)
    return weights @ hazard_per_stay + hazard_once_all_are_dead, exposures


def _moments(precision: Precision, change: Floats) -> tuple[Floats, Floats]:
    """The moments at which to look at a fish, as shares of its stay, and their weights.

    Args:
        precision: It gives the fewest moments.
        change: For each stay, its years times the rates at which the fish die and grow. The
            greater that is, the more the curves bend, and the more moments it takes to follow them.
    """
    greatest_change = np.nan_to_num(np.max(change, initial=0))
    point_count = int(precision.least_points_in_time + 2.5 * np.sqrt(greatest_change))
    return gauss_points(min(point_count, MOST_POINTS_IN_TIME))


@cache
def _running_integral(point_count: int) -> Floats:
    """A matrix that turns a function's values at the Gauss points into its integral up to each.

    It fits the polynomial that passes through those values, and integrates that from 0.
    """
    points_from_0_to_1, _ = gauss_points(point_count)
    points = 2 * points_from_0_to_1 - 1  # Legendre's polynomials run from -1 to 1
    values_to_polynomial = np.linalg.inv(legendre.legvander(points, point_count - 1))
    values_to_integral = legendre.legint(values_to_polynomial, lbnd=-1)
    return np.asarray(legendre.legvander(points, point_count) @ values_to_integral / 2)
