"""The workbooks of a run, an equilibrium and an optimum: the answer, tables, and then inputs."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ibm.display.document import Document
from ibm.display.excel import Workbook, decimals_for
from ibm.display.findings import VERDICT_WORDS, ShownFindings
from ibm.display.names import NamedCases, key_label, unit_of
from ibm.display.tables import (
    Cell,
    Column,
    Table,
    number_cell,
    share_cell,
    table_of_columns,
)
from ibm.errors import InputError
from ibm.measures import Kind, Measure, find_measure, measure
from ibm.messages import PYTHON, Wording, joined
from ibm.report import stages
from ibm.report.account import Part, account_of
from ibm.report.brief.brief import Brief, brief_of
from ibm.report.brief.tables import main_measures
from ibm.report.catch import SPLITS, catch_note, split_means
from ibm.report.inputs import as_written, inputs_of, made_by
from ibm.results.pieces import ChosenRows
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.scenario.layers import flatten
from ibm.scenario.values import is_number
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.stages.optimum import Optimum

PARTS_OF_THE_ANSWER = (Part.TIPPING, Part.TODAY, Part.RULES, Part.SELECTION, Part.TERMS)
MOST_CASES_BY_YEAR = 200  # with more, only the few that a page draws are given year by year
SWEPT_DECIMALS = 6  # enough to hide the rounding error of converting a length
STATISTIC_HEADINGS = {
    "mean": "Mean",
    "ci_low": "95% interval, from",
    "ci_high": "95% interval, to",
    "q50": "Median",
    "q025": "95% of replicates, from",
    "q975": "95% of replicates, to",
    "deterministic": "Deterministic",
}
# The columns that are neither measures nor keys: those before the measures, and those after.
ROW_HEADINGS = {"sex": "Sex", "fishery": "Fishery", "year": "Year", "point": "Reference point"}
REMARK_HEADINGS = {
    "growth_overfishing": "Growth overfishing",
    "recruitment_overfishing": "Recruitment overfishing",
    "note": "Note",
}


def write_brief_workbook(
    subject: StoredRun | Scenario,
    path: Path,
    *,
    units: str | Units | None = None,
    wording: Wording = PYTHON,
    reference_points: pd.DataFrame | None = None,
) -> None:
    """Write the answer of a run or an equilibrium, its tables and its inputs.

    `reference_points` is a scenario's table from `ibm.reference_points`, if that is wanted too.
    """
    if isinstance(subject, StoredRun) and not subject.record.parts:
        raise InputError(f"{subject.folder} holds no finished replicate yet, so no workbook.")
    brief = brief_of(subject, units=units)
    findings = brief.findings
    results = findings.results

    book = Workbook(wording)
    book.add_document("Answer", _answer(brief))
    book.add_table(_cases_table(brief))
    if results:
        intervals = _statistic_columns(findings, results.summary)
        book.add_table(table_of_columns(intervals, "Intervals"))
        book.add_table(_differences_table(findings, results.differences))
    _add_splits(book, findings)
    if results:
        book.add_table(_table_by_year(findings, results))
    if reference_points is not None:
        book.add_table(_table_of_measures(findings, reference_points, "Reference points"))
    book.add_table(_inputs_table(findings.scenario, findings.units, made_by(results)))
    book.save(path)


def write_optimum_workbook(
    optimum: "Optimum", path: Path, *, units: Units, wording: Wording = PYTHON
) -> None:
    """Write the answer, each rule's long-run means, the policy itself and the inputs."""
    book = Workbook(wording)
    book.add_document("Answer", Document(stages.first_screen_of_optimum(optimum, units)))
    book.add_table(_optimum_rules_table(optimum.rules, units))
    book.add_table(_policy_table(optimum.policy))
    inputs = dict(flatten(optimum.inputs))
    keys = Column("Key", [*inputs, "Made by"])
    values = [_number_or_text(value) for value in inputs.values()]
    book.add_table(table_of_columns([keys, Column("Value", [*values, stages.MADE_BY])], "Inputs"))
    book.save(path)


# The sheets of a run and of an equilibrium.


def _answer(brief: Brief) -> Document:
    """The first screen, and those parts of the account that no other sheet has."""
    return account_of(brief, parts=PARTS_OF_THE_ANSWER)


