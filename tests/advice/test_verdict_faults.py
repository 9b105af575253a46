"""Inputs whose answer once misled, each with others of its kind."""

import numpy as np
import pytest

import ibm
from ibm.advice import cautions
from ibm.report.brief.answer import change_sentence
from ibm.report.brief.brief import brief_of

PASSING = ("passes", "likely_passes", "passes_but_depleted")
FEW = {"run.replicates": 6}
RAID = {"assumed": False, "harvest.min_length_mm": 610, "harvest.cf": 0.6, "recruitment.r0": 1000}
CONSTANT = {"recruitment.model": "constant", "recruitment.steepness": False}


def told(brief):
    first_screen = brief.first_screen
    return " ".join([first_screen.headline, *first_screen.sentences, *first_screen.cautions])


def kinds_of_caution(x, settings=None):
    return {type(caution) for caution in cautions.cautions_of(brief_of(x, settings).findings)}


# A verdict covers the whole run.


def test_a_raid_that_crashes_the_stock_neither_passes_nor_is_best(run, fault):
    scenario = fault("passes_after_crash")
    assert ibm.project(scenario).query("name == 'raid'")["relative_eggs"].iloc[-1] < 0.05
    assert ibm.equilibrium(scenario)["spr"].min() > 0.4  # its last rule is sound
    for x in (scenario, run(scenario, FEW)):
        table = ibm.verdicts(x)
        assert table["verdict"].tolist() == ["passes", "fails"]
        assert table["best"].tolist() == [True, False]
        assert table["chance_of_collapse"].tolist() == [0, 1]


def test_a_collapse_counts_though_the_stock_recovers():
    settings = RAID | {"harvest.changes": [{"year": 40, "cf": 0.05}], "run.years": 400}
    eggs = ibm.project("umr_685mm", settings).set_index("year")["relative_eggs"]
    assert eggs.min() < 0.05 < 0.6 < eggs.loc[200:].min()
    (row,) = ibm.verdicts("umr_685mm", settings).itertuples()
    assert row.verdict == "fails"
    assert f"in year {(eggs < 0.05).idxmax()}." in row.reason


def test_a_collapse_before_a_control_rule_counts_too(run):
    ramp = {"model": "threshold", "closed_below": 0.3, "full_above": 0.6}
    later = [{"year": 40, "cf": 0.05, "control": ramp}]
    results = run(settings=RAID | {"harvest.changes": later, "run.years": 400}, replicates=10)
    last_eggs = results.annual.query("year > 390").groupby("replicate")["relative_eggs"].mean()
    assert (last_eggs > 0.05).sum() >= 9
    (row,) = ibm.verdicts(results).itertuples()
    assert row.verdict not in PASSING and row.chance_of_collapse == 1


@pytest.mark.parametrize(
    ("heavy_cf", "last_heavy_year", "verdict"),
    [(0.6, 2, "passes"), (0.6, 20, "passes_but_depleted"), (0.3, 94, "uncertain")],
)
def test_an_earlier_rule_weighs_by_what_it_does(heavy_cf, last_heavy_year, verdict):
    later = [{"year": last_heavy_year + 1, "cf": 0.05}]
    settings = RAID | CONSTANT | {"harvest.cf": heavy_cf, "harvest.changes": later}
    assert ibm.verdicts("umr_685mm", settings)["verdict"][0] == verdict


@pytest.mark.parametrize(("years", "verdict"), [(5, "uncertain"), (400, "passes")])
def test_a_stock_that_starts_collapsed_passes_only_once_it_has_recovered(years, verdict):
    settings = {"today": {"min_length_mm": 610, "cf": 0.3}, "harvest.cf": 0.05, "run.years": years}
    eggs = ibm.project("umr_685mm", settings)["relative_eggs"]
    assert eggs[0] < 0.05 and (eggs.iloc[-1] < 0.05) == (verdict == "uncertain")
    assert ibm.verdicts("umr_685mm", settings)["verdict"][0] == verdict


