"""One case's replicate, paused wherever Python has a part: for harvest rules, and to list fish."""

from collections import defaultdict

import numpy as np

from ibm.engine.bands import STEP_OF
from ibm.engine.contract import Columns
from ibm.engine.control import Manager, decide
from ibm.engine.jump.layout import BEFORE_SPAWNING, KEPT, SEASON, STEPS
from ibm.engine.stock import OutOfPages, Stock, Tallies, fish_id
from ibm.engine.survey import survey_table
from ibm.engine.tables import fish_table, joined
from ibm.model.population import Population


def pauses_until(population: Population) -> float:
    """The replicates below this number must be paused."""
    if population.survey or any(rule.control for rule in population.rules):
        return np.inf
    output = population.output
    return output.fish_replicates if population.years_listed(output.record_fish_at) else 0


class History:
    def __init__(self, stock: Stock) -> None:
        population = stock.population
        self.stock = stock
        self.samples: dict[str, list[Columns]] = defaultdict(list)
        self.fish: Columns = {}  # those alive at the start of a year that is being listed
        self.managers = [
            Manager(stock, period, period.fishing.rule.control)
            for period in stock.rulebook.periods[0]
            if period.fishing.rule.control
        ]
        self.decisions: dict[int, list[tuple[Manager, int]]] = defaultdict(list)  # by step
        for manager in self.managers:
            for year in manager.period.years:
                looks = max(year - manager.control.delay_years, 1)
                self.decisions[looks * STEPS + STEP_OF[manager.rule.timing]].append((manager, year))
        survey = population.survey
        self.survey_years = set(population.years_listed(survey.years) if survey else ())
        self.record_years = set(population.years_listed(population.output.record_fish_at))

    def live(self, replicate: int, tallies: Tallies) -> None:
        while True:
            try:
                samples = self._live(replicate, tallies)
                break
            except OutOfPages:  # starting again gives the same fish, and needs no copy
                self.stock.double_the_room()
        for name, table in samples:
            self.samples[name].append(table)

    def _live(self, replicate: int, tallies: Tallies) -> list[tuple[str, Columns]]:
        stock, population, samples = self.stock, self.stock.population, []
        stock.start(replicate, tallies)
        for manager in self.managers:
            manager.start()
        self._bound_the_risk()
        recorded = self.record_years if replicate < population.output.fish_replicates else set()
        listed = recorded | self.survey_years
        listings = {year * STEPS + step for year in listed for step in STEP_OF.values()}
        last_listing = max(listings, default=0)
        for pause in sorted(listings | set(self.decisions)):
            stock.state["keeps_every_fish"] = pause <= last_listing
            stock.advance(pause)
            if pause in self.decisions:
                decide(self.decisions[pause])
            if pause in listings:
                self._list_fish()
            if pause in listings and pause % STEPS == SEASON:
                if stock.year in recorded:
                    samples.append(
                        ("fish", fish_table(population, replicate, stock.year, self.fish))
                    )
                if population.survey and stock.year in self.survey_years:
                    samples.append(("survey", survey_table(stock, population.survey, self.fish)))
                self.fish = {}
        stock.advance((population.years + 1) * STEPS)
        return samples

    def _bound_the_risk(self) -> None:
        """No fish can meet a higher F than this, whatever the managers decide."""
        periods, errors = self.stock.rulebook.periods[0], [1.0]
        highest = np.zeros(len(self.stock.population.fisheries))
        for period in periods:
            own = max(rates.highest_f for rates in period.fishing.rates)
            highest[period.fishery] = max(highest[period.fishery], own)
        errors += [max(manager.applied) for manager in self.managers]
        self.stock.state["highest_f"] = 1.001 * highest.sum() * max(errors)  # against rounding
        self.stock.state["has_instants"] = any(one.fishing.rule.is_instant for one in periods)

    def _list_fish(self) -> None:
        """Before each harvest of a year: note the new fish, and what will befall them all."""
        stock, survey = self.stock, self.stock.population.survey
        step, is_surveyed = stock.now % STEPS, stock.year in self.survey_years
        if step == BEFORE_SPAWNING:
            self.fish = _uncaught(stock.living(stock.population.max_age, is_surveyed))
        elif step == SEASON and stock.population.recruit_age == 0:
            self.fish = joined([self.fish, _uncaught(stock.living(0, is_surveyed))])
        if step == BEFORE_SPAWNING or (survey and is_surveyed and survey.source == "catch"):
            captures = stock.rehearse(stock.year)
            ids = fish_id(captures["birth_year"], captures["sex"], captures["serial"])
            places = np.searchsorted(self.fish["fish_id"], np.asarray(ids))
            kept = captures["outcome"] == KEPT
            self.fish["misses_spawning"][places] |= step == BEFORE_SPAWNING
            self.fish["kept_at_mm"][places[kept]] = captures["length_mm"][kept]


def _uncaught(fish: Columns) -> Columns:
    count = len(fish["fish_id"])
    kept_at_mm = np.full(count, np.nan, np.float32)
    return fish | {"misses_spawning": np.zeros(count, bool), "kept_at_mm": kept_at_mm}
