"""Runs with uncertain keys."""

import tomllib

import pytest
from scipy import stats

import ibm
from tests.estimate.conftest import draw_survivors


def test_the_stored_draw_is_what_every_case_used(full, unbroken, tmp_path):
    results = ibm.open_results(unbroken)
    assert list(results.draws["replicate"]) == list(range(12))
    fixed = ibm.run(
        full, {"mortality.cm": results.draws["mortality.cm"][2]}, replicates=3, out=tmp_path
    )
    ours, theirs = (r.annual.query("replicate == 2") for r in (results, fixed))
    assert ours.equals(theirs)


def test_keys_are_ranked_by_their_effect(small, tmp_path):
    uncertainty = {
        "weight.log10_a": {"distribution": "uniform", "low": -6.9, "high": -6.88},
        "mortality.cm": {"distribution": "uniform", "low": 0.05, "high": 0.3},
        "harvest.timing": ["year_round", "before_spawning"],
    }
    results = ibm.run(small, {"uncertainty": uncertainty}, replicates=40, out=tmp_path)
    first = results.sensitivity.query("measure == 'abundance'").iloc[0]
    assert (first["key"], first["rank"]) == ("mortality.cm", 1)
    expected = stats.spearmanr(results.draws["mortality.cm"], results.replicates["abundance"])
    assert first["correlation"] == pytest.approx(expected.statistic)
    assert set(results.draws["harvest.timing"]) == {"year_round", "before_spawning"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ibm.InputWarning")
@pytest.mark.parametrize("seed", [101, 102])
def test_the_males_growth_has_no_effect_on_spr_though_it_is_drawn_with_f(
    seed, tmp_path, monkeypatch
):
    monkeypatch.setattr("ibm.advice.long_run.DRAWS", 5)  # which only the verdicts use
    fit = ibm.fit(draw_survivors(400, seed, male_linf=660), limit_mm=600)
    settings = {
        "recruitment.r0": 50,
        "run.years": 10,
        "uncertainty": {"weight.b": {"distribution": "uniform", "low": 2.8, "high": 3.4}},
    }
    scenario = tomllib.loads(fit.scenario_text())
    results = ibm.run(scenario, settings, seed=seed, out=tmp_path)
    rows = results.sensitivity.query("measure == 'spr'").set_index("key")
    assert set(rows.index) == {"weight.b", *scenario["uncertainty"]["joint"]["keys"]}
    males = rows.filter(like="growth.male.", axis=0)
    assert len(males) == 3
    assert (males["correlation"].abs() < 3 * males["se"]).all()
    assert males["rank"].min() > rows["rank"][["mortality.cm", "harvest.cf"]].max()
    alone = stats.spearmanr(results.draws["weight.b"], results.replicates["spr"])
    assert rows["correlation"]["weight.b"] == pytest.approx(alone.statistic)


def test_a_draw_that_clashes_with_another_key_is_refused_before_any_work(tmp_path):
    uncertain = {"harvest.min_length_mm": {"distribution": "normal", "mean": 700, "sd": 100}}
    with pytest.raises(ibm.InputError, match=r"(?s)max_length_mm.*Narrow the distribution"):
        ibm.run("umr_illinois_slot", {"uncertainty": uncertain}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
