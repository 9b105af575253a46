"""The scenario that a fit writes."""

import errno
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ibm

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

UNSTATED_ZEROS = ["harvest.release_mortality", "harvest.illegal_kept"]


def written(fish, settings=None, **options):
    return tomllib.loads(ibm.fit(fish, settings=settings, **options).scenario_text())


def draws_of(scenario):
    joint = scenario["uncertainty"]["joint"]
    return pd.DataFrame(joint["rows"], columns=joint["keys"])


def test_each_value_says_where_it_comes_from(draw):
    settings = {"spawning.female_interval": 3}
    text = ibm.fit(draw(1000), t0=-0.2, unfished=True, settings=settings).scenario_text()
    kinds = {}
    for section, body in re.findall(r"^\[(\w+)\]\n(.*?)\n\n", text, re.MULTILINE | re.DOTALL):
        for key, kind in re.findall(r"^(\w+) = .*?# (\w+)", body, re.MULTILINE):
            kinds[f"{section}.{key}"] = kind
    assert kinds["growth.k"] == kinds["weight.b"] == kinds["mortality.cm"] == "estimated"
    assert kinds["growth.t0"] == kinds["spawning.female_interval"] == "given"
    assert kinds["recruitment.r0"] == kinds["harvest.cf"] == "assumed"
    scenario = tomllib.loads(text)
    recruitment = ["recruitment.model", "recruitment.r0"]
    assert scenario["assumed"] == [*recruitment, "harvest.cf", *UNSTATED_ZEROS]
    assert "max_age" not in scenario["stock"]
    assert "growth.t0" not in draws_of(scenario)
    assert not any("fishing" in caution for caution in scenario.get("cautions", []))


def test_it_takes_the_corrected_values_and_their_draws(survivors, tmp_path):
    fish, known = survivors(400), {"mortality.m": 0.1, "maturity.female_age": 7}
    earlier = ibm.fit(fish, limit_mm=660, sex="none", settings={"mortality.cm": 0.2})
    earlier.write_scenario(tmp_path / "river.toml", known)
    scenario = tomllib.loads((tmp_path / "river.toml").read_text(encoding="utf-8"))
    fit = ibm.fit(fish, limit_mm=660, sex="none", settings=known).corrected
    assert fit.f > 1.2 * earlier.corrected.f  # so the file has a new fit, with the later settings
    assert scenario["growth"]["linf_mm"] == approx(fit.linf_mm)
    rule = {"cf": 1 - np.exp(-fit.f), "min_length_mm": 660}
    assert scenario["harvest"] == approx(rule | {"release_mortality": 0, "illegal_kept": 0})

    draws = draws_of(scenario)
    assert not any(key.startswith(("mortality", "maturity")) for key in draws)
    assert draws["growth.linf_mm"].std() == approx(fit.linf_mm_se, rel=0.01)
    assert draws["growth.linf_mm"].corr(draws["growth.k"]) < -0.8
    assert draws["growth.linf_mm"].corr(draws["harvest.cf"]) > 0.3


@pytest.mark.slow
def test_an_unknown_m_is_drawn_with_the_f_that_goes_with_it(survivors):
    result = ibm.fit(survivors(400), limit_mm=660, sex="none")
    scenario = tomllib.loads(result.scenario_text())
    draws = draws_of(scenario)
    assert {"mortality.cm", "maturity.female_length_mm"} <= {*scenario["assumed"]} & {*draws}
    assert scenario["mortality"]["cm"] == approx(1 - np.exp(-result.corrected.m))
    assert draws["mortality.cm"].corr(draws["harvest.cf"]) < -0.3
    oldest_mm = result.corrected.length_at(survivors(400)["age"].max())
    assert scenario["maturity"]["female_length_mm"] == round(2 / 3 * oldest_mm)


@pytest.mark.slow
@pytest.mark.parametrize("growth_from", ["capture", "annuli"])
@pytest.mark.parametrize("z", [0.08, 0.6])
def test_m_is_the_estimators_median_unless_the_ages_rule_it_out(draw, z, growth_from):
    result = ibm.fit(draw(200, z=z, rings=True), sex="none", growth_from=growth_from)
    scenario, median = (
        tomllib.loads(result.scenario_text()),
        result.whole.estimates.natural_mortality.median,
    )
    m = -np.log1p(-scenario["mortality"]["cm"])
    assert m == approx(median) if z > median else m < median / 1.5
    assert np.log(draws_of(scenario)["mortality.cm"]).std() > 0.1


def test_an_unfished_stock_takes_the_catch_curve_and_the_plain_errors(draw, by_length):
    fish = by_length(draw(2000, z=0.35), 5)
    result = ibm.fit(fish, sex="none", unfished=True)
    scenario, found = tomllib.loads(result.scenario_text()), result.estimates
    total, curve = found["mortality"]["weighted_catch_curve"], found["growth_by_key"]
    assert scenario["mortality"]["cm"] == approx(total["a"])
    assert scenario["growth"]["linf_mm"] == approx(curve["linf_mm"])
    errors = draws_of(scenario)[["growth.linf_mm", "growth.k", "mortality.cm"]].std()
    assert list(errors) == approx([curve["linf_mm_se"], curve["k_se"], total["a_se"]], rel=0.1)
    assert written(fish, {"mortality.m": 0.15}, unfished=True)["mortality"] == {"m": 0.15}


