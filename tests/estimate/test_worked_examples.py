"""Tiny samples, worked by hand or by another route. They hold FSA's formulas without its data."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from ibm.estimate.methods import compare, growth, reproduction, rings, size
from ibm.estimate.methods.growth import Curve
from ibm.estimate.methods.key import age_classes, age_length_key
from ibm.estimate.methods.natural_mortality import natural_mortality
from ibm.estimate.methods.size import PowerLaw

AGES, CATCH = np.arange(6, 12), np.array([118, 73, 36, 14, 1, 1])
FISH = pd.DataFrame(
    {
        "age": [1, 1, 2, 2, 2, 3, 3, 4, 5, 5, 7, 8],
        "length": [152, 170, 250, 281, 262, 380, 341, 425, 450, 510, 530, 575],
        "weight": [11, 13, 52, 70, 55, 215, 140, 300, 335, 570, 600, 820],
    }
)


@pytest.fixture
def mortality(fit):
    return fit(pd.DataFrame({"age": [5, *AGES], "count": [60, *CATCH]}))["mortality"]


def test_catch_curves(mortality):
    plain, line = mortality["catch_curve"], stats.linregress(AGES, np.log(CATCH))
    assert (plain["from_age"], plain["to_age"], plain["n_ages"]) == (6, 11, 6)
    assert (plain["z"], plain["z_se"]) == approx((-line.slope, line.stderr))
    assert plain["a"] == approx(1 - np.exp(line.slope))
    assert plain["a_se"] == approx(np.exp(line.slope) * line.stderr)

    weight = line.intercept + line.slope * AGES
    used = weight > 0
    (slope, intercept), covariance = np.polyfit(
        AGES[used], np.log(CATCH[used]), 1, w=np.sqrt(weight[used]), cov=True
    )
    weighted = mortality["weighted_catch_curve"]
    assert weighted["n_ages"] == 5
    assert (weighted["z"], weighted["intercept"]) == approx((-slope, intercept))
    assert weighted["z_se"] == approx(np.sqrt(covariance[0, 0]))


def test_chapman_robson(mortality):
    """The 243 fish have lived 196 years beyond age 6."""
    found, s = mortality["chapman_robson"], 196 / 438
    z = -np.log(s) - 242 * 241 / (243 * 197 * 438)
    expected = 118 * s ** np.arange(6)
    dispersion = stats.chisquare(CATCH, expected, sum_check=False).statistic / 5
    assert (found["n"], found["s"], found["z"]) == approx((243, s, z))
    assert found["s_se"] == approx(np.sqrt(s * (s - 195 / 437)))
    assert found["z_se"] == approx((1 - np.exp(-z)) / np.sqrt(243 * np.exp(-z) / dispersion))


def test_an_even_decline_does_not_shrink_chapman_robsons_error(fit):
    catch = pd.DataFrame({"age": range(1, 9), "count": 2 ** np.arange(7, -1, -1)})
    found = fit(catch)["mortality"]["chapman_robson"]
    assert found["z_se"] == approx(found["a"] / np.sqrt(255 * (1 - found["a"])))


def test_a_plus_group_is_no_plain_age(fit):
    """Half die each year, so the plus group is as large as the age before it."""
    catch = pd.DataFrame({"age": [1, 2, 3, 4], "count": [80, 40, 20, 20]})
    found = fit(catch, plus_group=4)["mortality"]
    assert [found[method]["a"] for method in found] == approx([0.5] * 4)
    assert (found["catch_curve"]["to_age"], found["heincke"]["n"]) == (3, 160)
    assert found["chapman_robson"]["s_se"] == approx(np.sqrt(0.25 / 280))
    crowded = fit(catch.assign(count=[80, 40, 20, 90]), plus_group=4)["mortality"]
    assert crowded["catch_curve"]["z"] == approx(np.log(2))


def test_growth(fit):
    def curve(age, linf, k, t0):
        return linf * (1 - np.exp(-k * (age - t0)))

    values, covariance = optimize.curve_fit(curve, FISH["age"], FISH["length"], [600, 0.3, 0])
    found, names = fit(FISH)["growth"], ("linf_mm", "k", "t0")
    assert [found[name] for name in names] == approx(values, rel=1e-4)
    assert [found[f"{name}_se"] for name in names] == approx(np.diag(covariance) ** 0.5, rel=1e-4)
    squares = np.sum((FISH["length"] - curve(FISH["age"], *values)) ** 2)
    assert found["residual_sd_mm"] == approx(np.sqrt(squares / 9))


def test_spread_pools_the_ages_that_have_two_fish(fit):
    fish = pd.concat([FISH, pd.DataFrame({"age": [0, 0], "length": [20, 60]})])
    ages = FISH.groupby("age")["length"].agg(["size", "mean", "var"]).dropna()
    cv = np.sqrt(ages["size"] @ ages["var"] / (ages["size"] @ ages["mean"] ** 2))
    assert (fit(fish)["spread"]["cv"], fit(fish)["spread"]["n"]) == approx((cv, 9))


def test_weight(fit):
    x, y = np.log10(FISH["length"]), np.log10(FISH["weight"])
    line, law = stats.linregress(x, y), fit(FISH)["weight"]
    sd = np.std(y - line.intercept - line.slope * x, ddof=2)
    assert (law["log10_a"], law["log10_a_se"]) == approx((line.intercept, line.intercept_stderr))
    assert (law["b"], law["b_se"]) == approx((line.slope, line.stderr))
    assert law["r_squared"] == approx(line.rvalue**2)
    assert law["bias_correction"] == approx(np.exp((sd * np.log(10)) ** 2 / 2))

    line = stats.linregress(x - np.log10(25.4), y - np.log10(453.6))
    us = PowerLaw(**law).in_units(25.4, 453.6)
    assert (us.log10_a, us.log10_a_se) == approx((line.intercept, line.intercept_stderr))


def test_relative_weight_leaves_out_short_fish(fit):
    found = fit(FISH, standard_weight=[-5.5, 3, 250])["relative_weight"]
    percent = (100 * FISH["weight"] / (10**-5.5 * FISH["length"] ** 3))[2:]
    assert (found["mean"], found["mean_se"], found["n"]) == approx(
        (percent.mean(), percent.sem(), 10)
    )


def test_a_size_class_includes_its_lower_end(fit):
    found = fit(FISH, size_classes_mm=[250, 380, 510])["size_structure"]
    assert (found["n"], found["psd"], found["psd_p"]) == approx((10, 60, 30))
    assert found["psd_se"] == approx(100 * np.sqrt(0.6 * 0.4 / 10))
    assert "psd_m" not in found


def test_the_age_length_key(fit):
    """Of 10 fish in one class, 4 were aged; of 6 in the next, 3. Quinn and Deriso's variance."""
    blank = [np.nan]
    fish = pd.DataFrame(
        {"length": [100] * 10 + [110] * 6, "age": [1, 1, 1, 2, *blank * 6, 1, 2, 2, *blank * 3]}
    )
    found = fit(fish)["age_classes"][1]
    in_class, of_age, aged = np.array([10, 6]) / 16, np.array([3 / 4, 1 / 3]), np.array([4, 3])
    share = in_class @ of_age
    variance = in_class**2 @ (of_age * (1 - of_age) / (aged - 1))
    variance += in_class @ (of_age - share) ** 2 / 16
    assert (found["catch"], found["n_aged"], found["proportion"]) == approx((9.5, 4, share))
    assert found["proportion_se"] == approx(np.sqrt(variance))
    assert found["mean_length_mm"] == approx((7.5 * 100 + 2 * 110) / 9.5)


