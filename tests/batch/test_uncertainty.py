"""Draws of uncertain keys."""

import numpy as np
import pytest
from scipy import stats

import ibm
from ibm.batch.uncertainty import draw, uncertain_keys

LOG_SD = np.sqrt(np.log(1.25))


def keys(uncertainty):
    return uncertain_keys(ibm.load("umr_685mm", {"uncertainty": uncertainty}))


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
    assert [*map(uncertain.quantile, chances)] == pytest.approx(expected.ppf(chances), rel=1e-7)


@pytest.mark.parametrize(
    "spec", [{"distribution": "uniform", "low": 15, "high": 18}, [15, 16, 17, 18]]
)
def test_whole_numbers_have_equal_chances(spec):
    [uncertain] = keys({"stock.max_age": spec})
    ages = [uncertain.quantile((i + 0.5) / 400) for i in range(400)]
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