def test_a_series_of_recruits_that_runs_dry_does_not_pass():
    series = {"model": "series", "steepness": False, "recruits": [1000] * 70 + [0] * 30}
    assert ibm.verdicts("umr_685mm", {"recruitment": series})["verdict"][0] == "fails"


# A collapse weighs more than a near miss.


@pytest.mark.slow
def test_a_quarter_that_collapse_are_in_the_headline(run, fault):
    scenario = fault("collapse_called_depleted")
    results = run(scenario)
    ruined = (results.draws["harvest.cf"] == 0.9).to_numpy()
    assert ruined.sum() == 55
    for x, share in ((results, ruined.mean()), (scenario, ruined[:100].mean())):
        (row,) = ibm.verdicts(x).itertuples()
        assert row.verdict == "uncertain"
        assert row.chance_of_collapse == pytest.approx(share)
        brief = brief_of(x)
        assert f"collapses is {share:.0%}" in brief.first_screen.headline
        assert "pass" not in told(brief).lower() and "meets" not in told(brief)


def test_a_low_confidence_accepts_near_misses_but_not_collapses(fault):
    easy = {"output.confidence": 0.6}
    near_misses = {"uncertainty": {"harvest.cf": [0.05, 0.05, 0.05, 0.3]}} | CONSTANT
    scenario = fault("collapse_called_depleted")
    missing, collapsing = ibm.verdicts(scenario, easy | near_misses), ibm.verdicts(scenario, easy)
    assert missing["chance_of_passing"][0] == collapsing["chance_of_passing"][0]
    assert (missing["verdict"][0], collapsing["verdict"][0]) == ("passes", "uncertain")


# What is said beside the verdict.


def test_the_oldest_age_is_no_doubt_under_a_small_quota(run, fault):
    results = run(fault("headline_max_age_control"))
    assert brief_of(results).first_screen.headline == "Passes."
    assert brief_of(results).first_screen.tipping is None
    assert ibm.verdicts(results)["cautions"][0] == ""


def test_scarce_males_are_a_caution(run, fault):
    scenario = fault("no_males_passes")
    for x in (scenario, run(scenario, FEW)):
        assert cautions.ScarceMales in kinds_of_caution(x)
        assert "Males are scarce" in ibm.verdicts(x)["cautions"][0]
    assert cautions.ScarceMales not in kinds_of_caution(scenario, {"harvest.cf": 0.02})
    assert cautions.ScarceMales not in kinds_of_caution("umr_685mm", {"stock.female_fraction": 1})


def test_the_key_that_decides_is_named_and_one_that_cannot_is_not(fault):
    scenario = fault("assumed_weight_decides")
    assert ibm.verdicts(scenario, {"weight.b": 3.0})["verdict"][0] == "passes"
    (row,) = ibm.verdicts(scenario).itertuples()
    assert row.verdict == "fails"
    assert "weight.b" in row.cautions and "interval" not in row.cautions
    conditions = [row[0].text for row in brief_of(scenario).first_screen.tipping.rows]
    assert any(condition.startswith("weight slope") for condition in conditions)


# The best rule.


def test_a_rule_that_takes_next_to_nothing_is_never_best(run, fault):
    scenario = fault("best_takes_nothing")
    for x in (scenario, run(scenario, FEW)):
        table = ibm.verdicts(x)
        assert table["verdict"][[2, 5]].tolist() == ["passes", "passes"]  # 1,100 mm, at both rates
        assert not table["best"].any()
        assert "next to nothing" in brief_of(x).first_screen.headline


@pytest.mark.parametrize("objective", ["yield_kg", "spr", "mean_harvest_weight_g", "abundance"])
def test_nor_is_a_closure_whatever_the_objective(objective):
    cases = [{"name": "Closed", "harvest.cf": 0}, {"name": "Huge", "harvest.min_length_mm": 920}]
    settings = {"cases": [*cases, {"name": "Fished"}], "output.objective": objective}
    assert ibm.verdicts("umr_685mm", settings)["best"].tolist() == [False, False, True]