def test_back_calculation(fit):
    """Length is 20 + 100 × radius."""
    fish = pd.DataFrame(
        {
            "length": [220, 320, 420],
            "age": [1, 2, 2],
            "radius": [2, 3, 4],
            "anu1": [1, 1.5, 1],
            "anu2": [np.nan, 2.4, 3],
        }
    )
    found = fit(fish)
    assert found["back_calculation"]["mean_length_mm"] == approx({1: 125, 2: 285.5})
    assert found["fraser_lee"]["intercept_mm"] == approx(20)
    assert found["fraser_lee"]["mean_length_mm"] == approx({1: 410 / 3, 2: 290})
    assert found["fraser_lee"]["mean_length_mm_se"][2] == approx(30)


def test_sex_ratio(fit):
    found = fit(pd.DataFrame({"sex": list("FFFMU"), "length": 300}))["sex_ratio"]
    assert (found["female_fraction"], found["unsexed"]) == (0.75, 1)
    assert found["female_fraction_se"] == approx(np.sqrt(3 / 64))


def test_an_ogive_through_two_ages():
    """A quarter are mature at 3 and three quarters at 5, so the logits are -ln 3 and ln 3."""
    age, mature = np.repeat([3.0, 5], 8), np.repeat([0.0, 1, 0, 1], [6, 2, 2, 6])
    ogive = reproduction.ogive(age, mature, np.ones(16))
    assert (ogive.at_50, ogive.at_95) == approx((4, 4 + np.log(19) / np.log(3)))
    assert ogive.at_50_se == approx(1 / (np.log(3) * np.sqrt(16 * 3 / 16)))
    assert ogive.share_mature(np.array([3.0, 5])) == approx([0.25, 0.75])


