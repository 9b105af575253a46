"""Inputs that once got a false pass, or a pass with no caution."""

import re

import pandas as pd
import pytest

import ibm
from ibm.report.brief.brief import brief_of

NO_PASS = ("uncertain", "likely_fails", "fails")


def only(x, settings=None):
    (row,) = ibm.verdicts(x, settings).itertuples()
    return row


@pytest.mark.slow
def test_a_quota_that_collapses_many_replicates_does_not_pass(run, fault):
    smaller = {"recruitment.r0": 3000, "harvest.control.quota_fish": 500}
    results = run(fault("quota_passes"), smaller)
    assert results.summary.set_index("measure").loc["spr", "ci_low"] > 0.4  # the mean would pass
    final = results.annual.query("year > 90").groupby("replicate")["relative_eggs"].mean()
    passing = ((results.replicates["spr"] >= 0.4) & (final >= 0.05)).sum()
    row = only(results)
    assert row.verdict in NO_PASS
    collapsed = (final < 0.05).sum()
    assert f"collapses in {collapsed} of 60" in row.reason
    assert f"in {60 - passing - collapsed} more" in row.reason


@pytest.mark.slow
def test_a_modest_quota_passes(run, fault):
    modest = {"recruitment.r0": 2000, "harvest.control.quota_fish": 100}
    assert only(run(fault("quota_passes"), modest)).verdict == "passes"


def test_a_rule_under_which_the_stock_dies_out_fails_everywhere(run, fault):
    scenario = fault("passes_but_dies")
    for x in (scenario, run(scenario, {"run.years": 40}, replicates=5)):
        assert only(x).verdict == "fails"
        assert "the stock dies out" in only(x).reason


@pytest.mark.slow
def test_a_control_rule_does_not_pass_while_the_stock_rebuilds(run, fault):
    scenario = fault("control_equilibrium_start")
    early = only(run(scenario))
    assert early.verdict == "uncertain"
    assert "not settled" in early.reason
    assert "starts from the stock that its full rate would leave" in early.cautions
    assert only(run(scenario, {"run.years": 200})).verdict == "fails"


def test_only_the_rule_that_passes_at_every_rate_is_best(fault):
    table = ibm.verdicts(fault("best_rule"))
    assert table["verdict"].tolist() == ["passes", "fails", "passes", "fails", "passes", "passes"]
    assert table["best"].tolist() == [False, False, False, False, True, True]


def test_the_main_example_passes_with_a_caution_about_its_oldest_age(run):
    for x in ("umr_685mm", run(settings={"recruitment.r0": 2000}, replicates=40)):
        row = only(x)
        assert row.verdict == "passes"
        assert "past 17 (stock.max_age): SPR would be 37." in row.cautions
    assert "SPR is 56.7%" in only("umr_685mm").reason
    assert only("umr_685mm", {"stock.max_age": False}).verdict != "passes"


def test_cases_that_start_from_different_stocks_point_to_today(run, fault):
    scenario = fault("change_in_year_1")
    for x in (scenario, run(scenario, replicates=2)):
        assert ibm.verdicts(x)["cautions"].str.contains(r"different stocks.*\[today\]").all()
    later = [{"name": "Stay"}, {"name": "Move", "harvest.changes": [{"year": 2, "cf": 0.1}]}]
    for alike in ({"cases": later}, {"today.min_length_mm": 610, "run.start": False}):
        assert not ibm.verdicts(scenario, alike)["cautions"].str.contains("different").any()


def test_the_long_run_of_uncertain_inputs_is_that_of_the_draws(run, fault):
    scenario = fault("uncertain_long_run")
    # The median of 100 draws of cf has a standard error of 0.005. These are three on each side.
    rates = {"harvest.min_length_mm": 650, "sweep": {"harvest.cf": [0.485, 0.515]}}
    highest_spr, lowest_spr = ibm.equilibrium("umr_685mm", rates)["spr"]
    for x in (scenario, run(scenario, replicates=10)):
        brief = brief_of(x)
        assert brief.judgements[0].verdict == "fails"
        median_spr = re.search(r"median SPR is ([\d.]+)%", brief.judgements[0].reason)[1]
        assert lowest_spr < float(median_spr) / 100 < highest_spr
        assert "(cf) is uncertain" in brief.rule_in_words(0)


