"""Each gets a right answer or a plain reason, and one failure does not stop the rest."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import ibm


def noted(found, words):
    return any(words in note for note in found["notes"])


def test_few_fish_of_few_ages(fit, draw):
    fish = draw(200)
    found = fit(fish[fish["age"].isin([3, 4])].head(20))
    assert found["growth"] is None
    assert "3 different ages; the sample has 20, of 2" in found["reasons"]["growth"]
    assert found["mortality"]["catch_curve"] is None
    assert found["weight"]["n"] == 20
    assert noted(fit(fish.head(20)), "rests on only 20 fish")


@pytest.mark.parametrize(
    ("length", "reason"),
    [
        (lambda age: 50 + 40 * age, "does not level off"),
        (lambda age: 50 + 5 * age**2, "does not level off"),
        (lambda age: 900 - 20 * age, "does not rise"),
        (lambda age: 500 + 0 * age, "does not rise"),
    ],
)
def test_growth_with_no_curve(fit, draw, length, reason):
    fish = draw(100)
    found = fit(fish.assign(length=length(fish["age"])))
    assert found["growth"] is None
    assert reason in found["reasons"]["growth"]
    assert found["mortality"]["catch_curve"]


def test_holding_linf_rescues_growth_that_does_not_level_off(fit, draw):
    fish = draw(100)
    assert fit(fish.assign(length=50 + 40 * fish["age"]), linf_mm=1500)["growth"]["k"] > 0


def test_unsexed_young_do_not_make_a_sex_mature_early(fit, draw):
    fish = draw(4000)
    fish.loc[fish["mature"] == "no", "sex"] = "U"
    young = fish["age"] <= 4
    hidden = draw(4000).assign(sex=lambda f: f["sex"].mask(young & (f["mature"] == "no")))
    ogive = fit(hidden)["maturity"]["female"]["age"]
    assert ogive["at_50"] == approx(7, abs=4 * ogive["at_50_se"])
    found = fit(fish)
    assert found["maturity"]["female"]["age"]
    assert found["sex_ratio"]["unsexed"] == (fish["sex"] == "U").sum()


def test_groups_by_sex_say_that_they_lack_their_young(fit, draw):
    fish = draw(600)
    found = fit(fish.assign(sex=fish["sex"].mask(fish["age"] <= 4)), by="sex")
    assert list(found["groups"]) == ["F", "M"]
    assert found["growth"]["n"] == 600
    assert noted(found, "sex F: Early growth is poorly known")
    assert noted(found, "in no group")


def test_a_blank_length(fit, draw):
    fish = draw(100)
    found = fit(fish.assign(length=fish["length"].mask(fish.index == 6)))
    assert found["growth"] == fit(fish.drop(6))["growth"]
    assert found["age_distribution"] == approx(fit(fish)["age_distribution"])
    assert noted(found, "No length in row 7")


def test_a_length_class_with_no_aged_fish(fit):
    fish = pd.DataFrame({"length": [*[101] * 6, *[205] * 3, 150], "age": np.nan})
    fish.loc[[0, 6], "age"] = [1, 2]
    found = fit(fish)
    assert found["age_distribution"] == approx({1: 6 / 9, 2: 3 / 9})
    assert noted(found, "leaves out 1 fish whose length class has no aged fish (row 10)")
    fish.loc[1:3, "length"] = 150
    assert "40% of the fish" in fit(fish)["reasons"]["age_distribution"]
    assert fit(fish, bin_width=100)["age_distribution"] == approx({1: 0.7, 2: 0.3})


def test_ages_with_no_fish_are_skipped_and_keep_their_place(fit):
    found = fit(pd.DataFrame({"age": [1, 2, 3, 4, 6], "count": [64, 32, 0, 8, 2]}))
    assert found["mortality"]["catch_curve"]["z"] == approx(np.log(2))
    assert found["mortality"]["chapman_robson"]["s"] == approx(66 / (106 + 66 - 1))
    assert noted(found, "No fish is of age 3, 5")


def test_catch_rates_below_one(fit):
    found = fit(pd.DataFrame({"age": [1, 2, 3, 4], "cpue": [0.8, 0.4, 0.2, 0.1]}))
    methods = found["mortality"]
    assert methods["catch_curve"]["z"] == approx(np.log(2))
    assert (methods["heincke"]["a"], methods["heincke"]["a_se"]) == (approx(0.8 / 1.5), None)
    for method in ("weighted_catch_curve", "chapman_robson"):
        assert methods[method] is None
        assert "catch rates" in found["reasons"][f"mortality.{method}"]


def test_a_table_of_counts_read_as_fish_gives_no_mortality(fit):
    found = fit(pd.DataFrame({"age": [1, 2, 3, 4], "fish caught": [80, 40, 20, 10]}), count="none")
    assert not any(found["mortality"].values())
    assert "count" in found["reasons"]["mortality.heincke"]


def test_no_fish_of_quality_or_of_stock_length(fit):
    assert fit(pd.DataFrame({"fl": [200, 250, 379]}))["size_structure"]["psd"] == 0
    assert "stock length" in fit(pd.DataFrame({"fl": [200, 249]}))["reasons"]["size_structure"]


@pytest.mark.parametrize(
    "change",
    [
        lambda fish: fish.assign(species="Walleye"),
        lambda fish: fish.rename(columns={"length": "TL"}),
        lambda fish: fish.assign(weight=3 * fish["weight"]),
    ],
)
def test_sturgeon_standards_are_not_applied_to_other_fish(fit, draw, change):
    found = fit(change(draw(50)))
    assert found["size_structure"] is found["relative_weight"] is None
    assert "`size_classes_mm=`" in found["reasons"]["size_structure"]


def test_a_giant_is_kept_and_pointed_out(fit, draw):
    fish = draw(400)
    fish.loc[9, ["length", "age"]] = [1.4 * 767, 15]
    found = fit(fish)
    assert found["growth"]["n"] == 400
    assert found["growth"]["linf_mm"] == approx(767, abs=4 * found["growth"]["linf_mm_se"])
    assert noted(found, "times L-infinity in row 10")


def test_odd_weights_are_pointed_out(fit, draw):
    fish = draw(100)
    assert noted(fit(fish.assign(weight=fish["length"])), "to the power 1.00")
    assert noted(fit(fish, standard_weight=[-5, 3.3]), "check `standard_weight=`")
    fish.loc[4, "weight"] *= 10
    assert noted(fit(fish), "odd for the length in row 5.")


def test_fish_with_no_rings(fit, draw):
    fish = draw(100, rings=True)
    rings = list(fish.filter(like="anu"))
    fish.loc[:9, rings] = np.nan
    found = fit(fish)
    assert found["back_calculation"] == fit(fish[10:])["back_calculation"]
    assert (found["growth"]["n"], found["lee"]["by_fish"]["n"]) == (100, 90)
    assert noted(found, "No rings or no radius in rows 1, 2")
    fish[rings] = np.nan
    assert "No fish has" in fit(fish)["reasons"]["back_calculation"]


def test_growth_beyond_the_last_ring_is_no_ring(fit):
    fish = pd.DataFrame({"fl": [300], "age": [2], "inc1": [1.0], "inc2": [1.5], "inc3": [0.5]})
    assert fit(fish)["back_calculation"]["mean_length_mm"] == approx({1: 100, 2: 250})


def some(*values):
    return st.sampled_from([None, *values])


ROW = st.fixed_dictionaries(
    {
        "fl": some(0, 1, 250, 250.001, 400, 700, 19_000),
        "wt": some(-9, 0.001, 60, 300, 1500),
        "age": some(0, 1, 2, 2.5, 7, 200),
        "sex": some("F", "M"),
        "mature": some(0, 1),
        "eggs": some(0, 10, 20_000),
        "radius": some(1, 3),
        "anu1": some(0.5, 4),
        "anu2": some(1, 2),
        "pool": some("a", "b"),
    }
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "by": st.sampled_from(["pool", "sex"]),
        "linf_mm": st.sampled_from([1, 500]),
        "t0": st.sampled_from([-50, 0, 20]),
        "from_age": st.sampled_from([0, 2, 50]),
        "growth_from": st.sampled_from(["annuli", "last-annulus"]),
        "bin_width": st.just(10_000),
    },
)


@pytest.mark.slow
@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.lists(ROW, min_size=1, max_size=25), st.sampled_from([1, 1, 3, 0.5, 2.5]), OPTIONS)
def test_any_sample_ends_in_estimates_or_words(rows, count, options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ibm.InputWarning)
        try:
            result = ibm.fit(pd.DataFrame(rows).assign(count=count), **options)
        except ibm.InputError as error:
            assert "no rows of fish" in str(error)
            return
        found = json.loads(json.dumps(result.estimates, allow_nan=False))
        assert all(name in found["reasons"] for name in found if found[name] is None)
        assert ", read as " in repr(result)
