"""A run of the individuals, and what is shown of it."""

import hashlib
import shutil
import threading
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ibm.app.answer import Words
from ibm.app.draft import Draft, draft_of
from ibm.app.limits import MAX_FISH_A_REPLICATE, MAX_REPLICATES_IN_ALL
from ibm.app.pictures import Picture, picture
from ibm.errors import InputError
from ibm.plots.style import style
from ibm.progress import OnProgress, Progress
from ibm.report import run_pictures
from ibm.report.brief.brief import brief_of
from ibm.results.reading import StoredRun
from ibm.scenario.populate import population_of
from ibm.units import Units

CANCELLED = "Cancelled. If you simulate the same inputs again, it goes on from where it stopped."


@dataclass(frozen=True, eq=False)
class Shown:
    units: Units
    words: Words
    pictures: list[Picture]


@dataclass(frozen=True, eq=False)
class Run:
    draft: Draft
    folder: Path
    stop: threading.Event = field(default_factory=threading.Event)
    is_going: bool = True
    is_stopping: bool = False
    progress: Progress | None = None
    ending: str = ""  # why it has no results
    results: StoredRun | None = None
    shown: Shown | None = None

    def is_of(self, draft: Draft) -> bool:
        """Whether it ran these inputs. A change of units changes no fish."""
        units = self.draft.form.units
        if draft.form.units != units:
            draft = _in_units(draft, units)
        return draft.table == self.draft.table


@lru_cache(maxsize=1)
def _in_units(draft: Draft, units: Units) -> Draft:
    return draft_of(replace(draft.form, units=units))


def planned(draft: Draft, scratch: Path) -> Run:
    """Its folder is named after its inputs, so that a cancelled run can go on."""
    scenario = draft.scenario
    if not scenario:
        raise InputError("The inputs are not complete.")
    replicates = scenario.inputs().run.replicates
    if len(scenario) * replicates > MAX_REPLICATES_IN_ALL:
        raise InputError(
            f"{len(scenario):,} cases of {replicates:,} replicates are more than the "
            f"{MAX_REPLICATES_IN_ALL:,} in all that the app simulates. Ask for fewer under "
            "Advanced, or save the scenario file and give it to `ibm run`."
        )
    populations = [population_of(model) for _, model in scenario.typical().case_blocks]
    fish = max(float(np.max(each.recruitment.r0)) * each.years for each in populations)
    if fish > MAX_FISH_A_REPLICATE:
        raise InputError(
            f"One replicate would follow {fish:,.0f} fish, but the app follows at most "
            f"{MAX_FISH_A_REPLICATE:,}. Give fewer recruits or years, or save the scenario file "
            "and give it to `ibm run`."
        )
    return Run(
        draft, scratch / f"run-{hashlib.sha256(repr(draft.table).encode()).hexdigest()[:12]}"
    )


def perform(run: Run, on_progress: OnProgress) -> StoredRun | None:
    """None if it was cancelled."""
    from ibm.api.runs import run as simulate  # with numba, which the other steps do without

    for earlier in run.folder.parent.glob("run-*"):
        if earlier != run.folder:
            shutil.rmtree(earlier, ignore_errors=True)
    results = simulate(run.draft.table, out=run.folder, progress=on_progress, stop=run.stop)
    return results if results.complete else None


@style()
def shown(results: StoredRun, units: Units) -> Shown:
    """With the report's own figures."""
    brief = brief_of(results, units=units)
    findings = brief.findings
    figures = {
        "The change from today": brief.starts_from_today
        and run_pictures.change_from_today(findings),
        "Yield against risk": run_pictures.tradeoff(brief),
        "Lee's phenomenon": run_pictures.lee(findings, results),
    }
    pictures = [picture(f.name, title, f.figure, f.caption) for title, f in figures.items() if f]
    cases = findings.cases
    usual = cases.panels[cases.usual_panel][:, cases.usual_rate].tolist()
    long_run = replace(brief.case_table(usual, reasons=False), title="In the long run", note="")
    return Shown(units, Words.of(brief, brief.change_table, long_run, brief.rule_table), pictures)
