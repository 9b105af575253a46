"""What a reader is told of the change from today."""

import math

import pytest

import ibm
from ibm.report.account import change_table
from ibm.report.brief.brief import brief_of
from tests.advice.test_change import RAISE, said


def test_what_does_not_come_is_not_within_the_run():
    brief = brief_of("umr_685mm", RAISE | {"run.years": 8})
    assert "not back within the run" in said(brief)
    assert [cell.text for cell in change_table(brief).rows[1]][2:] == ["not within the run"] * 3


def test_a_gain_that_does_not_last_is_no_good_news():
    brief = brief_of("umr_685mm", RAISE | {"cases": [RAISE["cases"][0], RAISE["cases"][2]]})
    assert brief.first_screen.tone == "fail"
    assert "more yield" not in brief.first_screen.headline
    cost = brief.first_screen.sentences[-1]
    assert "“Lower”" in cost and "more yield" in cost and "does not last" in cost


def test_a_rate_that_leaves_no_stock_today_is_a_caution_and_does_not_lead():
    settings = RAISE | {"run.years": 6, "sweep": {"harvest.cf": [0.1, 0.2, 0.6, 0.7]}}
    settings |= {"today.min_length_mm": 610}
    brief = brief_of("umr_685mm", settings | {"harvest.cf": 0.6})
    assert brief.first_screen.table.title == "At cf\xa020%"
    caution = brief.first_screen.cautions[0]
    assert "leaves no stock in some cases" in caution and "cf\xa060%" in caution
    is_cautioned = brief.verdict_table["cautions"].str.contains("leaves no stock")
    assert is_cautioned.tolist() == [False, False, True, True] * 3


def test_the_rate_found_for_todays_eggs_is_told():
    rule = {"harvest.min_length_mm": 630, "harvest.cf": 0.17}
    eggs = ibm.equilibrium("umr_685mm", rule)["relative_eggs"][0]
    brief = brief_of("umr_685mm", RAISE | {"today.relative_eggs": eggs, "run.years": 6})
    assert change_table(brief).note.endswith("implies cf\xa017%.")


def test_the_tables_cells_keep_their_figures():
    brief = brief_of("umr_685mm", RAISE, "us")
    stay, higher, lower = (row[1:] for row in change_table(brief).rows)
    assert all(math.isnan(cell.value) for cell in stay)
    changes = ibm.change_from_today("umr_685mm", RAISE)
    lost_lb = changes["yield_lost_kg"] / 0.45359237
    assert [higher[0].value, lower[0].value] == pytest.approx(lost_lb[1:].tolist())
    assert higher[1].value == changes["year_yield_back"][1]
    assert all(cell.says_more for cell in higher)


def test_the_rule_that_is_costed_is_the_one_that_stands_most_fishing():
    cases = [{"name": f"L{mm}", "harvest.min_length_mm": mm} for mm in (610, 660, 685)]
    rates = {"harvest.cf": [0.1, 0.5, 0.9]}
    brief = brief_of("umr_685mm", {"today.min_length_mm": 610, "cases": cases, "sweep": rates})
    cost = brief.first_screen.sentences[-1]
    assert "first 5 years" in cost and "“L685”" in cost
