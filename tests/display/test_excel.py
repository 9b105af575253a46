"""Documents and tables in a workbook, read back cell by cell."""

import math
from dataclasses import replace

import openpyxl
import pytest

from ibm.cli.flags import FLAGS
from ibm.display.document import Document
from ibm.display.excel import Workbook
from ibm.display.tables import (
    MISSING,
    Cell,
    measure_cell,
    number_cell,
    plain_cell,
    share_cell,
    table_of,
)
from ibm.measures import measure
from ibm.messages import PYTHON, Command, Message, Option
from ibm.units import US


@pytest.fixture
def written(tmp_path):
    """What becomes of one cell: on a sheet to read, and on a sheet of data."""

    def write(cell, wording=PYTHON):
        table = table_of(["Row", "Entry"], [["name", cell]], "Data")
        document = Document()
        document.heading(table.title)
        document.table(replace(table, title=""))
        book = Workbook(wording)
        book.add_document("Read", document)
        book.add_table(table)
        book.save(tmp_path / "a.xlsx")
        opened = openpyxl.load_workbook(tmp_path / "a.xlsx")
        return opened["Read"]["B4"], opened["Data"]["B2"]

    return write


@pytest.mark.parametrize(
    ("cell", "value", "number_format"),
    [
        (measure_cell(measure("spr"), 0.56712), 0.56712, "0.0%"),
        (measure_cell(measure("relative_eggs"), 0.38123), 0.38123, "0%"),
        (measure_cell(measure("relative_eggs"), 0.004), 0.004, "0.0%"),
        (measure_cell(measure("cf"), 0.3), 0.3, "#,##0.000"),
        (measure_cell(measure("yield_kg"), 1000, US), 1000 / 0.45359237, "#,##0"),
        (measure_cell(measure("yield_kg"), 12.345), 12.345, "#,##0.0"),
        (number_cell(1234.5678, 2), 1234.5678, "#,##0.00"),
        (share_cell(0.12345, 2), 0.12345, "0.00%"),
        (Cell("any words at all", value=7.25), 7.25, "General"),
    ],
)
def test_a_figure_keeps_every_digit_and_is_shown_rounded(written, cell, value, number_format):
    for entry in written(cell):
        assert entry.value == pytest.approx(value, rel=1e-14)
        assert entry.number_format == number_format


@pytest.mark.parametrize(
    "name", ["#N/A", "007", "57%", "12-15", "1e5", "=1+1", "bell\x07", "x" * 40_000]
)
def test_names_that_excel_would_misread(written, name):
    for entry in written(Cell(name)):
        assert (entry.data_type, entry.value) == ("s", name.replace("\x07", "\ufffd")[:32_767])


def test_a_reader_loses_no_words_and_a_column_of_data_holds_only_numbers(written):
    for cell, to_read, as_data in (
        (Cell("57%*", value=0.57, says_more=True), "57%*", 0.57),
        (Cell("30", "27 to 34", value=30), "30\n(27 to 34)", 30),
        (MISSING, "–", None),
        (number_cell(math.inf), "inf", None),
    ):
        assert [entry.value for entry in written(cell)] == [to_read, as_data]


def test_options_are_worded_without_backticks_and_a_users_are_kept(written):
    cell = Cell(Message("`mine` ", Option("limit_mm"), " ", Command("fit")))
    assert {entry.value for entry in written(cell)} == {"`mine` limit_mm= ibm fit"}
    assert {entry.value for entry in written(cell, FLAGS)} == {"`mine` --limit-mm ibm fit"}


def test_each_row_of_data_has_its_own_values_and_formats(tmp_path):
    rows = [
        [plain_cell(1), number_cell(1.5, 1), Cell("a")],
        [plain_cell(2), share_cell(0.25), plain_cell(7)],
        [plain_cell(3), number_cell(3.5, 1), MISSING],
        [Cell("=b"), number_cell(4.5, 1), plain_cell(8)],
    ]
    book = Workbook()
    book.add_table(table_of(["A", "B", "C"], rows, "Data"))
    book.save(tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Data"]
    assert list(sheet.values)[1:] == [(1, 1.5, "a"), (2, 0.25, 7), (3, 3.5, None), ("=b", 4.5, 8)]
    assert [cell.number_format for cell in sheet["B"][1:4]] == ["#,##0.0", "0%", "#,##0.0"]
