"""`ibm.write_report` and `ibm.write_workbook`, and the same for the commands and the app.

Those two front ends call `save_page` and `save_workbook`, which also take their wording. Each
writer is imported only when it is needed, so that a command can check its flags at once.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ibm.errors import InputError
from ibm.measures import choose_units
from ibm.messages import PYTHON, Message, Option, UsersText, Wording
from ibm.units import Units

if TYPE_CHECKING:
    import pandas as pd

    from ibm.estimate.result import FittedSample
    from ibm.results.reading import StoredRun
    from ibm.scenario import Scenario, Source
    from ibm.stages.optimum import Optimum

FileName: TypeAlias = str | os.PathLike[str]
Subject: TypeAlias = "StoredRun | Scenario | FittedSample | Optimum"  # what is written about

PAGE_ENDINGS = (".html", ".htm")
WORKBOOK_ENDINGS = (".xlsx",)


def write_report(
    results: "Subject | Source",
    path: FileName | None = None,
    *,
    units: str | Units | None = None,
    inches: bool = False,
    figures: FileName | None = None,
) -> Path:
    """Write an HTML page with the answer, its tables and its figures, and return the page's path.

    Args:
        results: A run's results or their folder; a scenario, for its equilibrium; or what
            `ibm.fit` or `ibm.optimize` returned.
        path: The file to write, whose name ends in .html. Only a run can do without: its page is
            then `report.html` in its own folder, and its figures go to `figures/` there.
        units: "metric", or "us" for inches and pounds. By default, the scenario's or the sample's.
        inches: Show only the lengths in US units.
        figures: A folder in which to save the page's figures too, as PNG and SVG.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="small_run")
    >>> ibm.write_report(results, units="us").name
    'report.html'
    >>> ibm.write_report("umr_685mm", "long_run.html").name
    'long_run.html'
    """
    from ibm.results.reading import StoredRun

    figures_folder = None if figures is None else folder_path(figures, "figures")
    if path is not None:
        page = page_path(path, "path")
        subject = _subject_of(results)
        save_page(subject, page, _units_for(subject, units, inches), figures=figures_folder)
        return page

    if _can_only_be_a_runs_folder(results):
        results = StoredRun.in_folder(str(results))
    subject = _subject_of(results)
    if not isinstance(subject, StoredRun):
        advice = Message("Name the file to write, as in ", Option("path", "report.html"), ".")
        problem = "Only a run has a folder of its own for its report. "
        raise InputError(Message(problem, advice, key="path"))
    return save_page_in_folder(subject, _units_for(subject, units, inches), figures=figures_folder)


def write_workbook(
    results: "Subject | Source",
    path: FileName,
    *,
    units: str | Units | None = None,
    inches: bool = False,
    reference_points: bool = False,
) -> Path:
    """Write an Excel workbook with the answer, the tables and the inputs, and return its path.

    Args:
        results: A run's results or their folder; a scenario, for its equilibrium; or what
            `ibm.fit` or `ibm.optimize` returned.
        path: The file to write, whose name ends in .xlsx.
        units: "metric", or "us" for inches and pounds. By default, the scenario's or the sample's.
        inches: Show only the lengths in US units.
        reference_points: Add a sheet of each rule's reference points. It is only for a scenario.

    >>> import ibm
    >>> ibm.write_workbook("umr_685mm", "long_run.xlsx", units="us").name
    'long_run.xlsx'
    """
    workbook = workbook_path(path, "path")
    subject = _subject_of(results)
    shown_units = _units_for(subject, units, inches)
    points = _reference_points_of(subject) if reference_points else None
    save_workbook(subject, workbook, shown_units, reference_points=points)
    return workbook


# For every way in. The paths have been checked, and the units chosen.


def save_page(
    subject: Subject,
    path: Path | None,
    units: Units,
    wording: Wording = PYTHON,
    figures: Path | None = None,
) -> None:
    """Write the page to `path`, and its figures to the folder `figures`. Either may be None."""
    from ibm.results.reading import StoredRun
    from ibm.scenario import Scenario

    if isinstance(subject, StoredRun | Scenario):
        from ibm.report.page import write_brief_page

        write_brief_page(subject, path, units=units, wording=wording, figures=figures)
        return

    from ibm.estimate.result import FittedSample

    if isinstance(subject, FittedSample):
        from ibm.report.fit.page import write_fit_page

        write_fit_page(subject, path, units=units, figures=figures, wording=wording)
    else:
        from ibm.report.optimum_page import write_optimum_page

        write_optimum_page(subject, path, units=units, wording=wording, figures=figures)


def save_page_in_folder(
    results: "StoredRun", units: Units, wording: Wording = PYTHON, figures: Path | None = None
) -> Path:
    """Write `report.html` and `figures/` into a run's own folder, and return the page's path."""
    from ibm.report.page import write_page_in_folder

    return write_page_in_folder(results, units=units, wording=wording, figures=figures)


def save_workbook(
    subject: Subject,
    path: Path,
    units: Units,
    wording: Wording = PYTHON,
    reference_points: "pd.DataFrame | None" = None,
) -> None:
    """Write the workbook. A scenario's may also have the table from `ibm.reference_points`."""
    from ibm.report import workbooks
    from ibm.results.reading import StoredRun
    from ibm.scenario import Scenario

    if isinstance(subject, StoredRun | Scenario):
        workbooks.write_brief_workbook(
            subject, path, units=units, wording=wording, reference_points=reference_points
        )
        return

    from ibm.estimate.result import FittedSample

    if isinstance(subject, FittedSample):
        from ibm.report.fit.workbook import write_fit_workbook

        write_fit_workbook(subject, path, units=units, wording=wording)
    else:
        workbooks.write_optimum_workbook(subject, path, units=units, wording=wording)


