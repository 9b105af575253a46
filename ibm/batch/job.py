"""Simulate what a folder still lacks, store it, and summarise."""

import os
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ibm.batch.plan import Plan, load_scenario
from ibm.batch.resume import resumed
from ibm.batch.size import Size
from ibm.batch.tasks import perform
from ibm.batch.workers import Threads, Workers, in_order, split
from ibm.engine.contract import Stopped
from ibm.errors import InputError
from ibm.numerals import counted
from ibm.progress import OnProgress, Tracker, tracking
from ibm.results.folder import claimed, remove_conclusions
from ibm.results.parts import PartWriter, remove_unlisted
from ibm.results.reading import StoredRun
from ibm.results.record import Record
from ibm.results.summary import write_cases, write_summaries
from ibm.scenario import Source

if TYPE_CHECKING:
    from distributed import Client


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
            "`workers=` counts this machine's threads, so it must be left out with `scheduler=`."
        )
    plan = Plan.of(load_scenario(scenario, settings, replicates, seed))
    folder = plan.default_folder() if out is None else Path(out).expanduser()
    with claimed(folder) as earlier:
        plan, record = resumed(plan, earlier, folder, overwrite)
        with tracking(progress, record.units, "replicates", record.units_done) as tracker:
            if record.missing():
                _simulate(plan, record, folder, workers, scheduler, tracker, stop)
            else:
                remove_unlisted(folder, record)
                write_cases(folder, record, plan.case_table())
                tracker.note(f"{folder} already holds this run.")
        results = StoredRun(folder, record)
        if not record.missing():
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
    size = Size.of(plan)
    size.refuse_too_many_fish()
    threads = size.workers(workers) if scheduler is None else 0
    size.check_disk(folder, share_left=1 - record.units_done / record.units)
    cases = plan.case_table()
    if record.seed_drawn:
        tracker.note(f"The seed was drawn. To repeat the run, give `seed={record.seed}`.")
    if record.parts:
        done = counted(record.units_done // record.cases, "replicate")
        tracker.note(f"Going on from the {done} in {folder}.")
    with _workers(plan, threads, scheduler, tracker) as pool:
        # Everything that can refuse the job has spoken before the first file changes.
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
        except InputError:
            raise
        except BaseException as error:
            tracker.note(
                f"What was finished is kept in {folder}. The same command goes on from it."
            )
            if not isinstance(error, Stopped):
                raise


def _workers(
    plan: Plan, threads: int, scheduler: "str | Client | None", tracker: Tracker
) -> Workers:
    if scheduler is None:
        return Threads(plan, threads, tracker)
    from ibm.batch.cluster import Cluster

    return Cluster(plan, scheduler, tracker)
