"""Estimators against known parameters and against scipy."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from ibm.estimate.methods import growth, reproduction, rings
from ibm.estimate.methods.key import age_length_key
from ibm.estimate.survey import COLUMNS, estimate_sample

TRUE_GROWTH = {"linf_mm": 767, "k": 0.219, "t0": -0.2}


def errors_from(estimate, **truth):
    """The farthest that any value lies from the truth, in its standard errors."""
    return max(abs(estimate[key] - value) / estimate[f"{key}_se"] for key, value in truth.items())


def one_row(fish, **options):
    arrays = [fish[name].to_numpy() for name in ("length", "age", "radius")]
    options = {"from_age": None, "class_width_mm": 10, "intercept_mm": 0} | options
    return estimate_sample(*arrays, fish.filter(like="anu").to_numpy(), **options)


def test_a_large_sample_gives_back_its_parameters(fit, draw):
    found = fit(draw(5000, rings=True), to_age=15)
    assert errors_from(found["growth"], **TRUE_GROWTH) < 4
    assert errors_from(found["spread"], cv=0.08) < 4
    assert errors_from(found["weight"], log10_a=-6.3, b=3.32) < 4
    assert errors_from(found["fecundity"], log10_a=np.log10(5e-7), b=3.821) < 4
    assert errors_from(found["sex_ratio"], female_fraction=0.58) < 4
    assert errors_from(found["maturity"]["female"]["age"], at_50=7) < 4
    assert errors_from(found["maturity"]["male"]["age"], at_50=5) < 4
    assert errors_from(found["mortality"]["weighted_catch_curve"], z=0.2) < 4
    assert errors_from(found["lee"]["by_fish"], slope=0) < 4
    assert not found["reasons"]


@pytest.mark.parametrize("source", ["capture", "annuli", "last-annulus"])
@pytest.mark.parametrize("held", [{}, {"linf_mm": 767}, {"t0": -0.2}, {"linf_mm": 767, "t0": -0.2}])
def test_exact_lengths_give_the_exact_curve(fit, draw, source, held):
    fish = draw(60, linf_cv=0, rings=True)
    if source != "capture":  # caught late in the year: longer than at the last ring
        fish[["length", "radius"]] *= 1.05
    curve = fit(fish, growth_from=source, **held)["growth"]
    assert {key: curve[key] for key in TRUE_GROWTH} == approx(TRUE_GROWTH, rel=1e-6)
    assert [key for key in TRUE_GROWTH if curve[f"{key}_se"] is None] == list(held)


def test_k_alone_agrees_with_scipy(fit, draw):
    """Quist et al. (2002) held L-infinity at 660 mm and t0 at -0.269."""
    fish = draw(200)
    (k,), variance = optimize.curve_fit(
        lambda age, k: 660 * (1 - np.exp(-k * (age + 0.269))), fish["age"], fish["length"], [0.2]
    )
    curve = fit(fish, linf_mm=660, t0=-0.269)["growth"]
    assert (curve["k"], curve["k_se"]) == approx((k, np.sqrt(variance[0, 0])), rel=1e-4)


@pytest.mark.slow
def test_the_key_removes_the_bias_of_ageing_by_length(fit, draw, by_length):
    found = fit(by_length(draw(40_000), 25))
    assert errors_from(found["growth"], **TRUE_GROWTH) > 4
    assert errors_from(found["growth_by_key"], **TRUE_GROWTH) < 4
    assert errors_from(found["spread"], cv=0.08) < 4
    assert errors_from(found["maturity"]["female"]["age"], at_50=7) < 4


@pytest.mark.slow
def test_standard_errors_match_the_spread_between_samples(draw, by_length):
    """For those that FSA has no counterpart of. A ratio of SDs has an SE of 1 / sqrt(2 n)."""
    found = []
    for seed in range(samples := 150):
        fish = by_length(draw(900, seed, rings=True), 8)
        length, age, radius = (fish[name].to_numpy() for name in ("length", "age", "radius"))
        key = age_length_key(length, age, 10)
        back = rings.back_calculate(length, age, radius, fish.filter(like="anu").to_numpy())
        females, mature = (fish["sex"] == "F").to_numpy(), (fish["mature"] == "yes").to_numpy()
        estimates = [
            (growth.von_bertalanffy(age, length, key), "linf_mm"),
            (growth.von_bertalanffy(np.arange(1.0, 21)[None], back, key), "k"),
            (growth.spread(age, length, key), "cv"),
            (rings.lee_by_fish(age, back[:, 0], key), "slope"),
            (reproduction.ogive(age, mature, females, key), "at_50"),
        ]
        found.append(
            [(getattr(each, name), getattr(each, f"{name}_se")) for each, name in estimates]
        )
    values, errors = np.array(found).T
    ratios = np.sqrt(np.mean(errors**2, axis=1)) / values.std(axis=1, ddof=1)
    assert ratios == approx(1, abs=4 / np.sqrt(2 * samples))


def test_the_ogive_is_the_most_likely_one(fit, draw):
    fish = draw(300).drop(columns="sex")

    def deviance(ends):
        logit = np.log(19) * (fish["length"] - ends[0]) / (ends[1] - ends[0])
        return np.logaddexp(0, np.where(fish["mature"] == "yes", -logit, logit)).sum()

    best = optimize.minimize(deviance, [500, 700], method="Nelder-Mead").x
    ogive = fit(fish)["maturity"]["all"]["length_mm"]
    assert [ogive["at_50"], ogive["at_95"]] == approx(best, rel=1e-4)


def test_knife_edge_maturity_lies_between_the_ages(fit, draw):
    fish = draw(300)
    ogive = fit(fish.assign(mature=fish["age"] >= 7))["maturity"]["female"]["age"]
    assert (ogive["at_50"], ogive["at_50_se"], ogive["first_mature"]) == (6.5, None, 7)


def test_heincke(fit):
    found = fit(pd.DataFrame({"age": [1, 2, 3, 4], "count": [5, 40, 35, 25]}))["mortality"]
    assert (found["heincke"]["a"], found["heincke"]["a_se"]) == approx((0.4, np.sqrt(0.24 / 100)))


def test_from_age_changes_mortality_alone(fit, draw):
    fish = draw(300)
    plain, later = fit(fish), fit(fish, from_age=6)
    assert {key for key in plain if plain[key] != later[key]} <= {"mortality", "notes"}
    assert later["mortality"]["chapman_robson"]["n"] == (fish["age"] >= 6).sum()


def test_counted_rows_equal_listed_fish(fit, draw):
    fish = draw(300)[["length", "age"]].round(-1).assign(age=draw(300)["age"])
    counted, listed = fit(fish.value_counts().reset_index()), fit(fish)
    assert counted["growth"]["k_se"] == approx(listed["growth"]["k_se"], rel=1e-6)
    assert counted["size_structure"] == listed["size_structure"]
    for name in ("spread", "age_distribution"):
        assert counted[name] == approx(listed[name], rel=1e-6)


def test_groups_are_compared_as_scipy_does(fit, draw):
    pools = {name: draw(150, seed, rings=True) for seed, name in enumerate(["4", "9", "11"])}
    pools["11"]["weight"] *= 1.1
    fish = pd.concat([each.assign(pool=name) for name, each in pools.items()])
    found = fit(fish, by="pool")
    tests = found["comparisons"]
    assert list(found["groups"]) == ["4", "9", "11"]
    assert found["groups"]["9"]["growth"] == fit(pools["9"])["growth"]

    classes = pd.cut(fish["length"], [250, 380, 510, 640, 810, np.inf], right=False)
    for name, column in [("size_structure", classes), ("sex_ratio", fish["sex"])]:
        table = pd.crosstab(fish["pool"].to_numpy(), column.to_numpy())
        expected = stats.chi2_contingency(table, correction=False)
        assert (tests[name]["chi_square"], tests[name]["p"]) == approx(expected[:2])
    condition = [100 * p["weight"] / (10**-6.287 * p["length"] ** 3.33) for p in pools.values()]
    at_five = [200 * p["anu5"].dropna() for p in pools.values()]
    for test, values in [
        (tests["relative_weight"], condition),
        (tests["length_at_age"]["ages"][5], at_five),
    ]:
        assert (test["f"], test["p"]) == approx(tuple(stats.f_oneway(*values)))
    differing = [p["groups"] for p in tests["relative_weight"]["pairs"] if p["p_holm"] < 0.001]
    assert differing == [["4", "11"], ["9", "11"]]


def test_lees_slopes_are_least_squares(draw):
    fish = draw(300, rings=True)
    fish = fish[(fish["length"] < 640) | (fish.index % 3 == 0)]  # a fishery takes the long fish
    row, first = one_row(fish), 200 * fish["anu1"]
    by_fish, means = stats.linregress(fish["age"], first), first.groupby(fish["age"]).mean()
    by_class = stats.linregress(means.index, means)
    assert (row["lee_slope"], row["lee_p"]) == approx((by_fish.slope, by_fish.pvalue))
    assert (row["lee_class_slope"], row["lee_class_p"]) == approx((by_class.slope, by_class.pvalue))
    assert {name: type(value) for name, value in row.items()} == COLUMNS
    assert row["reason"] == ""


def test_fraser_lee_removes_the_false_slope_of_an_intercept(draw):
    fish = draw(100, linf_cv=0, rings=True)
    radii = ["radius", *fish.filter(like="anu")]
    fish[radii] -= 50 / 200
    row = one_row(fish, intercept_mm=50)
    assert row["lee_p"] < 1e-6
    assert (row["fraser_lee_slope"], row["fraser_lee_p"]) == (0, 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [0, 1, 2, 3])
def test_a_tiny_sample_leaves_nulls_and_a_reason(draw, n):
    row = one_row(draw(n, rings=True))
    assert row["n"] == n
    assert np.isnan(row["linf_mm"])
    assert row["reason"]
