"""A loaded scenario is read, printed, changed and saved; and what it says of itself travels."""

import tomllib

import pytest

import ibm
from ibm.scenario.loading import load_upload


def test_reading_keys():
    scenario = ibm.load("umr_compare", {"harvest.gear_min_length_in": 10})
    assert scenario["growth.k"] == 0.219
    assert scenario["harvest.gear_min_length_mm"] == 254
    assert scenario["harvest.gear_min_length_in"] == 10
    assert scenario["harvest.cf"] == [0.1, 0.2, 0.3, 0.5, 0.7]
    assert scenario["harvest.timing"] == "year_round"
    assert scenario["weight"] == {"log10_a": -6.882, "b": 3.53, "units": "mm_g"}
    assert scenario["harvest.max_length_mm"] is None
    assert "growth.k" in scenario and "survey.sample_size" not in scenario
    with pytest.raises(KeyError, match=r"Did you mean growth\.linf_mm"):
        scenario["growth.linf"]


def test_changing_gives_a_checked_copy():
    scenario = ibm.load("umr_685mm")
    assert (scenario.changed({"harvest.u": 0.2})["harvest.cf"], scenario["harvest.cf"]) == (
        None,
        0.3,
    )
    with pytest.raises(ibm.InputError, match=r"harvest\.cf is 30"):
        scenario.changed({"harvest.cf": 30})
    with pytest.raises(TypeError, match=r"scenario\.changed"):
        scenario["harvest.cf"] = 0.2


@pytest.mark.parametrize("name", ["umr_compare", "umr_lee", "umr_raise_the_limit", "walleye_lake"])
def test_a_saved_scenario_has_the_same_cases(name, tmp_path):
    scenario = ibm.load(name, {"name": 'Rivière "à" l\'Eau\n\\'})
    again = ibm.load(scenario.save(tmp_path / "a.toml"))
    assert tomllib.loads(str(again)) == tomllib.loads(str(scenario)) == scenario.as_table()
    cases = range(len(scenario))
    assert [*map(again.population, cases)] == [*map(scenario.population, cases)]


def test_saving_replaces_nothing_unasked(tmp_path):
    (tmp_path / "a.toml").write_text("# my work")
    with pytest.raises(ibm.InputError, match="exists"):
        ibm.load("umr_685mm").save(tmp_path / "a.toml")
    assert (tmp_path / "a.toml").read_text() == "# my work"


def test_a_saved_scenario_still_finds_its_policy(tmp_path):
    control = {"model": "policy", "policy_file": tmp_path / "p.parquet"}
    path = ibm.load("wabash_roe", {"harvest.control": control}).save(tmp_path / "new" / "a.toml")
    assert 'policy_file = "../p.parquet"' in path.read_text()


def test_setting_an_assumed_key_takes_it_off_the_list():
    assumed = set(ibm.load("umr_685mm").assumed)
    assert {"mortality.cm", "recruitment.r0", "recruitment.steepness", "harvest.cf"} <= assumed
    measured = {"mortality.m": 0.1, "sweep": {"harvest.u": [0.1]}, "recruitment.sigma": False}
    left = ibm.load("umr_685mm", measured).assumed
    assert assumed - set(left) == {"mortality.cm", "harvest.cf", "recruitment.sigma"}
    guessed = ibm.load("umr_685mm", {"mortality.m": 0.1, "assumed": ["mortality.m"]})
    assert "mortality.m" in guessed.assumed


def test_an_assumed_section_loses_only_the_key_that_is_set():
    assumed = ibm.load("walleye_lake", {"growth.k": 0.3}).assumed
    assert "growth.linf_mm" in assumed and "growth.k" not in assumed


def test_cautions_are_inherited_and_repeated(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "umr_685mm"\ncautions = ["Lengths may be in cm."]')
    with pytest.warns(ibm.InputWarning) as shown:
        scenario = ibm.load({"extends": tmp_path / "a.toml", "cautions": ["Few fish."]})
    assert scenario["cautions"] == ["Lengths may be in cm.", "Few fish."]
    assert [str(w.message).rpartition(": ")[2] for w in shown] == scenario["cautions"]
    assert scenario.changed({"cautions": False}).cautions == ()


def test_an_upload_has_its_own_limit_on_cases():
    with pytest.raises(ibm.InputError, match="makes 30 cases; the limit is 29"):
        load_upload(b'extends = "umr_compare"', "mine.toml", max_cases=29)


def test_an_upload_may_extend_a_bundled_scenario():
    scenario = load_upload(b'extends = "stocks/umr_pooled.toml"\nstock.max_age = 20', "mine.toml")
    assert (scenario.name, scenario["growth.k"], scenario["stock.max_age"]) == ("mine", 0.219, 20)


@pytest.mark.parametrize(
    "text",
    [
        'extends = "other.toml"',
        'extends = "../scenarios/umr_685mm.toml"',
        'harvest.control = {model = "policy", policy_file = "p.parquet"}',
        'harvest.changes = [{year = 2, control = {model = "policy", policy_file = "p"}}]',
        'sweep = {"harvest.control.policy_file" = ["p"]}',
        'uncertainty = {"harvest.control.policy_file" = {distribution = "list", values = ["p"]}}',
        'cases = [{name = "a", "harvest.control.policy_file" = "p"}]',
    ],
)
def test_an_upload_reaches_no_other_file(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.toml").write_text('extends = "umr_685mm"')
    with pytest.raises(ibm.InputError, match="an upload"):
        load_upload(text.encode(), "mine.toml")
