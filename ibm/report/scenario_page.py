"""The page of a scenario's equilibrium. A run's page is built from the same sections."""

from dataclasses import replace
from pathlib import Path

from ibm.display.document import MOST_OPEN_ROWS, Document, Picture
from ibm.display.findings import ShownFindings
from ibm.display.html import write_page
from ibm.display.names import MOST_DRAWN
from ibm.display.tables import Cell, Table, measure_cell, table_of
from ibm.measures import measure
from ibm.messages import PYTHON, Wording
from ibm.numerals import NONE
from ibm.plots.style import style
from ibm.report import rate_pictures, run_pictures
from ibm.report.answer import first_screen_of
from ibm.report.brief.brief import Brief, brief_of
from ibm.report.catch import SPLITS, catch_note, is_worth_showing, split_table
from ibm.report.inputs import COMPUTED_WITH, add_inputs
from ibm.scenario import Scenario
from ibm.units import Units

# What the page of one case lists, with the big fish. The workbook has every measure.
MEASURES_IN_DETAIL = (
    "spr",
    "relative_eggs",
    "yield_kg",
    "roe_kg",
    "yield_per_recruit_g",
    "caught",
    "released",
    "harvested",
    "release_deaths",
    "mean_harvest_length_mm",
    "mean_harvest_weight_g",
    "recruits",
    "abundance",
    "biomass_kg",
    "psd",
    "psd_p",
    "psd_m",
    "psd_t",
)


@style()
def write_equilibrium_page(
    scenario: Scenario,
    path: Path | None,
    *,
    units: str | Units | None = None,
    wording: Wording = PYTHON,
    figures: Path | None = None,
) -> None:
    """Write the page to `path`, and its figures as PNG and SVG to the folder `figures`."""
    brief = brief_of(scenario, units=units)
    page = start_page(brief)
    add_rules(page, brief)
    add_cases(page, brief, "The workbook and the CSV file have them all.")
    page.heading("Selective harvest")
    page.table(brief.lee_table)
    page.heading("Method and definitions")
    page.terms(brief.terms)
    add_inputs(page, scenario, brief.findings.units, COMPUTED_WITH)
    write_page(page, path, wording, figures)


def start_page(brief: Brief) -> Document:
    """The first screen with its figure, and then the change from today if that is not on it."""
    page = Document(first_screen_of(brief), _lead_picture(brief))
    page.table_as_section(brief.change_table)
    return page


def add_rules(page: Document, brief: Brief) -> None:
    """Add every rule at every rate. With only one case, that is its rule at other rates."""
    findings = brief.findings
    names = rate_pictures.main_measures(findings)
    if len(findings.cases) == 1:
        page.heading("In more detail")
        if not findings.results:  # a run has figures enough without these
            _add_other_rates(page, findings, names[: rate_pictures.LEADING_MEASURES])
        return
    page.heading("Rule by rule")
    page.table(brief.rule_meanings)
    page.table(brief.rule_table)
    if findings.cases.axis:
        _add_curves(page, findings, names)


def add_cases(page: Document, brief: Brief, where_else: str) -> None:
    """Add each case's figures, and their splits. `where_else` says where to find every case."""
    findings = brief.findings
    if len(findings.cases) == 1:
        page.table(_one_case_table(findings))
    elif not _first_screen_has_every_case(brief):
        _add_case_by_case(page, brief, where_else)
    for by in SPLITS:
        page.table_as_section(split_table(findings, by))


def _lead_picture(brief: Brief) -> Picture | None:
    """The one figure that shows what the scenario is about."""
    findings = brief.findings
    if brief.lead == "today":
        return run_pictures.change_from_today(findings)
    if brief.lead == "survey" and findings.results:
        lee = run_pictures.lee(findings, findings.results)
        if lee:
            return lee
    names = rate_pictures.main_measures(findings)
    if not names:
        return None
    if findings.cases.axis and findings.has("spr"):
        return rate_pictures.curves(findings, "spr")
    if findings.cases.axis:
        return rate_pictures.catch_curves(findings)
    if len(findings.cases) > 1:
        return rate_pictures.case_marks(findings, names[0])
    return _picture_of_one_case(findings, names[0])


def _picture_of_one_case(findings: ShownFindings, name: str) -> Picture | None:
    results = findings.results
    if results and findings.scenario.uncertainty and findings.has("spr"):
        return run_pictures.spr_of_replicates(findings, results)
    other_rates = rate_pictures.other_rates(findings, name)
    if other_rates:
        return other_rates
    if results:
        return run_pictures.stock_by_year(findings, results)
    return rate_pictures.ruler(findings)


def _add_other_rates(page: Document, findings: ShownFindings, names: list[str]) -> None:
    for name in names:
        if not page.has_picture(f"rates_{name}"):
            page.picture(rate_pictures.other_rates(findings, name))


def _add_curves(page: Document, findings: ShownFindings, names: list[str]) -> None:
    """Add a figure of each measure that the first screen has not drawn, and then any maps."""
    if page.has_picture("catch"):
        names = names[rate_pictures.LEADING_MEASURES :]
    for name in names:
        if not page.has_picture(f"curves_{name}"):
            page.picture(rate_pictures.curves(findings, name))
    if findings.products:
        for picture in rate_pictures.maps(findings, findings.products[0]):
            page.picture(picture)


def _first_screen_has_every_case(brief: Brief) -> bool:
    """Whether its table is that of one rule at every rate, and there are no reasons to add."""
    cases = brief.findings.cases
    is_one_rule = len(cases.rules) == 1 and cases.rate is not None
    return brief.lead == "catch" and is_one_rule and len(brief.table.rows) == len(cases)


def _add_case_by_case(page: Document, brief: Brief, where_else: str) -> None:
    cases = brief.findings.cases
    every_case = brief.case_table()
    # A table of rules by rate has every verdict already, so this one is folded away sooner.
    most_open_rows = MOST_DRAWN if brief.rule_table else MOST_OPEN_ROWS
    page.heading(every_case.title)
    if len(cases) > most_open_rows:
        page.text(f"Here are {len(cases.drawn)} of the {len(cases):,} cases. {where_else}")
        page.table(replace(brief.case_table(cases.drawn), title=""))
    page.table(replace(every_case, title=""), most_open_rows)


def _one_case_table(findings: ShownFindings) -> Table:
    """A row a measure. A run's means have their intervals, and theory's values beside them."""
    names = []
    for name in dict.fromkeys([*MEASURES_IN_DETAIL, *findings.big_fish]):
        if findings.has(name) and is_worth_showing(findings, findings.means[name]):
            names.append(name)

    rows = []
    for name in names:
        label = Cell(measure(name).label(findings.units), findings.assumption_mark(name))
        mean = replace(findings.cell(0, name), detail="")
        row = [label, mean]
        if findings.results:
            interval = findings.span(0, name, "ci_low", "ci_high") or NONE
            row.append(replace(mean, text=interval, says_more=True))
            theory = findings.statistic("deterministic", 0, name)
            row.append(measure_cell(measure(name), theory, findings.units))
        rows.append(row)

    if findings.results:
        header = ["Measure", "Mean", "95% interval", "Deterministic"]
    else:
        header = ["Measure", "Value"]
    return table_of(header, rows, note=catch_note(findings.scenario, names))
