"""The catch: what must be said of it, and its split by sex and by fishery."""

import warnings
from collections.abc import Sequence

import pandas as pd

from ibm.advice.findings import catch_counts_fry
from ibm.display.findings import ShownFindings
from ibm.display.tables import Cell, Table, measure_cell, table_of
from ibm.errors import InputWarning
from ibm.measures import find_measure, measure
from ibm.messages import KeyName, Message, joined
from ibm.results.pieces import ChosenRows
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.theory.columns import Split
from ibm.theory.tables import equilibrium

SPLITS: tuple[Split, ...] = ("sex", "fishery")
SEXES = {"F": "Females", "M": "Males"}
FRY_NOTE = Message(
    "Caught and released count even the smallest fry, as no ",
    KeyName("gear_min_length_mm"),
    " is given.",
)


def catch_note(scenario: Scenario, shown: Sequence[str] = ("caught",)) -> str:
    """Why the catch is so high, if it is among the measures shown and a gear has no least size."""
    if "caught" in shown and catch_counts_fry(scenario):
        return FRY_NOTE
    return ""


def _run_means(results: StoredRun, by: Split) -> pd.DataFrame | None:
    """A run's means over its summary years, with a row for each case and sex or fishery.

    It is None if the run stored no such split.
    """
    table_name = f"by_{by}"
    if not results.record.has_table(table_name):
        return None
    return ChosenRows(results, table_name, in_summary_years=True).means(["case", by])


def split_means(findings: ShownFindings, by: Split) -> pd.DataFrame | None:
    """The same of a run or of theory, with the sexes in words. None if nothing is to be split."""
    if not _has_split(findings, by):
        return None
    if findings.results:
        means = _run_means(findings.results, by)
    else:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the brief has them
            means = equilibrium(findings.scenario, by=by)
    if means is None or means.empty:
        return None
    names = [name for name in means if find_measure(name) and means[name].notna().any()]
    means = means[["case", by, *names]]
    return means.replace({"sex": SEXES}) if by == "sex" else means


def split_table(findings: ShownFindings, by: Split) -> Table | None:
    """A page's table of one split, for the few cases that it shows one by one."""
    means = split_means(findings, by)
    if means is None:
        return None
    cases = findings.cases
    means = means[means["case"].isin(cases.drawn)]
    every_measure = means.columns.drop(["case", by])
    names = [name for name in every_measure if name not in findings.hidden and means[name].any()]
    names_cases = len(cases) > 1  # the only case needs no name

    header = [Cell("Case")] if names_cases else []
    header.append(Cell(by.capitalize()))
    for name in names:
        header.append(Cell(measure(name).label(findings.units)))

    rows = []
    for group in means.to_dict("records"):
        row = [Cell(cases.label(group["case"]))] if names_cases else []
        row.append(Cell(group[by]))
        for name in names:
            row.append(measure_cell(measure(name), group[name], findings.units))
        rows.append(row)

    note = catch_note(findings.scenario, names)
    if findings.has_draws:
        summed_up = "means over the replicates" if findings.results else "at the median inputs"
        note = joined([f"These figures are {summed_up}.", note])
    if len(cases.drawn) < len(cases):
        note = joined([f"These are {len(cases.drawn)} of the {len(cases):,} cases.", note])
    return table_of(header, rows, f"By {by}", note)


def _has_split(findings: ShownFindings, by: Split) -> bool:
    populations = [population for _, population in findings.populations]
    if by == "sex":
        return any(population.splits_by_sex for population in populations)
    return any(len(population.fisheries) > 1 for population in populations)
