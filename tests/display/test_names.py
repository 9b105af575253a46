"""What cases, rules and swept keys are called."""

import pytest

import ibm
from ibm.display import names
from ibm.display.names import NamedCases
from ibm.messages import UsersText, YearlyRate
from ibm.units import METRIC, US

NO_BREAK = "\N{NO-BREAK SPACE}"


def test_a_case_is_named_by_what_differs():
    sweep = {"harvest.min_length_mm": [609.6, 685.8], "harvest.u": [0.1, 0.3]}
    sweep |= {"mortality.cm": [0.1, 0.2], "recruitment.steepness": [0.5]}
    settings = {"cases": [{"name": "a"}, {"name": "b"}], "sweep": sweep}
    cases = names.NamedCases(ibm.load("umr_685mm", settings), "us")
    last = len(cases) - 1
    assert cases.label(last) == f"b, 27 in, u{NO_BREAK}30%, cm 20%"
    assert cases.rule_name(last) == "b, 27 in"
    assert cases.conditions_label(last) == f"u{NO_BREAK}30%, cm 20%"
    assert {UsersText("b"), YearlyRate("u", 0.3, in_percent=True)} <= set(cases.label(last).pieces)


def test_a_lone_case_has_no_name_but_its_scenarios():
    scenario = ibm.load("umr_685mm")
    assert names.NamedCases(scenario).label(0) == ""
    assert names.NamedCases(scenario).label_or_title(0) == scenario.name


@pytest.mark.parametrize(
    ("own_facts", "labels"),
    [
        ({"mortality.cm": 0.2}, ["cm 10%", "cm 20%", "cm 10%"]),
        (
            {"mortality.cm": 0.2, "growth.k": 0.2, "stock.max_age": 20},
            ["as in A", "as in B", "as in A"],
        ),
    ],
)
def test_named_cases_facts_are_given_by_value_if_they_are_few(own_facts, labels):
    settings = {"cases": [{"name": "A"}, {"name": "B", **own_facts}, {"name": "C"}]}
    cases = names.NamedCases(ibm.load("umr_685mm", settings))
    assert [cases.facts_label(case) for case in range(3)] == labels


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("harvest.min_length_in", 27, "685.8 mm"),
        ("harvest.min_length_mm", False, "no limit"),
        ("harvest.max_length_mm", 1200, "maximum length 1,200 mm"),
        ("harvest.protected_mm", [700, 740], "protected slot 700 to 740 mm"),
        ("today.min_length_mm", 610, "today's minimum length 610 mm"),
        ("fisheries.iowa.f", 0.25, f"iowa{NO_BREAK}F{NO_BREAK}0.25"),
        ("growth.male.k", 0.2, "males' K 0.2"),
    ],
)
def test_one_value_of_a_key(key, value, words):
    assert names.key_words(key, value, METRIC) == words


def test_headings():
    assert names.key_label("harvest.min_length_mm", US) == "Minimum length (in)"
    keys = ["harvest.min_length_mm", "weight.b", "fecundity.b"]
    assert names.short_headings(keys, US) == ["min_length in", "weight.b", "fecundity.b"]


@pytest.mark.parametrize(
    ("limits", "name"),
    [
        ({}, "No length limit"),
        ({"max_length_mm": 768.35}, "30.25 in maximum"),
        ({"min_length_mm": 381, "protected_mm": [508, 635]}, "20–25 in protected, 15 in minimum"),
    ],
)
def test_a_rule_is_named_after_its_limits(limits, name):
    assert names.limits_name(US, **limits) == name


def test_facts_that_would_read_alike_are_named_after_their_cases():
    cases = [{"name": "a", "growth.linf_mm": 800.01}, {"name": "b", "growth.linf_mm": 800.02}]
    named = NamedCases(ibm.load("umr_685mm", {"cases": cases}))
    assert [named.facts_label(case) for case in (0, 1)] == ["as in a", "as in b"]
