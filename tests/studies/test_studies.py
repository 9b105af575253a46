"""The studies run at a tiny size, and their own arithmetic is right."""

import re

import numpy as np
import pandas as pd
import pytest

from analysis import koch_advice, lee_phenomenon, study
from analysis.lee import UNFISHED, bias, closure, falls, fished, pools, sources


@pytest.mark.parametrize(
    ("page", "questions"),
    [
        (lee_phenomenon.PAGE, [lambda f, q=q: q.answer(f, 2) for q in lee_phenomenon.QUESTIONS]),
        (
            koch_advice.PAGE,
            [
                koch_advice.per_recruit,
                lambda folder: koch_advice.noise(folder, 2),
                lambda folder: koch_advice.uncertain(folder, 2),
            ],
        ),
    ],
    ids=["lee", "koch_advice"],
)
def test_a_study_makes_every_table_and_figure_of_its_page(page, questions, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {name: table for ask in questions for name, table in ask(tmp_path).items()}
    text = page.read_text(encoding="utf-8")
    assert set(tables) == set(re.findall("<!-- end (.*?) -->", text))
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"figures/(\S+png)", text))
    for table in tables.values():
        written = study.markdown(table)
        assert written.splitlines()[0] in text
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
