"""One task: consecutive units in, their rows of every table out.

Unit `replicate × cases + case` is one replicate of one case. Going replicate by replicate means
that an unfinished run has every case, and that more replicates only add to the end.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from ibm.batch.plan import Plan
from ibm.batch.workers import heed
from ibm.engine.contract import Table
from ibm.engine.replicates import simulate
from ibm.estimate.survey import COLUMNS, estimate_sample
from ibm.measures import measure
from ibm.results.parts import to_arrow
from ibm.results.replicates import replicate_rows
from ibm.scenario import Model, uncertainty
from ibm.theory.projection import project_model


def perform(plan: Plan, units: range, stop: threading.Event | None = None) -> dict[str, pa.Table]:
    pieces: dict[str, list[Table]] = defaultdict(list)
    for case, replicates in by_case(units, plan.cases):
        for tables in simulations(plan, case, replicates, stop):
            for name, table in tables.items():
                pieces[name].append(_keyed(case, table))
        if replicates.start == 0:
            for name, table in _deterministic(plan.typical_model(case)).items():
                pieces[name].append(_keyed(case, table))
        if case == 0 and plan.uncertain:
            pieces["draws"].append(uncertainty.draws_table(plan.uncertain, plan.seed, replicates))
    return {name: to_arrow(_in_order(tables)) for name, tables in pieces.items()}


def by_case(units: range, cases: int) -> Iterator[tuple[int, range]]:
    """Each case among these units, with its replicates."""
    for unit in units[:cases]:
        first, case = divmod(unit, cases)
        yield case, range(first, first + len(range(unit, units.stop, cases)))


def simulations(
    plan: Plan, case: int, replicates: range, stop: threading.Event | None
) -> Iterator[dict[str, Table]]:
    """The tables of each call to the engine. Replicates that share a model share a call."""
    calls: list[tuple[range, dict]] = [(replicates, {})]
    if plan.uncertain:
        draws = uncertainty.draw(plan.uncertain, plan.seed, replicates)
        calls = [(range(n, n + 1), drawn) for n, drawn in zip(replicates, draws, strict=True)]
    for some, drawn in calls:
        heed(stop)
        model, constants = plan.engine_inputs(case, drawn)
        tables = simulate(model, constants, seed=plan.seed, replicates=some, stop=stop)
        row = replicate_rows(model, tables["annual"], tables.pop("per_recruit"))
        tables["replicates"] = {"replicate": np.array(some, np.int64)} | row
        if model.survey:
            tables["estimates"] = _estimates(model, tables["survey"], some, stop)
        yield tables


def _deterministic(model: Model) -> dict[str, Table]:
    projection = project_model(model)
    annual = {name: np.asarray(values, float) for name, values in projection.annual.items()}
    row = replicate_rows(model, annual, projection.per_recruit)
    row = {name: values for name, values in row.items() if not measure(name).is_chance}
    if any(rule.control for rule in model.rules().values()):
        # Theory fishes at the rule's full rate, which is not what such a case does.
        annual, row = ({k: np.full_like(v, np.nan) for k, v in t.items()} for t in (annual, row))
    years = np.arange(1, model.run.years + 1, dtype=np.int64)
    return {"projection": annual | {"year": years}, "deterministic": row}


def _estimates(model: Model, fish: Table, replicates: range, stop: threading.Event | None) -> Table:
    """A row a sample, even for a sample that found no fish."""
    assert model.survey
    samples = [(n, year) for n in replicates for year in model.years_listed(model.survey.years)]
    rows = []
    for replicate, year in samples:
        heed(stop)
        chosen = (fish["replicate"] == replicate) & (fish["year"] == year)
        rows.append(
            estimate_sample(
                *(fish[name][chosen] for name in ("length_mm", "age", "radius", "annuli")),
                from_age=model.survey.catch_curve_from_age,
                class_width_mm=model.survey.class_width_mm,
                intercept_mm=model.survey.radius_intercept_mm,
            )
        )
    keys = np.array(samples, np.int64).reshape(-1, 2).T
    return {"replicate": keys[0], "year": keys[1]} | {
        name: np.array([row[name] for row in rows], object if kind is str else kind)
        for name, kind in COLUMNS.items()
    }


def _keyed(case: int, table: Table) -> Table:
    rows = len(next(iter(table.values())))
    return {"case": np.full(rows, case, np.int64)} | table


def _in_order(tables: Sequence[Table]) -> Table:
    """As one table, by replicate and then case, each unit's own rows staying in order."""
    if len(tables) == 1:
        return tables[0]
    joined = {name: _joined([table[name] for table in tables]) for name in tables[0]}
    order = np.lexsort([joined[key] for key in ("case", "replicate") if key in joined])
    return {name: column[order] for name, column in joined.items()}


def _joined(columns: list[np.ndarray]) -> np.ndarray:
    if columns[0].ndim == 2:  # rings, of which one case's fish may have more than another's
        width = max(column.shape[1] for column in columns)
        columns = [
            np.pad(column, ((0, 0), (0, width - column.shape[1])), constant_values=np.nan)
            for column in columns
        ]
    return np.concatenate(columns)
