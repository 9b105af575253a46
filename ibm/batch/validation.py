"""`ibm.validate`: the engine against theory, per recruit and year by year."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ibm.batch import agreement
from ibm.batch.constants import constants_of
from ibm.batch.plan import Plan, load_scenario
from ibm.batch.size import Size
from ibm.batch.workers import Threads, in_order, split
from ibm.engine.replicates import simulate
from ibm.progress import OnProgress, tracking
from ibm.scenario import Model, Source
from ibm.theory.projection import project_model

MIN_REPLICATES = 30  # with fewer, the standard error is itself too unsure to find anything


def validate(
    scenario: Source,
    settings: Mapping[str, Any] | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: bool | OnProgress = False,
) -> pd.DataFrame:
    """Compare the simulated means with theory. Nothing is stored.

    There is a row for each case, measure and year (null for a value per recruit), whose `verdict`
    is "agrees", "disagrees" or "too few fish". What theory does not describe is switched off in
    both, and `attrs["notes"]` says what that was.
    """
    asked = _Comparable.of(load_scenario(scenario, settings, replicates, seed))
    plan = replace(asked, replicates=max(asked.replicates, MIN_REPLICATES))
    size = replace(Size.of(plan), fish_bytes=0, recording_units=0)
    frames = []
    with (
        tracking(progress, plan.cases * plan.replicates, "replicates") as tracker,
        Threads(plan, size.workers(workers), tracker) as pool,
    ):
        # Here units go case by case, so that one case's sums are held at a time.
        starts = range(0, plan.cases * plan.replicates, plan.replicates)
        cases = (range(start, start + plan.replicates) for start in starts)
        for units, values in in_order(pool, _simulate, split(cases, size.units_a_task, pool)):
            case, first = divmod(units.start, plan.replicates)
            if first == 0:
                model = plan.typical_model(case)
                comparison = agreement.Comparison(model, project_model(model))
            comparison.add(values)
            if comparison.replicates == plan.replicates:
                keys = {"case": case, "label": plan.scenario.case_name(case)}
                frames.append(pd.DataFrame(keys | comparison.rows()))
            tracker.advance(len(units))
    table = agreement.judged(pd.concat(frames, ignore_index=True), plan.replicates)
    table.attrs |= {"replicates": plan.replicates, "seed": plan.seed, "notes": [*_notes(asked)]}
    return table


class _Comparable(Plan):
    """A plan whose models hold only what theory describes exactly."""

    def typical_model(self, case: int) -> Model:
        table = super().typical_model(case).model_dump(exclude_none=True)
        table.pop("survey", None)
        table["output"] |= {"record_ages_at": [], "record_fish_at": [], "fish_replicates": 0}
        table["growth"]["heritability"] = 0
        for rule in (table["harvest"], *table["harvest"]["changes"]):
            rule.pop("control", None)
        recruitment = table["recruitment"]
        recruitment["sigma"] = 0
        if recruitment["model"] == "constant":
            recruitment["r0"] = max(round(recruitment["r0"]), 1)
        elif recruitment["model"] == "series":
            recruitment["recruits"] = [round(count) for count in recruitment["recruits"]]
        return Model.model_validate(table)


def _simulate(plan: Plan, units: range, stop: threading.Event | None) -> np.ndarray:
    case, first = divmod(units.start, plan.replicates)
    model, replicates = plan.typical_model(case), range(first, first + len(units))
    tables = simulate(model, constants_of(model), seed=plan.seed, replicates=replicates, stop=stop)
    return agreement.compared(tables["annual"], tables["per_recruit"], len(units))


def _notes(plan: Plan) -> Iterator[str]:
    models = [model for _, model in plan.scenario.groups]
    varied = plan.scenario.uncertainty
    if "recruitment.sigma" in varied or any(
        model.recruitment and np.any(model.recruitment.sigma > 0) for model in models
    ):
        yield "recruitment.sigma is set to 0: theory has no good and bad years."
    if "growth.heritability" in varied or any(
        model.growth and np.any(model.growth.heritability > 0) for model in models
    ):
        yield "growth.heritability is set to 0: evolution is not tested here."
    if any(rule.control for model in models for rule in model.rules().values()):
        yield "harvest.control is off, so the full rate applies: the rule is not tested here."
    if varied:
        yield f"[uncertainty] is off: each key is at its median ({', '.join(varied)})."
    if any(model.survey for model in models):
        yield "[survey] is off: samples and estimates are not tested here."
    if plan.replicates < MIN_REPLICATES:
        yield f"run.replicates is raised to {MIN_REPLICATES}, the fewest that make a useful test."
