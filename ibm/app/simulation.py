"""A run of the individuals, and what is shown of it."""

import hashlib
import shutil
import threading
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import cast

import numpy as np
from matplotlib.figure import Figure

from ibm.app.answer import BriefOnPage
from ibm.app.draft import Draft, draft_of
from ibm.app.drawing import Drawing
from ibm.app.limits import MAX_FISH_A_REPLICATE, MAX_REPLICATES_IN_ALL
from ibm.display.document import Picture
from ibm.errors import InputError
from ibm.model.population import Population
from ibm.plots.style import style
from ibm.progress import OnProgress, Progress
from ibm.report import run_pictures
from ibm.report.account import change_table, rule_table
from ibm.report.brief.brief import brief_of
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.scenario.populate import population_of
from ibm.units import Units

CANCELLED = "Cancelled. If you simulate the same inputs again, it goes on from where it stopped."


@dataclass(frozen=True, eq=False)
class ResultsShown:
    """What the page shows of a finished simulation.

    Attributes:
        units: Those that it was made in.
        on_page: Its sentences and tables.
        drawings: Its figures.
    """

    units: Units
    on_page: BriefOnPage
    drawings: list[Drawing]


@dataclass(frozen=True, eq=False)
class Simulation:
    """The latest simulation, at one moment.

    Attributes:
        draft: Its inputs.
        folder: Where its results are stored.
        stop: Setting this cancels it. Every moment of one simulation has this same event.
        is_going: Whether it is still being run or summed up.
        is_stopping: Whether it has been asked to stop.
        progress: How far it has come.
        ending: Why it has no results, if it ended without any.
        results: Its results, once it is complete.
        shown: What the page shows of them.
    """

    draft: Draft
    folder: Path
    stop: threading.Event = field(default_factory=threading.Event)
    is_going: bool = True
    is_stopping: bool = False
    progress: Progress | None = None
    ending: str = ""
    results: StoredRun | None = None
    shown: ResultsShown | None = None

    def is_of(self, draft: Draft) -> bool:
        """Whether it ran these inputs. A change of units changes no fish."""
        units = self.draft.form.units
        if draft.form.units != units:
            draft = _in_units(draft, units)
        return draft.table == self.draft.table


@lru_cache(maxsize=1)
def _in_units(draft: Draft, units: Units) -> Draft:
    return draft_of(replace(draft.form, units=units))


def planned(draft: Draft, scratch: Path) -> Simulation:
    """A simulation to start. Its folder is named after its inputs, so a cancelled one can go on.

    Raises:
        InputError: If it is too large for the app.
    """
    if not draft.scenario:
        raise InputError("The inputs are not complete.")
    _check_size(draft.scenario)
    fingerprint = hashlib.sha256(repr(draft.table).encode()).hexdigest()
    return Simulation(draft, scratch / f"run-{fingerprint[:12]}")


def populations_of(scenario: Scenario) -> list[Population]:
    """One for each block of its cases, with every uncertain key at its typical value."""
    return [population_of(inputs) for _, inputs in scenario.typical().case_blocks]


def _check_size(scenario: Scenario) -> None:
    replicates = scenario.inputs().run.replicates
    if len(scenario) * replicates > MAX_REPLICATES_IN_ALL:
        raise InputError(
            f"{len(scenario):,} cases of {replicates:,} replicates are more than the "
            f"{MAX_REPLICATES_IN_ALL:,} in all that the app simulates. Ask for fewer under "
            "Advanced, or save the scenario file and give it to “ibm run”."
        )
    most_fish = 0.0
    for population in populations_of(scenario):
        recruits_a_year = float(np.max(population.recruitment.r0))
        most_fish = max(most_fish, recruits_a_year * population.years)
    if most_fish > MAX_FISH_A_REPLICATE:
        raise InputError(
            f"One replicate would follow {most_fish:,.0f} fish, but the app follows at most "
            f"{MAX_FISH_A_REPLICATE:,}. Give fewer recruits or years, or save the scenario file "
            "and give it to “ibm run”."
        )


def perform(simulation: Simulation, on_progress: OnProgress) -> StoredRun | None:
    """Run it, in place of any earlier one. It gives None if it was cancelled."""
    from ibm.api.runs import run  # with numba, which the other steps do without

    folder = simulation.folder
    for earlier_folder in folder.parent.glob("run-*"):
        if earlier_folder != folder:
            shutil.rmtree(earlier_folder, ignore_errors=True)
    results = run(simulation.draft.table, out=folder, progress=on_progress, stop=simulation.stop)
    return results if results.complete else None


@style()
def shown(results: StoredRun, units: Units) -> ResultsShown:
    """Sum up a finished simulation, with the report's own figures."""
    brief = brief_of(results, units=units)
    findings = brief.findings

    on_page = BriefOnPage.of(brief, [change_table(brief), rule_table(brief)])

    pictures: dict[str, Picture | None] = {}
    if brief.starts_from_today:
        pictures["The change from today"] = run_pictures.change_from_today(
            findings, brief.shown_cases
        )
    pictures["Yield against risk"] = run_pictures.tradeoff(findings)
    pictures["Lee's phenomenon"] = run_pictures.lee(findings, results)
    drawings = []
    for title, picture in pictures.items():
        if picture:
            caption = on_page.wording.say(picture.caption)
            figure = cast(Figure, picture.figure)
            drawings.append(Drawing.of(picture.name, title, figure, caption))
    return ResultsShown(units, on_page, drawings)
