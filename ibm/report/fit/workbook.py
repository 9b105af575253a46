"""The workbook of a fit: its first screen, a row an estimate, the details, and its columns."""

from pathlib import Path

from ibm.display.document import Document
from ibm.display.excel import Workbook
from ibm.display.tables import Cell, Table, number_cell, table_of
from ibm.estimate.result import FittedSample
from ibm.messages import PYTHON, Message, UsersText, Wording
from ibm.report.fit.headline import overview, unit_taken
from ibm.report.fit.labels import WHOLE, quantities, units_for
from ibm.report.fit.topics import details
from ibm.units import Units


def write_fit_workbook(
    result: FittedSample, path: Path, *, units: str | Units | None = None, wording: Wording = PYTHON
) -> None:
    """Write the workbook to `path`, which must not be the sample's own file."""
    result.check_output(path)
    units = units_for(result, units)
    book = Workbook(wording)
    book.add_document("Answer", Document(overview(result, units)))
    book.add_table(_estimates(result, units))
    book.add_document("In full", details(result, units))
    book.add_table(_columns(result))
    book.save(path)


def _estimates(result: FittedSample, units: Units) -> Table:
    """A row for each value, which still makes sense once the sheet is sorted."""
    header = ["Topic", "Estimate", "Value", "Standard error", "Fish"]
    if result.groups:
        header.insert(0, str(result.whole.sample.by))
    rows = []
    for quantity in quantities(result, units):
        row = [
            Cell(quantity.topic.value),
            Cell(quantity.label_alone),
            number_cell(quantity.value, 4),
            number_cell(quantity.se, 4),
            number_cell(quantity.n),
        ]
        if result.groups:
            row.insert(0, Cell(WHOLE if quantity.group is None else quantity.group))
        rows.append(row)
    return table_of(header, rows, title="Estimates")


def _columns(result: FittedSample) -> Table:
    """A row for each of the sample's columns that was used."""
    sample = result.whole.sample
    rows = []
    for role, heading in sample.headings.items():
        rows.append([role, Message(UsersText(heading)), unit_taken(sample, role)])
    return table_of(["Holds", "Column", "Unit"], rows, title="Inputs")