def _cases_table(brief: Brief) -> Table:
    findings = brief.findings
    judgements = brief.judgements
    columns = _case_columns(findings.cases, range(len(judgements)))
    columns.append(Column("Verdict", [VERDICT_WORDS[judged.verdict] for judged in judgements]))
    columns.append(Column("Reason", [judged.reason for judged in judgements]))
    is_best = brief.comparison.best_cases(range(len(judgements)))
    columns.append(Column("Best rule", is_best.tolist()))
    if findings.is_judged:
        chances = [judged.chance for judged in findings.judgements]
        columns.append(Column("Chance of passing", chances, share_cell))
        collapses = [judged.collapse for judged in findings.judgements]
        columns.append(Column("Chance of collapse", collapses, share_cell))
    figures = findings.table_of(findings.names)
    columns += _measure_columns(findings, figures, first=main_measures(findings))
    columns.append(Column("Cautions", [joined(judged.cautions) for judged in judgements]))
    return table_of_columns(columns, "Cases")


def _differences_table(findings: ShownFindings, differences: pd.DataFrame) -> Table:
    references = differences["reference_case"].tolist()
    shares_better = differences["share_better"].tolist()
    columns = _statistic_columns(findings, differences)
    columns.append(_name_column("Less this case", findings.cases, references))
    columns.append(Column("Replicates in which it is better", shares_better, share_cell))
    return table_of_columns(columns, "Differences")


def _add_splits(book: Workbook, findings: ShownFindings) -> None:
    for by in SPLITS:
        means = split_means(findings, by)
        if means is not None:
            book.add_table(_table_of_measures(findings, means, f"By {by}"))


def _table_by_year(findings: ShownFindings, results: StoredRun) -> Table:
    """The mean of the replicates in each case and year."""
    cases = findings.cases
    chosen = cases.drawn if len(cases) > MOST_CASES_BY_YEAR else None
    means = ChosenRows(results, "annual", cases=chosen).means(["case", "year"])
    return _table_of_measures(findings, means, "By year")


def _table_of_measures(findings: ShownFindings, frame: pd.DataFrame, title: str) -> Table:
    """The sheet of a pandas table whose rows belong to cases, and whose columns are measures."""
    columns = _case_columns(findings.cases, frame["case"].tolist())
    columns += _plain_columns(frame, ROW_HEADINGS)
    columns += _measure_columns(findings, frame)
    columns += _plain_columns(frame, REMARK_HEADINGS)
    return table_of_columns(columns, title)


def _inputs_table(scenario: Scenario, units: Units, maker: str) -> Table:
    """A row for each key, and a last one that says which program made the results."""
    rows: list[dict[str, object]] = []
    for where, keys in inputs_of(scenario, units).items():
        for given in keys:
            row = {
                "Key": given.key,
                "Value": _number_or_text(given.value),
                "In the units shown": given.converted,
                "Assumed": "yes" if given.is_assumed else "",
                "Meaning": given.label,
                "Where": where,
            }
            rows.append(row)
    rows.append({"Key": "Made by", "Value": maker})

    columns = []
    for heading in rows[0]:
        values = [row.get(heading, "") for row in rows]
        if any(values):
            columns.append(Column(heading, values))
    return table_of_columns(columns, "Inputs")


def _number_or_text(value: object) -> object:
    """An input that is a number stays one. Any other is written as in its file."""
    return value if is_number(value) else as_written(value)


# Their columns.


def _name_column(heading: str, cases: NamedCases, case_numbers: Sequence[int]) -> Column:
    names = {case: Cell(cases.label_or_title(case)) for case in set(case_numbers)}
    return Column(heading, [names[case] for case in case_numbers])


def _case_columns(cases: NamedCases, case_numbers: Sequence[int]) -> list[Column]:
    """Which case each row belongs to: its name, and then each part of that to filter by."""
    columns = [_name_column("Case", cases, case_numbers)]
    if cases.keys == ["name"]:
        return columns
    for key in cases.keys:
        values = pd.Series(cases.columns[key][list(case_numbers)])
        if values.dtype.kind in "iuf":
            values = cases.units.convert(values, unit_of(key)).round(SWEPT_DECIMALS)
        heading = "Name" if key == "name" else key_label(key, cases.units)
        columns.append(Column(heading, values.tolist()))
    return columns


