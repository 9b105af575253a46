"""Theory's refusals and warnings keep their facts, so that each way in can word them."""

import pytest

import ibm
from ibm.messages import Command, KeyName, Option, Origin, UsersText, YearlyRate

MAIN = "umr_685mm"
PROPORTIONAL = {"model": "proportional", "egg_survival": 0.01, "steepness": False, "sigma": 0}


def facts(message):
    return [piece for piece in message.pieces if not isinstance(piece, str)]


def refusal_of(*arguments, **options):
    with pytest.raises(ibm.InputError) as refusal:
        ibm.project(*arguments, **options)
    (fault,) = refusal.value.faults
    return fault


def test_a_bad_split_names_its_options():
    by_age = Option("by_age", True)
    assert facts(refusal_of(MAIN, by="age")) == [Option("by"), UsersText("'age'"), by_age]
    assert facts(refusal_of(MAIN, by="sex", by_age=True)) == [Option("by"), by_age]


def test_a_fault_in_one_case_keeps_its_parts_and_gains_the_case():
    keys = {"today.min_length_mm": 710, "sweep": {"today.relative_eggs": [0.9, 0.001]}}
    scenario = ibm.load(MAIN, keys)
    fault = refusal_of(scenario)
    assert fault.key == "today.relative_eggs"
    assert facts(fault) == [
        Origin(scenario.label, f'case "{scenario.case_name(1)}"'),
        KeyName("today.relative_eggs"),
        YearlyRate("cf", 0.999, link=" "),
    ]


def test_a_stock_with_no_equilibrium_is_sent_to_the_projection():
    with pytest.warns(ibm.InputWarning) as warned:
        ibm.equilibrium(MAIN, {"recruitment": PROPORTIONAL})
    assert facts(warned[-1].message.args[0])[-1] == Command("project")
