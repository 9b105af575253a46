"""Runs with uncertain keys."""

import pytest
from scipy import stats

import ibm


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


def test_a_draw_that_clashes_with_another_key_is_refused_before_any_work(tmp_path):
    uncertain = {"harvest.min_length_mm": {"distribution": "normal", "mean": 700, "sd": 100}}
    with pytest.raises(ibm.InputError, match=r"(?s)max_length_mm.*Narrow the distribution"):
        ibm.run("umr_illinois_slot", {"uncertainty": uncertain}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
