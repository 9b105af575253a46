"""The page that `ibm equilibrium --report` writes."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ibm import __version__
from ibm.errors import InputWarning
from ibm.report.answer import add_answer, add_terms
from ibm.report.cases import Cases
from ibm.report.curves import rate_curves
from ibm.report.figures import single
from ibm.report.findings import Findings
from ibm.report.inputs import add_inputs
from ibm.report.numerals import level
from ibm.report.page import Page
from ibm.report.style import COLOURS, style
from ibm.report.sweeps import NOUNS, add_sweep
from ibm.report.words import MEASURES
from ibm.scenario import Scenario
from ibm.theory.tables import equilibrium

RATES_DRAWN = {"from": 0, "to": 0.9, "step": 0.02}
NO_INTERVALS = (
    "This model has no good or bad years, and takes every input as exact. "
    "The command ibm run gives ranges and risks."
)


@style()
def write_equilibrium_page(scenario: Scenario, path: Path, *, inches: bool = False) -> None:
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as doubts:
        table = equilibrium(scenario)
    found = Findings(Cases(scenario, inches), table.drop(columns=list(scenario.case_columns())))
    page = Page(scenario.name, "The long-run result of the deterministic model.")
    said = [str(doubt.message) for doubt in doubts if doubt.category is InputWarning]
    said = [words.removeprefix(f"{scenario.label}: ").replace("`", "") for words in said]
    add_answer(
        page, found, [words[0].upper() + words[1:] for words in said], "--csv writes them all."
    )
    add_terms(page, found, {"No intervals": NO_INTERVALS})
    add_sweep(page, found)
    if len(scenario) == 1:
        _add_other_rates(page, found)
        _add_measures(page, found)
    add_inputs(page, found.cases, f"Computed with ibm {__version__}.")
    page.write(path)


def _add_other_rates(page: Page, found: Findings) -> None:
    """How much room the rule leaves, if the fishing rate is not as assumed."""
    scenario, cf = found.cases.scenario, found.value(0, "cf")
    measures = [*found.products[:1], *["spr"] * found.has("spr")]
    if np.isnan(cf) or scenario.model().harvest.changes or not measures:
        return
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        table = equilibrium(scenario, {"sweep": {"harvest.cf": RATES_DRAWN}})
    page.heading("At other fishing rates")
    for measure in measures:
        threshold = found.threshold if measure == "spr" else None
        caption = f"{NOUNS[measure]} under the same limits."
        caption += f" The level line is the {level(threshold)} threshold." if threshold else ""
        draw = partial(_draw, table, measure, threshold, (cf, found.value(0, measure)))
        page.figure(single(draw), caption)


def _draw(
    table: pd.DataFrame, measure: str, threshold: float | None, own: tuple[float, float], ax: Axes
) -> None:
    rate_curves(table, measure, threshold=threshold, ax=ax)
    ax.scatter(*own, color=COLOURS[1], zorder=3, clip_on=False, label="This scenario")


def _add_measures(page: Page, found: Findings) -> None:
    page.heading("In full")
    heading = found.cases.lengths.heading
    names = [name for name in MEASURES if name not in ("cf", "stock_to_preferred")]
    rows = [(heading(name), found.text(0, name)) for name in names if found.has(name)]
    page.table(("Measure", "Value"), rows)
