"""One replicate's fish, and the handle by which Python moves them through the years."""

import copy
import threading

import numpy as np

from ibm.engine.contract import Constants, Stopped, Table
from ibm.engine.kernel import layout
from ibm.engine.kernel.draws import first_draws
from ibm.engine.kernel.layout import NO_PAGE, SLOTS, STEPS, TALLIES
from ibm.engine.kernel.year import advance
from ibm.engine.life import calendar_of, life_of
from ibm.engine.rules import Regulation
from ibm.scenario import Population
from ibm.scenario.values import MAX_AGE


class Outgrown(Exception):
    """The pages are too few for a stock of this many fish."""


class Stock:
    def __init__(
        self, population: Population, constants: Constants, seed: int, stop: threading.Event | None
    ) -> None:
        self.population, self.constants, self.seed, self.stop = population, constants, seed, stop
        self.life, self.calendar = life_of(population, constants), calendar_of(population)
        self.state = layout.records(layout.STOCK)[0]
        self.work = layout.records(layout.WORK)[0]
        self.pages = layout.records(layout.PAGE, 0)
        self.ages = self.life["max_age"] + 1

    def start(self, replicate: int) -> None:
        """Empty. The first cohort to recruit will be the oldest in year 1."""
        state = self.state
        state["seed"], state["replicate"] = self.seed, replicate
        state["next_birth_year"] = 1 - self.life["max_age"]
        state["first_page"] = state["free_page"] = NO_PAGE
        state["pages_touched"] = state["fish_wanted"] = state["deviation"] = 0
        self.work["tally"][: self.ages] = 0
        self.replicate = replicate
        self.now = 0
        self.annual = np.zeros((self.population.years, TALLIES))
        self.by_age = np.zeros((self.calendar["ages_row"].max() + 1, self.ages, TALLIES))

    @property
    def year(self) -> int:
        return self.now // STEPS

    @property
    def totals(self) -> np.ndarray:
        """This year's tallies so far."""
        return self.annual[self.year - 1]

    def advance(self, until: int, regulation: Regulation) -> None:
        fixed = self.work, self.life, regulation.rule, regulation.bands, self.calendar
        done = False
        while not done:
            if self.stop and self.stop.is_set():
                raise Stopped
            done = advance(until, self.state, self.pages, *fixed, self.annual, self.by_age)
            if self.state["fish_wanted"]:
                raise Outgrown(self.state["fish_wanted"])
        self.now = until

    def trial(self, regulation: Regulation) -> np.ndarray:
        """This year's tallies if the next step were taken under this regulation."""
        twin = copy.copy(self)
        twin.state = np.array([self.state])[0]
        twin.pages = self.touched_pages().view(np.uint8).copy().view(layout.PAGE)
        twin.annual, twin.by_age = self.annual.copy(), self.by_age.copy()
        twin.advance(self.now + 1, regulation)
        return twin.totals

    def fish(self, chosen: np.ndarray) -> Table:
        """The columns of the fish in the chosen slots, in the order of their ids."""
        pages = self.touched_pages()
        slots = np.nonzero(chosen)
        birth_year = pages["birth_year"][slots[0]]
        lifespan, serial = (pages[name][slots].astype(np.int64) for name in ("lifespan", "serial"))
        fish_id = (birth_year + MAX_AGE) << 38 | lifespan << 30 | serial  # exact as a float too
        order = np.argsort(fish_id)
        slots = slots[0][order], slots[1][order]
        table = {name: pages[name][slots] for name in layout.FISH_COLUMNS}
        where = {"page": slots[0], "slot": slots[1]}
        return table | where | {"fish_id": fish_id[order], "age": self.year - birth_year[order]}

    def slots(self) -> Table:
        """Every column as pages × slots, with `age`, and `counted`: alive as this year began."""
        pages = self.touched_pages()
        age = self.year - pages["birth_year"][:, None]
        in_use = np.arange(SLOTS) < pages["used"][:, None]
        counted = in_use & (pages["caught_at"] >= age.astype(np.uint8))
        return {name: pages[name] for name in layout.FISH_COLUMNS} | {
            "age": age,
            "counted": counted,
        }

    def draws(self, purpose: int) -> np.ndarray:
        """Each fish's own uniform for a purpose this year, as pages × slots."""
        uniforms = np.full((len(self.touched_pages()), SLOTS), 0.5, np.float32)
        first_draws(self.state, self.touched_pages(), purpose, self.year, self.work, uniforms)
        return uniforms

    def generator(self, purpose: int, year: int) -> np.random.Generator:
        """For what people do, not fish: a stream for each purpose and year."""
        key = np.array([self.seed, self.replicate], np.uint64)
        return np.random.Generator(np.random.Philox(key=key, counter=[0, 0, year, purpose]))

    def touched_pages(self) -> np.ndarray:
        return self.pages[: self.state["pages_touched"]]
