"""`ibm equilibrium --report` and `--figures`"""

from xml.etree import ElementTree

import pytest

import ibm
from ibm.report.page import write_brief_page
from ibm.units import METRIC

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


@pytest.fixture
def page(read):
    return lambda *source: read(ibm.write_report, ibm.load(*source), "unwritten.html")


def test_a_sweep_says_how_much_fishing_each_limit_can_stand(page):
    shown, table = page("koch_limits"), ibm.equilibrium("koch_limits")
    rows = table[table["harvest.min_length_mm"] == 610]
    passing, failing = (rows["harvest.cf"][(rows["spr"] >= 0.4) == side] for side in (True, False))
    _, _, up_to, *_ = shown.row("610 mm")
    assert up_to == f"cf {passing.max():.0%}"
    assert "✗ Fails" in shown.row(f"610 mm, cf {failing.min():.0%}")
    assert list(shown.figures) == ["curves_spr", "curves_yield_kg", "map_yield_kg_1"]


def test_with_no_spr_yield_and_big_fish_lead_with_a_panel_for_each_mortality(page, bass):
    shown, table = page(bass), ibm.equilibrium(bass)
    axes = shown.lead.figure.axes
    assert [ax.get_title("left").split()[-1] for ax in axes[:3]] == ["30%", "40%", "50%"]
    chosen = table[(table["mortality.cm"] == 0.4) & (table["name"] == "16 inch")]
    for ax, expected in (
        (axes[1], chosen["yield_kg"] / 0.45359237),  # the scenario asks for US units
        (axes[4], chosen["number_reaching_508_mm"]),  # which is a count, and not a length
    ):
        (line,) = (line for line in ax.lines if line.get_label() == "16 inch")
        assert line.get_ydata() == pytest.approx(expected)
    assert "SPR" not in shown.answer
    assert {"curves_harvested", "curves_mean_harvest_weight_g"} <= set(shown.figures)


def test_one_rule_under_several_facts_shares_a_panel(page):
    sweep = {"harvest.cf": [0.1, 0.5], "mortality.cm": [0.1, 0.2]}
    (ax,) = page("umr_685mm", {"sweep": sweep}).lead.figure.axes
    assert len([label for label in ax.get_legend_handles_labels()[1] if "cm" in label]) == 2


def test_a_rate_given_as_u_is_varied_as_u(page):
    ax = page("umr_685mm", {"harvest.u": 0.25}).lead.figure.axes[0]
    assert ax.get_xlabel() == "Exploitation, u"
    assert ax.collections[0].get_offsets()[0, 0] == 0.25


def test_enough_spr_does_not_look_safe_where_the_stock_dies_out(page):
    shown = page("umr_685mm", {"recruitment.steepness": 0.25})
    ax = shown.lead.figure.axes[0]
    (shade,), (cf, spr) = ax.patches, ax.collections[0].get_offsets()[0]
    assert shown.answer.startswith("✗")
    assert spr > 0.4
    assert 0 < shade.get_x() < cf < shade.get_x() + shade.get_width()


def test_named_cases_get_a_mark_each(page):
    cases = [{"name": "Low", "harvest.min_length_mm": 600}, {"name": "High"}]
    ax = page("umr_685mm", {"cases": cases}).lead.figure.axes[0]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Low", "High"]
    spr = ibm.equilibrium("umr_685mm", {"cases": cases})["spr"]
    assert ax.collections[0].get_offsets()[:, 0].tolist() == pytest.approx(spr.tolist())
    assert [(fill != 1).any() for fill in ax.collections[0].get_facecolor()] == [False, True]


def test_two_fisheries_are_split_and_drawn_as_a_ruler(page):
    shown, split = page("umr_border_waters"), ibm.equilibrium("umr_border_waters", by="fishery")
    assert shown.lead.name == "ruler"
    assert f"{split.set_index('fishery')['yield_kg']['iowa']:,.0f}" in shown.row("iowa")


@pytest.mark.slow
def test_a_catch_that_counts_fry_is_left_out_or_explained(page):
    assert "Released" not in page("umr_685mm").text
    assert "smallest fry" in page("umr_685mm", {"harvest.release_mortality": 0.01}).text
    with_gear = page("umr_685mm", {"harvest.gear_min_length_mm": 250})
    assert with_gear.row("Released")
    assert "fry" not in with_gear.text


def test_a_stock_with_no_lengths(page):
    assert "ages 14 to 25" in page("boreman_white_sturgeon").first_screen


@pytest.mark.slow
def test_figures_are_saved_as_png_and_svg_even_without_a_page(tmp_path):
    write_brief_page(ibm.load("umr_685mm"), None, units=METRIC, figures=tmp_path / "slides")
    names = {path.name for path in (tmp_path / "slides").iterdir()}
    assert names == {f"rates_{x}.{kind}" for x in ("spr", "yield_kg") for kind in ("png", "svg")}
    assert ElementTree.parse(tmp_path / "slides" / "rates_spr.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "slides" / "rates_spr.png").read_bytes().startswith(b"\x89PNG")
