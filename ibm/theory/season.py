"""The twelve months between spawning days, in which fish grow, die and are caught.

The lengths that matter to the fisheries cut each life into bands. Within a band and a year of age
the rates hold still, but for the gears' curves.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ibm.arrays import Flags, Floats, Integers, Number
from ibm.model.fishery import GearCurve
from ibm.model.growth import GrowthCurve, WeightCurve
from ibm.theory.arrays import take
from ibm.theory.fish import Fish, Precision
from ibm.theory.fishing import Fisheries, cuts_of, selected
from ibm.theory.spread import gauss_points

CATCH = ("caught", "harvested", "release_deaths", "harvest_length_mm", "yield_g")
ALL_DEAD = 36  # the hazard that leaves no fish, to 16 digits


@dataclass(frozen=True)
class Period:
    """Rows of time, from one age to another, each within one year of age."""

    start: Floats
    end: Floats
    year: Integers | None = (
        None  # each one's row of age, where the rows are not the ages themselves
    )

    def pick(self, by_age: Floats) -> Floats:
        if self.year is None or len(by_age) == 1:
            return by_age
        return np.take_along_axis(by_age, self.year, axis=0)


def whole_years(fish: Fish) -> Period:
    """The oldest fish leave before their twelve months."""
    return Period(fish.age, np.minimum(fish.age + 1, fish.age[-1]))


@dataclass(frozen=True)
class Pressure:
    """One fishery's, within a band."""

    f: Floats
    legal: Flags
    kept: Floats  # the chance for a caught fish
    lost: Floats  # that it is released and dies
    gear: GearCurve | None
    counted: bool

    @property
    def deadly_f(self) -> Floats:
        return self.f * (self.kept + self.lost)


@dataclass(frozen=True)
class Band:
    """The part of each period that each fish spends between two lengths."""

    start: Floats
    years: Floats
    pressures: tuple[Pressure, ...]


def bands(fish: Fish, fisheries: Fisheries, period: Period) -> Iterator[Band]:
    """Those in which any fish is caught, shortest first."""
    lengths = [cut.length_mm for cut in cuts_of(fisheries)]
    if np.any(fish.growth.t0 > fish.ages[0]):
        lengths.append(1e-100)  # growth starts at t0
    same_for_all = {0.0} | {float(mm) for mm in lengths if not np.ndim(mm) and 0 < mm < np.inf}
    edges = np.sort(np.broadcast_arrays(*same_for_all, *filter(np.ndim, lengths)), axis=0)
    edges = np.maximum(edges, 0).reshape(len(edges), -1)
    ages = [*fish.growth.age_at_length(edges), np.inf]
    for least_mm, first_age, last_age in zip(edges, ages, ages[1:], strict=False):
        pressures = []
        for fishing in fisheries:
            f = period.pick(fishing.f_at(least_mm, fish.ages))
            legal, gear = fishing.rule.is_legal_length(least_mm), fishing.rule.gear
            fate = fishing.rule.outcomes(legal)
            if f.any():
                pressures.append(Pressure(f, legal, fate.kept, fate.lost, gear, fishing.counted))
        if pressures and np.any(first_age < np.minimum(last_age, fish.ages[-1])):
            start = np.maximum(period.start, first_age)
            years = np.maximum(np.minimum(period.end, last_age) - start, 0)
            yield Band(start, years, tuple(pressures))


def survival(fish: Fish, fisheries: Fisheries, period: Period) -> Floats:
    """The chance of living through each period. It is much quicker than `survival_and_catch`."""
    m = period.pick(fish.m)
    hazard = m * (period.end - period.start)
    for band in bands(fish, fisheries, period):
        deadly = [pressure for pressure in band.pressures if pressure.deadly_f.any()]
        for pressure in deadly:
            hazard = hazard + pressure.deadly_f * _years_exposed(fish, band, pressure.gear)
    return np.asarray(np.exp(-hazard))


def _years_exposed(fish: Fish, band: Band, gear: GearCurve | None) -> Floats:
    if not gear:
        return band.years
    exposed = np.zeros((len(band.years), len(fish)))
    cells = _Cells.where(band.years > 0, exposed)
    growth, gear = take((fish.growth, gear), cells.fish)
    years = cells.pick(band.years)
    points, weights = gauss_points(_points_needed(fish.precision, growth.k * years))
    length_mm = growth.length_at(cells.pick(band.start) + points[:, None] * years)
    exposed.ravel()[cells.flat] = years * (weights @ selected(gear, length_mm))
    return exposed


def survival_and_catch(
    fish: Fish, fisheries: Fisheries, period: Period
) -> tuple[Floats, dict[str, Floats]]:
    """What a fish alive at the start of each period can expect of it: each of `CATCH`, and
    `natural_deaths`."""
    m, shape = period.pick(fish.m), (len(period.start), len(fish))
    fishing_hazard, killed = np.zeros(shape), np.zeros(shape)
    catch = {name: np.zeros(shape) for name in CATCH}
    for band in bands(fish, fisheries, period):
        fished = sum(pressure.f for pressure in band.pressures) * band.years > 0
        cells = _Cells.where(fished, killed)
        if not len(cells.flat):
            continue
        visit = _Visits.of(fish, band, m, cells)
        years_before = visit.start - cells.pick(period.start)
        alive = np.exp(-visit.m * years_before - fishing_hazard.ravel()[cells.flat])
        follow = _with_gear_curves if any(p.gear for p in visit.pressures) else _at_steady_rates
        hazard, exposures = follow(visit)
        fishing_hazard.ravel()[cells.flat] += hazard
        for pressure, (years, years_mm, years_g) in zip(visit.pressures, exposures, strict=True):
            caught = alive * pressure.f
            kept, lost = caught * pressure.kept, caught * pressure.lost
            killed.ravel()[cells.flat] += (kept + lost) * years
            amounts = (caught * years, kept * years, lost * years, kept * years_mm, kept * years_g)
            for name, amount in zip(CATCH, amounts, strict=True):
                if pressure.counted and amount.any():
                    catch[name].ravel()[cells.flat] += amount
    hazard = m * (period.end - period.start) + fishing_hazard
    natural_deaths = np.maximum(-np.expm1(-hazard) - killed, 0) * (m > 0)
    return np.exp(-hazard), catch | {"natural_deaths": natural_deaths}


