"""The files that can be taken away. None is given for inputs that have since changed."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ibm.api.fits import Fit
from ibm.api.writing import save_page, save_workbook
from ibm.app.drawing import Drawing
from ibm.app.state import State
from ibm.errors import InputError
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario

REPORT = "report.html"
WORKBOOK = "results.xlsx"
SCENARIO = "scenario.toml"
SAMPLES_REPORT = "sample.html"
SAMPLES_WORKBOOK = "sample.xlsx"
FIGURE_ENDINGS = ("png", "svg")

LONGEST_STEM = 50  # characters of the title in a file's name
NO_SUCH_FILE = "There is no such file for the present inputs."


@dataclass(frozen=True)
class Download:
    """A file on its way to the browser.

    Attributes:
        name: The name to save it under, which starts with the scenario's title.
        content: What it holds.
    """

    name: str
    content: bytes


def figures(state: State) -> list[Drawing]:
    """Those that follow from the present inputs."""
    drawings: list[Drawing] = []
    if state.is_answered:
        drawings += state.curves
        drawings += state.rulers.values()
    if state.is_simulated and state.simulation and state.simulation.shown:
        drawings += state.simulation.shown.drawings
    if state.sample and state.sample.is_fitted:
        drawings += state.sample.drawings
    return drawings


def file(state: State, name: str, scratch: Path) -> Download:
    """Make one of the files named above, or a figure's, such as spr.png.

    Raises:
        InputError: If the present inputs give no such file.
    """
    title_words = re.findall(r"\w+", state.form.name.lower())
    stem = "-".join(title_words)[:LONGEST_STEM].strip("-") or "my-stock"
    return Download(f"{stem}-{name}", _content(state, name, scratch))


def _content(state: State, name: str, scratch: Path) -> bytes:
    figure_name, _, ending = name.rpartition(".")
    for drawing in figures(state):
        if drawing.name == figure_name and ending in FIGURE_ENDINGS:
            return drawing.file(ending)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        return _write(state, name, Path(folder)).read_bytes()


def _write(state: State, name: str, folder: Path) -> Path:
    path = folder / name
    units = state.form.units
    if name == REPORT:
        save_page(_results_or_scenario(state), path, units, state.wording)
    elif name == WORKBOOK:
        save_workbook(_results_or_scenario(state), path, units, state.wording)
    elif name == SCENARIO:
        path.write_text(_scenario(state).to_toml(), encoding="utf-8")
    elif name == SAMPLES_REPORT:
        save_page(_fit(state), path, units, state.wording)
    elif name == SAMPLES_WORKBOOK:
        save_workbook(_fit(state), path, units, state.wording)
    else:
        raise InputError(NO_SUCH_FILE)
    return path


def _scenario(state: State) -> Scenario:
    if not (state.is_ready and state.draft.scenario):
        raise InputError("Some inputs are missing or wrong. “The answer” lists them.")
    return state.draft.scenario


def _results_or_scenario(state: State) -> StoredRun | Scenario:
    """Until the present inputs are simulated, the files hold the deterministic answer."""
    if state.is_simulated and state.simulation and state.simulation.results:
        return state.simulation.results
    return _scenario(state)


def _fit(state: State) -> Fit:
    if not (state.sample and state.sample.fit):
        raise InputError("No sample has been fitted.")
    return state.sample.fit