def test_unsexed_immature_fish_are_shared_by_the_sex_ratio():
    female, mature = np.array([1, 1, 1, 0, np.nan, np.nan]), np.array([1.0, 0, 1, 1, 0, 1])
    assert reproduction.share_of_sex(female, mature, "male") == approx([0, 0, 0, 1, 0.25, 0])


def test_pairs_of_groups_get_holms_allowance():
    groups = {"a": np.array([1.0, 2, 3]), "b": np.array([2.0, 3, 4]), "c": np.array([5.0, 6, 7])}
    p = 2 * stats.t.sf(np.array([1, 4, 3]) / np.sqrt(2 / 3), 6)
    pairs = compare.anova(groups).pairs
    assert [pair.p for pair in pairs] == approx(p)
    assert [pair.p_holm for pair in pairs] == approx(p * [1, 3, 2])

    counts = {"a": np.array([10.0, 20]), "b": np.array([20.0, 10]), "c": np.array([15.0, 15])}
    test = compare.chi_square(counts)
    assert (test.chi_square, test.df, test.least_expected) == approx((100 / 15, 2, 15))
    assert test.pairs[0].p == approx(stats.chi2.sf(100 / 15, 1))
    assert test.pairs[1].p_holm == test.pairs[2].p_holm == approx(2 * test.pairs[1].p)


def test_the_test_of_sexes_raises_few_false_alarms():
    random, curve, samples = np.random.default_rng(1), Curve(767, 0.219, -0.2), 400
    p = []
    for _ in range(samples):
        age, female = random.integers(1, 15, 60).astype(float), np.arange(60.0) % 2
        length = curve.length_at(age) * random.lognormal(0, 0.08, 60)
        p.append(growth.p_of_same_growth(age, length, female, curve))
    assert stats.kstest(p, "uniform").pvalue > 0.001


# Inputs, and the results of FSA 0.10.0 and the Natural Mortality Tool. Chen and Watanabe's is the
# mean of their published formula, from which FSA departs.
@pytest.mark.parametrize(
    ("curve", "law", "others", "expected"),
    [
        (
            Curve(592, 0.2, -0.3),
            (-5.528, 3.273),
            (15, 4, 15),
            [0.27939, 0.30701, 0.41002, 0.36, 0.3019, 0.3, 0.33081, 0.386, 0.24937, 0.4125],
        ),
        (
            Curve(2640, 0.04, -0.94),
            (-4.41897, 2.72),
            (51, 27, 8),
            [0.08118, 0.0903, 0.13365, 0.10588, 0.0892, 0.06, 0.06238, 0.06631, 0.11517, 0.06111],
        ),
    ],
)
def test_estimators_of_natural_mortality(curve, law, others, expected):
    oldest, mature, temperature = others
    weight = PowerLaw(law[0], 0, law[1], 0, 1, 0, 1, 10)
    found = natural_mortality(curve, oldest, weight, mature, temperature)
    assert list(found.estimators.values()) == approx(expected, abs=6e-5)
    assert found.median == approx(np.median(expected), abs=6e-5)
    assert found.log_sd == 0.5


def test_estimators_that_disagree_widely_set_the_uncertainty_of_m():
    found = natural_mortality(Curve(500, 0.8, 0), oldest_age=60)
    assert "pauly" not in found.estimators
    assert found.log_sd == approx(np.std(np.log(list(found.estimators.values())), ddof=1))
    assert found.log_sd > 1


