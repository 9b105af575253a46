"""From a scenario to the form and back: nothing is lost, and an edit means what `--set` means."""

import tomllib

import pandas as pd
import pytest

import ibm
from ibm.app.answer import check_line
from ibm.app.draft import draft_of
from ibm.app.opening import blank_form, examples, form_of

pytestmark = pytest.mark.filterwarnings("ignore::ibm.errors.InputWarning")

# The example in rFAMS's manual, which gives a yield of 19.6065 kg.
FAMS = {
    "growth.linf_mm": "592",
    "growth.k": "0.2",
    "growth.t0": "-0.3",
    "weight.log10_a": "-5.528",
    "weight.b": "3.273",
    "mortality.cm": "25",
    "stock.max_age": "15",
    "recruitment.r0": "100",
    "rate": "harvest.cf",
    "harvest.cf": "45",
    "rule.1.min": "355",
}


def opened(source, settings=None):
    return form_of(ibm.load(source, settings))


def typed(form, edits):
    for name, text in edits.items():
        form = form.edited(name, text)
    return form


def saved(form):
    """The scenario, as `ibm run` would read the file that is taken away."""
    draft = draft_of(form)
    assert not draft.obstacles
    return ibm.load(tomllib.loads(draft.scenario.to_toml()))


def notes(form):
    return {note.field: (note.tone, note.text) for note in draft_of(form).notes}


def numbers(scenario):
    """The long-run results, whatever the cases are called or in which order they come."""
    table = ibm.equilibrium(scenario)[["spr", "yield_kg", "harvested", "abundance"]]
    return table.round(8).sort_values(list(table), ignore_index=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["umr_border_waters", *(name for name in examples() if "/" not in name)]
)
def test_an_example_keeps_its_numbers_in_either_units(name):
    form = opened(name).edited("units", "us")
    pd.testing.assert_frame_equal(numbers(saved(form)), numbers(name))


@pytest.mark.parametrize("name", [name for name in examples() if name.startswith("stocks/")])
def test_a_stock_alone_waits_only_for_todays_limit(name):
    form = opened(name)
    assert notes(form) == {"rule.1.min": ("needed", "Needed.")}
    assert len(saved(form.edited("rule.1.min", "500"))) == 4


def test_fams_inputs_give_the_yield_of_fams():
    assert set(notes(blank_form())) == {
        *("growth.linf_mm", "growth.k", "weight.log10_a", "weight.b", "mortality.cm", "rule.1.min")
    }
    scenario = saved(typed(blank_form(), FAMS))
    assert ibm.equilibrium(scenario)["yield_kg"].tolist() == pytest.approx([19.6065], abs=5e-5)


def test_keys_that_have_no_field_survive():
    hidden = {
        "growth.k_cv": 0.1,
        "growth.male.linf_mm": 700,
        "mortality.cm": [0.3] + [0.1] * 17,
        "harvest.selectivity": {"model": "logistic", "l50_mm": 400, "l95_mm": 500},
        "harvest.changes": [{"year": 30, "cf": 0.1}],
        "fisheries.illinois": {"cf": 0.05, "min_length_mm": 610},
        "growth.t0": -0.123456789012,
    }
    rest = {
        "cautions": ["Ages are from spines."],
        "sweep": {"recruitment.autocorrelation": [0, 0.5]},
        "uncertainty": {"growth.k": {"distribution": "uniform", "low": 0.2, "high": 0.24}},
        "cases": [{"name": "A"}, {"name": "B", "harvest.min_age": 9}],
    }
    before = ibm.load("umr_685mm", hidden | rest)
    after = saved(typed(form_of(before), {"units": "us", "rule.1.min": "28", "weight.b": "3.5"}))
    for key in (*hidden, "cautions", "sweep", "uncertainty", "growth.linf_mm", "assumed"):
        assert after[key] == before[key], key
    assert after.cases["A"] == {"harvest.min_length_mm": 711.2}
    assert after.cases["B"] == {"harvest.min_age": 9, "harvest.min_length_mm": 685}


def test_what_was_saved_opens_as_it_was():
    edits = {"rule.2.kind": "protected", "rule.2.from": "400", "rule.2.to": "450", "today": "2"}
    first = saved(typed(blank_form().with_new_rule(), FAMS | edits | {"mortality.cm": "20 to 30"}))
    again = form_of(first)
    assert (again.text("mortality.cm"), again.today, again.starts_from_today) == (
        "20, 25, 30",
        2,
        True,
    )
    assert saved(again).as_table() == first.as_table()
    assert "13.98 in minimum" in saved(again.edited("units", "us")).cases


def test_a_typed_value_is_no_longer_assumed_nor_uncertain_until_it_is_taken_back():
    form = opened("umr_compare")
    edited = typed(form, {"recruitment.r0": "900", "mortality.cm": "12"})
    scenario = saved(edited)
    assert "recruitment.r0" in saved(form).assumed
    assert "recruitment.r0" not in scenario.assumed
    assert (scenario["mortality.cm"], "mortality.cm" in scenario.uncertainty) == (0.12, False)
    assert typed(edited, {"recruitment.r0": "15000", "mortality.cm": ""}) == form


def test_another_way_to_give_a_rate_takes_no_number_from_the_first():
    form = opened("umr_compare").edited("rate", "harvest.u")
    assert notes(form) == {"harvest.u": ("needed", "Needed.")}
    scenario = saved(form.edited("harvest.u", "25"))
    assert (scenario["harvest.u"], scenario["harvest.cf"], len(scenario)) == (0.25, None, 6)


