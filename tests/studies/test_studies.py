"""The studies run at a tiny size, and their own arithmetic is right."""

import re

import numpy as np
import pandas as pd
import pytest

import ibm
from analysis import DOCS, border_waters, koch_advice, lee_phenomenon, study, wabash_fishery
from analysis.lee import UNFISHED, bias, closure, falls, fished, pools, sources


@pytest.mark.parametrize("page", sorted(DOCS.glob("studies/*.md")), ids=lambda page: page.name)
def test_no_input_has_changed_since_the_tables_were_made(page):
    assert study.out_of_date(page) == [], "Run the page's command, then check its sentences."


def at_tiny_size(question, folder):
    return question(folder, 2) if question.__defaults__ else question(folder)


@pytest.mark.slow
@pytest.mark.parametrize("module", [lee_phenomenon, koch_advice], ids=["lee", "koch_advice"])
def test_a_study_makes_every_table_and_figure_of_its_page(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {}
    for question in module.QUESTIONS:
        tables |= at_tiny_size(question, tmp_path)
    text = module.PAGE.read_text(encoding="utf-8")
    assert set(tables) == set(re.findall("<!-- end (.*?) -->", text))
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"figures/(\S+png)", text))
    for name, table in tables.items():
        written = study.markdown(table)
        exact = name in ("per recruit", "two states", "spread", "mortality")  # no chance in them
        assert (written if exact else written.splitlines()[0]) in text
        assert "nan" not in written


def test_errors_are_standard_errors_of_the_known_values():
    assert study.with_error([-1, -3, np.nan], 1) == "−2.0 ± 1.0"
    assert study.percent([True, False, False, False]) == "25 ± 25"


def test_only_a_significant_negative_slope_is_a_fall():
    estimates = pd.DataFrame({"lee_slope": [-1, 1, -1, np.nan], "lee_p": [0.01, 0.01, 0.2, np.nan]})
    assert falls(estimates).tolist() == [True, False, False, False]


def test_the_chance_of_the_pattern_is_binomial_for_like_pools():
    shares = pd.Series(0.5, pools.SAMPLE_SIZES)
    shares[[4, 7]] = 0.1, 0.2
    assert pools.chance_of_pattern(shares) == pytest.approx(0.9 * 0.8 * 7 / 64)


@pytest.mark.slow
def test_fraser_lee_undoes_the_intercept_and_nothing_else():
    slopes = sources.slopes(2)
    assert slopes["fraser_lee"].to_numpy() == pytest.approx(slopes["none"].to_numpy(), abs=1e-3)
    assert (slopes["Back-calculation"] < slopes["none"] - 0.5).all()


def test_true_z_and_its_cf_are_right_where_every_old_fish_is_legal():
    assert bias.true_z(UNFISHED) == pytest.approx(-np.log(0.9))
    z = bias.true_z(fished(250, 0.3))
    assert bias.cf_from_z(pd.Series([z, 0.01])).tolist() == pytest.approx([0.3, 0])


def test_the_biologists_model_is_the_papers_and_keeps_the_samples_in_order():
    curves = pd.DataFrame({"linf_mm": [767] * 10 + [767 * 0.9], "k": 0.219, "t0": -0.2016})
    with pytest.warns(match="no fish reaches"):
        spr = bias.modelled_spr(curves, 0.3)
    assert spr[610].tolist() == pytest.approx([0.32] * 10 + [0.56], abs=0.01)  # as printed
    for (_, row), limit in zip(spr.iterrows(), bias.advised_limit(spr), strict=True):
        assert row[limit - 5] < 0.4 <= row[limit]


def test_a_closures_effect_is_paired_by_replicate():
    table = pd.DataFrame(
        {"name": ["Never fished"] * 2 + ["Harvest"] * 2, "replicate": [0, 1, 1, 0], "closed": 0}
    )
    assert closure.effect(table.assign(z=[1, 10, 12, 4]), "z")["Harvest"].tolist() == [3, 2]


def test_a_yield_in_fixed_proportion_to_the_advice_has_no_error():
    runs = pd.DataFrame(
        {"name": ["685 mm"] * 2 + ["other"] * 2, "replicate": [0, 1, 1, 0], "release": 0}
    )
    runs = koch_advice.beside_advice(runs.assign(cf_set=0.3, yield_kg=[10, 100, 120, 12]))
    assert koch_advice.gain(runs[runs["name"] == "other"]) == "+20.0 ± 0.0"


def test_two_states_under_one_rule_are_one_fishery(tmp_path):
    table = border_waters.two_states(tmp_path)["two states"].set_index(["Iowa", "Illinois"])
    both, one = table.loc["685 mm", "685 mm"], ibm.equilibrium("umr_685mm").iloc[0]
    assert set(both.filter(like="SPR")) == {study.number(100 * one["spr"])}
    for catch in both.filter(like="yield"):
        assert float(catch.replace(",", "")) == pytest.approx(one["yield_kg"] / 2, rel=0.005)


def test_the_roe_table_pairs_each_case_with_the_policy_by_replicate():
    runs = pd.DataFrame(
        {
            "name": [wabash_fishery.REFERENCE] * 2 + ["other"] * 2,
            "replicate": [0, 1, 1, 0],
            "roe_kg": [10, 100, 102, 12],
        }
    ).assign(cf=0.1, relative_eggs=0.4, risk_below_20pct=0, closed_share=0)
    assert wabash_fishery.table(runs)["Roe, kg a year"].tolist() == ["55.0", "57.0 (+2.0 ± 0.0)"]
