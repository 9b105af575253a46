"""Documents and tables in a terminal."""

import math

from ibm.cli.flags import FLAGS
from ibm.display.document import Document, Headline
from ibm.display.tables import MISSING, Cell, number_cell, table_of
from ibm.display.text import LINE_WIDTH, document_text, table_text
from ibm.messages import Message, Option


def test_figures_go_right_and_words_left_even_if_they_look_like_figures():
    rows = [["12", "7", number_cell(5)], ["1000", "100", number_cell(1500)]]
    assert table_text(table_of(["Case", "Pool", "Yield kg"], rows)).splitlines() == [
        "Case  Pool  Yield kg",
        "12    7            5",
        "1000  100      1,500",
    ]


def test_small_print_follows_its_figure_unless_it_says_why_a_figure_is_missing():
    rows = [
        ["Keep", Cell(MISSING.text, "the reference", value=MISSING.value)],
        ["Raise", Cell("30", "27 to 34", value=30)],
    ]
    assert table_text(table_of(["Rule", "Lost"], rows, "Change", "A note.")).splitlines() == [
        "Change:",
        "Rule                       Lost",
        "Keep   the reference",
        "Raise             30 (27 to 34)",
        "A note.",
    ]


def test_headings_are_wrapped_only_in_a_table_that_is_too_wide():
    heading = "Yield lost in the first five years"
    narrow = table_text(table_of([heading] * 2, [["1"] * 2])).splitlines()
    wide = table_text(table_of([heading] * 4, [["1"] * 4])).splitlines()
    assert len(narrow) == 2
    *heading_lines, row = (line.split("  ")[0] for line in wide)
    assert len(heading_lines) > 1
    assert (" ".join(heading_lines), row) == (heading, "1")
    assert max(len(line) for line in wide) <= LINE_WIDTH


def test_a_line_break_in_a_name_does_not_upset_the_columns():
    assert table_text(table_of([], [["two\nlines", "x"]])) == "two lines  x"


def test_every_text_is_put_in_the_readers_words():
    option = Message(Option("limit_mm"))
    document = Document()
    document.title(option)
    document.add(Headline(option, sentences=[option]))
    document.table(table_of([Cell(option, option)], [[Cell(option, option)]], option, option))
    document.cautions([option])
    document.heading(option)
    document.terms({option: option})
    document.note(option)
    text = document_text(document, FLAGS)
    assert text.count("--limit-mm") == 14
    assert "`" not in text


def test_only_the_headline_is_bold():
    document = Document()
    document.title("River")
    document.add(Headline("It passes.", sentences=["SPR is 57%.", "That is enough."]))
    document.cautions(["Fish may live longer."])
    assert document_text(document, bold=str.upper).splitlines() == [
        "River",
        "",
        "IT PASSES.",
        "SPR is 57%.",
        "That is enough.",
        "",
        "Cautions:",
        "- Fish may live longer.",
    ]


def test_a_cell_that_says_why_it_has_no_figure_keeps_its_words_before_its_small_print():
    never = Cell("not within the run", "11 to after the run", value=math.nan, says_more=True)
    _, row = table_text(table_of(["Rule", "Back in"], [["a", never]])).splitlines()
    assert row.endswith("not within the run (11 to after the run)")
