"""The files that can be taken away. None is given for inputs that have since changed."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ibm.api.fits import Fit
from ibm.app.pictures import Picture
from ibm.app.state import State
from ibm.errors import InputError
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def figures(state: State) -> list[Picture]:
    """Those that follow from the present inputs."""
    found = [*state.curves, *state.rulers.values()] if state.is_answered else []
    if state.is_simulated and state.run and state.run.shown:
        found += state.run.shown.pictures
    if state.sample and state.sample.is_fitted:
        found += state.sample.pictures
    return found


def file(state: State, name: str, scratch: Path) -> File:
    """`name` is one of the keys of WRITERS, or a figure's name with .png or .svg."""
    stem = "-".join(re.findall(r"\w+", state.form.name.lower()))[:50].strip("-") or "my-stock"
    what, _, ending = name.rpartition(".")
    for figure in figures(state):
        if figure.name == what and ending in ("png", "svg"):
            return File(f"{stem}-{name}", figure.file(ending))
    if name not in WRITERS:
        raise InputError("There is no such file for the present inputs.")
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        path = Path(folder) / name
        WRITERS[name](state, path)
        return File(f"{stem}-{name}", path.read_bytes())


def _scenario(state: State) -> Scenario:
    if not (state.is_ready and state.draft.scenario):
        raise InputError("Some inputs are missing or wrong. “The answer” lists them.")
    return state.draft.scenario


def _results(state: State) -> StoredRun | None:
    return state.run.results if state.run and state.is_simulated else None


def _fit(state: State) -> Fit:
    if not (state.sample and state.sample.fit):
        raise InputError("No sample has been fitted.")
    return state.sample.fit


def _write_report(state: State, path: Path) -> None:
    from ibm.report.equilibrium_page import write_equilibrium_page
    from ibm.report.run_page import write_report

    if results := _results(state):
        path.write_bytes(write_report(results, units=state.form.system).read_bytes())
    else:
        write_equilibrium_page(_scenario(state), path, units=state.form.system)


def _write_workbook(state: State, path: Path) -> None:
    from ibm.report.workbooks import write_equilibrium_workbook, write_run_workbook

    if results := _results(state):
        write_run_workbook(results, path, units=state.form.system)
    else:
        write_equilibrium_workbook(_scenario(state), path, units=state.form.system)


def _write_scenario(state: State, path: Path) -> None:
    path.write_text(_scenario(state).to_toml(), encoding="utf-8")


def _write_fit_report(state: State, path: Path) -> None:
    from ibm.report.fit.page import write_fit_page

    write_fit_page(_fit(state), path, units=state.form.system)


def _write_fit_workbook(state: State, path: Path) -> None:
    from ibm.report.workbooks import write_fit_workbook

    write_fit_workbook(_fit(state), path, units=state.form.system)


WRITERS = {
    "report.html": _write_report,
    "results.xlsx": _write_workbook,
    "scenario.toml": _write_scenario,
    "sample.html": _write_fit_report,
    "sample.xlsx": _write_fit_workbook,
}
