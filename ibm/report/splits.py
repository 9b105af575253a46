"""The catch and the stock by sex and by fishery, where there is something to split."""

import warnings
from collections.abc import Iterable
from typing import Literal

import pandas as pd

from ibm.display.findings import ShownFindings
from ibm.display.tables import Cell, Table, table_of
from ibm.errors import InputWarning
from ibm.measures import find_measure, measure
from ibm.report.catch_summary import catch_note
from ibm.results.reading import StoredRun
from ibm.theory.tables import equilibrium

Split = Literal["sex", "fishery"]
SPLITS: tuple[Split, ...] = ("sex", "fishery")
SEXES = {"F": "Females", "M": "Males"}


def split_means(findings: ShownFindings, by: Split) -> pd.DataFrame | None:
    """A row for each case and sex or fishery: a run's means over its summary years, or theory's."""
    populations = [population for _, population in findings.populations]
    if not any(p.splits_by_sex if by == "sex" else len(p.fisheries) > 1 for p in populations):
        return None
    if findings.results:
        table = _run_means(findings, findings.results, by)
    else:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the brief has them
            table = equilibrium(findings.scenario, by=by)
    if table is None:
        return None
    names = [name for name in table if find_measure(name) and table[name].notna().any()]
    table = table[["case", by, *names]]
    return table.replace({"sex": SEXES}) if by == "sex" else table


def split_tables(findings: ShownFindings) -> list[Table]:
    """Of the few cases that a page shows one by one."""
    cases, units, tables = findings.cases, findings.units, []
    for by in SPLITS:
        if (means := split_means(findings, by)) is None:
            continue
        means = means[means["case"].isin(cases.drawn)]
        names = [name for name in means.columns[2:] if is_worth_showing(findings, means[name])]
        header = [Cell(measure(n).label(units), findings.assumption_mark(n)) for n in names]
        rows = [
            [
                cases.label(row["case"]),
                row[by],
                *(measure(name).text(row[name], units) for name in names),
            ]
            for row in means.to_dict("records")
        ]
        note = catch_footnote(findings, names)
        if len(cases.drawn) < len(cases):
            note = f"These are {len(cases.drawn)} of the {len(cases):,} cases. {note}".strip()
        first = 0 if len(cases) > 1 else 1  # the only case needs no name
        headings: list[str | Cell] = ["Case", by.capitalize(), *header]
        tables.append(table_of(headings[first:], [row[first:] for row in rows], f"By {by}", note))
    return tables


def is_worth_showing(findings: ShownFindings, column: pd.Series) -> bool:
    return column.name not in findings.hidden and bool(column.any())


def catch_footnote(findings: ShownFindings, shown: list[str]) -> str:
    return catch_note(findings.scenario) if "caught" in shown else ""


def _run_means(findings: ShownFindings, results: StoredRun, by: Split) -> pd.DataFrame | None:
    if not any(f"by_{by}" in part.checksums for part in results.record.parts):  # an older folder
        return None
    first_years = findings.cases.each(lambda model: model.summary_years[0])
    recent = (
        rows[rows["year"] >= first_years[rows["case"]]] for rows in results.stream(f"by_{by}")
    )
    return streamed_means(recent, ["case", by])


def streamed_means(batches: Iterable[pd.DataFrame], keys: list[str]) -> pd.DataFrame | None:
    """Each measure's mean for each value of the keys, with only one batch in memory at a time."""
    sums, counts = pd.DataFrame(), pd.DataFrame()
    for rows in batches:
        names = [name for name in rows if find_measure(name)]
        groups = rows.groupby(keys, observed=True)[names]
        sums = groups.sum() if sums.empty else sums.add(groups.sum(), fill_value=0)
        counts = groups.count() if counts.empty else counts.add(groups.count(), fill_value=0)
    return None if sums.empty else (sums / counts).reset_index()
