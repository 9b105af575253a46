"""A simulated survey, fitted, gives back the parameters that made it."""

import math
import runpy

import pytest
from pytest import approx

import ibm
from ibm.scenario.files import BUNDLED

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

SAMPLE = BUNDLED / "samples" / "simulated_sturgeon.csv"
GROWTH = {"linf_mm": 767, "k": 0.219, "t0": -0.2016}


def assert_near(estimate, **truth):
    for name, value in truth.items():
        assert estimate[name] == approx(value, abs=4 * estimate[f"{name}_se"]), name


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    settings = {
        "growth.linf_cv": 0.08,
        "recruitment.r0": 20_000,
        "run": {"years": 3, "replicates": 1, "seed": 1},
        "survey": {"sample_size": 5000, "min_length_mm": 80, "radius_cv": 0.03},
        "sweep": {"survey.aged_per_class": [False, 20]},
    }
    return ibm.run("umr_pooled", settings, out=tmp_path_factory.mktemp("survey"))


@pytest.mark.slow
@pytest.mark.parametrize(("case", "curve"), [(0, "growth"), (1, "growth_by_key")])
def test_a_result_folder_gives_back_its_parameters(fit, results, case, curve):
    found = fit(results.folder, where={"case": case})
    assert_near(found[curve], **GROWTH)
    assert_near(fit(results.folder, where={"case": case}, growth_from="annuli")[curve], **GROWTH)
    assert_near(found["spread"], cv=0.08)
    assert_near(found["sex_ratio"], female_fraction=0.58)
    # The line's own SE rests on 17 points and leaves out the key. This one follows from the counts.
    ages = results.survey.query(f"case == {case}")["age"].dropna()
    z = found["mortality"]["weighted_catch_curve"]["z"]
    assert z == approx(-math.log(0.9), abs=4 / math.sqrt(len(ages) * ages.var()))
    assert_near(found["lee"]["by_fish"], slope=0)

    stored = results.estimates.set_index("case").loc[case]
    assert stored["linf_mm"] == approx(found[curve]["linf_mm"], rel=1e-5)
    assert stored["z"] == approx(found["mortality"]["weighted_catch_curve"]["z"], rel=1e-5)
    assert stored["lee_p"] == approx(found["lee"]["by_fish"]["p"], rel=1e-3)


def test_pooling_cases_is_pointed_out(fit, results):
    assert any("2 cases are pooled" in note for note in fit(results.folder / "survey")["notes"])


@pytest.mark.slow
def test_the_bundled_sample_gives_back_its_stock_and_runs(tmp_path):
    result = ibm.fit(SAMPLE, where={"pool": "Refuge"})
    assert_near(result.estimates["growth_by_key"], **GROWTH)
    assert_near(result.estimates["weight"], log10_a=-6.882, b=3.53)
    assert_near(result.estimates["fecundity"], b=3.821)
    assert_near(result.estimates["maturity"]["female"]["age"], at_50=7)
    result.write_scenario(tmp_path / "river.toml", unfished=True)
    run = ibm.run(tmp_path / "river.toml", replicates=2, out=tmp_path / "run")
    assert run.annual["yield_kg"].min() > 0


def test_the_manuals_walk_through_corrects_the_fished_pool():
    options = {"where": {"pool": "Open"}, "settings": {"mortality.cm": 0.1}}
    plain = ibm.fit(SAMPLE, **options).estimates
    found = ibm.fit(SAMPLE, limit_mm=610, gear_min_mm=120, **options).estimates
    assert found["growth_by_key"]["linf_mm"] == approx(720, abs=1)
    assert (found["corrected"]["linf_mm"], found["corrected"]["linf_mm_se"]) == approx(
        (775, 16), abs=1
    )
    assert_near(found["corrected"], **GROWTH, f=-math.log(0.7))
    for words in ("Lee's phenomenon", "not corrected for fishing"):
        assert words in " ".join(plain["notes"])
        assert words not in " ".join(found["notes"])


@pytest.mark.slow
def test_the_script_remakes_such_a_sample(fit):
    remade = fit(runpy.run_path(str(SAMPLE.with_suffix(".py")))["sample"](), by="pool")
    assert remade["sample"]["rows_used"] == fit(SAMPLE)["sample"]["rows_used"]
    assert_near(remade["groups"]["Refuge"]["growth_by_key"], **GROWTH)
