"""What a document leaves out is decided by identity and position, never by words."""

import subprocess
import sys

from ibm.display.document import Document, FirstScreen, FoldedTable, Gallery, Heading, Picture
from ibm.display.tables import table_of


def table(title="Rules", rows=1):
    return table_of(["Rule"], [["685 mm"]] * rows, title)


def test_a_heading_with_nothing_under_it_is_left_out():
    document = Document()
    document.heading("Empty")
    document.table(table(rows=0))
    document.text("")
    document.heading("Full")
    document.table(table())
    document.heading("Last")
    assert document.blocks == [Heading("Full"), table()]


def test_only_the_first_screens_very_table_is_not_shown_again():
    first = table()
    document = Document(FirstScreen("River", "", "It passes.", table=first))
    document.table(first)
    assert document.blocks == []
    document.heading("Rules")
    document.table(table())
    assert document.blocks == [Heading("Rules"), table("Rules")]


def test_a_long_table_is_folded():
    document = Document()
    document.table(table(rows=2), most_open_rows=2)
    document.table(table(rows=3), most_open_rows=2)
    assert document.blocks == [table(rows=2), FoldedTable(table(rows=3))]


def test_pictures_stand_together_within_a_section_and_are_shown_once():
    lead, left, right, below = (Picture(name, None, "Same words.") for name in "abcd")
    document = Document(lead_picture=lead)
    for picture in (lead, left, None, right, left):
        document.picture(picture)
    document.heading("Next")
    document.picture(below)
    assert document.blocks == [Gallery([left, right]), Heading("Next"), Gallery([below])]
    assert document.pictures == [lead, left, right, below]


def test_the_renderers_need_no_matplotlib():
    code = "import sys, ibm.display.html, ibm.display.text; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
