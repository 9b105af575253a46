"""Draws of uncertain keys."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

import ibm
from ibm.scenario.uncertainty import draw

LOG_SD = np.sqrt(np.log(1.25))


def keys(uncertainty):
    return ibm.load("umr_685mm", {"uncertainty": uncertainty}).uncertain


@pytest.mark.parametrize(
    ("key", "spec", "expected"),
    [
        ("mortality.cm", {"uniform": {"low": 0.1, "high": 0.3}}, stats.uniform(0.1, 0.2)),
        ("mortality.cm", {"normal": {"mean": 0.1, "sd": 0.1}}, stats.truncnorm(-1, 9, 0.1, 0.1)),
        (
            "recruitment.steepness",  # Beverton-Holt's is from 0.2 to 1
            {"normal": {"mean": 0.8, "sd": 0.2}},
            stats.truncnorm(-3, 1, 0.8, 0.2),
        ),
        (
            "growth.linf_in",
            {"normal": {"mean": 30, "sd": 2, "low": 28, "high": 36}},
            stats.truncnorm(-1, 3, 30, 2),
        ),
        (
            "recruitment.r0",
            {"lognormal": {"mean": 100, "sd": 50}},
            stats.lognorm(LOG_SD, scale=100 / np.sqrt(1.25)),
        ),
        ("harvest.cf", {"beta": {"mean": 0.25, "sd": np.sqrt(12 / 576)}}, stats.beta(2, 6)),
        (
            "harvest.cf",
            {"triangular": {"low": 0.1, "mode": 0.2, "high": 0.5}},
            stats.triang(0.25, 0.1, 0.4),
        ),
        ("harvest.cf", {"triangular": {"low": 0, "mode": 1, "high": 1}}, stats.triang(1)),
        ("harvest.cf", {"triangular": {"low": 0, "mode": 0, "high": 1}}, stats.triang(0)),
    ],
)
def test_quantiles_match_scipy(key, spec, expected):
    [(name, parameters)] = spec.items()
    [uncertain] = keys({key: {"distribution": name, **parameters}})
    chances = [1e-6, 0.1, 0.5, 0.77, 1 - 1e-6]
    assert uncertain.quantiles(np.array(chances)) == pytest.approx(expected.ppf(chances), rel=1e-7)


@pytest.mark.parametrize(
    "spec", [{"distribution": "uniform", "low": 15, "high": 18}, [15, 16, 17, 18]]
)
def test_whole_numbers_have_equal_chances(spec):
    [uncertain] = keys({"stock.max_age": spec})
    ages = uncertain.quantiles((np.arange(400) + 0.5) / 400)
    assert [ages.count(age) for age in (15, 16, 17, 18)] == [100] * 4


def test_a_draw_depends_only_on_seed_replicate_and_key():
    spec = {"distribution": "uniform", "low": 0.1, "high": 0.3}
    alone, both = keys({"mortality.cm": spec}), keys({"harvest.cf": spec, "mortality.cm": spec})
    cm, cf = (
        [row[key] for row in draw(both, 1, range(4000))] for key in ("mortality.cm", "harvest.cf")
    )
    assert [row["mortality.cm"] for row in draw(alone, 1, range(7, 9))] == cm[7:9]
    assert stats.kstest(cm, stats.uniform(0.1, 0.2).cdf).pvalue > 1e-4
    other_seed = [row["mortality.cm"] for row in draw(alone, 2, range(4000))]
    for others in (cf, other_seed, np.roll(cm, 1), np.roll(other_seed, 1)):
        assert abs(np.corrcoef(cm, others)[0, 1]) < 4 / np.sqrt(4000)


JOINT = {"keys": ["growth.linf_in", "growth.k"], "rows": [[28, 0.3], [30, 0.2], [33, 0.1]]}


def test_joint_keys_take_whole_rows_equally_often():
    drawn = draw(keys({"joint": JOINT, "harvest.cf": [0.1, 0.2]}), 1, range(3000))
    rows = Counter((row["growth.linf_in"], row["growth.k"]) for row in drawn)
    assert set(rows) == {tuple(row) for row in JOINT["rows"]}
    assert all(abs(count - 1000) < 4 * np.sqrt(3000 * 2 / 9) for count in rows.values())
    assert len({tuple(row.values()) for row in drawn}) == 6  # cf is drawn apart from them


def test_joint_draws_survive_saving_and_lose_a_key_that_is_set():
    scenario = ibm.load(ibm.load("umr_685mm", {"uncertainty.joint": JOINT}).as_table())
    assert scenario["uncertainty"] == {"joint": JOINT}
    assert scenario.typical()["growth.linf_mm"] == 762
    left = scenario.changed({"growth.linf_mm": 700})["uncertainty"]
    assert left == {"joint": {"keys": ["growth.k"], "rows": [[0.3], [0.2], [0.1]]}}
    other = {"keys": ["harvest.cf"], "rows": [[0.1]]}
    assert scenario.changed({"uncertainty": {"joint": other}})["uncertainty"] == {"joint": other}


@pytest.mark.parametrize(
    ("edit", "why"),
    [({"growth.k": 0.25}, "fitted value of 0.219"), ({"sweep": {"growth.k": [0.2]}}, "is swept")],
)
def test_an_edit_to_a_fitted_file_is_not_overridden_by_its_draws(edit, why):
    fitted = {"uncertainty.joint": JOINT | {"fitted": [False, 0.219]}}
    saved = ibm.load("umr_685mm", fitted).as_table()
    assert ibm.load(saved)["uncertainty"] == {"joint": fitted["uncertainty.joint"]}
    with pytest.warns(ibm.InputWarning, match=f"{why}, so its joint draws are not used"):
        assert list(ibm.load("umr_685mm", fitted | edit).uncertainty) == ["growth.linf_in"]


def test_a_cases_own_value_wins_over_a_joint_draw():
    cases = [{"name": "drawn"}, {"name": "own", "growth.k": 0.25}]
    scenario = ibm.load("umr_685mm", {"uncertainty.joint": JOINT, "cases": cases})
    drawn = {"growth.linf_in": 28, "growth.k": 0.3}
    assert [scenario.inputs(case, drawn).growth.k for case in (0, 1)] == [0.3, 0.25]


@pytest.mark.parametrize(
    ("joint", "words"),
    [
        (JOINT | {"rows": [[28, 0.3], [30]]}, "1 values in row 2"),
        (JOINT | {"rows": [[28, 0.3], [30, 20]]}, "row 2: growth.k is 20"),
        (JOINT | {"keys": ["growth.linf", "growth.k"]}, "Did you mean growth.linf_mm"),
        (JOINT | {"keys": ["harvest.cf", "harvest.f"], "rows": [[0.1, 0.1]]}, "sets the same"),
        ({"keys": ["harvest.timing"], "rows": [["year_round"]]}, "holds a number"),
        ({"keys": ["harvest.max_length_mm"], "rows": [[900], [600]]}, "must be above"),
        ({"rows": [[1]]}, "must have keys"),
    ],
)
def test_bad_joint_draws_are_named(joint, words):
    with pytest.raises(ibm.InputError, match=words):
        keys({"joint": joint})
