"""Whether a folder holds an earlier part of the same run, and what can be kept of it."""

import platform
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from ibm.batch.plan import Plan
from ibm.engine.contract import DRAWS_VERSION
from ibm.errors import InputError, warn
from ibm.results.parts import sound_parts
from ibm.results.record import Note, Record
from ibm.version import __version__

LIBRARIES = ("numpy", "numba", "scipy", "pandas", "pyarrow")


def resumed(
    plan: Plan, earlier: Record | None, folder: Path, overwrite: bool
) -> tuple[Plan, Record]:
    """The plan and its record, taking over whatever is sound in an earlier run of the same."""
    if not earlier or (overwrite and not _is_same_command(plan, earlier)):
        return plan, _new_record(plan)
    if other := _other_run(plan, earlier):
        raise InputError(
            f"{folder} holds {other}, and the two cannot be mixed. "
            "Name another folder with `out=`, or replace that run with `overwrite=True`."
        )
    stored = earlier.replicates_begun
    if stored > plan.replicates:
        warn(
            f"{folder} already holds {stored:,} replicates, more than the "
            f"{plan.replicates:,} asked for. All are kept and summarised."
        )
    replicates = max(plan.replicates, stored)
    plan = replace(plan, seed=earlier.seed, seed_drawn=earlier.seed_drawn, replicates=replicates)
    record = _new_record(plan)
    record.parts = sound_parts(folder, earlier)
    if record.parts:  # those replicates were made by the versions of that time
        today = record.versions
        record.versions, record.later_versions = earlier.versions, earlier.later_versions
        if record.missing() and today not in (record.versions, *record.later_versions):
            record.later_versions.append(today)
    return plan, record


def _new_record(plan: Plan) -> Record:
    programs = {"ibm": __version__, "python": platform.python_version()}
    return Record(
        cases=plan.cases,
        replicates=plan.replicates,
        seed=plan.seed,
        seed_drawn=plan.seed_drawn,
        inputs_hash=plan.inputs_hash,
        draws_version=DRAWS_VERSION,
        versions=programs | {name: version(name) for name in LIBRARIES},
        scenario=plan.recorded_scenario(),
        notes=[Note(key=note.key, text=note) for note in plan.scenario.notes],
    )


def _other_run(plan: Plan, earlier: Record) -> str | None:
    """How an earlier run differs, if it does. Another version may hash the same inputs another
    way, because it knows other keys, so a different hash only proves something within a version."""
    if earlier.draws_version != DRAWS_VERSION:
        age = "an earlier" if earlier.draws_version < DRAWS_VERSION else "a later"
        return f"a run by {age} version of ibm, whose engine draws other fish"
    if earlier.inputs_hash != plan.inputs_hash:
        if (then := earlier.versions.get("ibm")) != __version__:
            return f"a run by ibm {then} whose inputs differ, or were recorded in another way"
        return "a run of other inputs"
    if plan.seed_drawn and earlier.seed_drawn:
        return None
    if plan.seed_drawn or earlier.seed != plan.seed:
        return f"a run with seed {earlier.seed}"
    return None


def _is_same_command(plan: Plan, earlier: Record) -> bool:
    """Repeating an interrupted command must not lose its work, even if it says to overwrite."""
    is_as_long = earlier.replicates == plan.replicates
    return not earlier.complete and is_as_long and not _other_run(plan, earlier)
