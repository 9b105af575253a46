"""What the reader says keeps its facts, so that each front end can put them in its own words."""

import json
import re

import pandas as pd
import pytest
from openpyxl import Workbook

import ibm
from ibm.fit_options import Choices
from ibm.messages import Option, Origin, UsersText
from ibm.sheets.messages import Caution, first_few, rows_named
from ibm.sheets.read import preview, read_sample

PLAIN = "Length,Age,Sex,Lake\n300,2,F,Big\n410,3,M,Big\n520,5,F,Small\n"
RINGS = "Length,Age,anu1,anu3\n300,2,1.1,\n"

# The file, the user's choices, the fault's key, and the parts that it must have.
REFUSED = {
    "empty": (" \n", {}, "", []),
    "not text": ("\0\1\2", {}, "", []),
    "no fish": ("Length,Age\n", {}, "", []),
    "no workbook": (PLAIN, {"sheet": "A"}, "sheet", [Option("sheet")]),
    "no such column": (PLAIN, {"age": "Yrs"}, "age", [UsersText("Yrs"), UsersText("Lake")]),
    "one column twice": (PLAIN, {"age": "Age", "eggs": "Age"}, "eggs", [Option("age")]),
    "two lengths": ("FL,TL\n300,330\n", {}, "length", [UsersText("FL"), Option("length")]),
    "nothing known": ("A,B\n1,2\n", {}, "length", [Option("length"), Option("age")]),
    "a ring missing": (RINGS, {}, "annuli", [UsersText("anu3"), Option("annuli", "none")]),
    "a word": (PLAIN.replace("410", "lost it"), {}, "", [UsersText("lost it")]),
    "too long": (PLAIN.replace("410", "41000"), {}, "length", [Option("length_unit")]),
    "no such row": (PLAIN, {"where": {"Lake": "Mid"}}, "where", [UsersText("Mid")]),
    "no such code": (PLAIN, {"male_codes": ["1"]}, "male_codes", [Option("male_codes")]),
    "nothing across": (PLAIN, {"across": "ages"}, "", [Option("across")]),
}
# The file, the doubt's key, whether it is a caution, and the parts that it must have.
DOUBTED = {
    "two species": (
        "Length,Species\n300,Walleye\n410,Sauger\n",
        "where",
        True,
        [UsersText("Walleye"), Option("where", {"Species": "Sauger"})],
    ),
    "inches": ("Length\n12.5\n16.2\n20.1\n", "length_unit", True, [Option("length_unit", "in")]),
    "odd sexes": ("Length,Sex\n300,W\n410,M\n", "female_codes", False, [Option("male_codes")]),
    "a zero": ("TL mm\n300\n0\n410\n", "length", False, [UsersText("TL mm")]),
    "pooled years": (
        "Age,2019,2020\n1,90,80\n2,60,66\n3,33,30\n4,20,14\n",
        "by",
        False,
        [UsersText("2019 to 2020"), Option("by", "Year")],
    ),
}


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "fish.csv"
        path.write_bytes(text.encode())
        return path

    return write


def own_words(message):
    return "".join(piece for piece in message.pieces if isinstance(piece, str))


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_starts_with_the_file_and_keeps_its_parts(file, name):
    text, choices, key, parts = REFUSED[name]
    path = file(text)
    with pytest.raises(ibm.InputError) as refusal:
        read_sample(path, Choices(**choices))
    (fault,) = refusal.value.faults
    assert fault.pieces[0] == Origin(str(path))
    assert fault.key == key
    assert [part for part in parts if part not in fault.pieces] == []
    assert not re.search(r"`|fish\.csv", own_words(fault))


@pytest.mark.parametrize("name", DOUBTED)
def test_a_doubt_keeps_its_parts(file, name):
    text, key, is_caution, parts = DOUBTED[name]
    (doubt,) = read_sample(file(text), Choices()).reading.doubts
    assert doubt.key == key
    assert isinstance(doubt, Caution) == is_caution
    assert [part for part in parts if part not in doubt.pieces] == []
    assert "`" not in own_words(doubt)


def test_a_name_that_looks_like_an_option_is_the_users_own():
    table = pd.DataFrame({"Length": [300, 410], "Species": ["`by=`", "walleye"]})
    (doubt,) = read_sample(table, Choices()).reading.doubts
    assert UsersText("`by=`") in doubt.pieces
    assert Option("where", {"Species": "`by=`"}) in doubt.pieces


def test_the_origin_names_a_sheet_only_if_there_are_several(tmp_path):
    path = tmp_path / "fish.xlsx"
    book = Workbook()
    book.active.title = "Spring"
    book.active.append(["Length"])
    book.active.append([300])
    book.save(path)
    assert read_sample(path, Choices()).origin == Origin(str(path))

    book.copy_worksheet(book.active).title = "Fall"
    book.save(path)
    sample = read_sample(path, Choices(sheet="fall"))
    assert sample.origin == Origin(str(path), 'sheet "Fall"')
    assert (sample.origin.name, sample.origin.within) == (str(path), 'sheet "Fall"')
    (fault,) = preview(path, Choices()).faults
    assert UsersText("Spring") in fault.pieces


def test_rows_left_out_are_told_with_parts_but_stored_as_plain_text(file):
    sample = read_sample(file(PLAIN), Choices(where={"lake": "Big"}))
    assert UsersText("Lake") in sample.selections[0].pieces
    left_out = sample.as_json()["rows_left_out"]
    assert json.dumps(left_out) == '{"Lake is not Big": 1}'
    assert [type(reason) for reason in left_out] == [str]


def test_a_long_list_is_cut_short():
    assert first_few("abcde", most=2) == "a, b and 3 more"
    assert first_few("ab", most=2).pieces == (UsersText("a"), ", ", UsersText("b"))
    assert rows_named([4, 4]) == "row 4"
    assert rows_named([4, 7]) == "rows 4, 7"


def test_a_long_key_with_two_possible_counts_needs_a_choice():
    cells = [(length, age) for length in range(200, 400, 25) for age in (1, 2, 3)]
    table = pd.DataFrame(cells, columns=["Length", "Age"])
    table["Tot"] = [1, 2, 14, 1, 3, 22] * 4
    assert read_sample(table, Choices()).headings["count"] == "Tot"
    table["Caught"] = [0.5, 1.5, 2.5, 0.5] * 6
    (fault,) = preview(table, Choices()).faults
    assert Option("count", "Tot") in fault.pieces
