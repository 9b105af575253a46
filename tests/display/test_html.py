"""Documents and tables as HTML."""

import re

import pytest

from ibm.cli.flags import FLAGS
from ibm.display.document import Document, FirstScreen
from ibm.display.html import fragment_html, page_html, table_html
from ibm.display.tables import Cell, number_cell, table_of
from ibm.messages import Command, Message, Option, UsersText


def everywhere(text):
    """A document that has this text in each place that can hold one."""
    cell = Cell(text, text, "pass")
    table = table_of([cell] * 5, [[cell] * 5] * 2, text, text)
    document = Document(FirstScreen(text, text, text, "pass", [text], table, table, [text], text))
    document.heading(text)
    document.text(text)
    document.terms({text: text})
    document.table(table_of([cell], [[cell]] * 2, text), most_open_rows=1)
    return document


@pytest.mark.parametrize("render", [page_html, fragment_html])
def test_a_users_words_are_never_markup_or_code(render):
    name = '"><i>`odd`</i>'
    for text in (name, Message(UsersText(name))):
        markup = render(everywhere(text))
        assert "&lt;i&gt;`odd`&lt;/i&gt;" in markup
        assert "<i>" not in markup and "<code>" not in markup


@pytest.mark.parametrize("render", [page_html, fragment_html])
def test_every_text_is_put_in_the_readers_words(render):
    markup = render(everywhere(Message(Option("limit_mm"))), FLAGS)
    assert "<code>--limit-mm</code>" in markup
    assert "limit_mm" not in markup


def test_options_and_commands_are_code():
    note = Message("Give ", Option("sheet", "<a>"), " to ", Command("fit"), ".")
    markup = table_html(table_of([], [["x"]], note=note))
    assert "Give <code>sheet=&#34;&lt;a&gt;&#34;</code> to <code>ibm fit</code>." in markup


def test_a_column_is_set_right_for_its_values_and_not_its_look():
    markup = table_html(table_of(["Case", "Pool", "Yield"], [["a", "13", number_cell(5)]]))
    classes = re.findall(r'<td class="(.*?)"', markup)
    assert [names.split() for names in classes] == [[], ["number"]]


def test_only_a_page_turns_repeated_labels_into_groups_of_rows():
    rows = [[facts, rule, "x"] for facts in ("cm 0.1", "cm 0.2") for rule in ("610", "685")]
    table = table_of(["Facts", "Rule", "Verdict"], rows)
    page = page_html(Document(FirstScreen("River", "", "It passes.", table=table)))
    assert re.findall(r'scope="rowgroup".*?>(.*?)<', page) == ["cm 0.1", "cm 0.2"]
    assert table_html(table).count("cm 0.1") == 2
