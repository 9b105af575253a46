"""The workbooks of a run, an equilibrium and a fit: the answer, the tables, and then the inputs."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from ibm.display.document import Document
from ibm.display.excel import Workbook, decimals_for
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases
from ibm.display.tables import Cell, Column, number_cell, share_cell, table_of, table_of_columns
from ibm.errors import InputError
from ibm.estimate.result import FittedSample
from ibm.measures import Kind, Measure, find_measure, measure
from ibm.messages import PYTHON, Wording, joined
from ibm.plots.curves import key_label, key_values
from ibm.report import equilibrium_page, run_page
from ibm.report import fit as summary
from ibm.report.brief.brief import Brief, brief_of
from ibm.report.catch_summary import catch_note
from ibm.report.fit import page as fit_page
from ibm.report.fit.labels import units_for
from ibm.report.inputs import inputs_of
from ibm.report.opening import first_screen_of
from ibm.report.splits import SPLITS, split_means, streamed_means
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.scenario.values import is_number
from ibm.units import Units

MOST_ANSWER_ROWS = 200
MOST_CASES_BY_YEAR = 200
STATISTICS = {
    "mean": "Mean",
    "ci_low": "95% interval, from",
    "ci_high": "95% interval, to",
    "q025": "95% of futures, from",
    "q975": "95% of futures, to",
    "deterministic": "Deterministic",
}
# The columns that are neither measures nor keys.
HEADINGS = {
    "sex": "Sex",
    "fishery": "Fishery",
    "year": "Year",
    "point": "Reference point",
    "growth_overfishing": "Growth overfishing",
    "recruitment_overfishing": "Recruitment overfishing",
    "note": "Note",
}


def write_run_workbook(results: StoredRun, path: Path, *, units: str | Units | None = None) -> None:
    if not results.record.parts:
        raise InputError(f"{results.folder} holds no finished replicate yet, so no workbook.")
    brief = brief_of(results, units=units)
    findings, book = brief.findings, _with_answer(brief)
    _add(book, "Intervals", _statistics(findings, results.summary))
    _add(book, "Differences", _differences(findings, results.differences))
    _add_splits(book, findings)
    _add(book, "By year", _by_year(findings, results))
    _add(book, "Inputs", _inputs(results.scenario, findings.units, run_page.made_by(results)))
    book.save(path)


def write_equilibrium_workbook(
    scenario: Scenario,
    path: Path,
    *,
    units: str | Units | None = None,
    reference_points: pd.DataFrame | None = None,
) -> None:
    brief = brief_of(scenario, units=units)
    findings, book = brief.findings, _with_answer(brief)
    _add_splits(book, findings)
    if reference_points is not None:
        _add(book, "Reference points", _columns(findings, reference_points))
    _add(book, "Inputs", _inputs(scenario, findings.units, equilibrium_page.MADE_BY))
    book.save(path)


def write_fit_workbook(
    result: FittedSample, path: Path, *, units: str | Units | None = None, wording: Wording = PYTHON
) -> None:
    result.check_output(path)
    units, book = units_for(result, units), Workbook()
    book.add_document("Answer", Document(fit_page.first_screen_of_fit(result, units, wording)))
    rows = list(summary.quantities(result, units))
    columns = [
        Column("Topic", [each.topic for each in rows]),
        Column("Estimate", _standing_alone([each.label for each in rows])),
        Column("Value", [each.value for each in rows], partial(number_cell, decimals=4)),
        Column("Standard error", [each.se for each in rows], partial(number_cell, decimals=4)),
        Column("Fish", [each.n for each in rows], number_cell),
    ]
    if result.groups:
        groups = [summary.WHOLE if each.group is None else each.group for each in rows]
        columns.insert(0, Column(str(result.whole.sample.by), groups))
    _add(book, "Estimates", columns)
    *topics, sample = (
        table_of(section.header, section.rows, section.title, wording.say(joined(section.lines)))
        for section in fit_page.sections_of(result, units)
    )
    for name, tables in (("In full", topics), ("Inputs", [sample])):
        document = Document()
        for table in tables:
            document.add(table)
        book.add_document(name, document)
    book.save(path)


def _standing_alone(labels: list[str]) -> list[str]:
    """An indented label follows from the one before, which sorting the sheet would lose."""
    whole: list[str] = []
    for label in labels:
        is_indented = label.startswith(" ") and whole
        whole.append(f"{whole[-1].partition(':')[0]}: {label.strip()}" if is_indented else label)
    return whole


def _with_answer(brief: Brief) -> Workbook:
    book, findings = Workbook(), brief.findings
    tables = [brief.change_table, brief.rule_table, brief.lee_table, brief.rule_meanings]
    short = [table for table in tables if table and len(table.rows) <= MOST_ANSWER_ROWS]
    answer = Document(first_screen_of(brief))
    for table in short:
        answer.table(table)
    answer.heading("Definitions")
    answer.terms(brief.terms)
    book.add_document("Answer", answer)
    judged = brief.judgements
    _add(
        book,
        "Cases",
        [
            *_case_columns(findings.cases, range(len(judged))),
            Column("Verdict", [each.verdict.words for each in judged]),
            Column("Reason", [each.reason for each in judged]),
            Column("Best rule", brief.verdict_table["best"].tolist()),
            *_measure_columns(findings, findings.means, first=brief.measures),
            Column("Cautions", brief.verdict_table["cautions"].tolist()),
        ],
    )
    return book


def _add_splits(book: Workbook, findings: ShownFindings) -> None:
    for by in SPLITS:
        if (means := split_means(findings, by)) is not None:
            _add(book, f"By {by}", _columns(findings, means))


def _by_year(findings: ShownFindings, results: StoredRun) -> list[Column]:
    """The mean of the futures."""
    cases = findings.cases
    chosen = range(len(cases)) if len(cases) <= MOST_CASES_BY_YEAR else cases.drawn
    batches = (rows[rows["case"].isin(chosen)] for rows in results.stream("annual"))
    means = streamed_means(batches, ["case", "year"])
    return [] if means is None else _columns(findings, means)


def _columns(findings: ShownFindings, table: pd.DataFrame) -> list[Column]:
    """Of a table whose rows belong to cases, and whose columns are measures."""
    own = [Column(words, table[name].tolist()) for name, words in HEADINGS.items() if name in table]
    return [
        *_case_columns(findings.cases, table["case"].tolist()),
        *own[:1],
        *_measure_columns(findings, table),
        *own[1:],
    ]


def _case_columns(cases: NamedCases, numbers: Sequence[int]) -> list[Column]:
    """Which case each row belongs to."""
    names = {case: cases.label(case) or cases.scenario.name for case in set(numbers)}
    columns = [Column("Case", [names[case] for case in numbers])]
    if len(cases.keys) < 2 and "name" in cases.keys:
        return columns
    for key in cases.keys:
        values = pd.Series(cases.columns[key][list(numbers)])
        if values.dtype.kind in "iuf":
            values = key_values(values, key, cases.units).round(6)
        columns.append(
            Column("Name" if key == "name" else key_label(key, cases.units), values.tolist())
        )
    return columns


def _measure_columns(
    findings: ShownFindings, table: pd.DataFrame, first: Sequence[str] = ()
) -> list[Column]:
    columns = []
    for name in dict.fromkeys([*first, *table]):
        if (shown := find_measure(name)) and name in table and table[name].notna().any():
            values = shown.convert(table[name].astype(float), findings.units)
            heading = "\n".join(filter(None, [shown.label(findings.units), _mark(findings, name)]))
            columns.append(
                Column(heading, values.tolist(), _number_format(shown, values.abs().max()))
            )
    return columns


def _statistics(findings: ShownFindings, rows: pd.DataFrame) -> list[Column]:
    """Of a table with a row for each case and measure."""
    units, shown = findings.units, [measure(name) for name in rows["measure"]]
    scale = [each.convert(1.0, units) for each in shown]
    marks = {name: _mark(findings, name) for name in set(rows["measure"])}
    formats = list(map(_number_format, shown, (rows["mean"] * scale).abs()))
    return [
        *_case_columns(findings.cases, rows["case"].tolist()),
        Column("Measure", [each.label(units) for each in shown]),
        *(
            Column(
                heading, list(zip(formats, rows[name] * scale, strict=True)), lambda x: x[0](x[1])
            )
            for name, heading in STATISTICS.items()
            if name in rows
        ),
        Column("Futures with a value", rows["replicates"].tolist()),
        Column("Note", [marks[each.name] for each in shown]),
    ]


def _differences(findings: ShownFindings, rows: pd.DataFrame) -> list[Column]:
    return [
        *_statistics(findings, rows),
        Column("Less this case", [findings.cases.label(case) for case in rows["reference_case"]]),
        Column("Futures in which it is better", rows["share_better"].tolist(), share_cell),
    ]


def _inputs(scenario: Scenario, units: Units, made_by: str) -> list[Column]:
    inputs = inputs_of(scenario, units)
    values = [given.value if is_number(given.value) else given.text for given in inputs]
    columns = [
        Column("Key", [given.key for given in inputs] + ["Made by"]),
        Column("Value", [*values, made_by]),
        Column("In the units shown", [given.converted for given in inputs] + [""]),
        Column("Assumed", ["yes" if given.is_assumed else "" for given in inputs] + [""]),
        Column("Meaning", [given.label for given in inputs] + [""]),
        Column("Where", [given.place for given in inputs] + [""]),
    ]
    return [column for column in columns if any(column.values)]


def _mark(findings: ShownFindings, name: str) -> str:
    mark = findings.assumption_mark(name)
    if name in ("caught", "released") and catch_note(findings.scenario):
        mark = "; ".join(filter(None, ["counts even the smallest fry", mark]))
    return f"({mark})" if mark else ""


def _number_format(shown: Measure, size: float) -> Callable[[float], Cell]:
    """As the page rounds. The cell keeps every digit."""
    if shown.is_share:
        return partial(share_cell, decimals=1)
    return partial(number_cell, decimals=3 if shown.kind is Kind.RATE else decimals_for(size))


def _add(book: Workbook, title: str, columns: list[Column]) -> None:
    book.add_table(table_of_columns(columns, title))
