"""The cells of a brief's tables keep the figures behind their text."""

import pytest

import ibm
from ibm.report.brief.brief import brief_of

SWEEP = {"sweep": {"harvest.min_length_mm": [610, 685], "harvest.cf": [0.1, 0.3]}}


def test_figures_are_in_the_readers_units_and_shares_are_fractions():
    exact = ibm.equilibrium("umr_685mm", SWEEP)
    brief = brief_of("umr_685mm", SWEEP, "us")
    name, passes_up_to, _, spr, yield_lb = brief.table.rows[1]
    assert not name.is_figure and not passes_up_to.is_figure
    assert (spr.value, spr.is_share, spr.says_more) == (exact["spr"][3], True, False)
    assert yield_lb.value == pytest.approx(exact["yield_kg"][3] / 0.45359237)
    assert [cell.value for cell in brief.rule_table.rows[0][-2:]] == exact["spr"][:2].tolist()


def test_a_star_is_explained_only_where_a_figure_has_one(run):
    settings = {"recruitment.r0": 3, "run.years": 30, "harvest.cf": 0.05}
    table = brief_of(run(settings=settings, replicates=20)).table
    starred = [figure for _, figure in table.rows if figure.text.endswith("*")]
    assert starred and all(figure.says_more for figure in starred)
    assert table.note.startswith("* leaves out")
    assert brief_of("umr_685mm").table.note == ""
