"""What the keys resolve into."""

import math

import pytest

import ibm
from ibm.model.fishery import CLOSED, FishingRate
from ibm.model.growth import GrowthCurve
from ibm.model.observation import SurveyDesign
from ibm.model.reproduction import LogisticByLength, MatureByAge
from ibm.scenario.biology import MaleGrowth
from ibm.scenario.fishery import Survey


def population(settings, case=0, source="umr_685mm"):
    return ibm.load(source, settings).population(case)


def test_males_take_from_the_females_what_they_do_not_give():
    fish = population({"growth.male.linf_in": 25, "mortality.male.m": 0.2})
    assert (fish.males.growth.linf_mm, fish.males.growth.k) == (635, 0.219)
    assert fish.females.growth.linf_mm == 767
    assert (fish.males.mortality.m, fish.males.share) == (0.2, pytest.approx(0.42))
    assert fish.females.mortality.m == pytest.approx(-math.log(0.9))
    assert fish.splits_by_sex and not population({}).splits_by_sex


def test_an_inch_pound_equation_gives_the_same_fish_its_weight():
    units = {"log10_a": -3.49, "b": 3.19, "units": "in_lb", "male.b": 3.1}
    for sex, b in zip(population({"weight": units}).life_histories, (3.19, 3.1), strict=True):
        grams = 10**sex.weight.log10_a * (15 * 25.4) ** sex.weight.b
        assert grams == pytest.approx(10**-3.49 * 15**b * 453.59237)


def test_a_later_way_to_mature_replaces_the_earlier():
    curve = population({"maturity": {"female_l50_mm": 600, "female_l95_mm": 660}})
    assert curve.females.maturity == LogisticByLength(600, 660)
    assert curve.males.maturity == MatureByAge(5, 5)


@pytest.mark.parametrize(("model", "steepness"), [("beverton_holt", 5 / 9), ("ricker", 0.72478)])
def test_a_compensation_ratio_replaces_steepness(model, steepness):
    curve = population({"recruitment": {"model": model, "compensation_ratio": 5}}).recruitment
    assert curve.steepness == pytest.approx(steepness, rel=1e-5)


@pytest.mark.parametrize("cm", [0.1, 0.3, [0.9, 0.5, 0.2]])
def test_with_no_oldest_age_fish_live_until_a_negligible_share_of_eggs_remains(cm):
    oldest = population({"stock.max_age": False, "mortality.cm": cm}).max_age

    def eggs(max_age):
        by_age = cm + cm[-1:] * (max_age - 2) if isinstance(cm, list) else cm
        settings = {"stock.max_age": max_age, "mortality.cm": by_age, "harvest.cf": 0}
        return ibm.equilibrium("stocks/umr_pooled", settings)["eggs_per_recruit"][0]

    assert 1e-6 < 1 - eggs(oldest) / eggs(200) < 3e-5


def test_a_further_fishery_inherits_nothing():
    main, other = population(
        {"harvest.min_age": 3, "fisheries.illinois.cf": 0.1, "fisheries.illinois.min_age": 2}
    ).fisheries
    assert (main.name, main.last_rule.min_length_mm) == ("harvest", 685)
    assert (other.name, other.last_rule.min_length_mm) == ("illinois", 0)
    alone = ibm.load(ibm.load("umr_border_waters").as_table()).population()
    assert [fishery.name for fishery in alone.fisheries] == ["iowa", "illinois"]


def test_every_case_has_the_same_past_at_equal_facts():
    settings = {
        "harvest": {"gear_min_length_mm": 250, "legal_released": 0.1, "max_length_mm": 900},
        "fisheries.illinois": {"cf": 0.1, "min_length_mm": 610},
        "today.min_length_mm": 600,
        "cases": [
            {"name": "as written"},
            {"name": "bag", "harvest.legal_released": 0.5, "harvest.timing": "after_spawning"},
            {"name": "Illinois too", "fisheries.illinois.min_length_mm": 685},
            {"name": "Illinois closes", "fisheries.illinois": False},
        ],
    }
    scenario = ibm.load(ibm.load("umr_685mm", settings).as_table())
    [(main, illinois)] = {scenario.population(case).rules_in(0) for case in range(4)}
    assert (main.min_length_mm, main.max_length_mm, illinois.min_length_mm) == (600, math.inf, 610)
    assert (main.gear_min_length_mm, main.legal_released) == (250, 0.1)
    assert scenario.population(3).rules_in(1)[1] == CLOSED


@pytest.mark.parametrize(
    ("today", "rates"),
    [({}, [0.0, 0.5]), ({"cf": 0.4}, [0.4, 0.4]), ({"relative_eggs": 0.3}, [0.3, 0.3])],
)
def test_todays_rate_is_its_own_or_else_the_cases(today, rates):
    settings = {"today": {"min_length_mm": 610, **today}, "sweep": {"harvest.cf": [0.0, 0.5]}}
    past_rates = [population(settings, case).rules_in(0)[0].zones[0].rate for case in (0, 1)]
    assert past_rates == [FishingRate("cf", cf) for cf in rates]


def test_every_key_of_a_survey_reaches_the_model():
    keys = {
        "sample_size": 50,
        "years": [3],
        "source": "catch",
        "min_length_mm": 300,
        "length_sd_mm": 4,
        "aged_per_class": 5,
        "class_width_mm": 25,
        "ageing_cv": 0.1,
        "rings_missed": 0.2,
        "rings_missed_after_age": 6,
        "radius_intercept_mm": 30,
        "radius_cv": 0.3,
        "catch_curve_from_age": 7,
    }
    assert {*keys, "selectivity"} == set(Survey.model_fields)
    assert population({"survey": keys}).survey == SurveyDesign(**keys)


def test_every_key_of_the_males_growth_reaches_the_model():
    keys = {"linf_mm": 700, "k": 0.3, "t0": -1, "linf_cv": 0.05, "k_cv": 0.02}
    assert set(keys) == set(MaleGrowth.model_fields)
    assert population({"growth.male": keys}).males.growth == GrowthCurve(**keys)
