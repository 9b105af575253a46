"""The sections below the brief that a run and an equilibrium have in common."""

from dataclasses import replace

from ibm.advice.cases import MOST_DRAWN
from ibm.display.document import MOST_OPEN_ROWS
from ibm.display.findings import ShownFindings
from ibm.display.tables import Cell, Table, table_of
from ibm.measures import measure
from ibm.numerals import NONE
from ibm.report import rate_pictures
from ibm.report.brief.brief import Brief
from ibm.report.page import Page
from ibm.report.splits import catch_footnote, is_worth_showing, split_tables

# What the page of one case lists, with the big fish. The workbook has every measure.
IN_DETAIL = (
    *("spr", "relative_eggs", "yield_kg", "roe_kg", "yield_per_recruit_g"),
    *("caught", "released", "harvested", "release_deaths"),
    *("mean_harvest_length_mm", "mean_harvest_weight_g", "recruits", "abundance", "biomass_kg"),
    *("psd", "psd_p", "psd_m", "psd_t"),
)


def add_rules(page: Page, brief: Brief) -> None:
    """Every rule at every rate."""
    findings = brief.findings
    cases, names = findings.cases, rate_pictures.main_measures(findings)
    if len(cases) == 1:
        page.heading("In more detail")
        # A run has figures enough without these.
        for name in [] if findings.results else names[:2]:
            if not page.has_picture(f"rates_{name}"):
                page.picture(rate_pictures.other_rates(findings, name))
        return
    page.heading("Rule by rule")
    page.table(brief.rule_meanings)
    page.table(brief.rule_table)
    if cases.axis:
        for name in names[2:] if page.has_picture("catch") else names:
            if not page.has_picture(f"curves_{name}"):
                page.picture(rate_pictures.curves(findings, name))
        for name in findings.products[:1]:
            for picture in rate_pictures.maps(findings, name):
                page.picture(picture)


def add_cases(page: Page, brief: Brief, where_else: str) -> None:
    """`where_else` says how to get the cases that do not fit."""
    findings, count = brief.findings, len(brief.findings.cases)
    if count == 1:
        page.table(_one_case(findings))
    else:
        page.heading("Case by case")
        # The table of rules by rate has every verdict already.
        most_open = MOST_DRAWN if brief.rule_table else MOST_OPEN_ROWS
        if count > most_open:
            drawn = len(findings.cases.drawn)
            page.text(f"Here are {drawn} of the {count:,} cases. {where_else}")
            page.table(replace(brief.case_table(findings.cases.drawn), title=""))
        page.table(replace(brief.case_table(), title=""), most_open)
    for table in split_tables(findings):
        page.table_as_section(table)


def _one_case(findings: ShownFindings) -> Table:
    names = filter(findings.has, dict.fromkeys([*IN_DETAIL, *findings.big_fish]))
    shown = [name for name in names if is_worth_showing(findings, findings.means[name])]
    rows = []
    for name in shown:
        label = Cell(measure(name).label(findings.units), findings.assumption_mark(name))
        interval = findings.span(0, name, "ci_low", "ci_high") or NONE
        theory = measure(name).text(findings.statistic("deterministic", 0, name), findings.units)
        rows.append([label, Cell(findings.cell(0, name).text), Cell(interval), Cell(theory)])
    note = catch_footnote(findings, shown)
    if findings.results:
        return table_of(["Measure", "Mean", "95% interval", "Deterministic"], rows, note=note)
    return table_of(["Measure", "Value"], [row[:2] for row in rows], note=note)