# Checks to make before any work, so that a slip of the keyboard cannot replace a scenario or a
# sample. `option` is the name of the argument or the flag that gave the path.


def page_path(given: FileName, option: str) -> Path:
    """The path of a page, if it names an HTML file."""
    return _file_path(given, option, PAGE_ENDINGS)


def workbook_path(given: FileName, option: str) -> Path:
    """The path of a workbook, if it names an Excel file."""
    return _file_path(given, option, WORKBOOK_ENDINGS)


def folder_path(given: FileName, option: str) -> Path:
    """The path of a folder, unless a file is there."""
    path = _as_path(given, option)
    if path.is_file():
        raise _refusal(option, "the file ", path, "a folder")
    return path


def _file_path(given: FileName, option: str, endings: tuple[str, ...]) -> Path:
    path = _as_path(given, option)
    if path.suffix.lower() not in endings or path.is_dir():
        raise _refusal(option, "", path, f"a file whose name ends in {endings[0]}")
    return path


def _as_path(given: object, option: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise _refusal(option, "", given, "a path")
    return Path(given).expanduser()


def _refusal(option: str, kind: str, given: object, wanted: str) -> InputError:
    what_it_is = Message(Option(option), f" is {kind}", UsersText(str(given)))
    return InputError(Message(what_it_is, f", but it must be {wanted}.", key=option))


# From what a caller in Python gave.


def _subject_of(results: "Subject | Source") -> Subject:
    """Open a run's folder, or load a scenario. What is already open is left as it is."""
    from ibm.estimate.result import FittedSample
    from ibm.report.brief.brief import run_or_scenario
    from ibm.results.reading import StoredRun
    from ibm.scenario import Scenario
    from ibm.stages.optimum import Optimum

    if isinstance(results, StoredRun | Scenario | FittedSample | Optimum):
        return results
    if not isinstance(results, str | os.PathLike | Mapping):
        wanted = "a run's results, a scenario, or what ibm.fit or ibm.optimize returned"
        raise _refusal("results", "of the type ", type(results).__name__, wanted)
    return run_or_scenario(results)


def _can_only_be_a_runs_folder(results: object) -> bool:
    """Whether it is a path that no scenario has. If nothing is there, a run is what is missing."""
    from ibm.scenario.files import bundled

    if not isinstance(results, str | os.PathLike):
        return False
    return not Path(results).expanduser().is_file() and str(results) not in bundled()


def _units_for(subject: Subject, units: str | Units | None, inches: bool) -> Units:
    """The caller's choice, or else the units of the scenario or of the sample."""
    from ibm.estimate.result import FittedSample
    from ibm.report.fit.labels import units_for
    from ibm.results.reading import StoredRun
    from ibm.scenario import Scenario

    if isinstance(subject, StoredRun):
        return choose_units(units, inches, subject.scenario.output.units)
    if isinstance(subject, Scenario):
        return choose_units(units, inches, subject.output.units)
    if isinstance(subject, FittedSample) and not inches:
        return units_for(subject, units)
    return choose_units(units, inches)


def _reference_points_of(subject: Subject) -> "pd.DataFrame":
    from ibm.scenario import Scenario
    from ibm.theory.reference import reference_points

    if not isinstance(subject, Scenario):
        option = Option("reference_points", True)
        advice = " is only for a scenario. That of a run is results.scenario."
        raise InputError(Message(option, advice, key=option.name))
    return reference_points(subject)