def test_nor_is_the_larger_of_two_nothings():
    limits = {"sweep": {"harvest.min_length_mm": [1000, 1100]}}
    assert not ibm.verdicts("umr_685mm", limits)["best"].any()


# The change from today.


def test_a_cut_in_the_rate_is_a_change_from_today(fault):
    scenario = fault("rate_cut_from_today")
    change = ibm.change_from_today(scenario)
    assert change["reference_case"].tolist() == [0, 0, 0]
    assert change["yield_lost_kg"][1] == pytest.approx(765.0, abs=0.05)
    assert change["yield_lost_share"][1] == pytest.approx(0.499, abs=0.0005)
    assert "50% less yield than today's rule" in told(brief_of(scenario))
    assert cautions.NothingKeepsToday not in kinds_of_caution(scenario)


def test_todays_case_is_found_wherever_it_stands(fault):
    sweep = {"harvest.min_length_mm": [685, 610], "harvest.cf": [0.1, 0.25]}
    change = ibm.change_from_today(fault("rate_cut_from_today"), {"sweep": sweep})
    assert change["reference_case"].tolist() == [3, 3, 3, 3]
    assert np.isnan(change["yield_lost_kg"]).tolist() == [False, False, False, True]


def test_a_case_is_asked_for_only_where_none_keeps_today():
    assert cautions.NothingKeepsToday in kinds_of_caution("umr_685mm", {"today.min_length_mm": 650})
    unchanged = {"today.min_length_mm": 685}
    assert cautions.NothingKeepsToday not in kinds_of_caution("umr_685mm", unchanged)


def test_rules_that_each_inherit_their_own_past_show_no_change_from_today():
    settings = {
        "today.min_length_mm": 610,
        "harvest": {"min_length_mm": 610, "cf": 0.25},
        "cases": [{"name": "cut", "harvest.cf": 0.1}, {"name": "as now"}],
    }
    brief = brief_of("umr_685mm", settings)
    assert not brief.findings.cases.keeps_today.any()
    assert "In the first 5 years" not in told(brief)
    assert cautions.DifferentTodays in kinds_of_caution("umr_685mm", settings)
    with pytest.warns(ibm.InputWarning, match="a stock of its own"):
        ibm.change_from_today("umr_685mm", settings)

    brief = brief_of("umr_685mm", settings | {"today.cf": 0.25})
    assert brief.findings.cases.keeps_today.tolist() == [False, True]
    assert "less yield than today's rule" in told(brief)


def test_a_case_is_asked_for_though_the_new_rules_can_be_compared_with_each_other():
    settings = {"today.min_length_mm": 610, "sweep": {"harvest.min_length_mm": [685, 710]}}
    assert cautions.NothingKeepsToday in kinds_of_caution("umr_685mm", settings)


def test_no_fishing_does_not_stand_in_for_today():
    settings = {
        "today": {"min_length_mm": 610, "relative_eggs": 0.3},
        "sweep": {"harvest.cf": [0, 0.1]},
    }
    assert ibm.change_from_today("umr_685mm", settings)["reference_case"].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("lost", "back", "earliest_back", "repaid", "ending"),
    [
        (0.2, np.nan, 4, 48, "From year 4, the two are about the same."),
        (0.2, np.nan, np.nan, np.nan, "Yearly yield is not back within the run."),
        (-0.01, 5, 5, 1, "Yearly yield dips under it, and is back in year 5."),
    ],
)
def test_what_is_said_of_the_later_years(fault, lost, back, earliest_back, repaid, ending):
    change = {"yield_lost_share": lost, "year_loss_repaid": repaid}
    change |= {"year_yield_back": back, "year_yield_back_low": earliest_back}
    findings = brief_of(fault("rate_cut_from_today")).findings
    assert change_sentence(findings, 1, change).endswith(ending)


# What holds a rule back is its past, with draws as without them.

