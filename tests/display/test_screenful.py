"""Text keeps within a terminal's width, and a first screen within its height."""

from dataclasses import replace

import pytest

from ibm.display.document import FirstScreen
from ibm.display.tables import Cell, number_cell, table_of
from ibm.display.text import LINE_WIDTH, first_screen_text, table_text


def rules(count, columns=2, name="Rule"):
    header = ["Name", *(f"Figure {column}" for column in range(columns))]
    rows = []
    for row in range(count):
        figures = [number_cell(1_000_000 + 100 * row + column) for column in range(columns)]
        rows.append([Cell(f"{name} {row}"), *figures])
    return table_of(header, rows)


@pytest.mark.parametrize("columns", [1, 8, 30])
@pytest.mark.parametrize("name", ["Rule", "a long name " * 20, "x" * 300])
def test_a_table_of_any_shape_fits_the_width_and_loses_no_figure(columns, name):
    table = rules(3, columns, name)
    text = table_text(table)
    assert max(map(len, text.splitlines())) <= LINE_WIDTH
    for row in table.rows:
        assert all(text.count(figure.text) == 1 for figure in row[1:])


def test_small_print_goes_below_only_when_there_is_no_room_beside():
    figure = Cell("1,000", "+10%", value=1000)
    assert table_text(table_of([], [["A", figure]])) == "A  1,000 (+10%)"
    assert len(table_text(table_of([], [["A", *[figure] * 8]])).splitlines()) == 2


def first_screen(rows, cautions, words="Short."):
    listed = [f"Doubt {number}. {words}" for number in range(cautions)]
    return FirstScreen(words, words, words, "", [words] * 3, rules(rows), cautions=listed)


def test_a_first_screen_that_fits_is_whole():
    text = first_screen_text(first_screen(16, 5), 40)
    assert "Rule 15" in text and "Doubt 4." in text and "…" not in text


def test_rows_give_way_before_cautions_do():
    text = first_screen_text(first_screen(30, 10), 40)
    assert len(text.splitlines()) == 40 and "Doubt 9." in text
    assert "Some rows are left out" in text and "Rule 29" not in text


def test_the_rows_that_the_answer_tells_of_are_the_last_to_go():
    text = first_screen_text(replace(first_screen(30, 10), key_rows=[29]), 40)
    assert "Rule 29" in text and "Rule 28" not in text


def test_cautions_that_are_left_out_are_counted():
    text = first_screen_text(first_screen(30, 60, "Many words here. " * 200), 40)
    assert len(text.splitlines()) <= 40
    assert f"and {60 - text.count('Doubt ')} more cautions" in text
