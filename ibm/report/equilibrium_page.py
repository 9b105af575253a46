"""The page that `ibm equilibrium --report` writes."""

from pathlib import Path

from ibm.plots.style import style
from ibm.report import sections
from ibm.report.brief.brief import brief_of
from ibm.report.inputs import add_inputs
from ibm.report.opening import opening_page
from ibm.scenario import Scenario
from ibm.units import Units
from ibm.version import __version__

MADE_BY = f"Computed with ibm {__version__}."


@style()
def write_equilibrium_page(
    scenario: Scenario,
    path: Path | None,
    *,
    units: str | Units | None = None,
    figures: Path | None = None,
) -> None:
    """The page goes to `path`, and its figures as PNG and SVG to the folder `figures`."""
    brief = brief_of(scenario, units=units)
    page = opening_page(brief)
    page.table_as_section(brief.change_table)
    sections.add_rules(page, brief)
    sections.add_cases(page, brief, "The workbook and the CSV file have them all.")
    page.heading("Selective harvest")
    page.table(brief.lee_table)
    page.heading("Method and definitions")
    page.terms(brief.terms)
    add_inputs(page, scenario, brief.findings.units, MADE_BY)
    page.write(path, figures)