def _plain_columns(frame: pd.DataFrame, headings: dict[str, str]) -> list[Column]:
    """Those of these columns that the table has."""
    columns = []
    for name, heading in headings.items():
        if name in frame:
            columns.append(Column(heading, frame[name].tolist()))
    return columns


def _measure_columns(
    findings: ShownFindings, frame: pd.DataFrame, first: Sequence[str] = ()
) -> list[Column]:
    """A column for each measure that has any value, starting with those named in `first`."""
    columns = []
    for name in dict.fromkeys([*first, *frame]):
        shown = find_measure(name)
        if shown is None or name not in frame or frame[name].isna().all():
            continue
        values = shown.convert(frame[name].astype(float), findings.units)
        heading = Cell(shown.label(findings.units), _remark_on(findings, name))
        columns.append(Column(heading, values.tolist(), _cell_maker(shown, values.abs().max())))
    return columns


def _statistic_columns(findings: ShownFindings, frame: pd.DataFrame) -> list[Column]:
    """The columns of a pandas table that has a row for each case and measure."""
    units = findings.units
    names = frame["measure"].tolist()
    measures = {name: measure(name) for name in set(names)}
    labels = {name: shown.label(units) for name, shown in measures.items()}
    remarks = {name: _remark_on(findings, name) for name in measures}
    to_units_shown = [measures[name].convert(1.0, units) for name in names]
    mean_sizes = (frame["mean"] * to_units_shown).abs().tolist()

    def cell_in(values: list[float], row: int) -> Cell:
        """Every statistic in a row is rounded as its mean is."""
        cell_of = _cell_maker(measures[names[row]], mean_sizes[row])
        return cell_of(values[row])

    columns = _case_columns(findings.cases, frame["case"].tolist())
    columns.append(Column("Measure", [labels[name] for name in names]))
    for statistic, heading in STATISTIC_HEADINGS.items():
        if statistic in frame:
            values = (frame[statistic] * to_units_shown).tolist()
            columns.append(Column(heading, range(len(frame)), partial(cell_in, values)))
    columns.append(Column("Replicates with a value", frame["replicates"].tolist()))
    notes = {name: f"({remark})" for name, remark in remarks.items() if remark}
    if notes:
        columns.append(Column("Note", [notes.get(name, "") for name in names]))
    return columns


def _remark_on(findings: ShownFindings, name: str) -> str:
    """What a reader must know of a measure, if it counts more than it seems to."""
    if name in ("caught", "released") and catch_note(findings.scenario):
        return "counts even the smallest fry"
    return ""


def _cell_maker(shown: Measure, size: float) -> Callable[[float], Cell]:
    """What makes a measure's cells, all rounded as suits a value of this size."""
    if shown.is_share:
        return partial(share_cell, decimals=1)
    if shown.kind is Kind.RATE:
        return partial(number_cell, decimals=3)
    return partial(number_cell, decimals=decimals_for(size))


# The sheets of an optimum.


def _optimum_rules_table(rules: pd.DataFrame, units: Units) -> Table:
    roe = stages.ROE.convert(rules["roe_kg"], units)
    roe_se = stages.ROE.convert(rules["roe_kg_se"], units)
    one_decimal = partial(number_cell, decimals=1)
    percentage = partial(share_cell, decimals=1)
    columns = [
        Column("Rule", [stages.RULE_NAMES[rule] for rule in rules["rule"]]),
        Column("Adult females", rules["adults"].tolist(), number_cell),
        Column("Spawners taken", rules["harvest_rate"].tolist(), percentage),
        Column(stages.ROE.label(units), roe.tolist(), one_decimal),
        Column("Its standard error", roe_se.tolist(), one_decimal),
        Column("Years closed", rules["closed_share"].tolist(), percentage),
    ]
    return table_of_columns(columns, "Rules")


def _policy_table(policy: pd.DataFrame) -> Table:
    """The share of the spawning females to take, at each count of the three stages."""
    columns = []
    for stage in ("young", "juveniles", "adults"):
        columns.append(Column(stage.capitalize(), policy[stage].tolist(), number_cell))
    rates = policy["harvest_rate"].tolist()
    columns.append(Column("Spawners to take", rates, partial(share_cell, decimals=1)))
    return table_of_columns(columns, "Policy")
