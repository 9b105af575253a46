"""`ibm equilibrium --report`"""

import pytest

import ibm
from ibm.cli.equilibrium import command


@pytest.fixture
def page(tmp_path, seen):
    def write(*arguments):
        command.main([*arguments, "--report", str(tmp_path / "a.html")], standalone_mode=False)
        return seen(tmp_path / "a.html")

    return write


def test_a_sweep_says_how_much_fishing_each_limit_can_stand(page):
    shown, table = page("koch_limits"), ibm.equilibrium("koch_limits")
    assert shown.answer.startswith(f"Of 95 cases, {(table['spr'] >= 0.4).sum()} pass")
    rows = table[table["harvest.min_length_mm"] == 610]
    passing, failing = (rows["harvest.cf"][(rows["spr"] >= 0.4) == side] for side in (True, False))
    assert shown.row("610 mm") == ["610 mm", f"cf {passing.max():g}", f"cf {failing.min():g}"]
    assert shown.html.count("<img") == 4


def test_a_narrow_failure_is_not_rounded_up_to_the_threshold(page, words_only):
    points = ibm.reference_points("umr_685mm").set_index("point")
    cf = points.loc["spr_40", "cf"]
    assert "SPR is 39.99" in page("umr_685mm", "--set", f"harvest.cf={cf + 1e-4}").answer
    assert "passes" in page("umr_685mm", "--set", f"harvest.cf={cf}").answer


def test_a_stock_that_dies_out_does_not_pass(page, words_only):
    assert "dies out" in page("umr_685mm", "--set", "recruitment.steepness=0.25").answer


@pytest.mark.filterwarnings("ignore::ibm.InputWarning")
def test_a_control_rule_is_not_judged_at_its_full_rate(page, words_only):
    quota = 'harvest.control={model="quota", quota_fish=20}'
    shown = page("umr_685mm", "--set", quota, "--set", "harvest.min_length_mm=500")
    assert "Only a simulation can say" in shown.answer


def test_a_stock_with_no_lengths(page, words_only):
    assert "Only ages 14 to 25 are fished" in page("boreman_white_sturgeon").text


def test_what_theory_leaves_out_is_said(page, words_only):
    with pytest.warns(ibm.InputWarning):
        assert "leaves out [uncertainty]" in page("umr_compare", "--inches").text


@pytest.mark.parametrize("flags", [["--report", "my_river.toml"], ["--inches"]])
def test_refusals(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ibm.InputError, match="--report"):
        command.main(["umr_685mm", *flags], standalone_mode=False)
    assert not list(tmp_path.iterdir())
