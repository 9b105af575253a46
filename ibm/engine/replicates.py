"""The engine's one way in: a model and some replicates, and tables out."""

import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from ibm.engine import tables
from ibm.engine.contract import Constants, Table
from ibm.engine.inheritance import choose_founders, choose_parents
from ibm.engine.kernel import layout
from ibm.engine.kernel.layout import COUNT, DIE, FISH, RECRUIT, SPAWN, STEPS
from ibm.engine.rules import Regulation, regulation_of
from ibm.engine.size import MAX_FISH, pages_needed
from ibm.engine.stock import Outgrown, Stock
from ibm.engine.survey import survey_table
from ibm.errors import InputError
from ibm.scenario import Model, Population, population_of
from ibm.scenario.rules import CLOSED, ControlRule, Rule


def simulate(
    population: Population | Model,
    constants: Constants,
    *,
    seed: int,
    replicates: range,
    stop: threading.Event | None = None,
) -> dict[str, Table]:
    """A replicate's numbers depend on the seed and its own number, and on nothing else."""
    if isinstance(population, Model):
        population = population_of(population)
    history = History(Stock(population, constants, seed, stop))
    stock = history.stock
    _make_room(stock, _usual_size(stock))
    annual, cf, by_age = [], [], []
    samples: dict[str, list[Table]] = defaultdict(list)
    for replicate in replicates:
        while True:
            try:
                history.live(replicate)
                break
            except Outgrown as full:  # starting again gives the same fish, and needs no copy
                _make_room(stock, max(*full.args, len(stock.pages) * layout.SLOTS))
        annual.append(stock.annual)
        by_age.append(stock.by_age)
        cf.append(history.cf)
        for name, parts in history.samples.items():
            samples[name] += parts

    history.pauses.clear()  # they point back to the history, and would keep its pages alive
    stock.start(0)  # a stock with no fish gives an empty table its columns
    for name, sample in history.samplers.items():
        samples[name] = samples[name] or [sample(stock)]
    ages = np.array(by_age)
    return {
        "annual": tables.annual_table(
            population, constants, replicates, np.array(annual), np.array(cf)
        ),
        "ages": tables.ages_table(population, replicates, ages[:, 1:]),
        "per_recruit": tables.per_recruit_table(population, constants, replicates, ages[:, 0]),
        **{name: _joined(parts) for name, parts in samples.items()},
    }


class History:
    """Runs a replicate in the kernel, pausing before the steps at which Python has a part."""

    def __init__(self, stock: Stock) -> None:
        population = stock.population
        self.stock = stock
        self.pauses: dict[int, list[Callable[[], None]]] = defaultdict(list)
        self.samplers: dict[str, Callable[[Stock], Table]] = {"fish": tables.fish_table}
        self.start_regulation = regulation_of(population, population.fisheries[0].before)
        self._plan_harvests(population)
        for year in population.years_listed(population.output.record_fish_at):
            self._before(
                year, DIE, partial(self._sample, "fish", population.output.fish_replicates)
            )
        if population.survey:
            self.samplers["survey"] = partial(survey_table, survey=population.survey)
            for year in population.years_listed(population.survey.years):
                self._before(year, DIE, partial(self._sample, "survey", np.inf))
        if stock.life["heritability"]:
            self.pauses[layout.LONG_AGO].append(partial(choose_founders, stock))
            for year in range(1, population.years + 1):
                self._before(year, RECRUIT, partial(choose_parents, stock))
        self.pauses[(population.years + 1) * STEPS] = []

    def live(self, replicate: int) -> None:
        self.stock.start(replicate)
        self.regulation = self.start_regulation
        self.decided: dict[int, Regulation] = {}
        self.cf = np.empty(self.stock.population.years)
        self.samples: dict[str, list[Table]] = defaultdict(list)
        for step in sorted(self.pauses):
            self.stock.advance(step, self.regulation)
            for act in self.pauses[step]:
                act()

    def _before(self, year: int, step: int, act: Callable[[], None]) -> None:
        self.pauses[year * STEPS + step].append(act)

    def _plan_harvests(self, population: Population) -> None:
        rules = {
            year: rule for year, rule in population.fisheries[0].changes if year <= population.years
        }
        ends = [*list(rules)[1:], population.years + 1]
        for (first, harvest), end in zip(rules.items(), ends, strict=True):
            if not harvest.control:
                self._before(first, COUNT, partial(self._apply, regulation_of(population, harvest)))
                continue
            step = SPAWN if harvest.timing == "before_spawning" else FISH
            closed = regulation_of(population, CLOSED)
            for year in range(first, end):
                looks = max(year - harvest.control.delay_years, 1)
                self._before(looks, step, partial(self._decide, harvest, harvest.control, year))
                self._before(year, COUNT, partial(self._apply, closed))
                self._before(year, step, self._apply_decision)

    def _apply(self, regulation: Regulation) -> None:
        self.regulation = regulation
        self.cf[self.stock.year - 1 :] = regulation.cf

    def _decide(self, harvest: Rule, control: ControlRule, year: int) -> None:
        from ibm.engine.control import decide  # here, because it brings scipy with it

        self.decided[year] = decide(self.stock, harvest, control, year)

    def _apply_decision(self) -> None:
        self._apply(self.decided.pop(self.stock.year))

    def _sample(self, name: str, replicates: float) -> None:
        if self.stock.replicate < replicates:
            self.samples[name].append(self.samplers[name](self.stock))


def _usual_size(stock: Stock) -> float:
    """The fish in a strong year, without fishing."""
    life = stock.life
    survivors = np.cumprod(1 - life["cm"][life["recruit_age"] : life["max_age"]])
    recruits = max(life["start_recruits"], stock.calendar["recruits"].max())
    return recruits * (np.exp(life["sigma"]) + survivors.sum())


def _make_room(stock: Stock, fish: float) -> None:
    had, stock.pages = len(stock.pages), stock.pages[:0].copy()
    count = pages_needed(stock.population, fish)
    if had:
        import psutil

        if fish > MAX_FISH or count * layout.PAGE.itemsize > psutil.virtual_memory().available:
            raise InputError(
                f"In replicate {stock.replicate} the stock passes {fish:,.0f} fish in year "
                f"{stock.year}, more than this machine can follow. Lower recruitment.r0, "
                "recruitment.sigma or recruitment.egg_survival, or shorten run.years."
            )
    stock.pages = layout.records(layout.PAGE, count)


def _joined(parts: list[Table]) -> Table:
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
