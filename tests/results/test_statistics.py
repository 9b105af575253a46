"""The statistics against scipy, and the measures against small worked examples."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ibm
from ibm.measures import Better, Summary, summarised
from ibm.results import statistics
from ibm.results.replicates import replicate_rows

NAN = np.nan


def test_missing_values_are_left_out_and_counted():
    values = np.array([[3, NAN, 1, 8, 4], [NAN] * 5, [NAN, 2, NAN, NAN, NAN], [0.1] * 5])
    row = statistics.mean_with_error(values) | statistics.quantiles(values)
    assert list(row["replicates"]) == [4, 0, 1, 5]
    np.testing.assert_array_equal(row["mean"], [4, NAN, 2, 0.1])
    np.testing.assert_allclose(row["se"], [stats.sem([3, 1, 8, 4]), NAN, NAN, 0])
    interval = stats.ttest_1samp([3, 1, 8, 4], 0).confidence_interval()
    assert [row["ci_low"][0], row["ci_high"][0]] == pytest.approx(interval, rel=1e-5)
    np.testing.assert_allclose(row["q975"], [np.quantile([3, 1, 8, 4], 0.975), NAN, 2, 0.1])


@pytest.mark.parametrize("events", [0, 3, 100, 200])
def test_a_share_has_wilsons_interval(events):
    row = statistics.share_with_error((np.arange(200) < events)[None].astype(float))
    expected = stats.binomtest(events, 200).proportion_ci(method="wilson")
    assert [row["ci_low"][0], row["ci_high"][0]] == pytest.approx(expected, rel=0.01)


def test_a_share_of_years_counts_for_as_many_trials_as_its_standard_error_says():
    """Each of 2,000 replicates holds 10 independent years, so there are 20,000 trials."""
    years = np.random.default_rng(1).random((2000, 10)) < 0.02
    row = statistics.share_with_error(years.mean(axis=1)[None])
    low, high = stats.binomtest(int(years.sum()), years.size).proportion_ci(method="wilson")
    assert row["ci_high"][0] - row["ci_low"][0] == pytest.approx(high - low, rel=0.1)


def test_a_share_of_few_replicates_allows_for_their_unsure_spread():
    """Wilson's ends are where the score statistic reaches its limit, here Student's."""
    values = [0.1, 0.5, 0.2, 0.0]
    row = statistics.share_with_error(np.array([values]))
    trials = 0.2 * 0.8 / stats.sem(values) ** 2
    for end in (row["ci_low"][0], row["ci_high"][0]):
        score = abs(end - 0.2) / np.sqrt(end * (1 - end) / trials)
        assert score == pytest.approx(stats.t.ppf(0.975, 3))


def test_paired_differences():
    values, reference = np.array([[1, 5, 3, NAN, 9.0]]), np.array([[2, 3, 3, 1, 5.0]])
    row = {
        key: value[0] for key, value in statistics.paired(values, reference, Better.HIGHER).items()
    }
    assert (row["mean"], row["share_better"], row["share_tied"]) == (1.25, 0.5, 0.25)
    assert row["se"] == pytest.approx(stats.sem([-1, 2, 0, 4]))
    assert row["share_better_se"] == pytest.approx(stats.sem([0, 1, 0, 1]))
    apart = np.hypot(stats.sem([1, 5, 3, 9]), stats.sem([2, 3, 3, 5]))
    assert row["se_unpaired"] == pytest.approx(apart)
    assert statistics.paired(values, reference, Better.LOWER)["share_better"] == 0.25
    assert np.isnan(statistics.paired(values, reference, Better.NEITHER)["share_better"])


def test_rank_correlation_with_ties_gaps_and_words():
    random = np.random.default_rng(1)
    drawn = random.integers(0, 3, 60).astype(float)
    values = np.where(np.arange(60) % 7, drawn + random.normal(size=60), NAN)
    expected = stats.spearmanr(drawn, values, nan_policy="omit").statistic
    found = statistics.rank_correlation(np.stack([values, np.ones(60)]), drawn)["correlation"]
    np.testing.assert_allclose(found, [expected, NAN])
    se = statistics.rank_correlation(values[None], drawn)["se"]
    assert se == pytest.approx((1 - expected**2) * np.sqrt((1 + expected**2 / 2) / (51 - 3)))
    assert np.isnan(statistics.rank_correlation(values[None, :11], drawn[:11])["correlation"])
    words = np.array(["a", "b", "c"], object)[drawn.astype(int)]
    assert statistics.rank_correlation((drawn[None] == 1) * 1.0, words)["correlation"] == 1


def test_words_that_explain_no_more_than_luck_would_have_no_correlation():
    values, words = np.arange(12.0), np.array(list("ab" * 6), object)
    assert stats.f_oneway(values[::2], values[1::2]).statistic < 1
    assert statistics.rank_correlation(values[None], words)["correlation"] == 0


def tied_keys(random, rows, replicates):
    """ "idle" goes closely with "decides", and "helps" with neither. Rows are drawn again."""
    decides, own, helps = random.normal(size=(3, rows))[:, random.integers(0, rows, replicates)]
    return {"decides": decides, "idle": 0.95 * decides + 0.31 * own, "helps": helps}


def effects(values, drawn):
    by_key = statistics.own_effects(np.atleast_2d(values), drawn)
    return pd.DataFrame({key: pd.DataFrame(rows).iloc[0] for key, rows in by_key.items()}).T


@pytest.mark.parametrize(("rows", "replicates"), [(200, 15), (200, 200), (30, 3000), (4, 100)])
def test_an_idle_key_is_as_far_from_0_as_its_error_says(rows, replicates):
    trials = 100
    too_far = 0
    for seed in range(5000, 5000 + trials):
        random = np.random.default_rng(seed)
        drawn = tied_keys(random, rows, replicates)
        values = np.exp(drawn["decides"] - drawn["helps"] / 2 + random.normal(0, 0.3, replicates))
        found = effects(values, drawn)
        assert found["correlation"].abs().max() <= 1
        too_far += abs(found["correlation"]["idle"]) > 2 * found["se"]["idle"]
        if rows == replicates == 200:
            assert found["correlation"].abs().idxmax() == "decides"
            assert stats.spearmanr(values, drawn["idle"]).statistic > 0.6
    assert too_far <= stats.binom.ppf(0.999, trials, 0.05)


def test_own_effects_are_the_slopes_of_the_ranks():
    random = np.random.default_rng(5000)
    keys = random.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 2000)
    values = keys @ [1, -0.5] + random.normal(size=2000)
    ranks = stats.zscore(stats.rankdata(np.column_stack([keys, values]), axis=0))
    slopes = np.linalg.lstsq(ranks[:, :2], ranks[:, 2])[0]
    found = effects(values, {"a": keys[:, 0], "b": keys[:, 1]})
    assert list(found["correlation"]) == pytest.approx(slopes, rel=0.01)


def test_keys_that_move_as_one_share_their_whole_effect():
    drawn = tied_keys(np.random.default_rng(5000), 200, 200)
    values = drawn["decides"] + drawn["helps"]
    alone = effects(values, drawn)["correlation"]["decides"]
    twins = {"later": np.round(drawn["decides"] + 2, 3), "opposite": -drawn["decides"]}
    found = effects(values, drawn | twins | {"constant": np.full(200, 0.1)})["correlation"]
    expected = [alone, alone, -alone, NAN]
    np.testing.assert_allclose(found[["decides", "later", "opposite", "constant"]], expected)


def test_own_effects_leave_out_what_is_missing():
    drawn = tied_keys(np.random.default_rng(5000), 200, 60)
    whole = drawn["decides"] + drawn["helps"]
    number = np.arange(60)
    cases = [
        whole,
        np.where(number < 40, whole, NAN),
        np.where(number < 9, whole, NAN),
        np.ones(60),
    ]
    found = statistics.own_effects(np.stack(cases), drawn)["helps"]
    first_40 = effects(whole[:40], {key: draws[:40] for key, draws in drawn.items()})
    expected = [effects(whole, drawn)["correlation"]["helps"], first_40["correlation"]["helps"]]
    np.testing.assert_allclose(found["correlation"], [*expected, NAN, NAN])
    assert list(found["replicates"]) == [60, 40, 9, 60]


def test_more_keys_than_rows_are_not_told_apart():
    random = np.random.default_rng(5000)
    drawn = {f"key {number}": random.normal(size=10) for number in range(14)}
    found = effects(drawn["key 0"], drawn)
    assert found["se"].between(0.3, 1.1).all()


def measured(settings=None, **columns):
    population = ibm.load("umr_685mm", {"run.years": 6, **(settings or {})}).population()
    blank = {measure.name: np.full(6, NAN) for measure in summarised([], [])}
    per_recruit = {m.name: 1 for m in summarised([], []) if m.summary is Summary.PER_RECRUIT}
    row = replicate_rows(population, blank | {"abundance": np.ones(6)} | columns, per_recruit)
    return {name: values[0] for name, values in row.items()}


def test_measures_of_the_window():
    row = measured(
        abundance=[9, 9, 9, 6, 3, 0],
        harvested=[5, 5, 5, 3, 1, 0],
        yield_kg=[5, 5, 5, 4, 2, 0],
        mean_harvest_length_mm=[1, 1, 1, 700, 800, NAN],
        mean_length_mm=[1, 1, 1, 500, 600, NAN],
        relative_eggs=[1, 0, 1, 0.4, 0.3, 0.1],
        cf=[0, 0, 0, 0.3, 0.3, 0],
    )
    expected = {
        "abundance": 3,
        "mean_harvest_length_mm": 725,  # by fish, not by year
        "mean_harvest_weight_g": 1500,
        "mean_length_mm": 550,
        "risk_below_40pct": 2 / 3,
        "risk_below_20pct": 1 / 3,
        "extinct": 1,
        "yield_cv": 1,
        "closed_share": 1 / 3,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_without_eggs_there_is_no_risk_rather_than_a_risk_of_0():
    assert np.isnan(measured()["risk_below_40pct"])


@pytest.mark.parametrize(
    ("eggs", "change", "expected"),
    [
        ([0.1, 0.2, 0.3, 0.4, 0.1, 0.5], 1, [1, 3]),
        ([0.1, 0.2, 0.3, 0.4, 0.1, 0.5], 3, [1, 1]),
        ([1, 0.3, 0.3, 0.5, 1, 1], 1, [1, 2]),
        ([1, 1, 0.3, 0.2, 0.1, 0], 1, [0, NAN]),
        ([1] * 6, 1, [NAN, NAN]),
    ],
)
def test_recovery_counts_from_the_last_rule(eggs, change, expected):
    row = measured({"harvest.changes": [{"year": change, "cf": 0}]}, relative_eggs=eggs)
    np.testing.assert_array_equal([row["recovered"], row["years_to_recover"]], expected)
