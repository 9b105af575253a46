"""One task: consecutive units in, their rows of every table out.

Unit `replicate × cases + case` is one replicate of one case. Going replicate by replicate means
that the engine gets many cases with the same fish at once, that an unfinished run has every case,
and that more replicates only add to the end.
"""

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from ibm.batch.plan import Plan
from ibm.engine.contract import Columns, rows_where, stacked, stop_if_asked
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

NamedRows: TypeAlias = tuple[str, Columns]  # the name of a table, and some of its rows


class EngineCall(NamedTuple):
    """What one call to the engine simulates: each of these cases in each of these replicates."""

    cases: range
    replicates: range


class _SimulatedCase(NamedTuple):
    """One case, with the two tables from which its rows of replicates/ are made."""

    population: Population
    annual: Columns
    per_recruit: Columns


def perform(plan: Plan, units: range, stop: threading.Event | None = None) -> dict[str, pa.Table]:
    """Simulate these units, and give their rows of each table, ready to be stored."""
    pieces: dict[str, list[Columns]] = defaultdict(list)
    for call in engine_calls(units, plan.cases, one_replicate_each=bool(plan.uncertain)):
        for name, rows in _simulated_rows(plan, call, stop):
            pieces[name].append(rows)
    # A case's deterministic rows are stored with its first replicate.
    for case in range(units.start, min(units.stop, plan.cases)):
        stop_if_asked(stop)
        for name, rows in _deterministic_rows(plan, case):
            pieces[name].append(_with_case(case, rows))
    return {name: to_arrow(_in_order(tables)) for name, tables in pieces.items()}


def engine_calls(
    units: range, cases: int, one_replicate_each: bool = False
) -> Iterator[EngineCall]:
    """The units as the end of one replicate, then whole replicates, then the start of another."""
    while units:
        replicate, first_case = divmod(units.start, cases)
        some_cases = range(first_case, min(cases, first_case + len(units)))
        replicates = 1
        if first_case == 0 and not one_replicate_each:
            replicates = max(len(units) // cases, 1)
        yield EngineCall(some_cases, range(replicate, replicate + replicates))
        units = units[len(some_cases) * replicates :]


def _simulated_rows(
    plan: Plan, call: EngineCall, stop: threading.Event | None
) -> Iterator[NamedRows]:
    """The rows that come of one call to the engine."""
    stop_if_asked(stop)
    drawn = plan.drawn_in(call.replicates.start)  # if anything is drawn, there is one replicate
    if drawn and call.cases.start == 0:
        yield "draws", uncertainty.draws_table(plan.uncertain, plan.seed, call.replicates)
    cases = [plan.engine_case(number, drawn) for number in call.cases]
    tables_by_case = simulate_cases(cases, seed=plan.seed, replicates=call.replicates, stop=stop)

    cases_by_years: dict[Hashable, list[_SimulatedCase]] = defaultdict(list)
    for number, case, tables in zip(call.cases, cases, tables_by_case, strict=True):
        population = case.population
        if population.survey:
            years = population.years_listed(population.survey.years)
            samples = list(product(call.replicates, years))
            tables["estimates"] = _estimates(population.survey, tables["survey"], samples, stop)
        annual = _with_case(number, tables.pop("annual"))
        per_recruit = _with_case(number, tables.pop("per_recruit"))
        simulated = _SimulatedCase(population, annual, per_recruit)
        cases_by_years[years_that_matter(population)].append(simulated)
        for name, rows in tables.items():
            yield name, _with_case(number, rows)

    for alike in cases_by_years.values():  # all at once, since NumPy's cost is mostly by the call
        annual = stacked([simulated.annual for simulated in alike])
        per_recruit = stacked([simulated.per_recruit for simulated in alike])
        keys = {"case": per_recruit["case"], "replicate": per_recruit["replicate"]}
        yield "annual", annual
        yield "replicates", keys | replicate_rows(alike[0].population, annual, per_recruit)


def _deterministic_rows(plan: Plan, case: int) -> Iterator[NamedRows]:
    """What theory expects of one case: year by year, and as the summary's measures."""
    population = plan.typical_population(case)
    projection = project_population(population)
    annual = {name: np.asarray(values, float) for name, values in projection.annual.items()}
    measures = replicate_rows(population, annual, projection.per_recruit)
    measures = {name: values for name, values in measures.items() if not measure(name).is_chance}
    has_no_theory = plan.omissions.with_effect(Effect.NO_THEORY)
    if has_no_theory[case]:
        annual = _blanked(annual)
        measures = _blanked(measures)
    yield "projection", annual | {"year": np.arange(1, population.years + 1, dtype=np.int64)}
    yield "deterministic", measures


def _blanked(table: Columns) -> Columns:
    return {name: np.full_like(values, np.nan) for name, values in table.items()}


def _estimates(
    survey: SurveyDesign,
    fish: Columns,
    samples: list[tuple[int, int]],
    stop: threading.Event | None,
) -> Columns:
    """The estimates from each sample, even an empty one. A sample is a replicate and a year."""
    estimates = []
    for replicate, year in samples:
        stop_if_asked(stop)
        in_sample = (fish["replicate"] == replicate) & (fish["year"] == year)
        estimates.append(
            estimate_sample(
                fish["length_mm"][in_sample],
                fish["age"][in_sample],
                fish["radius"][in_sample],
                fish["annuli"][in_sample],
                from_age=survey.catch_curve_from_age,
                class_width_mm=survey.class_width_mm,
                intercept_mm=survey.radius_intercept_mm,
            )
        )
    table: Columns = {
        "replicate": np.array([replicate for replicate, _ in samples], np.int64),
        "year": np.array([year for _, year in samples], np.int64),
    }
    for name, kind in COLUMNS.items():
        dtype = object if kind is str else kind
        table[name] = np.array([estimate[name] for estimate in estimates], dtype)
    return table


def _with_case(case: int, table: Columns) -> Columns:
    """The table with the case's number as its first column."""
    any_column = next(iter(table.values()))
    return {"case": np.full(len(any_column), case, np.int64)} | table


def _in_order(tables: Sequence[Columns]) -> Columns:
    """As one table, by replicate and then case, each unit's own rows staying in order."""
    table = stacked(tables)
    keys = [table[name] for name in ("case", "replicate") if name in table]
    order = np.lexsort(keys)  # the last key sorts first
    is_in_order = (order[1:] > order[:-1]).all()
    if is_in_order:
        return table
    return rows_where(table, order)
