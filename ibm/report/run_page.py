"""`ibm.write_report`: a run's brief, and then the tables, figures and checks behind it."""

import os
from pathlib import Path

import numpy as np

from ibm.display.findings import ShownFindings
from ibm.display.tables import Cell, table_of
from ibm.measures import choose_units, measure
from ibm.messages import capitalised, listed
from ibm.numerals import NONE, counted, percent
from ibm.plots import comparisons
from ibm.plots.lee import LINF_COLUMNS
from ibm.plots.style import style
from ibm.plots.years import Years, watched
from ibm.report import run_pictures, sections
from ibm.report.brief.brief import Brief, brief_of
from ibm.report.inputs import add_inputs
from ibm.report.opening import opening_page
from ibm.report.page import FirstScreen, Page
from ibm.report.run_summary import NOISE
from ibm.results.folder import save_figures
from ibm.results.reading import StoredRun
from ibm.theory.omissions import EVOLUTION, RECRUITMENT_NOISE, Effect
from ibm.units import Units

NO_RESULTS = "This run is unfinished, and has no results yet."
DETERMINISTIC = (
    "The same stock worked out with equations instead of individual fish. Per recruit the two "
    "should agree, which the command ibm validate tests."
)
PSD_SWINGS = "PSD is a ratio that swings with the year classes, so its mean differs a little too."


def write_report(
    results: StoredRun | str | os.PathLike[str],
    *,
    units: str | Units | None = None,
    inches: bool = False,
) -> Path:
    """Write `report.html` and `figures/` into a run's folder, and return the page's path.

    Args:
        results: From `ibm.run` or `ibm.open_results`, or the folder that holds them.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.

    >>> import ibm
    >>> small = {"recruitment.r0": 500, "run.years": 20}
    >>> results = ibm.run("umr_685mm", small, replicates=3, out="small_run")
    >>> ibm.write_report(results, units="us").name
    'report.html'
    """
    if not isinstance(results, StoredRun):
        results = StoredRun.open(results)
    write_run_page(results, units_of(results, units, inches))
    return results.folder / "report.html"


def units_of(results: StoredRun, units: str | Units | None, inches: bool) -> Units:
    return choose_units(units, inches, results.scenario.output.units)


@style()
def write_run_page(results: StoredRun, units: Units, figures: Path | None = None) -> None:
    if results.record.parts:
        page = _findings_page(brief_of(results, units=units), results)
    else:
        page = Page(FirstScreen(results.scenario.name, "", NO_RESULTS, "doubt"))
    add_inputs(page, results.scenario, units, made_by(results))
    page.write(results.path / "report.html", figures)
    save_figures(results.path, {f"{picture.name}.png": picture.png for picture in page.pictures})


def made_by(results: StoredRun) -> str:
    record = results.record
    versions = "; later with ".join(
        listed([f"{name} {version}" for name, version in programs.items()])
        for programs in (record.versions, *record.later_versions)
    )
    return (
        f"Seed {record.seed}, {counted(record.replicates, 'replicate')}. Simulated with "
        f"{versions}. The inputs' hash is {record.inputs_hash[:8]}; run.json has them in full."
    )


def _findings_page(brief: Brief, results: StoredRun) -> Page:
    page, findings = opening_page(brief), brief.findings
    page.table_as_section(brief.change_table)
    sections.add_rules(page, brief)
    page.picture(run_pictures.tradeoff(brief))
    sections.add_cases(page, brief, "summary.csv has them all.")
    _add_differences(page, findings, results)
    _add_sensitivity(page, findings, results)
    _add_cases_one_by_one(page, brief, results)
    page.heading("Method and definitions")
    page.terms(brief.terms | _about_theory(findings))
    return page


