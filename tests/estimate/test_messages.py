"""What a fit says keeps its options, keys and names, for each front end to put in its own words."""

import json
import warnings

import numpy as np
import pytest

import ibm
from ibm.estimate.doubts import DoubtKind
from ibm.estimate.methods.base import ReasonKind
from ibm.messages import KeyName, Message, Option, UsersText, Wording
from ibm.sheets.messages import Caution

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


class Shouting(Wording):
    def option(self, option):
        return option.name.upper()


def texts_in(tree):
    if isinstance(tree, dict):
        tree = [*tree, *tree.values()]
    if isinstance(tree, list):
        return [text for branch in tree for text in texts_in(branch)]
    return [tree] if isinstance(tree, str) else []


def options_in(message):
    return [piece for piece in message.pieces if isinstance(piece, Option)]


@pytest.fixture
def grouped(draw):
    """Its groups lack their young fish, and the name of one looks like an option."""
    fish = draw(300)[["length", "age"]].query("age > 4")
    return ibm.fit(fish.assign(pool=np.where(fish.index % 2, "`t0=`", "b")), by="pool")


def test_the_public_tree_holds_plain_strings(grouped):
    assert {type(text) for text in texts_in(grouped.estimates)} == {str}
    assert grouped.estimates["notes"] == grouped.notes
    assert all(isinstance(note, Message) for note in grouped.notes)


def test_another_wording_reaches_every_option_and_no_name(grouped):
    tree = grouped.as_json(Shouting())
    assert list(tree["groups"]) == ["`t0=`", "b"]
    assert "`" not in json.dumps(tree).replace("pool `t0=`: ", "").replace('"`t0=`"', "")
    assert "T0" in next(note for note in tree["notes"] if note.startswith("pool `t0=`: Early"))
    assert "WEIGHT" in tree["groups"]["b"]["reasons"]["weight"]
    assert tree["growth"] == grouped.estimates["growth"]


def test_a_note_about_a_group_names_it_and_is_no_caution(draw):
    fish = draw(400)[["length", "age"]]
    result = ibm.fit(fish.assign(age=fish["age"].clip(upper=9), pool="a"), by="pool")
    whole, group = [note for note in result.notes if Option("plus_group", 9) in note.pieces]
    assert isinstance(whole, Caution)
    assert UsersText("a") in group.pieces
    assert not isinstance(group, Caution)


def test_a_missing_column_is_a_kind_of_reason(grouped):
    reason = grouped.reasons["weight"]
    assert (reason.kind, reason.key) == (ReasonKind.NO_COLUMN, "weight")
    assert options_in(reason) == [Option("weight")]


def test_the_caution_of_no_rule_names_each_way_to_give_one(grouped):
    (caution,) = [note for note in grouped.notes if note.key == "limit_mm"]
    assert options_in(caution) == [Option("limit_mm"), Option("limit_in"), Option("unfished", True)]


def test_a_reason_keeps_its_parts_in_the_note_and_the_refusal(draw, tmp_path):
    result = ibm.fit(draw(15), limit_mm=600, gear_min_mm=120, linf_mm=767)
    assert options_in(result.notes[-1]) == [Option("gear_min_mm")]
    with pytest.raises(ibm.InputError) as refusal:
        result.write_scenario(tmp_path / "river.toml")
    assert options_in(refusal.value.faults[0]) == [Option("gear_min_mm")]


def test_lees_phenomenon_is_noted_unless_the_fit_corrects_for_it(draw):
    fish = draw(400, rings=True).query("length < 640")
    plain = ibm.fit(fish, sex="none")
    corrected = ibm.fit(fish, sex="none", limit_mm=640, settings={"mortality.m": 0.2})
    assert DoubtKind.LEES_PHENOMENON in [note.kind for note in plain.notes]
    assert DoubtKind.LEES_PHENOMENON not in [note.kind for note in corrected.notes]


def test_the_warning_of_assumptions_names_its_keys(draw, tmp_path):
    result = ibm.fit(draw(200).drop(columns="weight"), unfished=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result.write_scenario(tmp_path / "river.toml")
    assert KeyName("weight.b") in caught[0].message.args[0].pieces
