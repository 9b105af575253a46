"""What a reader is told of the change from today."""

import math

import pytest
from ibm.report.brief.answers.today import featured_case

import ibm
from ibm.report.brief.brief import brief_of
from tests.advice.test_change import RAISE, said


def test_what_does_not_come_is_not_within_the_run():
    brief = brief_of("umr_685mm", RAISE | {"run.years": 8})
    assert "Its yearly yield is not back within the run." in said(brief)
    assert [cell.text for cell in brief.table.rows[1]][3:] == ["not within the run"] * 3


def test_a_gain_that_does_not_last_is_no_good_news():
    brief = brief_of("umr_685mm", RAISE | {"cases": [RAISE["cases"][0], RAISE["cases"][2]]})
    assert brief.headline.startswith("“Lower” fails, and gives")
    assert "more yield" in brief.headline and brief.tone == "fail"
    assert brief.sentences[0].startswith("The gain does not last")


def test_a_rate_that_leaves_no_stock_today_is_a_caution_and_does_not_lead():
    settings = RAISE | {"run.years": 6, "sweep": {"harvest.cf": [0.1, 0.2, 0.6, 0.7]}}
    settings |= {"today.min_length_mm": 610}
    brief = brief_of("umr_685mm", settings | {"harvest.cf": 0.6})
    assert brief.headline.startswith("At cf\xa00.2,")
    assert "Today's rule leaves no stock in some cases, such as at cf\xa00.6" in brief.cautions[0]
    is_cautioned = brief.verdict_table["cautions"].str.contains("leaves no stock")
    assert is_cautioned.tolist() == [False, False, True, True] * 3


def test_the_rate_found_for_todays_eggs_is_told():
    rule = {"harvest.min_length_mm": 630, "harvest.cf": 0.17}
    eggs = ibm.equilibrium("umr_685mm", rule)["relative_eggs"][0]
    brief = brief_of("umr_685mm", RAISE | {"today.relative_eggs": eggs, "run.years": 6})
    assert brief.sentences[-1].endswith("of unfished eggs implies cf 0.17.")


def test_the_tables_cells_keep_their_figures():
    brief = brief_of("umr_685mm", RAISE, "us")
    stay, higher, lower = (row[2:] for row in brief.change_table.rows)
    assert all(math.isnan(cell.value) for cell in stay)
    lost_lb = brief.changes["yield_lost_kg"] / 0.45359237
    assert [higher[0].value, lower[0].value] == pytest.approx(lost_lb[1:].tolist())
    assert higher[1].value == brief.changes["year_yield_back"][1]
    assert all(cell.says_more for cell in higher)


def test_the_rule_that_is_costed_is_the_one_that_stands_most_fishing():
    cases = [{"name": f"L{mm}", "harvest.min_length_mm": mm} for mm in (610, 660, 685)]
    rates = {"harvest.cf": [0.1, 0.5, 0.9]}
    brief = brief_of("umr_685mm", {"today.min_length_mm": 610, "cases": cases, "sweep": rates})
    costed = featured_case(brief.findings, brief.panels[0])
    assert brief.findings.cases.rule_name(costed) == "L685"
