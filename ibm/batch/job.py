"""A run from start to finish: simulate what a folder still lacks, store it, and summarise."""

import os
import platform
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from ibm.batch.plan import Plan, load_scenario
from ibm.batch.size import Size
from ibm.batch.tasks import perform
from ibm.batch.workers import Threads, Workers, in_order, split
from ibm.engine.contract import DRAWS_VERSION, Stopped
from ibm.errors import InputError, warn
from ibm.messages import Message, Option
from ibm.numerals import counted
from ibm.progress import OnProgress, Tracker, tracking
from ibm.results.folder import claimed, remove_conclusions
from ibm.results.parts import PartWriter, remove_unlisted, sound_parts
from ibm.results.reading import StoredRun
from ibm.results.record import Record, StoredNote
from ibm.results.summary import write_cases, write_summaries
from ibm.scenario import Source
from ibm.version import __version__

if TYPE_CHECKING:
    from distributed import Client

LIBRARIES = ("numpy", "numba", "scipy", "pandas", "pyarrow")  # whose versions run.json keeps


def run_job(
    scenario: Source,
    settings: Mapping[str, object] | None = None,
    *,
    conclude: Callable[[StoredRun], None],
    out: str | os.PathLike[str] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: "str | Client | None" = None,
    overwrite: bool = False,
    progress: bool | OnProgress = False,
    stop: threading.Event | None = None,
) -> StoredRun:
    """Do what `ibm.run` describes. `conclude` gets a finished run while its folder is locked."""
    if workers is not None and scheduler is not None:
        raise InputError(
            Message(
                Option("workers"),
                " counts this machine's threads, so it must be left out with ",
                Option("scheduler"),
                ".",
            )
        )
    plan = Plan.of(load_scenario(scenario, settings, replicates, seed))
    folder = plan.default_folder() if out is None else Path(out).expanduser()
    with claimed(folder) as earlier:
        plan, record = _resumed(plan, earlier, folder, overwrite)
        with tracking(progress, record.units, "replicates", record.units_done) as tracker:
            if record.missing():
                _simulate(plan, record, folder, workers, scheduler, tracker, stop)
            else:
                remove_unlisted(folder, record)
                write_cases(folder, record, plan.case_table())
                tracker.note(f"{folder} already holds this run.")
        results = StoredRun(folder, record)
        if not record.missing():  # it was not stopped
            write_summaries(folder, record)
            record.complete = True
            record.save(folder)
            conclude(results)
    return results


def _simulate(
    plan: Plan,
    record: Record,
    folder: Path,
    workers: int | None,
    scheduler: "str | Client | None",
    tracker: Tracker,
    stop: threading.Event | None,
) -> None:
    """Simulate and store the units that the record lacks, until they are done or `stop` is set."""
    size = Size.of(plan)
    size.refuse_too_many_fish()
    threads = size.workers(workers) if scheduler is None else 0
    size.check_disk(folder, share_left=1 - record.units_done / record.units)
    cases = plan.case_table()
    _tell_of_start(record, folder, tracker)
    with _start_workers(plan, threads, scheduler, tracker) as pool:
        # Every check that can refuse the job comes before this, the first change to a file.
        remove_conclusions(folder)
        record.save(folder)
        remove_unlisted(folder, record)
        write_cases(folder, record, cases)
        try:
            with PartWriter(folder, record) as writer:
                tasks = split(record.missing(), size.units_a_task, pool, plan.cases)
                for units, tables in in_order(pool, perform, tasks, stop):
                    writer.add(units, tables)
                    tracker.advance(len(units))
        except InputError:  # the same command would only fail again
            raise
        except BaseException as error:
            tracker.note(
                f"What was finished is kept in {folder}. The same command goes on from it."
            )
            if not isinstance(error, Stopped):
                raise


