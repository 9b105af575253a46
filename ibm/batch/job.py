"""`ibm.run`: simulate what a folder still lacks, store it, and summarise."""

import os
import platform
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ibm import __version__
from ibm.batch.plan import Plan, load_scenario
from ibm.batch.size import Size
from ibm.batch.tasks import perform
from ibm.batch.workers import Threads, Workers, in_order, progress_bar, say, split
from ibm.engine.contract import DRAWS_VERSION
from ibm.errors import InputError, warn
from ibm.results.folder import Record, claimed, remove_conclusions
from ibm.results.parts import PartWriter, remove_unlisted, sound_parts
from ibm.results.reading import Results
from ibm.results.summary import write_cases, write_summaries
from ibm.scenario import Source

LIBRARIES = ("numpy", "numba", "pandas", "pyarrow")


def run(
    scenario: Source,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Results:
    """Simulate every case and replicate, store them in the folder `out`, and open the results.

    A folder that holds part of this run is added to; `overwrite` replaces any other run there.
    `workers` threads do the work (default: one a core), or else the Dask cluster at `scheduler`,
    an address or a `Client`. `progress` shows a bar on standard error.
    """
    if workers is not None and scheduler is not None:
        raise InputError("--workers counts this machine's threads: leave it out with --scheduler.")
    plan = Plan.of(load_scenario(scenario, settings, replicates, seed))
    folder = plan.default_folder() if out is None else Path(out).expanduser()
    with claimed(folder) as earlier:
        if overwrite and not _is_same_command(plan, earlier):
            earlier = None
        plan, record = _reconcile(plan, earlier, folder)
        size = Size.of(plan)
        total, left = plan.cases * plan.replicates, sum(map(len, record.missing()))
        if left:
            size.refuse_too_many_fish()
            threads = size.workers(workers) if scheduler is None else 0
            size.check_disk(folder, left / total)
            cases = plan.case_table()
            # Everything that can refuse the job has spoken before the first file changes.
            with _workers(plan, threads, scheduler, progress) as pool:
                remove_conclusions(folder)
                record.save(folder)
                remove_unlisted(folder, record)
                write_cases(folder, cases)
                _announce(record, folder, total - left, progress)
                _simulate(pool, size, record, folder, progress)
        else:
            remove_unlisted(folder, record)
            write_cases(folder, plan.case_table())
            say(f"{folder} already holds this run.", progress)
        write_summaries(folder, record)
        record.complete = True
        record.save(folder)
    return Results(folder, record)


def _reconcile(plan: Plan, earlier: Record | None, folder: Path) -> tuple[Plan, Record]:
    """The plan and its record, taking over whatever is sound in an earlier run of the same."""
    parts = []
    if earlier:
        if other := _other_run(plan, earlier):
            raise InputError(
                f"{folder} holds {other}, and the two cannot be mixed. "
                "Name another folder with --out, or replace that run with --overwrite."
            )
        stored = -(-max((part.stop for part in earlier.parts), default=0) // plan.cases)
        if stored > plan.replicates:
            warn(
                f"{folder} already holds {stored:,} replicates, more than the "
                f"{plan.replicates:,} asked for. All are kept and summarised."
            )
        plan = replace(
            plan,
            seed=earlier.seed,
            seed_drawn=earlier.seed_drawn,
            replicates=max(plan.replicates, stored),
        )
        parts = sound_parts(folder, earlier)
    versions = {"ibm": __version__, "python": platform.python_version()}
    return plan, Record(
        cases=plan.cases,
        replicates=plan.replicates,
        seed=plan.seed,
        seed_drawn=plan.seed_drawn,
        inputs_hash=plan.inputs_hash,
        draws_version=DRAWS_VERSION,
        versions=versions | {name: version(name) for name in LIBRARIES},
        scenario=plan.recorded_scenario(),
        parts=parts,
    )


def _other_run(plan: Plan, earlier: Record) -> str | None:
    """How an earlier run differs, if it does."""
    if earlier.inputs_hash != plan.inputs_hash:
        return "a run of other inputs"
    if not (earlier.seed_drawn if plan.seed_drawn else earlier.seed == plan.seed):
        return f"a run with seed {earlier.seed}"
    if earlier.draws_version != DRAWS_VERSION:
        return f"a run by ibm {earlier.versions.get('ibm')}, whose engine draws other fish"
    return None


def _is_same_command(plan: Plan, earlier: Record | None) -> bool:
    """Repeating an interrupted command must not lose its work, even if it says --overwrite."""
    if not earlier or earlier.complete:
        return False
    return earlier.replicates == plan.replicates and not _other_run(plan, earlier)


def _workers(plan: Plan, threads: int, scheduler: Any, progress: bool) -> Workers:
    if scheduler is None:
        return Threads(plan, threads, progress)
    from ibm.batch.cluster import Cluster

    return Cluster(plan, scheduler)


def _announce(record: Record, folder: Path, done: int, progress: bool) -> None:
    if record.seed_drawn:
        say(f"The seed was drawn: {record.seed}. To repeat the run, give it as --seed.", progress)
    if done:
        say(f"Going on from the {done // record.cases:,} replicates in {folder}.", progress)


def _simulate(pool: Workers, size: Size, record: Record, folder: Path, progress: bool) -> None:
    gaps, total = record.missing(), record.cases * record.replicates
    try:
        with (
            progress_bar(total, total - sum(map(len, gaps)), progress) as bar,
            PartWriter(folder, record) as writer,
        ):
            for units, tables in in_order(pool, perform, split(gaps, size.units_a_task, pool)):
                writer.add(units, tables)
                bar.update(len(units))
    except InputError:
        raise
    except BaseException:
        say(f"What was finished is kept in {folder}. The same command goes on from it.", progress)
        raise