DRAWN = {"uncertainty": {"mortality.cm": {"distribution": "list", "values": [0.09, 0.1]}}}
REBUILDING = {
    "today": {"min_length_mm": 610, "relative_eggs": 0.005},
    "harvest.cf": 0,
    "run.years": 20,
}
LATE_CHANGE = {
    "harvest.min_length_mm": 610,
    "harvest.changes": [{"year": 90, "min_length_mm": 720}],
    "recruitment.steepness": 0.9,
}


@pytest.mark.parametrize("draws", [{}, DRAWN])
@pytest.mark.parametrize(
    ("settings", "words"), [(REBUILDING, "the run ends with"), (LATE_CHANGE, "an earlier rule")]
)
def test_a_sound_rule_with_a_bad_past_is_uncertain(run, draws, settings, words):
    settings = settings | draws | {"assumed": False, "recruitment.r0": 2000}
    for x in (ibm.load("umr_685mm", settings), run(settings=settings, replicates=40)):
        (row,) = ibm.verdicts(x).itertuples()
        assert row.verdict == "uncertain" and words in row.reason


def test_an_earlier_rule_counts_with_no_recruitment_too():
    settings = LATE_CHANGE | {"recruitment": False}
    del settings["recruitment.steepness"]
    assert ibm.verdicts("umr_685mm", settings)["verdict"].tolist() == ["uncertain"]


# The headline claims no more than was judged.


def test_a_quota_that_theory_cannot_judge_has_no_figures_and_leaves_no_rule_best():
    quota = {"name": "quota", "harvest.control": {"model": "quota", "quota_fish": 50}}
    fixed = [{"name": "685 mm"}, {"name": "710 mm", "harvest.min_length_mm": 710}]
    brief = brief_of("umr_685mm", {"cases": [*fixed, quota]})
    assert np.isnan(brief.findings.values("harvested")).tolist() == [False, False, True]
    assert not brief.verdict_table["best"].any()
    assert "leaves out “quota”" in brief.first_screen.headline


def test_a_larger_quota_gets_no_milder_verdict(run):
    settings = {
        "recruitment.r0": 3000,
        "harvest": {"min_length_mm": 610, "cf": 0.5, "control": {"model": "quota"}},
        "sweep": {"harvest.control.quota_fish": [500, 700]},
    }
    table = ibm.verdicts(run(settings=settings, replicates=40))
    assert table["verdict"].tolist() == ["fails", "fails"]
    assert not table["cautions"].str.contains("oldest age").any()


def test_rules_that_pass_under_some_facts_are_not_said_never_to_pass():
    sweep = {"harvest.min_length_mm": [610, 650], "mortality.cm": [0.05, 0.3]}
    brief = brief_of("umr_685mm", {"sweep": sweep})
    assert "passes" in brief.verdict_table["verdict"].tolist()
    assert brief.first_screen.headline == "No rule passes at every cm tried."


def test_the_closest_call_is_the_one_nearest_its_own_threshold():
    settings = {"harvest.min_length_mm": 710, "sweep": {"output.spr_threshold": [0.3, 0.65]}}
    assert brief_of("umr_685mm", settings).featured_case == 1


def test_a_closure_that_was_passed_over_is_named():
    settings = {"output.objective": "spr", "sweep": {"harvest.min_length_mm": [685, 710, 900]}}
    assert "“900 mm”, which takes next to nothing" in told(brief_of("umr_685mm", settings))


@pytest.mark.parametrize(("points_above", "is_close"), [(0.02, True), (0.1, False)])
def test_a_share_of_draws_beside_the_confidence_is_a_close_call(points_above, is_close):
    rates = {"harvest.cf": {"distribution": "list", "values": [0.1, 0.1, 0.1, 0.24]}}
    settings = {"assumed": False, "harvest.min_length_mm": 610, "uncertainty": rates}
    settings["recruitment.steepness"] = 0.9
    (share,) = ibm.verdicts("umr_685mm", settings)["chance_of_passing"]
    settings["output.confidence"] = share + points_above
    assert (cautions.CloseCall in kinds_of_caution("umr_685mm", settings)) == is_close
