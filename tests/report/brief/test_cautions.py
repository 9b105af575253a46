"""Each caution is told where it applies, and only there."""

import threading

import pytest

import ibm
from ibm.report.brief.brief import brief_of

SMALL = {"recruitment.r0": 200}


def cautions(x="umr_685mm", settings=None):
    return ibm.verdicts(x, settings)["cautions"].tolist()


def test_the_files_own_cautions_reach_every_case_and_a_stored_run(run):
    own = SMALL | {"cautions": ["Lengths may be in cm."], "sweep": {"harvest.cf": [0.1, 0.2]}}
    folder = run(settings=own | {"run.years": 5}, replicates=1).folder
    for words in [*cautions(settings=own), *cautions(folder)]:
        assert words.startswith("Lengths may be in cm.")


def test_an_input_warning_goes_with_the_case_that_it_is_about():
    typed_in_inches, right = cautions(settings={"sweep": {"harvest.min_length_mm": [27, 685]}})
    assert "For inches" in typed_in_inches and "For inches" not in right


def test_the_oldest_age_is_a_caution_only_where_it_decides():
    light, usual = cautions(settings={"sweep": {"harvest.cf": [0.05, 0.3]}})
    assert "stock.max_age" not in light and usual.count("past 17 (stock.max_age)") == 1
    assert "stock.max_age" not in cautions(settings={"harvest.min_length_mm": 535})[0]


def test_the_oldest_age_is_told_where_it_decides_only_for_another_rule():
    """The best rule has room to spare, but a reader may choose the other."""
    cases = [{"name": "Safe", "harvest.cf": 0.05}, {"name": "Usual"}]
    settings = {"cases": cases, "output.objective": "mean_harvest_length_mm"}
    brief = brief_of("umr_685mm", settings)
    assert brief.featured_case == 0
    (caution,) = brief.first_screen.cautions
    assert "past age 17" in caution and "for “Usual”" in caution


@pytest.mark.parametrize(("settings", "marked"), [({}, ["Yield", "Fish"]), (SMALL, [])])
def test_only_what_scales_with_assumed_recruits_is_marked(settings, marked):
    table = brief_of("umr_685mm", settings).first_screen.table
    labels = [row[0].text for row in table.rows]
    assert [label.split()[0] for label in labels if label.endswith("*")] == marked
    assert ("recruits" in table.note) == bool(marked)


def test_a_value_that_is_set_or_tried_is_no_longer_assumed():
    assert "recruitment.steepness" in cautions()[0] and "r0" not in cautions()[0]
    for settings in (
        {"recruitment.steepness": 0.5},
        {"sweep": {"recruitment.steepness": [0.5, 0.6]}},
        {"uncertainty": {"recruitment.steepness": [0.5, 0.6]}},
    ):
        assert "recruitment.steepness" not in cautions(settings=settings)[0]
    cases = [{"name": "Guess"}, {"name": "Measured", "recruitment.steepness": 0.5}]
    assert ["steepness" in words for words in cautions(settings={"cases": cases})] == [True, False]


def test_under_a_quota_the_verdict_rests_on_the_size_of_the_stock(run):
    quota = {"harvest.control": {"model": "quota", "quota_fish": 5}, "run.years": 5}
    results = run(settings=quota, replicates=2)
    first_screen = brief_of(results).first_screen
    assert "Depends on the recruits" in first_screen.table.note
    assert "assumed, and under a control rule" in cautions(results)[0]


@pytest.mark.parametrize(("replicates", "is_few"), [(39, True), (40, False)])
def test_few_replicates(run, replicates, is_few):
    (words,) = cautions(run(settings=SMALL | {"run.years": 3}, replicates=replicates))
    assert ("With only 39 replicates" in words) == is_few
    assert ("With only" in words) == is_few


@pytest.mark.parametrize(("years", "settled"), [(10, False), (100, True)])
def test_a_run_that_has_not_settled(run, years, settled):
    (words,) = cautions(run(settings=SMALL | {"run.years": years}, replicates=2))
    assert ("has not settled" not in words) == settled


def test_an_unfinished_run_says_so_and_an_empty_one_judges_nothing(run):
    stop = threading.Event()
    stop.set()
    brief = brief_of(run(settings=SMALL, stop=stop))
    assert brief.first_screen.headline == "This run is unfinished, and has no results yet."
    (row,) = brief.verdict_table.itertuples()
    assert row.verdict == "not_judged" and "unfinished" in row.cautions


def test_a_case_is_told_only_that_it_has_not_settled_itself(run):
    results = run(settings=SMALL | {"sweep": {"run.years": [10, 100]}}, replicates=2)
    brief = brief_of(results)
    (unsettled,) = (words for words in brief.first_screen.cautions if "not settled" in words)
    assert "in 1 of the 2 cases" in unsettled
    short, long = cautions(results)
    assert "has not settled" in short and "2 cases" not in short
    assert "has not settled" not in long


def test_theorys_warnings_name_no_file():
    proportional = {"model": "proportional", "egg_survival": 0.01}
    unset = {"recruitment.steepness": False}
    brief = brief_of("umr_685mm", unset | {"recruitment": proportional})
    assert any(
        words.startswith('Under "proportional" recruitment')
        for words in brief.first_screen.cautions
    )