def test_maturity_can_be_given_another_way_or_left_out():
    form = opened("stocks/umr_pooled").edited("rule.1.min", "610")
    by_length = typed(form, {"maturity.way": "length", "maturity.female_length_mm": "570"})
    assert saved(by_length)["maturity.female_age"] is None
    assert ibm.equilibrium(saved(form.edited("maturity.way", "none")))["spr"].isna().all()


def test_every_rule_starts_from_the_one_marked_as_todays():
    form = typed(opened("umr_compare"), {"starts_from_today": "yes", "today": "5"})
    scenario = saved(form)
    assert scenario["output.reference_case"] == "Illinois slot"
    assert scenario["today"] == {"min_length_mm": 610, "max_length_mm": 813}
    assert saved(form.edited("starts_from_today", "no"))["today"] is None
    assert form.without_rule(5) == form


def test_todays_limit_becomes_a_rule_if_no_case_has_it():
    form = opened("umr_685mm", {"today": {"min_length_mm": 610, "cf": 0.5}})
    assert form.rule_names[form.today] == "610 mm minimum"
    assert saved(form)["today"] == {"min_length_mm": 610, "cf": 0.5}


@pytest.mark.parametrize(
    ("edits", "name"),
    [
        ({"rule.3.min": "700"}, "700 mm minimum"),  # it was "685 mm"
        ({"rule.3.min": "", "rule.3.kind": "none"}, "No length limit"),
        ({"rule.3.name": "The 2007 rule", "rule.3.min": "700"}, "The 2007 rule"),
        ({"rule.3.name": "610 mm"}, "610 mm (2)"),
        ({"rule.3.name": "27 inches", "rule.3.min": "600"}, "600 mm minimum"),
    ],
)
def test_a_name_never_gives_a_length_that_its_rule_has_lost(edits, name):
    assert typed(opened("umr_compare"), edits).rule_names[3] == name


@pytest.mark.parametrize(
    ("edits", "field", "words"),
    [
        ({"growth.k": "fast"}, "growth.k", "not a number"),
        ({"rule.5.max": "600"}, "rule.5.max", "It must be above “Minimum length”."),
        ({"maturity.female_age": "30"}, "maturity.female_age", "“Oldest age” (17)"),
        ({"recruitment.steepness": "3"}, "recruitment.steepness", "at most 1"),
        ({"harvest.cf": "0 to 48 by 2", "mortality.cm": "1 to 20 by 1"}, "", "3,000 cases"),
    ],
)
def test_a_fault_stands_beside_its_field(edits, field, words):
    found = notes(typed(opened("umr_compare"), edits))
    assert list(found) == [field]
    assert found[field][0] == "fault"
    assert words in found[field][1]


def test_a_field_that_the_form_lacks_cannot_be_set():
    form = opened("umr_685mm")
    assert (
        typed(form, {"harvest.control.policy_file": "x", "extends": "x", "rule.9.min": "1"}) == form
    )


def test_too_many_rules_are_refused_by_count():
    with pytest.raises(ibm.InputError, match="has 21 rules, but the app compares at most 8"):
        opened("umr_685mm", {"sweep": {"harvest.min_length_in": {"from": 10, "to": 30, "step": 1}}})


def test_the_check_line_describes_a_fish_at_todays_limit():
    # 10^(-6.882 + 3.53 log10 685.8) g is 2.97 lb, and t0 - ln(1 - 685.8/767)/K is 10.05 years.
    form = typed(opened("umr_685mm"), {"units": "us", "rule.1.min": "27", "mortality.cm": "x"})
    assert check_line(draft_of(form)) == "A 27 inch fish weighs 3.0 lb and is 10 years old."
    metric = draft_of(form.edited("units", "metric"))
    assert check_line(metric) == "A 685.8 mm fish weighs 1.3 kg and is 10 years old."
    assert check_line(draft_of(form.edited("growth.k", ""))) == ""


def test_the_tutorial_gives_the_verdicts_that_it_tells_of():
    def passes_up_to(form):
        verdicts = ibm.verdicts(saved(form))["verdict"].to_numpy().reshape(3, 4)
        return [10 * list(row).count("passes") for row in verdicts]

    form = opened("stocks/umr_pooled").with_new_rule().with_new_rule().edited("units", "us")
    form = typed(form, {"growth.linf_cv": "8", "rule.1.min": "24", "rule.2.min": "27"})
    form = typed(form, {"rule.3.kind": "slot", "rule.3.min": "24", "rule.3.max": "27"})
    assert check_line(draft_of(form)) == "A 24 inch fish weighs 2.0 lb and is 7 years old."
    assert passes_up_to(form) == [20, 40, 30]
    assert passes_up_to(form.edited("stock.max_age", ""))[1:] == [20, 30]


def test_a_warning_stands_beside_its_field_but_holds_nothing_up():
    draft = draft_of(opened("umr_685mm").edited("weight.log10_a", "-3.5"))
    assert [(note.tone, note.field[:7]) for note in draft.notes] == [("doubt", "weight.")]
    assert draft.scenario


def test_todays_zones_are_todays_rule():
    zones = [{"from_mm": 600, "cf": 0.2}]
    form = opened("umr_685mm", {"today.zones": zones})
    assert form.rule_names[form.today] == "Rates by length"
    assert saved(form)["today"] == {"zones": zones}


@pytest.mark.parametrize("name", ["Mine", "610 mm", 'a "slot"', "harvest.cf"])
def test_a_doubt_of_one_rules_limit_stands_beside_that_rule(name):
    form = typed(opened("umr_compare"), {"rule.3.min": "2000", "rule.3.name": name})
    assert list(notes(form)) == ["rule.3.min"]
