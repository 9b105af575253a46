"""The fish of some cases that are born alike, and the handle by which Python moves them on.

Time is counted in steps: a moment is year × `STEPS` + the step within that year.
"""

import math
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numba.core import event

from ibm.arrays import Floats, Integers
from ibm.engine.contract import Case, Columns, stop_if_asked
from ibm.engine.jump import layout
from ibm.engine.jump.cohorts import advance
from ibm.engine.jump.draws import SURVEY, first_draws
from ibm.engine.jump.layout import FEMALE, NO_PAGE, SEXES, SLOTS, SPAWN, STEPS, TALLY, Record
from ibm.engine.life import lives_of, set_calendar, set_recruitment
from ibm.engine.rules import Rulebook
from ibm.engine.size import MAX_FISH, SUMS_PER_PARENT_CLASS, pages_needed
from ibm.errors import InputError
from ibm.messages import KeyName, Message
from ibm.model import MAX_AGE
from ibm.units import GRAMS_PER_KG

LISTED_COLUMNS = ("linf_mm", "k", "mature_age", "first_spawning", "interval")
SERIAL_BITS = 32  # the low bits of a fish's id, which hold its number within its cohort and sex


class OutOfPages(Exception):
    """More fish must be stored than there is room for."""


class Tallies(NamedTuple):
    """The sums that the kernels make. Each has the axes of replicate and case, and then these.

    Attributes:
        annual: Year, sex and `layout.TALLY`.
        catch: Year, sex, fishery and `layout.CATCH`.
        recruits: The size of each cohort, by the oldest age plus its birth year.
        by_age: Recorded year, age and `layout.AGE_TALLY`. The first row sums the summary's years.
    """

    annual: Floats
    catch: Floats
    recruits: Floats
    by_age: Floats

    def of_replicate(self, row: int) -> "Tallies":
        """One replicate's sums, without that axis. They are views, which the kernels can fill."""
        return Tallies(self.annual[row], self.catch[row], self.recruits[row], self.by_age[row])

    def of_case(self, case: int) -> "Tallies":
        """One case's sums, without that axis."""
        return Tallies(
            self.annual[:, case], self.catch[:, case], self.recruits[:, case], self.by_age[:, case]
        )


class Census(NamedTuple):
    """All that a control rule can watch, at one moment and without error.

    Attributes:
        abundance: The fish alive.
        biomass_kg: Their weight.
        yearling_females: The females of age 1.
        older_females: Those of age 1 and up.
        mature_females: Those that are mature.
        eggs: Those laid this year; or, before the spawning, those that the females carry.
    """

    abundance: float
    biomass_kg: float
    yearling_females: float
    older_females: float
    mature_females: float
    eggs: float


