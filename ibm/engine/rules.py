"""The rules of some cases, laid out in the records that the kernels read.

`jump/layout.py` lists each record's fields. A row is written here as a tuple in that order.

| Word | Is |
|---|---|
| regime | All the fisheries' rules in a stretch of years in which none changes |
| edge | A length whose crossing the kernels work out for each fish |
| ledger | A cohort's sums, by the age at which its fish leave |
| length counter | Columns of a ledger that count the fish below a length. The kernels say "mark" |
| exposure | The fish between two length counters, whom a gear catches and puts back unharmed |
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from ibm.arrays import Floats
from ibm.engine.bands import (
    GearInBand,
    LengthBand,
    RateRows,
    RuleWithRates,
    bands_of,
    steepness_per_mm,
)
from ibm.engine.contract import Case
from ibm.engine.jump import layout
from ibm.engine.jump.layout import CERTAIN, SEXES, Record, World
from ibm.engine.life import steady_until
from ibm.model.fishery import GearCurve, Rule
from ibm.model.observation import SIZE_CLASSES
from ibm.model.population import Population

COLUMN_GROUP = 4  # a ledger's columns come in fours
GRAVID_OR_NOT = layout.COUNT  # as a length counter's `gravid_in`: every fish counts

RecordRow: TypeAlias = tuple[object, ...]


class LengthCounter(NamedTuple):
    """A count of the fish below a length, and of the time that they spend there.

    Attributes:
        length_mm: That length.
        curve: If it is given, only the fish that this gear reaches count.
        gravid_in: If it is a step of fishing, only the fish that are gravid in it count.
    """

    length_mm: float
    curve: GearCurve | None = None
    gravid_in: int = GRAVID_OR_NOT

    @property
    def is_plain(self) -> bool:
        """Whether it counts every fish below its length."""
        return self.curve is None and self.gravid_in == GRAVID_OR_NOT


@dataclass(frozen=True)
class RulePeriod:
    """The years in which one fishery keeps to one rule.

    Attributes:
        fishery: Its number.
        years: Those years. Year 0 stands for all before the first.
        fishing: The rule, with its rates.
    """

    fishery: int
    years: range
    fishing: RuleWithRates

    def f_by_age(self, rates: Floats) -> Floats:
        """Its rows of `World.rates`: one for each year if a control rule sets F, or else one."""
        rows = self.fishing.rates[0]
        first_row = rows.row + rows.rows_a_year * self.years.start
        row_count = len(self.years) if rows.rows_a_year else 1
        return rates[first_row : first_row + row_count]


class Rulebook:
    """The rules of cases whose fish are born alike. They share the lengths they have in common.

    Attributes:
        fisheries: The most that any case has.
        periods: For each case that has been added, the periods of all its fisheries.
        ledger_width: The columns that a ledger needs so far.
    """

    def __init__(self, population: Population, cycles: int, fisheries: int) -> None:
        """`population` is any of the cases', and `cycles` the most that either sex has."""
        self.fisheries = fisheries
        self.periods: list[list[RulePeriod]] = []
        self._cycles = cycles
        self._size_classes_mm = population.size_classes_mm
        self._lengths_of_interest_mm = sorted(set(population.output.lengths_of_interest_mm))
        self._shortest_at_risk_mm = [math.inf] * SEXES

        self._regimes: list[RecordRow] = []
        self._bands: list[RecordRow] = []
        self._gears: list[RecordRow] = []
        self._exposures: list[RecordRow] = []
        self._counters: list[RecordRow] = []
        self._rates: list[Floats] = []
        self._edge_numbers: dict[float, int] = {}  # by length in mm
        self._counter_columns: dict[LengthCounter, int] = {}
        self._counters_of_all_cases: list[set[LengthCounter]] = [set() for _ in range(SEXES)]

        # A ledger has the spawning cycles, the catch, the catch of big fish, and then the counters.
        self._catch_column = layout.LEAVING + layout.CYCLE_WIDTH * (cycles + 1)
        self._big_catch_column = self._catch_column + COLUMN_GROUP * layout.OUTCOMES * fisheries
        big_catch_groups = math.ceil(len(self._lengths_of_interest_mm) / COLUMN_GROUP)
        self.ledger_width = self._big_catch_column + COLUMN_GROUP * big_catch_groups

    def add(self, case: Case, record: Record, calendar: Record) -> None:
        """Add a case's rules, and point its own record and its calendar to them."""
        periods = self._add_periods(case)
        self.periods.append(periods)
        counted_mm = [*self._lengths_of_interest_mm, *case.population.size_classes_mm.values()]
        plain_counters = {LengthCounter(length_mm) for length_mm in counted_mm}
        counters_by_sex = [set(plain_counters) for _ in range(SEXES)]

        years_of_change = sorted({period.years.start for period in periods})
        for first_year, end_year in pairwise([*years_of_change, case.population.years + 1]):
            in_force = [period.fishing for period in periods if first_year in period.years]
            calendar["regime"][first_year:end_year] = self._add_regime(in_force, counters_by_sex)
            calendar["regime_ends"][first_year:end_year] = end_year

        all_are_plain = True
        for sex, counters in enumerate(counters_by_sex):
            record["marks"][sex] = self._add_counters(counters)
            self._counters_of_all_cases[sex] |= counters
            all_are_plain &= all(counter.is_plain for counter in counters)
        record["only_plain_marks"] = all_are_plain

    def written_into(self, world: World) -> World:
        """The world with these rules in it, once every case has been added."""
        stock = world.stock[0]
        for sex, counters in enumerate(self._counters_of_all_cases):
            stock["shared_marks"][sex] = self._add_counters(counters)
        stock["catch_column"] = self._catch_column
        stock["big_catch_column"] = self._big_catch_column
        stock["lowest_edge"] = [self._edge(length_mm) for length_mm in self._shortest_at_risk_mm]
        for position, name in enumerate(SIZE_CLASSES):
            if name in self._size_classes_mm:
                counter = LengthCounter(self._size_classes_mm[name])
                stock["size_class_columns"][position] = self._column(counter)
        sizes = []
        for length_mm in self._lengths_of_interest_mm:
            sizes.append((length_mm, self._column(LengthCounter(length_mm))))

        edges = layout.records(layout.EDGE, len(self._edge_numbers))
        edges["length_mm"] = list(self._edge_numbers)
        # The kernels leave these as they are for the lengths of 0 and infinity.
        edges["earliest"] = np.where(edges["length_mm"] == 0, -np.inf, np.inf)
        edges["reached_at"] = edges["earliest"][:, None]
        return world._replace(
            regimes=np.array(self._regimes, layout.REGIME),
            bands=np.array(self._bands, layout.BAND),
            gears=np.array(self._gears, layout.GEAR),
            exposures=np.array(self._exposures, layout.EXPOSURE),
            marks=np.array(self._counters, layout.MARK),
            edges=edges,
            sizes=np.array(sizes, layout.SIZE),
            rates=np.array(self._rates),
        )

    def _add_periods(self, case: Case) -> list[RulePeriod]:
        """Each fishery's rules in turn, from the one before year 1 to the run's last."""
        population = case.population
        periods = []
        for number, fishery in enumerate(population.fisheries):
            rule = case.constants.start_rules[number]
            first_year = 0
            for year_of_change, next_rule in fishery.changes:
                if year_of_change > population.years:
                    break
                years = range(first_year, year_of_change)
                periods.append(RulePeriod(number, years, self._add_rates(population, rule, years)))
                rule = next_rule
                first_year = year_of_change
            years = range(first_year, population.years + 1)
            periods.append(RulePeriod(number, years, self._add_rates(population, rule, years)))
        return periods

    def _add_rates(self, population: Population, rule: Rule, years: range) -> RuleWithRates:
        """Add each zone's F by age. Under a control rule each year gets a row of its own."""
        rates = []
        for zone in rule.zones:
            f = np.zeros(population.max_age + 1)
            f_of_stock = population.fishing_rate(rule, zone.rate)
            f[population.recruit_age :] = np.minimum(f_of_stock, CERTAIN)
            next_row = len(self._rates)
            if rule.control:
                rates.append(RateRows(next_row - years.start, rows_a_year=1, highest_f=f.max()))
                self._rates += [f] * len(years)
            else:
                rates.append(RateRows(next_row, rows_a_year=0, highest_f=f.max()))
                self._rates.append(f)
        return RuleWithRates(rule, tuple(rates))

    def _add_regime(
        self, fisheries: Sequence[RuleWithRates], counters_by_sex: list[set[LengthCounter]]
    ) -> int:
        """Add the rules that are in force together, and give their regime's number.

        The length counters that they need are added to `counters_by_sex`.
        """
        band_ranges = []
        exposure_ranges = []
        harmful_bands = []
        for sex in range(SEXES):
            first_band = len(self._bands)
            first_exposure = len(self._exposures)
            for band in bands_of(fisheries, sex):
                self._add_band(band, counters_by_sex[sex])
                if band.gears[0].followed:
                    harmful_bands.append(band)
                    shortest_mm = min(self._shortest_at_risk_mm[sex], band.low_mm)
                    self._shortest_at_risk_mm[sex] = shortest_mm
            band_ranges.append((first_band, len(self._bands)))
            exposure_ranges.append((first_exposure, len(self._exposures)))
        self._regimes.append((band_ranges, exposure_ranges, self._same_hazard_until(harmful_bands)))
        return len(self._regimes) - 1

    def _same_hazard_until(self, harmful_bands: list[LengthBand]) -> Record:
        """For each age, the age to which a fish can jump at once. 0 means a year at a time."""
        until = np.zeros(layout.AGES, np.uint8)
        if not harmful_bands:
            until[:] = layout.AGES - 1
            return until
        rate_rows = set()
        for band in harmful_bands:
            if band.step != layout.SEASON or band.who != layout.EVERY_FISH:
                return until
            for gear in band.gears:
                if gear.rates.rows_a_year:
                    return until
                rate_rows.add(gear.rates.row)
        f = np.array([self._rates[row] for row in rate_rows])
        until[: f.shape[1]] = steady_until(f)
        return until

    def _add_band(self, band: LengthBand, counters: set[LengthCounter]) -> None:
        first_gear = len(self._gears)
        for gear in band.gears:
            if gear.followed < 1:
                self._add_exposures(band, gear, counters)
            self._gears.append(_gear_row(gear))
        gear_range = (first_gear, len(self._gears))

        followed_gears = [gear for gear in band.gears if gear.followed]
        low_edge = 0
        high_edge = 0
        if followed_gears:
            low_edge = self._edge(band.low_mm)
            high_edge = self._edge(band.high_mm)
        may_not_keep = any(
            gear.curve or gear.shares.kept < gear.followed for gear in followed_gears
        )
        ends_by_chance = len(followed_gears) > 1 or may_not_keep
        self._bands.append((band.step, band.who, low_edge, high_edge, gear_range, ends_by_chance))

    def _add_exposures(
        self, band: LengthBand, gear: GearInBand, counters: set[LengthCounter]
    ) -> None:
        """Add the fish open to harmless capture, for the band and the gear that are added next.

        That is done for all lengths, and again from each length of interest.
        """
        band_number = len(self._bands)
        gear_number = len(self._gears)
        for size, from_mm in enumerate([0.0, *self._lengths_of_interest_mm]):
            if from_mm >= band.high_mm:
                continue
            for gravid_in, sign in _counts_that_make_up(band):
                low = LengthCounter(max(band.low_mm, from_mm), gear.curve, gravid_in)
                high = LengthCounter(band.high_mm, gear.curve, gravid_in)
                low_column = self._column_if_needed(low, counters)
                high_column = self._column_if_needed(high, counters)
                gravid_only = gravid_in != GRAVID_OR_NOT
                self._exposures.append(
                    (band_number, gear_number, low_column, high_column, gravid_only, sign, size)
                )

    def _column_if_needed(self, counter: LengthCounter, counters: set[LengthCounter]) -> int:
        """A counter's column, once it is among `counters`. No fish is below 0 mm: that gets 0."""
        if counter.length_mm == 0 and counter.is_plain:
            return 0
        counters.add(counter)
        return self._column(counter)

    def _add_counters(self, counters: set[LengthCounter]) -> tuple[int, int]:
        """Add a row for each, the plain ones first, and give the range of those rows."""
        first_row = len(self._counters)
        in_order = sorted(counters, key=lambda counter: (not counter.is_plain, counter.length_mm))
        for counter in in_order:
            column = self._column(counter)
            edge = self._edge(counter.length_mm)
            shape, middle_mm, steepness = _selectivity_fields(counter.curve)
            self._counters.append(
                (column, edge, counter.length_mm, shape, middle_mm, steepness, counter.gravid_in)
            )
        return first_row, len(self._counters)

    def _edge(self, length_mm: float) -> int:
        """The number of the edge at this length, which is added if it is new."""
        return self._edge_numbers.setdefault(length_mm, len(self._edge_numbers))

    def _column(self, counter: LengthCounter) -> int:
        """A counter's first column in a ledger, which is widened if the counter is new."""
        if counter not in self._counter_columns:
            self._counter_columns[counter] = self.ledger_width
            if counter.gravid_in == GRAVID_OR_NOT:
                self.ledger_width += layout.MARK_WIDTH
            else:  # the immature and each cycle are counted apart
                self.ledger_width += layout.MARK_WIDTH * (self._cycles + 1)
        return self._counter_columns[counter]


