"""The one table of measures, and the units in which a person reads them."""

import pytest

import ibm
from ibm import measures
from ibm.measures import at_length, choose_units, find_measure, measure, risk_name
from ibm.units import INCHES, METRIC, US


@pytest.mark.parametrize(
    ("name", "value", "units", "label", "text"),
    [
        ("yield_kg", 1000, METRIC, "Yield (kg a year)", "1,000"),
        ("yield_kg", 1000, US, "Yield (lb a year)", "2,205"),
        ("yield_kg", 1000, INCHES, "Yield (kg a year)", "1,000"),
        ("mean_harvest_weight_g", 907.18, US, "Mean weight of fish kept (lb)", "2.00"),
        ("mean_harvest_length_mm", 685.8, INCHES, "Mean length of fish kept (in)", "27.0"),
        ("number_reaching_700_mm", 3281, US, "Fish that reach 27.6 in (a year)", "3,281"),
        ("share_reaching_609.6_mm", 0.25, US, "Recruits that reach 24 in", "25.0%"),
        ("caught_over_700_mm", 12, METRIC, "Catch of 700 mm or more (fish a year)", "12.0"),
        ("risk_below_12_5pct", 0.0001, US, "Years with eggs under 12.5% of unfished", "<0.1%"),
        ("spr", float("nan"), US, "SPR", "–"),
    ],
)
def test_a_value_is_converted_by_its_kind_and_not_by_its_name(name, value, units, label, text):
    assert (measure(name).label(units), measure(name).text(value, units)) == (label, text)


def test_a_difference_has_a_sign_and_that_of_shares_is_in_points():
    assert measure("spr").difference(-0.125) == "−12.5"
    assert measure("yield_kg").difference(100, US) == "+220"


@pytest.mark.parametrize(
    ("name", "meant"),
    [("yeild_kg", "yield_kg"), ("risk_below_30", "risk_below_30pct"), ("SPR_", None)],
)
def test_a_misspelt_name_is_refused(name, meant):
    with pytest.raises(ibm.InputError, match=f"Did you mean {meant}" if meant else "no measure"):
        measure(name)
    assert find_measure("harvest.min_length_mm") is None


def test_patterned_names_read_back():
    assert measure(risk_name(0.125)).threshold == 0.125
    assert measure(at_length(measures.CAUGHT_OVER, 24 * 25.4)).length_mm == 609.6


def test_no_name_or_label_stands_twice():
    for values in zip(*((m.name, m.label()) for m in measures.DECLARED), strict=True):
        assert len(set(values)) == len(values)


def test_only_risks_and_losses_are_better_when_lower():
    lower = {m.name for m in measures.summarised([700], [0.4]) if m.better.value < 0}
    risks = {"risk_below_40pct", "extinct", "years_to_recover", "yield_cv", "closed_share"}
    assert lower == risks | {"release_deaths"}


@pytest.mark.parametrize(
    ("given", "chosen"),
    [
        ({}, METRIC),
        ({"inches": True}, INCHES),
        ({"default": "us"}, US),
        ({"default": "us", "inches": True}, US),
        ({"default": "us", "units": "metric"}, METRIC),
    ],
)
def test_the_callers_units_win_over_the_scenarios(given, chosen):
    assert choose_units(**given) == chosen


def test_a_key_in_inches_is_shown_in_either_unit():
    assert (METRIC.convert(27, "in"), US.convert(27, "in")) == pytest.approx((685.8, 27))
    for wrong in ({"units": "imperial"}, {"units": "metric", "inches": True}):
        with pytest.raises(ibm.InputError, match="`units="):
            choose_units(**wrong)