class SimulatedStock:
    """The fish of some cases that are born alike. It is used again for each replicate.

    Attributes:
        cases: Those cases.
        population: The first case's.
        rulebook: All their rules.
        world: All that the kernels read and write.
        state: The world's one `layout.STOCK` record.
        replicate: The replicate in hand.
        now: The moment that it has reached.
    """

    def __init__(
        self, cases: Sequence[Case], seed: int, pauses: bool, stop: threading.Event | None
    ) -> None:
        """A stock that `pauses` stores its fish in between. It can have only one case."""
        population = cases[0].population
        self.cases = cases
        self.population = population
        self.replicate = 0
        self.now = 0
        self._seed = seed
        self._stop = stop

        world = layout.empty_world()._replace(
            lives=lives_of(cases[0]),
            cases=layout.records(layout.CASE, len(cases)),
            calendar=np.zeros((len(cases), population.years + 1), layout.YEAR),
        )
        self.rulebook = Rulebook(
            population,
            cycles=int(world.lives["cycles"].max()),
            fisheries=max(len(case.population.fisheries) for case in cases),
        )
        for case, record, calendar in zip(cases, world.cases, world.calendar, strict=True):
            set_recruitment(record, case)
            set_calendar(calendar, case.population)
            self.rulebook.add(case, record, calendar)
        world = self.rulebook.written_into(world)

        self.state = world.stock[0]
        self.state["seed"] = seed
        self.state["years"] = population.years
        self.state["most_fish"] = MAX_FISH
        if pauses:  # every living cohort has a ledger for each sex
            self.state["cohorts_kept"] = population.max_age + 2
            ledgers = int(self.state["cohorts_kept"]) * SEXES
        else:  # each cohort lives to its end before the next is born
            self.state["cohorts_kept"] = 1
            ledgers = len(cases)
        ledgers += 1  # the one that all cases share
        parent_years = population.years + 1 if population.evolves else 0
        self.world = world._replace(
            ledgers=_aligned_zeros(ledgers, population.max_age + 2, self.rulebook.ledger_width),
            rows_used=np.zeros(ledgers, np.int64),
            spawners=np.zeros((parent_years, SEXES, layout.VALUE_CLASSES, SUMS_PER_PARENT_CLASS)),
        )
        if pauses:
            self._make_room(self._usual_size())

    def new_tallies(self, replicates: int) -> Tallies:
        """Empty sums for so many replicates of every case."""
        years = self.population.years
        ages = self.population.max_age + 1
        lengths_of_interest = len(self.world.sizes)
        annual_sums = len(layout.TALLY) + 2 * lengths_of_interest
        catch_sums = len(layout.CATCH) + lengths_of_interest
        rows_by_age = self.world.calendar["ages_row"].max() + 1
        cases = len(self.cases)
        return Tallies(
            annual=np.zeros((replicates, cases, years, SEXES, annual_sums)),
            catch=np.zeros((replicates, cases, years, SEXES, self.rulebook.fisheries, catch_sums)),
            recruits=np.zeros((replicates, cases, ages + years)),
            by_age=np.zeros((replicates, cases, rows_by_age, ages, len(layout.AGE_TALLY))),
        )

    def start(self, replicate: int, tallies: Tallies) -> None:
        """Begin a replicate with no fish. The first cohort to recruit is the oldest in year 1."""
        state = self.state
        state["replicate"] = replicate
        state["next_birth_year"] = 1 - self.population.max_age
        state["free_page"] = NO_PAGE
        state["pages_touched"] = 0
        state["out_of_pages"] = False
        for sums in tallies:
            sums.fill(0)
        self.world.spawners.fill(0)
        self.world = self.world._replace(**tallies._asdict())
        self.replicate = replicate
        self.now = 0

    @property
    def year(self) -> int:
        """The year that it has reached."""
        return self.now // STEPS

    def census(self) -> Census:
        """The stock now: this year's count, less the fish that have been killed since."""
        by_sex = self.world.annual[0, self.year - 1]
        females = by_sex[FEMALE]
        both = by_sex.sum(axis=0)
        has_spawned = self.now % STEPS > SPAWN
        biomass_g = max(both[TALLY.biomass_g] - both[TALLY.gone_g], 0)  # against rounding
        return Census(
            abundance=both[TALLY.abundance] - both[TALLY.gone],
            biomass_kg=biomass_g / GRAMS_PER_KG,
            yearling_females=females[TALLY.yearlings] - females[TALLY.gone_yearlings],
            older_females=females[TALLY.older] - females[TALLY.gone],  # no instant takes age 0
            mature_females=females[TALLY.mature] - females[TALLY.gone_mature],
            eggs=females[TALLY.eggs] if has_spawned else females[TALLY.eggs_carried],
        )

    def advance(self, until: int) -> None:
        """Move the fish on to this moment. The kernels come back now and then, so it can stop."""
        is_there = False
        while not is_there:
            stop_if_asked(self._stop)
            is_there = advance(self.world, until)
            if self.state["too_many_fish"]:
                raise self._too_large(self.state["too_many_fish"])
            if self.state["out_of_pages"]:
                raise OutOfPages
        self.now = until

    def finish(self) -> None:
        """Move the fish on to the end of the last year."""
        self.advance((self.population.years + 1) * STEPS)

    def rehearse(self, year: int) -> Record:
        """The harmful captures of the next step, under a year's rules. No fish changes."""
        self.state["rehearsed_year"] = year
        self.state["captures_logged"] = 0
        advance(self.world, self.now + 1)
        self.state["rehearsed_year"] = 0
        return self.world.log[: self.state["captures_logged"]]

    def living(self, up_to_age: int, for_survey: bool) -> Columns:
        """The stored fish, in the order of their ids. A survey also needs a draw for each."""
        pages = self.world.pages[: self.state["pages_touched"]]
        page_age = self.year - pages["birth_year"]
        slots_used = pages["used"]
        # The pages that hold such fish, by birth year, then sex, then their first fish's number.
        order = np.lexsort((pages["serial"][:, 0], pages["sex"], pages["birth_year"]))
        order = order[(slots_used[order] > 0) & (page_age[order] <= up_to_age)]

        is_alive = np.arange(SLOTS) < slots_used[order, None]
        is_alive &= pages["clock"][order] >= 0  # no fishery has killed it
        is_alive &= pages["dies_at"][order] >= page_age[order, None]

        fish = {name: pages[name][order][is_alive] for name in LISTED_COLUMNS}
        if for_survey:
            draws = np.empty((len(pages), SLOTS), np.float32)
            first_draws(self.state, pages, SURVEY, self.year, self.world.work[0], draws)
            fish["survey_draw"] = draws[order][is_alive]
        fish_per_page = is_alive.sum(axis=1)
        fish["age"] = np.repeat(page_age[order], fish_per_page)
        fish["sex"] = np.repeat(pages["sex"][order], fish_per_page)
        serial = pages["serial"][order][is_alive]
        fish["fish_id"] = fish_id(self.year - fish["age"], fish["sex"], serial)
        return fish

    def generator(self, purpose: int, occasion: int) -> np.random.Generator:
        """Random numbers for what people do, not fish: a stream for each purpose and occasion."""
        key = np.array([self._seed, self.replicate], np.uint64)
        return np.random.Generator(np.random.Philox(key=key, counter=[0, 0, occasion, purpose]))

    def double_the_room(self) -> None:
        """Make room for twice as many fish, if the machine has it. The stored fish are lost."""
        import psutil

        room_now = len(self.world.pages) * SLOTS
        self._make_room(0)  # so that the old pages count as free
        needed_bytes = pages_needed(self.population, 2 * room_now) * layout.PAGE.itemsize
        if needed_bytes > psutil.virtual_memory().available:
            raise self._too_large(room_now)
        self._make_room(2 * room_now)

    def _make_room(self, fish: float) -> None:
        page_count = pages_needed(self.population, fish)
        self.world = self.world._replace(
            pages=layout.records(layout.PAGE, page_count),
            log=np.empty(page_count * SLOTS, layout.CAPTURE),
        )

    def _usual_size(self) -> float:
        """The fish in a strong year, without fishing."""
        lives = self.world.lives
        case = self.world.cases[0]
        survival_by_sex = np.exp(-lives["least_hazard"][:, self.population.ages])
        fish_per_recruit = (lives["share"] @ survival_by_sex).sum()
        recruits = max(case["start_recruits"], self.world.calendar["given_recruits"].max())
        return float(recruits * (np.exp(case["sigma"]) + fish_per_recruit))

    def _too_large(self, fish: float) -> InputError:
        year = max(self.state["next_birth_year"] - 1 + self.population.recruit_age, 1)
        return InputError(
            Message(
                f"In replicate {self.replicate} the stock passes {fish:,.0f} fish in year {year}, ",
                "more than this machine can follow. ",
                Message("Lower ", KeyName("recruitment.r0"), ", ", KeyName("recruitment.sigma")),
                Message(" or ", KeyName("recruitment.egg_survival")),
                Message(", or shorten ", KeyName("run.years"), "."),
            )
        )


def fish_id(birth_year: Integers, sex: Integers, serial: Integers) -> Integers:
    """A number that names one fish for life. It is small enough to be exact as a float too."""
    cohort_and_sex = (birth_year.astype(np.int64) + MAX_AGE) * SEXES + sex
    return np.asarray((cohort_and_sex << SERIAL_BITS) | serial)


def _aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line."""
    one_float = np.dtype([("sum", float)])
    zeros: Floats = layout.records(one_float, math.prod(shape)).view(float).reshape(shape)
    return zeros


# Compiling the kernels ahead of a run, so that the run can say why it waits.


def compile_kernels(on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the kernels from the cache, or else call `on_compile` and compile them."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            on_compile()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        _take_no_steps()


def _take_no_steps() -> None:
    """Call the kernels for a moment before any fish is born."""
    advance(layout.empty_world(), -layout.AGES * STEPS)
