"""The cells of a brief's tables keep the figures behind their text."""

import pytest

import ibm
from ibm.report.account import case_table, rule_table
from ibm.report.brief.brief import brief_of

SWEEP = {"sweep": {"harvest.min_length_mm": [610, 685], "harvest.cf": [0.1, 0.3]}}


def test_figures_are_in_the_readers_units_and_shares_are_fractions():
    exact = ibm.equilibrium("umr_685mm", SWEEP)
    brief = brief_of("umr_685mm", SWEEP, "us")
    name, _, passes_up_to, spr, yield_lb, *_ = brief.first_screen.table.rows[1]
    assert not name.is_figure and not passes_up_to.is_figure
    assert (spr.value, spr.is_share, spr.says_more) == (exact["spr"][3], True, False)
    assert yield_lb.value == pytest.approx(exact["yield_kg"][3] / 0.45359237)
    by_rate = rule_table(brief).rows[0][-2:]
    assert [cell.detail for cell in by_rate] == [f"SPR {spr:.1%}" for spr in exact["spr"][:2]]
    every_case = case_table(brief.findings, range(4))
    assert [row[2].value for row in every_case.rows] == exact["spr"].tolist()


def test_a_dagger_is_explained_only_where_a_figure_has_one(run):
    settings = {"recruitment.r0": 3, "run.years": 30, "harvest.cf": 0.05}
    table = case_table(brief_of(run(settings=settings, replicates=20)).findings, [0])
    marked = [figure for figure in table.rows[0] if figure.text.endswith("†")]
    assert marked and all(figure.says_more for figure in marked)
    assert "† Leaves out" in table.note
    assert "†" not in case_table(brief_of("umr_685mm").findings, [0]).note
