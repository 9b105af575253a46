"""Cells keep their figures, and a table of columns makes its cells only when they are read."""

import math

import pytest

from ibm.display.tables import (
    MISSING,
    Cell,
    Column,
    number_cell,
    plain_cell,
    share_cell,
    table_of,
    table_of_columns,
)


def test_a_cell_rounds_its_text_and_not_its_value():
    assert (number_cell(1234.56, 1).text, number_cell(1234.56, 1).value) == ("1,234.6", 1234.56)
    assert (share_cell(0.5671).text, share_cell(0.5671).value) == ("57%", 0.5671)
    assert number_cell(math.nan).is_missing and share_cell(math.nan).is_missing


@pytest.mark.parametrize(
    ("value", "text", "is_figure"),
    [("007", "007", False), (True, "yes", False), (2024, "2024", True), (0.25, "0.25", True)],
)
def test_a_plain_cell_is_a_figure_only_if_it_was_given_a_number(value, text, is_figure):
    assert (plain_cell(value).text, plain_cell(value).is_figure) == (text, is_figure)


def test_a_column_holds_figures_whatever_its_text_looks_like():
    rows = [["12", MISSING, Cell("never")], ["15", MISSING, Cell("year 3", value=3)]]
    assert table_of([], rows).figure_columns() == [False, True, True]


def test_a_long_table_makes_only_the_rows_that_are_read():
    made = []

    def cell_of(value):
        made.append(value)
        return plain_cell(value)

    table = table_of_columns([Column("Year", range(10**9), cell_of)])
    assert len(table.rows) == 10**9
    assert table.rows[-1][0].value == 10**9 - 1
    assert [row[0].value for row in table.rows[:2]] == [0, 1]
    assert made == [10**9 - 1, 0, 1]
