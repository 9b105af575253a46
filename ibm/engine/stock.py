"""The fish of some cases that are born alike, and the handle by which Python moves them on."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ibm.arrays import Floats
from ibm.engine.contract import Case, Columns, Stopped
from ibm.engine.jump import layout
from ibm.engine.jump.cohorts import advance
from ibm.engine.jump.draws import SURVEY, first_draws
from ibm.engine.jump.layout import NO_PAGE, SEXES, SLOTS, STEPS, Record
from ibm.engine.life import is_heritable, lives_of, set_calendar, set_recruitment
from ibm.engine.rules import Rulebook
from ibm.engine.size import MAX_FISH, pages_needed
from ibm.errors import InputError
from ibm.model.curves import MAX_AGE

LISTED_COLUMNS = ("linf_mm", "k", "mature_age", "first_spawning", "interval")


class OutOfPages(Exception):
    """More fish must be stored than there is room for."""


class Tallies(NamedTuple):
    """The arrays of `World` that a replicate fills."""

    annual: Floats
    catch: Floats
    recruits: Floats
    by_age: Floats


class Stock:
    def __init__(
        self, cases: Sequence[Case], seed: int, pauses: bool, stop: threading.Event | None
    ) -> None:
        """Only a stock of one case can be paused."""
        self.cases, self.seed, self.stop = cases, seed, stop
        self.population = population = cases[0].population
        world = layout.empty_world()._replace(
            lives=lives_of(cases[0]),
            cases=layout.records(layout.CASE, len(cases)),
            calendar=np.zeros((len(cases), population.years + 1), layout.YEAR),
        )
        fisheries = max(len(case.population.fisheries) for case in cases)
        self.rulebook = Rulebook(population, int(world.lives["cycles"].max()), fisheries)
        for case, record, calendar in zip(cases, world.cases, world.calendar, strict=True):
            set_recruitment(record, case)
            set_calendar(calendar, case.population)
            self.rulebook.add(case, record, calendar)
        world = self.rulebook.written_into(world)

        self.state = state = world.stock[0]
        state["seed"], state["years"], state["most_fish"] = seed, population.years, MAX_FISH
        state["cohorts_kept"] = population.max_age + 2 if pauses else 1
        count = (state["cohorts_kept"] * SEXES if pauses else len(cases)) + 1
        parent_years = population.years + 1 if is_heritable(population) else 0
        self.world = world._replace(
            ledgers=_aligned_zeros(count, population.max_age + 2, self.rulebook.ledger_width),
            rows_used=np.zeros(count, np.int64),
            spawners=np.zeros((parent_years, SEXES, layout.VALUE_CLASSES, 4)),
        )
        if pauses:
            self._make_room(self._usual_size())

    def new_tallies(self, replicates: int) -> Tallies:
        """With an axis of replicates in front."""
        years, ages = self.population.years, self.population.max_age + 1
        sizes, rows = len(self.world.sizes), self.world.calendar["ages_row"].max() + 1
        shapes = (
            (years, SEXES, len(layout.TALLY) + 2 * sizes),
            (years, SEXES, self.rulebook.fisheries, len(layout.CATCH) + sizes),
            (ages + years,),
            (rows, ages, len(layout.AGE_TALLY)),
        )
        return Tallies(*(np.zeros((replicates, len(self.cases), *shape)) for shape in shapes))

    def start(self, replicate: int, tallies: Tallies) -> None:
        """Empty. The first cohort to recruit will be the oldest in year 1."""
        state = self.state
        state["replicate"], state["next_birth_year"] = replicate, 1 - self.population.max_age
        state["free_page"], state["pages_touched"], state["out_of_pages"] = NO_PAGE, 0, False
        for sums in (*tallies, self.world.spawners):
            sums.fill(0)
        self.world = self.world._replace(**tallies._asdict())
        self.replicate, self.now = replicate, 0

    @property
    def year(self) -> int:
        return self.now // STEPS

    @property
    def totals(self) -> Floats:
        """This year's tallies so far, by sex."""
        totals: Floats = self.world.annual[0, self.year - 1]
        return totals

    def advance(self, until: int) -> None:
        done = False
        while not done:
            if self.stop and self.stop.is_set():
                raise Stopped
            done = advance(self.world, until)
            if self.state["too_many_fish"]:
                raise self._too_large(self.state["too_many_fish"])
            if self.state["out_of_pages"]:
                raise OutOfPages
        self.now = until

    def rehearse(self, year: int) -> Record:
        """The harmful captures of the next step, under a year's rules. No fish changes."""
        self.state["rehearsed_year"], self.state["captures_logged"] = year, 0
        advance(self.world, self.now + 1)
        self.state["rehearsed_year"] = 0
        return self.world.log[: self.state["captures_logged"]]

    def living(self, up_to_age: int, for_survey: bool) -> Columns:
        """The stored fish, in the order of their ids. A survey also needs a draw for each."""
        pages = self.world.pages[: self.state["pages_touched"]]
        ages, used = self.year - pages["birth_year"], pages["used"]
        order = np.lexsort((pages["serial"][:, 0], pages["sex"], pages["birth_year"]))
        order = order[(used[order] > 0) & (ages[order] <= up_to_age)]
        alive = (np.arange(SLOTS) < used[order, None]) & (pages["clock"][order] >= 0)
        alive &= pages["dies_at"][order] >= ages[order, None]
        columns = {name: pages[name] for name in ("serial", *LISTED_COLUMNS)}
        if for_survey:
            columns["survey_draw"] = draws = np.empty((len(pages), SLOTS), np.float32)
            first_draws(self.state, pages, SURVEY, self.year, self.world.work[0], draws)
        fish = {name: column[order][alive] for name, column in columns.items()}
        counts = alive.sum(axis=1)
        age, sex = np.repeat(ages[order], counts), np.repeat(pages["sex"][order], counts)
        ids = fish_id(self.year - age, sex, fish.pop("serial"))
        return fish | {"fish_id": ids, "age": age, "sex": sex}

    def generator(self, purpose: int, occasion: int) -> np.random.Generator:
        """For what people do, not fish: a stream for each purpose and occasion."""
        key = np.array([self.seed, self.replicate], np.uint64)
        return np.random.Generator(np.random.Philox(key=key, counter=[0, 0, occasion, purpose]))

    def double_the_room(self) -> None:
        import psutil

        fish = 2 * len(self.world.pages) * SLOTS
        self._make_room(0)
        needed = pages_needed(self.population, fish) * layout.PAGE.itemsize
        if needed > psutil.virtual_memory().available:
            raise self._too_large(fish / 2)
        self._make_room(fish)

    def _make_room(self, fish: float) -> None:
        count = pages_needed(self.population, fish)
        pages, log = layout.records(layout.PAGE, count), np.empty(count * SLOTS, layout.CAPTURE)
        self.world = self.world._replace(pages=pages, log=log)

    def _usual_size(self) -> float:
        """The fish in a strong year, without fishing."""
        lives, case = self.world.lives, self.world.cases[0]
        survivors = lives["share"] @ np.exp(-lives["least_hazard"][:, self.population.ages])
        recruits = max(case["start_recruits"], self.world.calendar["given_recruits"].max())
        return float(recruits * (np.exp(case["sigma"]) + survivors.sum()))

    def _too_large(self, fish: float) -> InputError:
        year = max(self.state["next_birth_year"] - 1 + self.population.recruit_age, 1)
        return InputError(
            f"In replicate {self.replicate} the stock passes {fish:,.0f} fish in year "
            f"{year}, more than this machine can follow. Lower recruitment.r0, "
            "recruitment.sigma or recruitment.egg_survival, or shorten run.years."
        )


def fish_id(birth_year: Record, sex: Record, serial: Record) -> Record:
    """It is exact as a float too."""
    cohort = (birth_year.astype(np.int64) + MAX_AGE) * SEXES + sex
    return cohort << 32 | serial


def _aligned_zeros(*shape: int) -> Floats:
    kind = np.dtype([("sum", float)])
    zeros: Floats = layout.records(kind, math.prod(shape)).view(float).reshape(shape)
    return zeros
