"""The rules of some cases, laid out in the records that the kernels read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ibm.arrays import Floats
from ibm.engine.bands import Band, Fishing, Gear, Rates, bands_of, steepness_per_mm
from ibm.engine.contract import Case
from ibm.engine.jump import layout
from ibm.engine.jump.layout import CERTAIN, SEXES, Record, World
from ibm.engine.life import steady_until
from ibm.model.fishery import GearCurve, Rule
from ibm.model.observation import PSD_COLUMNS
from ibm.model.population import Population

SIZE_CLASSES = ("stock_mm", *PSD_COLUMNS.values())


class Mark(NamedTuple):
    length_mm: float
    curve: GearCurve | None = None
    gravid_in: int = layout.COUNT

    @property
    def is_plain(self) -> bool:
        return self == Mark(self.length_mm)


@dataclass(frozen=True)
class Period:
    """The years in which one fishery keeps to one rule."""

    fishery: int
    years: range
    fishing: Fishing

    def rows(self, rates: Floats) -> Floats:
        """Its F by age: a row for each year if a control rule sets it, or else only one."""
        place = self.fishing.rates[0]
        first = place.row + place.rows_a_year * self.years.start
        return rates[first : first + (len(self.years) if place.rows_a_year else 1)]


@dataclass
class Rulebook:
    """Cases are added one by one, and share the lengths and marks that they have in common."""

    population: Population  # any of the cases'
    cycles: int  # the most that either sex has
    fisheries: int  # the most that any case has
    periods: list[list[Period]] = field(default_factory=list)  # by case, from year 1
    shortest_at_risk_mm: list[float] = field(default_factory=lambda: [math.inf] * SEXES)

    def __post_init__(self) -> None:
        self._rows: dict[str, list[tuple[object, ...]]] = {
            name: [] for name in ("regimes", "bands", "gears", "exposures", "marks")
        }
        self._rates: list[Floats] = []
        self._edges: dict[float, int] = {}
        self._columns: dict[Mark, int] = {}
        self._shared_marks: list[set[Mark]] = [set() for _ in range(SEXES)]
        self.sizes_mm = sorted(set(self.population.output.lengths_of_interest_mm))
        self.catch_column = layout.LEAVING + layout.CYCLE_WIDTH * (self.cycles + 1)
        self.big_catch_column = self.catch_column + 4 * layout.OUTCOMES * self.fisheries
        self.ledger_width = self.big_catch_column + 4 * math.ceil(len(self.sizes_mm) / 4)

    def add(self, case: Case, record: Record, calendar: Record) -> None:
        """Also fills in the case's record, and the regimes of its calendar."""
        population, end = case.population, case.population.years + 1
        lengths_mm = [*self.sizes_mm, *population.size_classes_mm.values()]
        marks = [{Mark(mm) for mm in lengths_mm} for _ in range(SEXES)]
        periods = []
        for place, fishery in enumerate(population.fisheries):
            changes = [(0, case.constants.start_rules[place])]
            changes += [(year, rule) for year, rule in fishery.changes if year < end]
            for (first, rule), (last, _) in zip(changes, [*changes[1:], (end, None)], strict=True):
                years = range(first, last)
                periods.append(Period(place, years, self._fishing(population, rule, years)))
        firsts = sorted({period.years.start for period in periods})
        for first, last in zip(firsts, [*firsts[1:], end], strict=True):
            in_force = [period.fishing for period in periods if first in period.years]
            calendar["regime"][first:last] = self._add_regime(in_force, marks)
            calendar["regime_ends"][first:last] = last
        for sex in range(SEXES):
            record["marks"][sex] = self._add_marks(marks[sex])
            self._shared_marks[sex] |= marks[sex]
        record["only_plain_marks"] = all(mark.is_plain for some in marks for mark in some)
        self.periods.append(periods)

    def written_into(self, world: World) -> World:
        stock, classes_mm = world.stock[0], self.population.size_classes_mm
        stock["shared_marks"] = [self._add_marks(marks) for marks in self._shared_marks]
        stock["catch_column"], stock["big_catch_column"] = self.catch_column, self.big_catch_column
        stock["lowest_edge"] = [self._edge(mm) for mm in self.shortest_at_risk_mm]
        stock["size_class_columns"] = [
            self._column(Mark(classes_mm[name])) if name in classes_mm else 0
            for name in SIZE_CLASSES
        ]
        edges = layout.records(layout.EDGE, len(self._edges))
        edges["length_mm"] = list(self._edges)
        # The kernels leave these as they are for the lengths of 0 and infinity.
        edges["earliest"] = np.where(edges["length_mm"] == 0, -np.inf, np.inf)
        edges["reached_at"] = edges["earliest"][:, None]
        return world._replace(
            **{
                name: np.array(rows, getattr(world, name).dtype)
                for name, rows in self._rows.items()
            },
            edges=edges,
            sizes=np.array([(mm, self._column(Mark(mm))) for mm in self.sizes_mm], layout.SIZE),
            rates=np.array(self._rates),
        )

    def _fishing(self, population: Population, rule: Rule, years: range) -> Fishing:
        rates = []
        for zone in rule.zones:
            f = np.zeros(population.max_age + 1)
            f[population.recruit_age :] = np.minimum(
                population.fishing_rate(rule, zone.rate), CERTAIN
            )
            if rule.control:
                rates.append(Rates(len(self._rates) - years.start, 1, f.max()))
                self._rates += [f] * len(years)
            else:
                rates.append(Rates(len(self._rates), 0, f.max()))
                self._rates.append(f)
        return Fishing(rule, tuple(rates))

    def _add_regime(self, fisheries: Sequence[Fishing], marks: list[set[Mark]]) -> int:
        bands, exposures = self._rows["bands"], self._rows["exposures"]
        band_ranges, exposure_ranges, rows, can_jump = [], [], set(), True
        for sex in range(SEXES):
            first_band, first_exposure = len(bands), len(exposures)
            for band in bands_of(fisheries, sex):
                self._add_band(band, marks[sex])
                if band.gears[0].followed:
                    self.shortest_at_risk_mm[sex] = min(self.shortest_at_risk_mm[sex], band.low_mm)
                    rows |= {gear.rates.row for gear in band.gears}
                    can_jump &= band.step == layout.SEASON and band.who == layout.EVERY_FISH
                    can_jump &= not any(gear.rates.rows_a_year for gear in band.gears)
            band_ranges.append((first_band, len(bands)))
            exposure_ranges.append((first_exposure, len(exposures)))

        until = np.zeros(layout.AGES, np.uint8)  # a year at a time
        if not rows:
            until[:] = layout.AGES - 1
        elif can_jump:
            f = np.array([self._rates[row] for row in rows])
            until[: f.shape[1]] = steady_until(f)
        self._rows["regimes"].append((band_ranges, exposure_ranges, until))
        return len(self._rows["regimes"]) - 1

    def _add_band(self, band: Band, marks: set[Mark]) -> None:
        gears, first_gear = self._rows["gears"], len(self._rows["gears"])
        for gear in band.gears:
            if gear.followed < 1:
                self._add_exposures(band, gear, marks)
            rates, fatal = gear.rates, sum(gear.shares[: layout.STRIPPED])
            # The last is exactly 1, unless harmless captures are followed too.
            below = [share / (gear.followed or 1) for share in accumulate(gear.shares)]
            place = gear.fishery, rates.row, rates.rows_a_year
            gears.append((*place, *_curve(gear.curve), gear.followed, fatal, below))
        followed = [gear for gear in band.gears if gear.followed]
        by_chance = len(followed) > 1 or any(
            gear.curve or gear.shares[layout.KEPT] < gear.followed for gear in followed
        )
        low, high = (self._edge(mm) if followed else 0 for mm in (band.low_mm, band.high_mm))
        row = band.step, band.who, low, high, (first_gear, len(gears)), by_chance
        self._rows["bands"].append(row)

    def _add_exposures(self, band: Band, gear: Gear, marks: set[Mark]) -> None:
        """For the band and the gear that are added next."""
        place = len(self._rows["bands"]), len(self._rows["gears"])
        terms = {
            layout.EVERY_FISH: [(layout.COUNT, 1)],
            layout.GRAVID: [(band.step, 1)],
            layout.NOT_GRAVID: [(layout.COUNT, 1), (band.step, -1)],  # all, less the gravid
        }[band.who]
        for size, size_mm in enumerate([0.0, *self.sizes_mm]):
            for gravid_in, sign in terms if size_mm < band.high_mm else ():
                columns = []
                for mm in (max(band.low_mm, size_mm), band.high_mm):
                    mark = Mark(mm, gear.curve, gravid_in)
                    columns.append(0 if mark == Mark(0) else self._column(mark))
                    marks |= {mark} if columns[-1] else set()
                gravid_only = gravid_in != layout.COUNT
                self._rows["exposures"].append((*place, *columns, gravid_only, sign, size))

    def _add_marks(self, marks: set[Mark]) -> tuple[int, int]:
        rows = self._rows["marks"]
        for mark in sorted(marks, key=lambda mark: (not mark.is_plain, mark.length_mm)):
            place = self._column(mark), self._edge(mark.length_mm)
            rows.append((*place, mark.length_mm, *_curve(mark.curve), mark.gravid_in))
        return len(rows) - len(marks), len(rows)

    def _edge(self, length_mm: float) -> int:
        return self._edges.setdefault(length_mm, len(self._edges))

    def _column(self, mark: Mark) -> int:
        if mark not in self._columns:
            self._columns[mark] = self.ledger_width
            by_cycle = mark.gravid_in != layout.COUNT
            self.ledger_width += layout.MARK_WIDTH * (self.cycles + 1 if by_cycle else 1)
        return self._columns[mark]


def _curve(curve: GearCurve | None) -> tuple[int, float, float]:
    if not curve:
        return layout.KNIFE_EDGE, 0.0, 0.0
    model = layout.LOGISTIC if curve.model == "logistic" else layout.DOME
    return model, curve.middle_mm, steepness_per_mm(curve)


def applied_f(population: Population, periods: Sequence[Period], rates: Floats) -> Floats:
    """Year - 1 × fishery. It is NaN where it varies by age or zone."""
    f = np.zeros((population.years + 1, len(population.fisheries)))
    for period in periods:
        rule = period.fishing.rule
        fished = period.rows(rates)[:, max(rule.min_age, population.recruit_age) : rule.max_age + 1]
        level: Floats | float = 0.0
        if rule.has_zones:
            level = np.nan
        elif fished.size:
            level = np.where((fished == fished[:, :1]).all(axis=1), fished[:, 0], np.nan)
        f[period.years.start : period.years.stop, period.fishery] = level
    return f[1:]