def _tell_of_start(record: Record, folder: Path, tracker: Tracker) -> None:
    """Say which seed was drawn, and how much was done before."""
    if record.seed_drawn:
        seed = Option("seed", record.seed)
        tracker.note(Message("The seed was drawn. To repeat the run, give ", seed, "."))
    if record.parts:
        replicates_done = counted(record.units_done // record.cases, "replicate")
        tracker.note(f"Going on from the {replicates_done} in {folder}.")


def _start_workers(
    plan: Plan, threads: int, scheduler: "str | Client | None", tracker: Tracker
) -> Workers:
    if scheduler is None:
        return Threads(plan, threads, tracker)
    from ibm.batch.cluster import Cluster

    return Cluster(plan, scheduler, tracker)


# Going on from what a folder already holds.


def _resumed(
    plan: Plan, earlier: Record | None, folder: Path, overwrite: bool
) -> tuple[Plan, Record]:
    """The plan and its record, taking over whatever is sound in an earlier run of the same."""
    if earlier is None:
        return plan, _new_record(plan)
    if overwrite and not _is_interrupted_run_of(plan, earlier):
        return plan, _new_record(plan)
    other_run = _how_it_differs(plan, earlier)
    if other_run:
        raise InputError(
            Message(
                f"{folder} holds {other_run}, and the two cannot be mixed. ",
                "Name another folder with ",
                Option("out"),
                ", or replace that run with ",
                Option("overwrite", True),
                ".",
            )
        )
    if earlier.replicates_begun > plan.replicates:
        warn(
            f"{folder} already holds {earlier.replicates_begun:,} replicates, more than the "
            f"{plan.replicates:,} asked for. All are kept and summarised."
        )
    replicates = max(plan.replicates, earlier.replicates_begun)
    plan = replace(plan, seed=earlier.seed, seed_drawn=earlier.seed_drawn, replicates=replicates)
    record = _new_record(plan)
    record.parts = sound_parts(folder, earlier)
    if record.parts:
        _keep_versions(record, earlier)
    return plan, record


def _new_record(plan: Plan) -> Record:
    """The record of a run that has not begun."""
    versions = {"ibm": __version__, "python": platform.python_version()}
    for library in LIBRARIES:
        versions[library] = version(library)
    return Record(
        cases=plan.cases,
        replicates=plan.replicates,
        seed=plan.seed,
        seed_drawn=plan.seed_drawn,
        inputs_hash=plan.inputs_hash,
        draws_version=DRAWS_VERSION,
        versions=versions,
        scenario=plan.recorded_scenario(),
        notes=[StoredNote.of(note) for note in plan.scenario.notes],
    )


def _keep_versions(record: Record, earlier: Record) -> None:
    """Name the programs that made the stored replicates, and today's if these will add any."""
    todays_versions = record.versions
    record.versions = earlier.versions
    record.later_versions = earlier.later_versions
    is_listed = todays_versions == record.versions or todays_versions in record.later_versions
    if record.missing() and not is_listed:
        record.later_versions.append(todays_versions)


def _how_it_differs(plan: Plan, earlier: Record) -> str | None:
    """Words for an earlier run that cannot be mixed with this one, or None if it can."""
    if earlier.draws_version != DRAWS_VERSION:
        age = "an earlier" if earlier.draws_version < DRAWS_VERSION else "a later"
        return f"a run by {age} version of ibm, whose engine draws other fish"
    if earlier.inputs_hash != plan.inputs_hash:
        # Another version knows other keys, so it may hash the same inputs in another way.
        its_version = earlier.versions.get("ibm")
        if its_version != __version__:
            return (
                f"a run by ibm {its_version} whose inputs differ, or were recorded in another way"
            )
        return "a run of other inputs"
    if plan.seed_drawn and earlier.seed_drawn:
        return None
    if plan.seed_drawn or earlier.seed != plan.seed:
        return f"a run with seed {earlier.seed}"
    return None


def _is_interrupted_run_of(plan: Plan, earlier: Record) -> bool:
    """Repeating an interrupted command must not lose its work, even if it says to overwrite."""
    is_as_long = earlier.replicates == plan.replicates
    return not earlier.complete and is_as_long and not _how_it_differs(plan, earlier)