def _add_differences(page: Page, findings: ShownFindings, results: StoredRun) -> None:
    cases, units = findings.cases, findings.units
    if len(cases) == 1 or not findings.futures(len(cases) - 1):
        return
    shown = comparisons.compared(results, cases)
    references = results.cases["reference_case"].to_numpy()
    differences = results.differences.set_index(["case", "measure"])
    names = [*findings.products[:1], run_pictures.stock_measure(findings), "spr"]
    header = [Cell("Case"), Cell("Compared with")]
    rows = [[Cell(cases.label(case)), Cell(cases.label(references[case]))] for case in shown]
    for changed in map(measure, filter(findings.has, names)):
        change = "change in points" if changed.is_share else "change"
        details = filter(None, [f"{change}, 95% interval", findings.assumption_mark(changed.name)])
        header += [Cell(changed.label(units), "; ".join(details))]
        header += [Cell("Higher in", "share of futures")]
        for cells, case in zip(rows, shown, strict=True):
            row = differences.loc[case, changed.name]
            mean, low, high = (
                changed.difference(row[end], units) for end in ("mean", "ci_low", "ci_high")
            )
            differs = row["replicates"] and row["share_tied"] < 1
            cells.append(Cell(mean, f"{low} to {high}" if differs and low != NONE else ""))
            cells.append(Cell(percent(row["share_better"]) if differs else NONE))
    page.heading("Future by future")
    page.text(
        "Every case meets the same good and bad years, so the differences between them are more "
        "precise than their ranges suggest. differences.csv has every case and measure."
    )
    page.table(table_of(header, rows))


def _add_sensitivity(page: Page, findings: ShownFindings, results: StoredRun) -> None:
    names = [*findings.products[:1], "spr", "relative_eggs"]
    rows = results.sensitivity
    rows = rows[rows["measure"].isin(names)]
    if rows.empty:
        return
    medians = rows.groupby(["key", "measure"])["correlation"].median().unstack().filter(names)
    strongest_first = medians.abs().mean(axis=1).sort_values(ascending=False).index
    over_cases = ", the median over the cases" if len(findings.cases) > 1 else ""
    page.heading("Which unknowns matter")
    page.text(
        "Near +1 or −1, knowing the input would settle the result; near 0, it hardly matters. "
        f"These are rank correlations{over_cases}, each good to about "
        f"±{2 * rows['se'].median():.2f}."
    )
    header = ["Input", *(measure(name).title(findings.units) for name in medians)]
    cells = medians.map(lambda r: NONE if np.isnan(r) else f"{r:+.2f}".replace("-", "−"))
    page.table(table_of(header, cells.loc[strongest_first].itertuples()))


def _add_cases_one_by_one(page: Page, brief: Brief, results: StoredRun) -> None:
    findings = brief.findings
    if not (drawn := run_pictures.drawn_cases(findings)):
        return
    names = [run_pictures.stock_measure(findings), *run_pictures.catch_measures(findings)]
    followed = [watched(findings.scenario.population(case)) for case in drawn]
    years = Years(results, findings.cases, drawn, [*names, "cf", *LINF_COLUMNS, *followed])
    page.heading("Years, lengths and ages")
    if len(drawn) < len(findings.cases):
        page.text(f"These are {len(drawn)} of the {len(findings.cases):,} cases.")
    if years.kept < findings.futures(0):
        page.text(f"The bands are of the first {years.kept:,} futures, and the means of them all.")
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


def _add_control(page: Page, findings: ShownFindings, years: Years) -> None:
    controlled = [
        case
        for case in years.populations
        if findings.omissions.with_effect(Effect.NO_THEORY)[case]
        and years.mean(case, "cf").notna().any()
    ]
    if not controlled:
        return
    page.heading("The harvest rule at work")
    page.picture(run_pictures.by_year(findings, years, controlled, "cf"))
    page.picture(run_pictures.control(years, controlled))
    if len(findings.cases) > 1:
        names = list(filter(findings.has, ("cf", "closed_share", "yield_cv")))
        rows = [
            [Cell(findings.cases.label(case)), *(findings.cell(case, name) for name in names)]
            for case in years.populations
        ]
        page.table(table_of(["Case", *map(findings.heading, names)], rows))


def _about_theory(findings: ShownFindings) -> dict[str, str]:
    """How the simulation stands to the deterministic model, where that has anything to say."""
    if np.isnan(findings.column("deterministic", "abundance")).all():
        return {}
    omissions = findings.omissions
    sentences = [
        DETERMINISTIC,
        *(capitalised(omission.clause) + "." for omission in omissions.present),
    ]
    if omissions.luck_lowers_mean.any():
        sentences.append(NOISE)
    if len(findings.cases) == 1 and findings.has("psd") and omissions.cases[RECRUITMENT_NOISE][0]:
        sentences.append(PSD_SWINGS)
    return {"Deterministic": " ".join(sentences)}
