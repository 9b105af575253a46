"""`ibm.validate`: the engine against theory, per recruit and year by year."""

import threading
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ibm.batch import agreement
from ibm.batch.plan import Plan, constants_of, load_scenario
from ibm.batch.size import Size
from ibm.batch.workers import Threads, in_order, split
from ibm.engine.contract import Case
from ibm.engine.replicates import simulate_cases
from ibm.messages import KeyName, Message, SectionName, joined
from ibm.model.fishery import Fishery
from ibm.model.population import Population
from ibm.progress import OnProgress, tracking
from ibm.scenario import Source
from ibm.theory.omissions import CONTROL, EVOLUTION, RECRUITMENT_NOISE, UNCERTAINTY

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
    asked = _ComparablePlan.of(load_scenario(scenario, settings, replicates, seed))
    plan = replace(asked, replicates=max(asked.replicates, MIN_REPLICATES))
    size = replace(Size.of(plan), fish_bytes=0, recording_units=0)
    # Here units go case by case, so that only one case's sums are held at a time.
    units_by_case = []
    for case in range(plan.cases):
        units_by_case.append(range(case * plan.replicates, (case + 1) * plan.replicates))

    rows_by_case = []
    with (
        tracking(progress, plan.cases * plan.replicates, "replicates") as tracker,
        Threads(plan, size.workers(workers), tracker) as pool,
    ):
        tasks = split(units_by_case, size.units_a_task, pool)
        for units, series in in_order(pool, _simulate, tasks):
            case, first_replicate = divmod(units.start, plan.replicates)
            if first_replicate == 0:
                comparison = agreement.CaseComparison(plan.typical_population(case))
            comparison.add(series)
            if comparison.replicates == plan.replicates:
                keys = {"case": case, "label": plan.scenario.case_name(case)}
                rows_by_case.append(pd.DataFrame(keys | comparison.rows()))
            tracker.advance(len(units))

    table = agreement.judged(pd.concat(rows_by_case, ignore_index=True), plan.replicates)
    notes = [str(note) for note in _what_is_switched_off(asked)]
    table.attrs |= {"replicates": plan.replicates, "seed": plan.seed, "notes": notes}
    return table


class _ComparablePlan(Plan):
    """A plan whose populations hold only what theory describes exactly."""

    def typical_population(self, case: int) -> Population:
        """The case with no luck in its recruitment, evolution, control rule or sampling."""
        population = super().typical_population(case)
        curve = replace(population.recruitment, sigma=0.0, strong_year_chance=0.0)
        # Where the recruits are given, the engine makes a whole number of them.
        curve = replace(curve, recruits=tuple(round(count) for count in curve.recruits))
        if curve.model == "constant":
            curve = replace(curve, r0=max(round(curve.r0), 1))
        return replace(
            population,
            recruitment=curve,
            heritability=0.0,
            fisheries=tuple(_without_control(fishery) for fishery in population.fisheries),
            survey=None,
            output=replace(
                population.output, record_ages_at=[], record_fish_at=[], fish_replicates=0
            ),
        )


def _without_control(fishery: Fishery) -> Fishery:
    changes = tuple((year, replace(rule, control=None)) for year, rule in fishery.changes)
    return replace(fishery, changes=changes)


def _simulate(plan: Plan, units: range, stop: threading.Event | None) -> agreement.Series:
    """One task: some replicates of one case."""
    case, first_replicate = divmod(units.start, plan.replicates)
    replicates = range(first_replicate, first_replicate + len(units))
    population = plan.typical_population(case)
    cases = [Case(population, constants_of(population))]
    [tables] = simulate_cases(cases, seed=plan.seed, replicates=replicates, stop=stop)
    return agreement.series_of(population, tables, len(units))


def _what_is_switched_off(plan: Plan) -> list[Message]:
    """A note for each way in which the comparison departs from the scenario."""
    uncertain_keys = joined([KeyName(key) for key in plan.scenario.uncertainty], ", ")
    note_by_omission = {
        RECRUITMENT_NOISE: Message(
            KeyName("recruitment.sigma"),
            " is set to 0 and strong years are off: theory has neither.",
        ),
        EVOLUTION: Message(
            KeyName("growth.heritability"), " is set to 0: evolution is not tested here."
        ),
        CONTROL: Message(
            KeyName("harvest.control"),
            " is off, so the full rate applies: the rule is not tested here.",
        ),
        UNCERTAINTY: Message(
            SectionName("uncertainty"),
            " is off: each key is at its median (",
            uncertain_keys,
            ").",
        ),
    }
    present = plan.omissions.present
    notes = [note for omission, note in note_by_omission.items() if omission in present]
    if any(inputs.survey for _, inputs in plan.scenario.case_blocks):
        words = " is off: samples and estimates are not tested here."
        notes.append(Message(SectionName("survey"), words))
    if plan.replicates < MIN_REPLICATES:
        words = f" is raised to {MIN_REPLICATES}, the fewest that make a useful test."
        notes.append(Message(KeyName("run.replicates"), words))
    return notes