def _counts_that_make_up(band: LengthBand) -> list[tuple[int, int]]:
    """A band's fish as a sum of counts: each count's `gravid_in`, and its sign."""
    if band.who == layout.EVERY_FISH:
        return [(GRAVID_OR_NOT, 1)]
    if band.who == layout.GRAVID:
        return [(band.step, 1)]
    return [(GRAVID_OR_NOT, 1), (band.step, -1)]  # all, less the gravid


def _gear_row(gear: GearInBand) -> RecordRow:
    shape, middle_mm, steepness = _selectivity_fields(gear.curve)
    # The last is exactly 1, unless harmless captures are followed too.
    outcome_below = [share / (gear.followed or 1) for share in accumulate(gear.shares)]
    return (
        gear.fishery,
        gear.rates.row,
        gear.rates.rows_a_year,
        shape,
        middle_mm,
        steepness,
        gear.followed,
        gear.shares.fatal,
        outcome_below,
    )


def _selectivity_fields(curve: GearCurve | None) -> tuple[int, float, float]:
    """The kernels' number for a gear's shape, its middle in mm, and its steepness per mm."""
    if curve is None:
        return layout.KNIFE_EDGE, 0.0, 0.0
    shape = layout.LOGISTIC if curve.model == "logistic" else layout.DOME
    return shape, curve.middle_mm, steepness_per_mm(curve)


def applied_f(population: Population, periods: Sequence[RulePeriod], rates: Floats) -> Floats:
    """The F that was applied, with a row a year and a column a fishery.

    It is NaN where it varies by age or zone.
    """
    f = np.zeros((population.years + 1, len(population.fisheries)))
    for period in periods:
        rule = period.fishing.rule
        years = slice(period.years.start, period.years.stop)
        youngest_fished = max(rule.min_age, population.recruit_age)
        f_by_age = period.f_by_age(rates)[:, youngest_fished : rule.max_age + 1]
        if rule.has_zones:
            f[years, period.fishery] = np.nan
        elif f_by_age.size:
            is_same_at_all_ages = (f_by_age == f_by_age[:, :1]).all(axis=1)
            f[years, period.fishery] = np.where(is_same_at_all_ages, f_by_age[:, 0], np.nan)
    return f[1:]  # without year 0