@dataclass(frozen=True)
class _Cells:
    """Some of the periods of some of the fish."""

    flat: Integers
    row: Integers
    fish: Integers

    @classmethod
    def where(cls, chosen: Flags, like: Floats) -> "_Cells":
        flat = np.flatnonzero(np.broadcast_to(chosen, like.shape))
        row = flat // like.shape[1]
        return cls(flat, row, flat - row * like.shape[1])

    def pick(self, table: Floats) -> Floats:
        table = np.atleast_2d(table)
        if table.shape[1] == 1:
            return table[:, 0][self.row] if len(table) > 1 else table[0]
        return table.ravel()[self.flat if len(table) > 1 else self.fish]


@dataclass(frozen=True)
class _Visits:
    """A band's cells in one flat list."""

    precision: Precision
    growth: GrowthCurve
    weight: WeightCurve
    start: Floats
    years: Floats
    m: Floats
    pressures: tuple[Pressure, ...]

    @classmethod
    def of(cls, fish: Fish, band: Band, m: Floats, cells: _Cells) -> "_Visits":
        pick = cells.pick
        pressures = tuple(
            replace(
                p, f=pick(p.f), kept=pick(p.kept), lost=pick(p.lost), gear=take(p.gear, cells.fish)
            )
            for p in band.pressures
        )
        growth, weight = take((fish.growth, fish.weight), cells.fish)
        return cls(
            fish.precision, growth, weight, pick(band.start), pick(band.years), pick(m), pressures
        )


# The years that a fish can expect to be exposed to a fishery, and the same with each moment
# weighted by its length and by its weight. Times F, they give the catch.
_Exposure = tuple[Floats, Number, Number]


def _at_steady_rates(visit: _Visits) -> tuple[Floats, list[_Exposure]]:
    """The hazard from fishing, and the exposure to each fishery."""
    deadly_f = sum(pressure.deadly_f for pressure in visit.pressures)
    z = np.maximum(visit.m + deadly_f, 1e-200)
    lived = -np.expm1(-z * visit.years) / z
    lived_mm: Number = 0.0
    lived_g: Number = 0.0
    if any(pressure.kept.any() for pressure in visit.pressures):
        years = np.minimum(visit.years, ALL_DEAD / z)
        points, weights = gauss_points(
            _points_needed(visit.precision, (z + visit.growth.k) * years)
        )
        hazard = z * years
        for point, weight in zip(points, weights, strict=True):
            length_mm = visit.growth.length_at(visit.start + point * years)
            alive = weight * np.exp(-point * hazard)
            lived_mm += alive * length_mm
            lived_g += alive * visit.weight.weight_at(length_mm)
        lived_mm, lived_g = lived_mm * years, lived_g * years
    return deadly_f * visit.years, [(lived, lived_mm, lived_g)] * len(visit.pressures)


def _with_gear_curves(visit: _Visits) -> tuple[Floats, list[_Exposure]]:
    """F changes as the fish grows, so the hazard is an integral too."""
    steady_f = sum(pressure.deadly_f for pressure in visit.pressures if not pressure.gear)
    years = np.minimum(visit.years, ALL_DEAD / np.maximum(steady_f, 1e-200))
    highest_z = visit.m + sum(pressure.deadly_f for pressure in visit.pressures)
    points, weights = gauss_points(
        _points_needed(visit.precision, (highest_z + visit.growth.k) * years)
    )
    elapsed = points[:, None] * years
    length_mm = visit.growth.length_at(visit.start + elapsed)
    any_kept = any(pressure.kept.any() for pressure in visit.pressures)
    weight_g = visit.weight.weight_at(length_mm) if any_kept else 0.0
    gears = [selected(pressure.gear, length_mm) for pressure in visit.pressures]
    felt = years * sum(p.deadly_f * gear for p, gear in zip(visit.pressures, gears, strict=True))
    alive = np.exp(-visit.m * elapsed - _running_integral(len(points)) @ felt)
    exposures: list[_Exposure] = []
    for gear in gears:
        exposed = alive * gear * years
        exposures.append(
            (weights @ exposed, weights @ (exposed * length_mm), weights @ (exposed * weight_g))
        )
    return weights @ felt + steady_f * (visit.years - years), exposures


def _points_needed(precision: Precision, change: Floats) -> int:
    """Enough to follow the fall in numbers, and the growth."""
    more = 2.5 * np.sqrt(np.nan_to_num(np.max(change, initial=0)))
    return min(int(precision.least_points_in_time + more), 100)


@cache
def _running_integral(number: int) -> Floats:
    """Turns a function's values at the Gauss points into its integral from 0 to each of them."""
    points = 2 * gauss_points(number)[0] - 1
    basis = np.linalg.inv(legendre.legvander(points, number - 1))
    return np.asarray(legendre.legvander(points, number) @ legendre.legint(basis, lbnd=-1) / 2)