def test_to_age_is_included_and_the_plus_groups_error_carries_to_z(fit):
    catch = pd.DataFrame({"age": AGES, "count": CATCH})
    assert fit(catch, to_age=9)["mortality"]["catch_curve"]["n_ages"] == 4
    found = fit(catch, plus_group=11)["mortality"]["chapman_robson"]
    assert found["z_se"] == approx(found["s_se"] / found["s"])


def test_a_length_on_an_edge_stays_there_when_it_is_converted():
    length_mm = np.array([6, 6.5]) * 25.4
    assert length_mm[0] < 152.4
    assert list(age_length_key(length_mm, np.array([2, np.nan]), 152.4 / 6 + 1e-14).weight) == [
        2,
        0,
    ]
    assert size.at_or_over(length_mm, np.ones(2), [152.4]) == [2]


def test_errors_of_mean_lengths_and_of_a_class_with_one_aged_fish():
    length_mm, age = np.array([100.0, 104, 108, 200]), np.array([1.0, 1, 1, 2])
    classes = age_classes(length_mm, age, age_length_key(length_mm, age, 1))
    assert classes[1].mean_length_mm_se == approx(np.sqrt(32) / 3)
    assert np.isnan(classes[2].mean_length_mm_se)
    # One aged fish that stands for three is no surer than one fish.
    key = age_length_key(np.full(3, 100.0), np.array([1, np.nan, np.nan]), 10)
    assert key.covariance(np.array([[1 / 3], [0], [0]])) == approx(1)


def test_errors_by_key_are_the_sandwich_estimators():
    """With a class for each fish, and each measured twice but aged once, as R's HC1."""
    age, length = (FISH[name].to_numpy(float) for name in ("age", "length"))
    ages, lengths = np.append(age, age * np.nan), np.tile(length, 2)
    key = age_length_key(lengths, ages, 1)

    def hc1(design, residual):
        bread, (n, p) = np.linalg.inv(design.T @ design), design.shape
        return np.sqrt(np.diag(bread @ (design.T * residual**2) @ design @ bread) * n / (n - p))

    line = rings.lee_by_fish(ages + 0.1 * (ages % 2), lengths, key)  # part years do not count
    residual = length - line.intercept_mm - line.slope * age
    assert line.slope_se == approx(hc1(np.vander(age, 2), residual)[0])
    curve = growth.von_bertalanffy(ages, lengths, key, linf_mm=600, t0=0)
    slopes = 600 * age * np.exp(-curve.k * age)
    assert curve.k_se == approx(hc1(slopes[:, None], length - curve.length_at(age))[0])


def test_rings_beyond_the_age_are_left_out_and_class_means_follow_the_key():
    lengths = rings.back_calculate(*np.array([[300.0], [1], [3]]), np.array([[1.0, 2]]))
    assert lengths == approx(np.array([[100, np.nan]]), nan_ok=True)
    length_mm, age = np.array([100.0, 100, 100, 200]), np.array([1, np.nan, np.nan, 1])
    assert rings.class_means(age, length_mm, age_length_key(length_mm, age, 10))[1] == approx(125)


def test_an_ogives_error_with_unequal_numbers():
    """The two logits are independent, each with a variance of 1 / (n p (1 - p))."""
    age, mature = np.repeat([3.0, 5], [10, 40]), np.repeat([0.0, 1, 0, 1], [9, 1, 16, 24])
    low, high = np.log(1 / 9), np.log(24 / 16)
    se = 2 * np.sqrt(high**2 / 0.9 + low**2 / 9.6) / (high - low) ** 2
    assert reproduction.ogive(age, mature, np.ones(50)).at_50_se == approx(se)


def test_an_overlap_at_one_age_is_a_step():
    ogive = reproduction.ogive(np.array([3.0, 4, 4, 5]), np.array([0.0, 0, 1, 1]), np.ones(4))
    assert (ogive.is_step, ogive.at_50) == (True, 4)


def test_unsexed_fish_count_for_a_sex_only_while_too_young():
    female = np.array([np.nan, 1, np.nan, 0, np.nan])
    counts = growth.counts_for_sex(np.array([1.0, 2, 2, 3, 3]), female, 1)
    assert list(counts) == [True, True, False, False, False]
    # A sample of females alone is no sex ratio.
    assert reproduction.share_of_sex(female[:2], np.zeros(2), "female") == approx([0.5, 1])
