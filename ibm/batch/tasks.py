"""One task: consecutive units in, their rows of every table out.

Unit `replicate × cases + case` is one replicate of one case. Going replicate by replicate means
that the engine gets many cases with the same fish at once, that an unfinished run has every case,
and that more replicates only add to the end.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ibm.batch.plan import Plan
from ibm.batch.workers import heed
from ibm.engine.contract import Table
from ibm.engine.replicates import simulate_cases
from ibm.estimate.survey import COLUMNS, estimate_sample
from ibm.measures import measure
from ibm.model.observation import SurveyDesign
from ibm.model.population import Population
from ibm.results.parts import to_arrow
from ibm.results.replicates import replicate_rows, years_that_matter
from ibm.scenario import uncertainty
from ibm.theory.omissions import Effect
from ibm.theory.projection import project_population

Piece = tuple[str, Table]  # some rows, with the name of their table


class Block(NamedTuple):
    """Each of these cases in each of these replicates: one call to the engine."""

    cases: range
    replicates: range


def perform(plan: Plan, units: range, stop: threading.Event | None = None) -> dict[str, pa.Table]:
    pieces: dict[str, list[Table]] = defaultdict(list)
    for block in blocks_of(units, plan.cases, one_replicate_each=bool(plan.uncertain)):
        for name, table in _simulated(plan, block, stop):
            pieces[name].append(table)
    for case in range(units.start, min(units.stop, plan.cases)):  # the first replicate's units
        heed(stop)
        for name, table in _deterministic(plan, case):
            pieces[name].append(_keyed(case, table))
    return {name: to_arrow(_in_order(tables)) for name, tables in pieces.items()}


def blocks_of(units: range, cases: int, one_replicate_each: bool = False) -> Iterator[Block]:
    """The end of one replicate, then whole replicates, then the start of another."""
    while units:
        replicate, case = divmod(units.start, cases)
        some = range(case, min(cases, case + len(units)))
        count = 1 if case or one_replicate_each else max(len(units) // cases, 1)
        yield Block(some, range(replicate, replicate + count))
        units = units[len(some) * count :]


def _simulated(plan: Plan, block: Block, stop: threading.Event | None) -> Iterator[Piece]:
    heed(stop)
    drawn = uncertainty.draw(plan.uncertain, plan.seed, block.replicates[:1])[0]
    if drawn and block.cases.start == 0:
        yield "draws", uncertainty.draws_table(plan.uncertain, plan.seed, block.replicates)
    cases = [plan.engine_case(number, drawn) for number in block.cases]
    results = simulate_cases(cases, seed=plan.seed, replicates=block.replicates, stop=stop)
    alike: dict[object, list[tuple[Population, dict[str, Table]]]] = defaultdict(list)
    for number, case, unkeyed in zip(block.cases, cases, results, strict=True):
        population = case.population
        if population.survey:
            years = population.years_listed(population.survey.years)
            samples = [(replicate, year) for replicate in block.replicates for year in years]
            unkeyed["estimates"] = _estimates(population.survey, unkeyed["survey"], samples, stop)
        tables = {name: _keyed(number, table) for name, table in unkeyed.items()}
        alike[years_that_matter(population)].append((population, tables))
        yield from ((name, tables[name]) for name in tables.keys() - {"annual", "per_recruit"})
    for members in alike.values():  # all at once, since NumPy's cost is mostly by the call
        annual, per_recruit = (
            _joined([tables[name] for _, tables in members]) for name in ("annual", "per_recruit")
        )
        keys = {name: per_recruit[name] for name in ("case", "replicate")}
        yield "annual", annual
        yield "replicates", keys | replicate_rows(members[0][0], annual, per_recruit)


def _deterministic(plan: Plan, case: int) -> Iterator[Piece]:
    population = plan.typical_population(case)
    projection = project_population(population)
    annual = {name: np.asarray(values, float) for name, values in projection.annual.items()}
    row = replicate_rows(population, annual, projection.per_recruit)
    row = {name: values for name, values in row.items() if not measure(name).is_chance}
    if plan.omissions.with_effect(Effect.NO_THEORY)[
        case
    ]:  # theory fishes at the full rate, and this case does not
        annual, row = _blanked(annual), _blanked(row)
    yield "projection", annual | {"year": np.arange(1, population.years + 1, dtype=np.int64)}
    yield "deterministic", row


def _blanked(table: Table) -> Table:
    return {name: np.full_like(values, np.nan) for name, values in table.items()}


def _estimates(
    survey: SurveyDesign, fish: Table, samples: list[tuple[int, int]], stop: threading.Event | None
) -> Table:
    """A row for each replicate and year in `samples`, even if it found no fish."""
    rows = []
    for replicate, year in samples:
        heed(stop)
        chosen = (fish["replicate"] == replicate) & (fish["year"] == year)
        rows.append(
            estimate_sample(
                *(fish[name][chosen] for name in ("length_mm", "age", "radius", "annuli")),
                from_age=survey.catch_curve_from_age,
                class_width_mm=survey.class_width_mm,
                intercept_mm=survey.radius_intercept_mm,
            )
        )
    replicates, years = np.array(samples, np.int64).reshape(-1, 2).T
    return {"replicate": replicates, "year": years} | {
        name: np.array([row[name] for row in rows], object if kind is str else kind)
        for name, kind in COLUMNS.items()
    }


def _keyed(case: int, table: Table) -> Table:
    rows = len(next(iter(table.values())))
    return {"case": np.full(rows, case, np.int64)} | table


def _in_order(tables: Sequence[Table]) -> Table:
    """As one table, by replicate and then case, each unit's own rows staying in order."""
    table = _joined(tables)
    order = np.lexsort([table[key] for key in ("case", "replicate") if key in table])
    if (order[1:] > order[:-1]).all():
        return table
    return {name: column[order] for name, column in table.items()}


def _joined(tables: Sequence[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    return {name: _concatenated([table[name] for table in tables]) for name in tables[0]}


def _concatenated(columns: list[NDArray[Any]]) -> NDArray[Any]:
    if columns[0].ndim == 2:  # rings, of which one case's fish may have more than another's
        width = max(column.shape[1] for column in columns)
        columns = [
            np.pad(column, ((0, 0), (0, width - column.shape[1])), constant_values=np.nan)
            for column in columns
        ]
    return np.concatenate(columns)
