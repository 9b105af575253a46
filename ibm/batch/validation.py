"""`ibm.validate`: the engine against theory, per recruit and year by year."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ibm.batch import agreement
from ibm.batch.constants import constants_of
from ibm.batch.plan import Plan, load_scenario
from ibm.batch.size import Size
from ibm.batch.workers import Threads, in_order, split
from ibm.engine.contract import Case
from ibm.engine.replicates import simulate_cases
from ibm.model.fishery import Fishery
from ibm.model.population import Population
from ibm.progress import OnProgress, tracking
from ibm.scenario import Source
from ibm.theory.omissions import EVOLUTION, RECRUITMENT_NOISE, UNCERTAINTY, Effect

MIN_REPLICATES = 30  # with fewer, the standard error is itself too unsure to find anything


def validate(
    scenario: Source,
    settings: Mapping[str, object] | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: bool | OnProgress = False,
) -> pd.DataFrame:
    """Compare the simulated means with theory. Nothing is stored.

    Args:
        scenario: A path, a bundled scenario's name, a dictionary, or what `load` returned.
        settings: Keys to lay over it, dotted or nested.
        replicates: Replaces `run.replicates`. At least 30 are run.
        seed: Replaces `run.seed`.
        workers: How many threads do the work. The default is one a core.
        progress: True shows a bar, and a function is called as in `run`.

    Returns:
        A row for each case, measure and year (null for a value per recruit), whose `verdict` is
        "agrees", "disagrees" or "too few fish". What theory does not describe is switched off in
        both, and `attrs["notes"]` says what that was.

    >>> import ibm
    >>> table = ibm.validate("umr_685mm", {"recruitment.r0": 500, "run.years": 10}, replicates=30)
    >>> "disagrees" in set(table["verdict"])
    False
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
                comparison = agreement.Comparison(plan.typical_population(case))
            comparison.add(values)
            if comparison.replicates == plan.replicates:
                keys = {"case": case, "label": plan.scenario.case_name(case)}
                frames.append(pd.DataFrame(keys | comparison.rows()))
            tracker.advance(len(units))
    table = agreement.judged(pd.concat(frames, ignore_index=True), plan.replicates)
    table.attrs |= {"replicates": plan.replicates, "seed": plan.seed, "notes": [*_notes(asked)]}
    return table


class _Comparable(Plan):
    """A plan whose populations hold only what theory describes exactly."""

    def typical_population(self, case: int) -> Population:
        population = super().typical_population(case)
        curve = replace(population.recruitment, sigma=0.0, strong_year_chance=0.0)
        if curve.model == "constant":
            curve = replace(curve, r0=max(round(curve.r0), 1))
        return replace(
            population,
            recruitment=replace(curve, recruits=tuple(map(round, curve.recruits))),
            heritability=0.0,
            fisheries=tuple(map(_without_control, population.fisheries)),
            survey=None,
            output=replace(
                population.output, record_ages_at=[], record_fish_at=[], fish_replicates=0
            ),
        )


def _without_control(fishery: Fishery) -> Fishery:
    changes = tuple((year, replace(rule, control=None)) for year, rule in fishery.changes)
    return replace(fishery, changes=changes)


def _simulate(plan: Plan, units: range, stop: threading.Event | None) -> agreement.Series:
    case, first = divmod(units.start, plan.replicates)
    population, replicates = plan.typical_population(case), range(first, first + len(units))
    cases = [Case(population, constants_of(population))]
    [tables] = simulate_cases(cases, seed=plan.seed, replicates=replicates, stop=stop)
    return agreement.series_of(population, tables, len(units))


def _notes(plan: Plan) -> Iterator[str]:
    left_out = plan.omissions
    if left_out.cases[RECRUITMENT_NOISE].any():
        yield "recruitment.sigma is set to 0 and strong years are off: theory has neither."
    if left_out.cases[EVOLUTION].any():
        yield "growth.heritability is set to 0: evolution is not tested here."
    if left_out.with_effect(Effect.NO_THEORY).any():
        yield "harvest.control is off, so the full rate applies: the rule is not tested here."
    if left_out.cases[UNCERTAINTY].any():
        keys = ", ".join(plan.scenario.uncertainty)
        yield f"[uncertainty] is off: each key is at its median ({keys})."
    if any(model.survey for _, model in plan.scenario.case_blocks):
        yield "[survey] is off: samples and estimates are not tested here."
    if plan.replicates < MIN_REPLICATES:
        yield f"run.replicates is raised to {MIN_REPLICATES}, the fewest that make a useful test."