def test_the_chance_of_passing_is_the_share_of_inputs_that_pass():
    """SPR falls with cf, so the chance is known: the share of the range under the rate at 40%."""
    rule = {"harvest.min_length_mm": 610, "recruitment.steepness": 0.9}
    points = ibm.reference_points("umr_685mm", rule).set_index("point")
    limit = points.loc["spr_40", "cf"]
    cf = {"distribution": "uniform", "low": limit - 0.08, "high": limit + 0.02}
    row = only("umr_685mm", rule | {"uncertainty": {"harvest.cf": cf}})
    assert row.chance_of_passing == pytest.approx(0.8, abs=3 * 0.04)  # three standard errors
    assert row.verdict == "likely_passes"


def test_a_warning_of_the_terminal_is_a_caution(fault):
    assert 'weight.units = "in_lb"' in only(fault("inch_pound_weight")).cautions


def test_a_run_stores_the_same_table(run, fault):
    results = run(fault("best_rule"), {"recruitment.r0": 300, "run.years": 40}, replicates=3)
    stored = pd.read_csv(results.folder / "verdicts.csv")
    assert list(stored)[:6] == ["case", "name", "verdict", "reason", "cautions", "best"]
    assert list(stored)[6:] == ["chance_of_passing", "chance_of_collapse"]
    for x in (results, results.folder, str(results.folder)):
        pd.testing.assert_frame_equal(ibm.verdicts(x), stored, check_dtype=False)
    with pytest.raises(ibm.InputError, match="cannot change a run that is stored"):
        ibm.verdicts(results, {"harvest.cf": 0.1})


@pytest.mark.slow
def test_a_quota_just_too_high_fails_before_the_run_shows_it(run, fault):
    steady = {"recruitment.sigma": 0, "recruitment.r0": 3000, "recruitment.steepness": 0.35}
    steady |= {"growth.linf_cv": 0}
    rates = {
        "harvest.control": False,
        "sweep": {"harvest.cf": {"from": 0, "to": 0.2, "step": 0.002}},
    }
    most = ibm.equilibrium(fault("quota_passes"), steady | rates)["harvested"].max()
    quotas = {"sweep": {"harvest.control.quota_fish": [0.8 * most, 1.02 * most]}}
    within, over = ibm.verdicts(
        run(fault("quota_passes"), steady | quotas, replicates=36)
    ).itertuples()
    assert within.verdict == "passes"
    assert over.verdict == "fails"
    assert "None of the 36 replicates collapses" in over.reason and "no rate yields" in over.reason


def test_a_likely_pass_is_not_enough_where_a_fit_guessed_natural_mortality():
    rows = [[0.2, 0.2]] * 8 + [[0.1, 0.4]] * 2
    joint = {"joint": {"keys": ["mortality.cm", "harvest.cf"], "rows": rows}}
    fitted = {"harvest.min_length_mm": 610, "uncertainty": joint, "recruitment.steepness": 0.9}
    assert only("umr_685mm", fitted | {"assumed": []}).verdict == "likely_passes"
    assert only("umr_685mm", fitted | {"assumed": ["mortality.cm"]}).verdict == "uncertain"


def test_a_folder_of_the_first_release_is_judged(fault):
    folder = fault("bass").parents[2] / "results" / "first_release" / "run"
    table, results = ibm.verdicts(folder), ibm.open_results(folder)
    assert table["name"].tolist() == results.cases["label"].tolist()
    assert "not_judged" not in set(table["verdict"])
    headline = brief_of(results).first_screen.headline
    assert " ".join(headline.split()) in " ".join(str(results).split())


def test_a_key_with_no_effect_does_not_soften_a_failure(run, fault):
    scenario = fault("idle_heritability")
    assert only(scenario).verdict == "fails"
    assert only(run(scenario, {"recruitment.r0": 300}, replicates=4)).verdict == "fails"
