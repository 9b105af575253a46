"""That the right evidence reaches a verdict, from the replicates and from the draws."""

import pytest

import ibm
from ibm.report.account import case_table
from ibm.report.brief.brief import brief_of


def judged(x, settings=None):
    return brief_of(x, settings).judgements[0]


def summary(results, measure):
    return results.summary.set_index("measure").loc[measure]


def test_bad_years_can_deplete_a_stock_that_theory_does_not(run):
    settings = {"harvest.min_length_mm": 665, "recruitment.sigma": 0.9, "recruitment.r0": 500}
    results = run(settings=settings, replicates=10)
    risk = summary(results, "risk_below_20pct")["mean"]
    assert judged("umr_685mm", settings).verdict == "passes"
    assert judged(results).verdict == "passes_but_depleted"
    assert f"under 20% of unfished in {risk:.0%} of years" in judged(results).reason


def test_a_mean_whose_interval_holds_the_threshold_is_no_firm_pass(run):
    settings = {"run.years": 40, "output.summary_last_years": 1, "recruitment.steepness": 0.9}
    results = run(
        settings=settings | {"sweep.recruitment.r0": [*range(60, 80), 20_000]}, replicates=2
    )
    is_clear = results.summary.query("measure == 'spr'")["ci_low"].to_numpy() >= 0.4
    verdicts = ibm.verdicts(results)["verdict"]
    assert set(verdicts[is_clear]) == {"passes"} and set(verdicts[~is_clear]) == {"likely_passes"}


def test_a_replicate_with_no_fish_left_has_collapsed_whatever_its_last_eggs(run):
    results = run(settings={"recruitment.r0": 2, "run.years": 40}, replicates=300)
    yearly = results.annual.pivot(index="year", columns="replicate")
    few_eggs = yearly["relative_eggs"].rolling(10).mean().min() < 0.05  # in any ten years
    no_fish = yearly["abundance"].iloc[-1] == 0
    assert (no_fish & ~few_eggs).any()
    assert f"collapses in {(few_eggs | no_fish).sum()} of 300" in judged(results).reason


def test_a_control_rule_does_not_pass_before_its_fish_have_lived_under_it(run, fault):
    steady = {"recruitment.sigma": 0, "recruitment.r0": 1000, "harvest.control.quota_fish": 10}
    short, long = (run(fault("quota_passes"), steady | {"run.years": n}) for n in (12, 40))
    assert (judged(short).verdict, judged(long).verdict) == ("uncertain", "passes")


def test_a_rule_does_not_pass_while_evolution_takes_its_eggs_away(run):
    settings = {"growth.linf_cv": 0.12, "recruitment.steepness": 0.8, "recruitment.r0": 600}
    settings |= {"harvest.min_length_mm": 690, "run.years": 60}
    settings |= {"sweep": {"growth.heritability": [0.01, 0.6]}}
    slow, fast = ibm.verdicts(run(settings=settings, replicates=36)).itertuples()
    assert slow.verdict == "passes"
    assert fast.verdict == "uncertain" and fast.reason.startswith("36 of 36 replicates pass")


def test_a_draw_with_enough_spr_fails_if_its_stock_dies_out():
    one_in_three_dies = {"uncertainty": {"recruitment.steepness": [0.25, 0.9, 0.9]}}
    (row,) = ibm.verdicts("umr_685mm", one_in_three_dies).itertuples()
    assert row.chance_of_passing == pytest.approx(2 / 3, abs=3 * 0.047)  # three standard errors
    assert row.chance_of_collapse == pytest.approx(1 - row.chance_of_passing)
    assert f"collapses in {100 * row.chance_of_collapse:.0f} of 100" in row.reason


def test_draws_are_depleted_only_under_the_lowest_egg_threshold():
    eggs_near_38_percent = {"uncertainty": {"recruitment.steepness": [0.44, 0.46]}}
    assert judged("umr_685mm", eggs_near_38_percent).verdict == "passes"
    lower = eggs_near_38_percent | {"output.egg_thresholds": [0.5, 0.4]}
    assert judged("umr_685mm", lower).verdict == "passes_but_depleted"


def test_a_table_gives_the_range_of_the_replicates_and_the_chance_of_passing(run):
    uncertain = {"uncertainty": {"harvest.min_length_mm": [610, 710, 710, 710]}}
    settings = {"recruitment.r0": 300, "recruitment.steepness": 0.9, "run.years": 40}
    results = run(settings=uncertain | settings, replicates=20)
    brief, spr = brief_of(results), summary(results, "spr")
    _, verdict, spr_cell, *_ = case_table(brief.findings, [0]).rows[0]
    assert spr_cell.detail == f"{100 * spr['q025']:.0f} to {spr['q975']:.0%}"
    chance = (results.replicates["spr"] >= 0.4).mean()
    assert 0.55 < chance < 1
    assert verdict.detail.split() == [f"{chance:.0%}", "pass"]
    assert any("only 20 replicates" in caution for caution in brief.first_screen.cautions)


def test_a_sweep_of_many_cases_has_enough_draws_for_firm_verdicts():
    many_rates = {"harvest.cf": {"from": 0.001, "to": 0.6, "step": 0.001}}
    settings = {"sweep": many_rates, "harvest.min_length_mm": 610}
    settings |= {"uncertainty": {"recruitment.steepness": [0.8, 0.9]}}
    verdicts = ibm.verdicts("umr_685mm", settings)["verdict"]
    assert len(verdicts) == 600
    assert (verdicts.iloc[0], verdicts.iloc[-1]) == ("passes", "fails")
