"""The engine's one way in: some cases and replicates, and tables out."""

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ibm.engine.contract import Case, Columns, stacked
from ibm.engine.pauses import PausedCase, pauses_until
from ibm.engine.rules import applied_f
from ibm.engine.size import CASES_AT_ONCE
from ibm.engine.stock import SimulatedStock
from ibm.engine.survey import empty_survey_table
from ibm.engine.tables import empty_fish_table, tables_of
from ibm.model.population import Population


class _CasesTogether(NamedTuple):
    """Cases that go through the kernels as one stock.

    Attributes:
        numbers: Their places in the list of cases.
        replicates: The replicates in which they do.
        pauses: Whether those are paused. There is then only one case.
    """

    numbers: list[int]
    replicates: range
    pauses: bool


def simulate_cases(
    cases: Sequence[Case], *, seed: int, replicates: range, stop: threading.Event | None = None
) -> list[dict[str, Columns]]:
    """Each case's tables, by name. Cases whose fish are born alike share the work of their births.

    A replicate's numbers depend on its case, the seed and its own number, and on nothing else.
    """
    pieces_by_case: list[dict[str, list[Columns]]] = [defaultdict(list) for _ in cases]
    for together in _group(cases, replicates):
        some_cases = [cases[number] for number in together.numbers]
        stock = SimulatedStock(some_cases, seed, together.pauses, stop)
        if together.pauses:
            new_tables = [_run_with_pauses(stock, together.replicates)]
        else:
            new_tables = _run_straight_through(stock, together.replicates)
        for number, tables in zip(together.numbers, new_tables, strict=True):
            for name, rows in tables.items():
                pieces_by_case[number][name].append(rows)

    tables_by_case = []
    for case, pieces in zip(cases, pieces_by_case, strict=True):
        tables = {name: stacked(pieces[name]) for name in pieces}
        if "fish" not in tables:
            tables["fish"] = empty_fish_table()
        if case.population.survey and "survey" not in tables:
            tables["survey"] = empty_survey_table()
        tables_by_case.append(tables)
    return tables_by_case


def _group(cases: Sequence[Case], replicates: range) -> Iterator[_CasesTogether]:
    """Each case's paused replicates alone, and then the rest with the cases that are born alike."""
    born_alike: dict[tuple[range, Hashable], list[int]] = defaultdict(list)
    for number, case in enumerate(cases):
        population = case.population
        paused_count = int(np.clip(pauses_until(population) - replicates.start, 0, len(replicates)))
        paused = replicates[:paused_count]
        unpaused = replicates[paused_count:]
        if paused:
            yield _CasesTogether([number], paused, pauses=True)
        if unpaused:
            # Where growth is inherited, each case's young have their own parents.
            births = number if population.evolves else _what_decides_births(population)
            born_alike[unpaused, births].append(number)
    for (unpaused, _), numbers in born_alike.items():
        for first in range(0, len(numbers), CASES_AT_ONCE):
            yield _CasesTogether(numbers[first : first + CASES_AT_ONCE], unpaused, pauses=False)


def _what_decides_births(population: Population) -> Hashable:
    """All that decides a fish's life without fishing, and what is summed of it."""
    return (
        population.ages,
        population.years,
        population.life_histories,
        population.fecundity,
        tuple(population.size_classes_mm.items()),
        tuple(population.output.lengths_of_interest_mm),
    )


def _run_straight_through(stock: SimulatedStock, replicates: range) -> list[dict[str, Columns]]:
    """The tables of each of a stock's cases."""
    tallies = stock.new_tallies(len(replicates))
    for row, replicate in enumerate(replicates):
        stock.start(replicate, tallies.of_replicate(row))
        stock.finish()
    tables_by_case = []
    for number, case in enumerate(stock.cases):
        f = applied_f(case.population, stock.rulebook.periods[number], stock.world.rates)
        tables_by_case.append(tables_of(case, replicates, tallies.of_case(number), np.array([f])))
    return tables_by_case


def _run_with_pauses(stock: SimulatedStock, replicates: range) -> dict[str, Columns]:
    """The tables of a stock's one case, with those of its listed fish."""
    paused_case = PausedCase(stock)
    tallies = stock.new_tallies(len(replicates))
    f_by_replicate = []  # without managers, the first replicate's stands for all
    for row, replicate in enumerate(replicates):
        paused_case.simulate(replicate, tallies.of_replicate(row))
        if paused_case.managers or row == 0:
            f = applied_f(stock.population, stock.rulebook.periods[0], stock.world.rates)
            f_by_replicate.append(f)
    tables = tables_of(stock.cases[0], replicates, tallies.of_case(0), np.array(f_by_replicate))
    for name, pieces in paused_case.listed_rows.items():
        tables[name] = stacked(pieces)
    return tables