def test_maturity_is_the_curve_that_fits_better(draw):
    fish = draw(1500)
    by_age = written(fish, unfished=True)["maturity"]
    assert by_age == approx(
        {"female_a50": 7, "female_a95": 9.45, "male_a50": 5, "male_a95": 7.45}, abs=0.7
    )
    chance = 1 / (1 + 19 ** ((550 - fish["length"]) / 30))
    fish["mature"] = np.random.default_rng(2).random(len(fish)) < chance
    assert written(fish, unfished=True)["maturity"]["female_l50_mm"] == approx(550, abs=10)
    step = written(fish.assign(mature=fish["age"] >= 7), unfished=True)["maturity"]
    assert step == {"female_age": 7, "male_age": 7}


def test_sexes_that_differ_get_a_curve_each_and_their_own_spread(survivors):
    growth = written(survivors(1000, f=0, male_linf=600), unfished=True)["growth"]
    assert (growth["linf_mm"], growth["male"]["linf_mm"]) == approx((767, 600), abs=20)
    assert growth["linf_cv"] == approx(0.08, abs=0.012)


def test_lengths_and_ages_alone_make_a_whole_scenario(draw):
    scenario = written(draw(200)[["length", "age"]], unfished=True)
    assert {"weight.b", "fecundity.b"} <= set(scenario["assumed"])
    assert 0 < ibm.equilibrium(scenario)["spr"].item() < 1


@pytest.mark.parametrize(
    ("settings", "still_assumed"),
    [
        ({}, UNSTATED_ZEROS),
        ({"harvest.zones": [{"from_mm": 600, "cf": 0.1}]}, UNSTATED_ZEROS),
        ({"harvest.release_mortality": 0}, ["harvest.illegal_kept"]),
        ({"sweep": {"harvest.illegal_kept": [0, 0.1]}}, ["harvest.release_mortality"]),
        ({"harvest": False}, []),
    ],
)
def test_an_unstated_zero_is_assumed(draw, settings, still_assumed):
    text = ibm.fit(draw(100), settings=settings, unfished=True).scenario_text()
    assumed = ibm.load(tomllib.loads(text)).assumed
    assert [key for key in assumed if key in UNSTATED_ZEROS] == still_assumed
    for key in still_assumed:
        assert re.search(rf"\n{key.removeprefix('harvest.')} = 0.0 +# assumed", text)


def test_a_doubt_about_the_sheet_becomes_a_caution(draw):
    fish = draw(200)[["length", "age"]]
    scenario = written(fish.assign(length=fish["length"] / 10), unfished=True)
    assert any("cm" in caution for caution in scenario["cautions"])


@pytest.mark.parametrize(
    "settings",
    [
        {"sweep": {"mortality.cm": [0.1, 0.2]}},
        {"uncertainty": {"mortality.cm": {"distribution": "uniform", "low": 0.1, "high": 0.2}}},
        {"mortality.m": 0.2, "growth.male.k": 0.3, "survey.min_length_mm": 100, "cautions": ["!"]},
        {"mortality.m": 0.2, "harvest.zones": [{"from_mm": 600, "cf": 0.1}]},
    ],
)
def test_any_key_may_be_given_and_is_then_not_drawn(draw, settings):
    assert "mortality.cm" not in draws_of(written(draw(100), settings, unfished=True))


def test_settings_that_sit_ill_with_the_fit_are_pointed_out(draw, tmp_path):
    with pytest.warns(ibm.InputWarning) as caught:
        settings = {"growth.linf_mm": 900, "mortality.m": 0.5}
        ibm.fit(draw(200), unfished=True).write_scenario(tmp_path / "river.toml", settings)
    by_key = {warning.message.args[0].key: str(warning.message) for warning in caught}
    assert "leaves K as it was fitted" in by_key["growth.linf_mm"]
    assert "mortality.m is above the catch curve's total mortality" in by_key["mortality.m"]


def test_a_scenario_that_would_not_run_is_not_written(draw, tmp_path):
    fish, path = draw(100), tmp_path / "river.toml"
    with pytest.raises(ibm.InputError, match="does not level off"):
        ibm.fit(fish.assign(length=40 * fish["age"])).write_scenario(path)
    with pytest.raises(ibm.InputError, match=r"For 30%, write 0\.3"):
        ibm.fit(fish).write_scenario(path, {"harvest.cf": 30}, unfished=True)
    assert not list(tmp_path.iterdir())


def test_no_file_is_lost(draw, tmp_path, monkeypatch):
    data, scenario = tmp_path / "fish.toml", tmp_path / "river.toml"
    draw(100).to_csv(data, index=False)
    result = ibm.fit(data, unfished=True)
    with pytest.raises(ibm.InputError, match="the sample itself"):
        result.write_scenario(tmp_path / "." / "fish.toml", overwrite=True)
    result.write_scenario(scenario)
    result.write_scenario(scenario)  # the same again loses nothing
    scenario.write_text("# edited", encoding="utf-8")
    with pytest.raises(ibm.InputError, match="overwrite=True"):
        result.write_scenario(scenario)

    def full_disk(path, content):
        path.open("wb").close()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    for path in (scenario, tmp_path / "new.toml"):
        with pytest.raises(OSError, match="No space"):
            result.write_scenario(path, overwrite=True)
    assert scenario.read_text(encoding="utf-8") == "# edited"
    assert set(tmp_path.iterdir()) == {data, scenario}
    assert len(pd.read_csv(data)) == 100


def test_the_users_text_stays_text(draw):
    odd = 'a"\n[harvest.zones]\x7f\x1b\\ é'
    fish = draw(100).rename(columns={"length": odd}).assign(site=odd)
    table = written(fish, {"name": odd}, length=odd, where={"site": odd}, unfished=True)
    assert table["name"] == odd
    assert "zones" not in table["harvest"]
