"""A message keeps its facts wherever it goes, and only those facts are ever reworded."""

import copy
import pickle
from enum import Enum

import pytest

import ibm
from ibm.cli.flags import FLAGS
from ibm.errors import InputError
from ibm.messages import (
    KeyName,
    Message,
    Millimetres,
    Option,
    Origin,
    UsersText,
    Wording,
    capitalised,
    joined,
    listed,
)
from ibm.units import US


class Sort(Enum):
    EXISTS = 1


OVERWRITE = Message("Give ", Option("overwrite", True), ".", key="out", kind=Sort.EXISTS)


@pytest.mark.parametrize(
    ("option", "in_python", "as_flag"),
    [
        (Option("out"), "`out=`", "--out"),
        (Option("overwrite", True), "`overwrite=True`", "--overwrite"),
        (Option("length_unit", "cm"), '`length_unit="cm"`', "--length-unit cm"),
        (Option("limit_mm", [0, 813]), "`limit_mm=[0, 813]`", "--limit-mm 0,813"),
        (Option("where", {"a b": 1}), '`where={"a b": 1}`', '--where "a b=1"'),
        (Option("settings"), "`settings=`", "--set"),
    ],
)
def test_each_front_end_words_an_option_in_its_own_way(option, in_python, as_flag):
    assert Message(option) == in_python
    assert FLAGS.say(Message(option)) == as_flag


def test_words_that_only_look_like_facts_are_left_alone():
    name = "`out=` harvest.cf u 0.3 {0} 685 mm"
    assert FLAGS.say(name) == name
    assert FLAGS.say(Message(name, ": ", Option("out"))) == f"{name}: --out"


def test_a_length_follows_the_readers_units_or_else_its_own():
    lengths = listed([Millimetres(685.8), Millimetres(685.8, in_inches=True)])
    assert lengths == "685.8 mm and 27 in"
    assert Wording(US).say(lengths) == "27 in and 27 in"


@pytest.mark.parametrize(
    "carry",
    [
        lambda message: pickle.loads(pickle.dumps(message)),
        lambda message: pickle.loads(pickle.dumps(InputError(message))).faults[0],
        copy.deepcopy,
        lambda message: "" + message + "",
        capitalised,
        lambda message: message.with_origin(Origin("river.toml")).without_origin(),
    ],
)
def test_parts_key_and_kind_survive(carry):
    carried = carry(OVERWRITE)
    assert FLAGS.say(carried) == "Give --overwrite."
    assert (carried.key, carried.kind) == ("out", Sort.EXISTS)


def test_lists_keep_their_parts_and_skip_what_is_empty():
    assert FLAGS.say(joined([OVERWRITE, "", OVERWRITE])) == "Give --overwrite. Give --overwrite."
    assert FLAGS.say(listed([Option("a"), "b", KeyName("c.d")], "or")) == "--a, b or c.d"
    assert (listed([]), listed(["a"])) == ("", "a")


def test_only_our_own_words_get_a_capital():
    assert capitalised(Message("", "the ", UsersText("slot"))) == "The slot"
    assert capitalised(Message(UsersText("slot"), " passes")) == "slot passes"


def test_a_warning_points_at_the_users_own_line():
    with pytest.warns(ibm.InputWarning) as warned:
        ibm.equilibrium("umr_685mm", {"harvest.min_length_mm": 27})
    assert {warning.filename for warning in warned} == {__file__}
