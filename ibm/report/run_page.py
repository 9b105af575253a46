"""The page of a run: its brief, and then the tables, figures and checks behind it."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ibm.display.document import Document, FirstScreen
from ibm.display.findings import ShownFindings
from ibm.display.html import write_page
from ibm.display.tables import MISSING, Cell, table_of
from ibm.measures import Measure, measure
from ibm.messages import PYTHON, Wording, capitalised, joined
from ibm.numerals import percent
from ibm.plots import comparisons
from ibm.plots.lee import LINF_COLUMNS
from ibm.plots.style import style
from ibm.plots.years import Years, watched
from ibm.report import run_pictures
from ibm.report.brief.brief import Brief, brief_of
from ibm.report.inputs import add_inputs, simulated_with
from ibm.report.run_summary import NOISE, correlation_cell, median_correlations
from ibm.report.scenario_page import add_cases, add_rules, start_page
from ibm.results.folder import save_figures
from ibm.results.reading import StoredRun
from ibm.theory.omissions import CONTROL, EVOLUTION
from ibm.units import Units

PAGE_NAME = "report.html"
NO_RESULTS = "This run is unfinished, and has no results yet."
DETERMINISTIC = (
    "The same stock worked out with equations instead of individual fish. Per recruit the two "
    "should agree, which the command ibm validate tests."
)
PSD_SWINGS = "PSD is a ratio that swings with the year classes, so its mean differs a little too."
CONTROL_MEASURES = ("cf", "closed_share", "yield_cv")


@style()
def write_run_page(
    results: StoredRun,
    path: Path | None,
    *,
    units: Units,
    wording: Wording = PYTHON,
    figures: Path | None = None,
) -> None:
    """Write the page to `path`, and its figures as PNG and SVG to the folder `figures`."""
    write_page(_page_of(results, units), path, wording, figures)


@style()
def write_page_in_folder(
    results: StoredRun, *, units: Units, wording: Wording = PYTHON, figures: Path | None = None
) -> Path:
    """Write the page and `figures/` into the run's own folder, and return the page's path."""
    page = _page_of(results, units)
    write_page(page, results.path / PAGE_NAME, wording, figures)
    save_figures(results.path, {f"{picture.name}.png": picture.png for picture in page.pictures})
    return results.folder / PAGE_NAME


def _page_of(results: StoredRun, units: Units) -> Document:
    if results.record.parts:
        page = _page_of_findings(brief_of(results, units=units), results)
    else:
        page = Document(FirstScreen(results.scenario.name, "", NO_RESULTS, "doubt"))
    add_inputs(page, results.scenario, units, simulated_with(results.record))
    return page


def _page_of_findings(brief: Brief, results: StoredRun) -> Document:
    findings = brief.findings
    page = start_page(brief)
    add_rules(page, brief)
    page.picture(run_pictures.tradeoff(brief))
    add_cases(page, brief, "summary.csv has them all.")
    _add_differences(page, findings, results)
    _add_sensitivity(page, findings, results)
    _add_cases_one_by_one(page, brief, results)
    page.heading("Method and definitions")
    page.terms(brief.terms | _about_theory(findings))
    return page


def _add_differences(page: Document, findings: ShownFindings, results: StoredRun) -> None:
    """Add each case less its reference case, once the run has reached them all."""
    cases = findings.cases
    last_case = len(cases) - 1
    if len(cases) == 1 or not findings.replicates(last_case):
        return
    wanted = [*findings.products[:1], run_pictures.stock_measure(findings), "spr"]
    measures = [measure(name) for name in wanted if findings.has(name)]

    header = [Cell("Case"), Cell("Compared with")]
    for compared in measures:
        change = "change in points" if compared.is_share else "change"
        detail = joined([f"{change}, 95% interval", findings.assumption_mark(compared.name)], "; ")
        header.append(Cell(compared.label(findings.units), detail))
        header.append(Cell("Higher in", "share of replicates"))

    references = results.cases["reference_case"].to_numpy()
    differences = results.differences.set_index(["case", "measure"])
    rows = []
    for case in comparisons.compared(results, cases):
        row = [Cell(cases.label(case)), Cell(cases.label(references[case]))]
        for compared in measures:
            row += _difference_cells(compared, differences.loc[case, compared.name], findings.units)
        rows.append(row)

    page.heading("Replicate by replicate")
    page.text(
        "Every case meets the same good and bad years, so the differences between them are more "
        "precise than their ranges suggest. differences.csv has every case and measure."
    )
    page.table(table_of(header, rows))


def _difference_cells(compared: Measure, difference: pd.Series, units: Units) -> list[Cell]:
    """The mean difference with its interval, and the share of replicates that gain."""
    ever_differs = difference["replicates"] > 0 and difference["share_tied"] < 1
    interval = ""
    if ever_differs and not math.isnan(difference["ci_low"]):
        low = compared.difference(difference["ci_low"], units)
        high = compared.difference(difference["ci_high"], units)
        interval = f"{low} to {high}"
    mean = Cell(
        compared.difference(difference["mean"], units),
        interval,
        value=compared.convert(difference["mean"], units),
        measure=compared,
        is_share=compared.is_share,
    )
    if not ever_differs:
        return [mean, MISSING]
    share_better = difference["share_better"]
    return [mean, Cell(percent(share_better), value=share_better, is_share=True)]


def _add_sensitivity(page: Document, findings: ShownFindings, results: StoredRun) -> None:
    """Add how much each uncertain key moves the main measures."""
    names = [*findings.products[:1], "spr", "relative_eggs"]
    sensitivity = results.sensitivity
    sensitivity = sensitivity[sensitivity["measure"].isin(names)]
    if sensitivity.empty:
        return
    medians = median_correlations(sensitivity).filter(names)
    header = ["Input"] + [measure(name).title(findings.units) for name in medians]
    rows = []
    for key, correlations in medians.iterrows():
        cells = [correlation_cell(value, minus="−") for value in correlations]
        rows.append([Cell(key), *cells])

    over_cases = ", the median over the cases" if len(findings.cases) > 1 else ""
    two_standard_errors = 2 * sensitivity["se"].median()
    page.heading("Which unknowns matter")
    page.text(
        "Near +1 or −1, knowing the input would settle the result; near 0, it hardly matters. "
        f"These are rank correlations{over_cases}, each good to about ±{two_standard_errors:.2f}."
    )
    page.table(table_of(header, rows))


def _add_cases_one_by_one(page: Document, brief: Brief, results: StoredRun) -> None:
    """Add the figures that have a panel for each of a few cases."""
    findings = brief.findings
    drawn = run_pictures.drawn_cases(findings)
    if not drawn:
        return
    names = [run_pictures.stock_measure(findings), *run_pictures.catch_measures(findings)]
    watched_by_rules = [watched(findings.scenario.population(case)) for case in drawn]
    years = Years(results, findings.cases, drawn, [*names, "cf", *LINF_COLUMNS, *watched_by_rules])

    page.heading("Years, lengths and ages")
    if len(drawn) < len(findings.cases):
        page.text(f"These are {len(drawn)} of the {len(findings.cases):,} cases.")
    if years.kept < findings.replicates(0):
        page.text(
            f"The bands are of the first {years.kept:,} replicates, and the means of them all."
        )
    for name in names:
        page.picture(run_pictures.by_year(findings, years, drawn, name))
    page.picture(run_pictures.lengths(findings, results, years))
    page.picture(run_pictures.ages(findings, results, years))

    _add_control(page, findings, years)

    page.heading("Selective harvest")
    page.table(brief.lee_table)
    if brief.lead != "survey":
        page.picture(run_pictures.lee(findings, results))
    if findings.omissions.cases[EVOLUTION][drawn].any():
        page.picture(run_pictures.evolution(years))


def _add_control(page: Document, findings: ShownFindings, years: Years) -> None:
    """Add the rates that control rules gave, if any of the cases drawn has such a rule."""
    has_control = findings.omissions.cases[CONTROL]
    controlled = []
    for case in years.populations:
        if has_control[case] and years.mean(case, "cf").notna().any():
            controlled.append(case)
    if not controlled:
        return
    page.heading("The harvest rule at work")
    page.picture(run_pictures.by_year(findings, years, controlled, "cf"))
    page.picture(run_pictures.control(years, controlled))
    if len(findings.cases) == 1:
        return

    names = [name for name in CONTROL_MEASURES if findings.has(name)]
    header = [Cell("Case")] + [findings.heading(name) for name in names]
    rows = []
    for case in years.populations:
        figures = [findings.cell(case, name) for name in names]
        rows.append([Cell(findings.cases.label(case)), *figures])
    page.table(table_of(header, rows))


def _about_theory(findings: ShownFindings) -> dict[str, str]:
    """How the simulation stands to the deterministic model, where that has anything to say."""
    if np.isnan(findings.column("deterministic", "abundance")).all():
        return {}
    omissions = findings.omissions
    sentences = [DETERMINISTIC]
    for omission in omissions.present:
        sentences.append(capitalised(omission.clause) + ".")
    if omissions.luck_lowers_mean.any():
        sentences.append(NOISE)
    has_good_and_bad_years = any(omission.is_only_luck for omission in omissions.present)
    if len(findings.cases) == 1 and findings.has("psd") and has_good_and_bad_years:
        sentences.append(PSD_SWINGS)
    return {"Deterministic": joined(sentences)}
