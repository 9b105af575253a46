"""One case's replicates, paused wherever Python has a part: for harvest rules, and to list fish."""

import math
from collections import defaultdict

import numpy as np

from ibm.engine.bands import STEP_OF
from ibm.engine.contract import Columns, stacked
from ibm.engine.control import Decision, Manager, decide
from ibm.engine.jump.layout import BEFORE_SPAWNING, KEPT, SEASON, STEPS
from ibm.engine.stock import OutOfPages, SimulatedStock, Tallies, fish_id
from ibm.engine.survey import survey_table
from ibm.engine.tables import fish_table
from ibm.model.population import Population

ROUNDING_MARGIN = 1.001  # on the highest F, which the kernels hold in single precision


def pauses_until(population: Population) -> float:
    """The replicates below this number must be paused."""
    if population.survey or any(rule.control for rule in population.rules):
        return math.inf
    if population.years_listed(population.output.record_fish_at):
        return population.output.fish_replicates
    return 0


class PausedCase:
    """Takes a stock of one case through its replicates, from pause to pause.

    Attributes:
        managers: One for each period of a fishery that has a control rule.
        listed_rows: The rows of "fish" and "survey" from the replicates so far.
    """

    def __init__(self, stock: SimulatedStock) -> None:
        population = stock.population
        self.managers: list[Manager] = []
        self.listed_rows: dict[str, list[Columns]] = defaultdict(list)
        self._stock = stock
        self._fish: Columns = {}  # those alive at the start of a year that is being listed
        self._record_years = set(population.years_listed(population.output.record_fish_at))
        self._survey_years: set[int] = set()
        if population.survey:
            self._survey_years = set(population.years_listed(population.survey.years))

        self._decisions: dict[int, list[Decision]] = defaultdict(list)  # by their moment
        for period in stock.rulebook.periods[0]:
            rule = period.fishing.rule
            if not rule.control:
                continue
            manager = Manager(stock, period, rule.control)
            self.managers.append(manager)
            for year in period.years:
                year_seen = max(year - rule.control.delay_years, 1)
                moment = year_seen * STEPS + STEP_OF[rule.timing]
                self._decisions[moment].append(Decision(manager, year))

    def simulate(self, replicate: int, tallies: Tallies) -> None:
        """Simulate one replicate into `tallies`, and add its fish to `listed_rows`."""
        while True:
            try:
                new_rows = self._try_to_simulate(replicate, tallies)
                break
            except OutOfPages:  # starting again gives the same fish, and needs no copy
                self._stock.double_the_room()
        for name, rows in new_rows:
            self.listed_rows[name].append(rows)

    def _try_to_simulate(self, replicate: int, tallies: Tallies) -> list[tuple[str, Columns]]:
        """The replicate's listed rows, each lot with its table's name."""
        stock = self._stock
        stock.start(replicate, tallies)
        for manager in self.managers:
            manager.start()
        self._bound_the_risk()

        records_fish = replicate < stock.population.output.fish_replicates
        record_years = self._record_years if records_fish else set()
        listings: set[int] = set()  # the moments at which fish are listed: before each harvest
        for year in record_years | self._survey_years:
            listings.update(year * STEPS + step for step in STEP_OF.values())
        last_listing = max(listings, default=0)

        new_rows = []
        for moment in sorted(listings | set(self._decisions)):
            stock.state["keeps_every_fish"] = moment <= last_listing
            stock.advance(moment)
            if moment in self._decisions:
                decide(self._decisions[moment])
            if moment in listings:
                self._list_fish()
                if moment % STEPS == SEASON:  # the year's last pause
                    new_rows += self._rows_of_year(record_years)
                    self._fish = {}
        stock.finish()
        return new_rows

    def _bound_the_risk(self) -> None:
        """Tell the kernels the highest F that a fish can meet, whatever the managers decide.

        They need not store the fish that would survive even that.
        """
        stock = self._stock
        periods = stock.rulebook.periods[0]
        highest_f = np.zeros(len(stock.population.fisheries))
        for period in periods:
            for rates in period.fishing.rates:
                highest_f[period.fishery] = max(highest_f[period.fishery], rates.highest_f)
        largest_error = 1.0
        for manager in self.managers:
            largest_error = max(largest_error, max(manager.implementation_errors))
        stock.state["highest_f"] = ROUNDING_MARGIN * highest_f.sum() * largest_error
        stock.state["has_instants"] = any(period.fishing.rule.is_instant for period in periods)

    def _list_fish(self) -> None:
        """Before each harvest of a year: note the new fish, and those that it will take."""
        stock = self._stock
        population = stock.population
        step = stock.now % STEPS
        is_surveyed = stock.year in self._survey_years
        if step == BEFORE_SPAWNING:
            self._fish = _as_uncaught(stock.living(population.max_age, is_surveyed))
        elif step == SEASON and population.recruit_age == 0:
            recruits = _as_uncaught(stock.living(0, is_surveyed))
            self._fish = stacked([self._fish, recruits])

        samples_the_catch = (
            is_surveyed and population.survey and population.survey.source == "catch"
        )
        if step == BEFORE_SPAWNING or samples_the_catch:
            captures = stock.rehearse(stock.year)
            caught_ids = fish_id(captures["birth_year"], captures["sex"], captures["serial"])
            caught_rows = np.searchsorted(self._fish["fish_id"], caught_ids)
            if step == BEFORE_SPAWNING:
                self._fish["misses_spawning"][caught_rows] = True
            is_kept = captures["outcome"] == KEPT
            self._fish["kept_at_mm"][caught_rows[is_kept]] = captures["length_mm"][is_kept]

    def _rows_of_year(self, record_years: set[int]) -> list[tuple[str, Columns]]:
        """This year's rows of "fish" and "survey", from the fish that have been listed."""
        stock = self._stock
        population = stock.population
        rows = []
        if stock.year in record_years:
            rows.append(("fish", fish_table(population, stock.replicate, stock.year, self._fish)))
        if population.survey and stock.year in self._survey_years:
            rows.append(("survey", survey_table(stock, population.survey, self._fish)))
        return rows


def _as_uncaught(fish: Columns) -> Columns:
    """Listed fish, with room to note whether each misses spawning, and its length if it is kept."""
    count = len(fish["fish_id"])
    return fish | {
        "misses_spawning": np.zeros(count, bool),
        "kept_at_mm": np.full(count, np.nan, np.float32),
    }
