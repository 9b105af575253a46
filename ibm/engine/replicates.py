"""The engine's one way in: some cases and replicates, and tables out."""

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ibm.engine import tables
from ibm.engine.contract import Case, Columns
from ibm.engine.history import History, pauses_until
from ibm.engine.jump.layout import STEPS
from ibm.engine.life import is_heritable
from ibm.engine.rules import applied_f
from ibm.engine.size import CASES_AT_ONCE
from ibm.engine.stock import Stock, Tallies
from ibm.engine.survey import empty_survey_table
from ibm.model.population import Population


def simulate_cases(
    cases: Sequence[Case], *, seed: int, replicates: range, stop: threading.Event | None = None
) -> list[dict[str, Columns]]:
    """Each case's tables. Cases whose fish are born alike share the work of their births.

    A replicate's numbers depend on its case, the seed and its own number, and on nothing else.
    """
    parts: list[dict[str, list[Columns]]] = [defaultdict(list) for _ in cases]
    for places, some, pauses in _companies(cases, replicates):
        stock = Stock([cases[place] for place in places], seed, pauses, stop)
        for place, own_tables in zip(places, _run(stock, some, pauses), strict=True):
            for name, table in own_tables.items():
                parts[place][name].append(table)
    for case, own_parts in zip(cases, parts, strict=True):
        if "fish" not in own_parts:
            own_parts["fish"].append(tables.empty_fish_table())
        if case.population.survey and "survey" not in own_parts:
            own_parts["survey"].append(empty_survey_table())
    return [{name: tables.joined(some) for name, some in own.items()} for own in parts]


def _companies(cases: Sequence[Case], replicates: range) -> Iterator[tuple[list[int], range, bool]]:
    """The cases that run together, their replicates, and whether these are paused."""
    alike: dict[tuple[range, Hashable], list[int]] = defaultdict(list)
    for place, case in enumerate(cases):
        paused = int(np.clip(pauses_until(case.population) - replicates.start, 0, len(replicates)))
        if paused:
            yield [place], replicates[:paused], True
        if paused < len(replicates):
            # Where growth is inherited, each case's young have their own parents.
            births = place if is_heritable(case.population) else _births(case.population)
            alike[replicates[paused:], births].append(place)
    for (some, _), places in alike.items():
        for first in range(0, len(places), CASES_AT_ONCE):
            yield places[first : first + CASES_AT_ONCE], some, False


def _births(population: Population) -> Hashable:
    """All that decides a fish's life without fishing, and what is summed of it."""
    return (
        population.ages,
        population.years,
        population.life_histories,
        population.fecundity,
        tuple(population.size_classes_mm.items()),
        tuple(population.output.lengths_of_interest_mm),
    )


def _run(stock: Stock, replicates: range, pauses: bool) -> Iterator[dict[str, Columns]]:
    tallies, history = stock.new_tallies(len(replicates)), History(stock) if pauses else None
    rates = []  # each replicate's, if managers set them
    for row, replicate in enumerate(replicates):
        own = Tallies(*(sums[row] for sums in tallies))
        if history:
            history.live(replicate, own)
        else:
            stock.start(replicate, own)
            stock.advance((stock.population.years + 1) * STEPS)
        if history and history.managers:
            rates.append(applied_f(stock.population, stock.rulebook.periods[0], stock.world.rates))

    samples = (
        {name: tables.joined(some) for name, some in history.samples.items()} if history else {}
    )
    for place, case in enumerate(stock.cases):
        f = rates or [applied_f(case.population, stock.rulebook.periods[place], stock.world.rates)]
        own = Tallies(*(sums[:, place] for sums in tallies))
        yield tables.tables_of(case, replicates, own, np.array(f)) | samples
