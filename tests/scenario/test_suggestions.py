"""A slip in a file is read as it was meant, or gets its exact fix and no other fault."""

import pytest

import ibm
from ibm.scenario.keys import KEYS
from ibm.scenario.suggestions import suggestion_for


def faults_of(tmp_path, text):
    (tmp_path / "a.toml").write_text(f'extends = "umr_685mm"\n{text}', encoding="utf-8")
    with pytest.raises(ibm.InputError) as caught:
        ibm.load(tmp_path / "a.toml")
    return caught.value


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ("growth.male_linf_mm = 700", "Did you mean growth.male.linf_mm?"),
        ("growth.linf_male_in = 27", "Did you mean growth.male.linf_in?"),
        ("growth.female_linf_mm = 700", "Did you mean growth.linf_mm?"),
        ("mortality.m_male = 0.2", "Did you mean mortality.male.m?"),
        ("growth.linf_cm = 70", "growth.linf_mm? Lengths must be in mm"),
        ("weight.a = 1e-7", "weight.log10_a? It is the base-10 logarithm"),
        ("growth.h2 = 0.3", "Did you mean growth.heritability?"),
        ("harvest.MLL = 600", "Did you mean harvest.min_length_mm?"),
        ("stock.tmax = 17", "Did you mean stock.max_age?"),
        ("tmax = 17", "Did you mean stock.max_age?"),
        ("recruitment.N0 = 1000", "Did you mean recruitment.r0?"),
        ("harvest.exploitation = 0.2", "Did you mean harvest.u?"),
        ("harvest.cm = 0.2", "Did you mean mortality.cm?"),
        ("harvest.bag_limit = 5", "write harvest.legal_released"),
        ("maturity.L50 = 500", "Did you mean maturity.female_l50_mm?"),
        ("maturity.male_length_mm = 500", "The keys here are"),
        ("growth.k_sd = 0.1", "The keys here are"),
        ("harvest.min_weight_g = 500", "The keys here are"),
        ("growth.t0 = −0.2", "plain hyphen"),
        ('extends = "stocks\\umr.toml"', "forward slashes"),
        ("harvest.min_length_mm = [685]", "without the brackets"),
        ("harvest.min_length_mm = [610, 685]", "under [sweep]"),
        ("harvest.cf = [0.1, 0.2]", "under [sweep]"),
        ('fecundity = {model = "wieght", a = -175.9, b = 16.8}', '"weight"'),
        ('recruitment = {model = "flat", steepness = false}', '"constant"'),
        (
            'harvest = {timing = "spring", target = "gravid_females", nonlethal_survival = 1}',
            "year_",
        ),
        ("today.min_length_mm = 600\nharvest.cf = 30", "write 0.3"),
    ],
)
def test_a_slip_gets_its_fix_and_no_other_error(tmp_path, text, fix):
    [fault] = faults_of(tmp_path, text).args
    assert fix in fault


def test_a_fault_carries_its_key(tmp_path):
    text = "harvest.min_length_in = -1\ngrowth.k = 30\n[sweep]\n'mortality.cm' = 0.1"
    keys = faults_of(tmp_path, text).keys
    assert set(keys) == {"harvest.min_length_mm", "growth.k", "mortality.cm"}


@pytest.mark.parametrize("name", ["base", "new", "trout"])
def test_what_has_one_meaning_is_read(tmp_path, name):
    (tmp_path / "stocks").mkdir()
    (tmp_path / "stocks" / f"{name}.toml").write_text('extends = "umr_685mm"')
    (tmp_path / "a.toml").write_text(
        f'format_version = "1"\nextends = "stocks\\{name}.toml"\n'
        'fecundity = {model = "WEIGHT", a = -175.9, b = 16.8}\nharvest.timing = "Before spawning"'
    )
    scenario = ibm.load(tmp_path / "a.toml")
    assert (scenario["fecundity.model"], scenario["harvest.timing"]) == (
        "weight",
        "before_spawning",
    )


@pytest.mark.parametrize(
    ("key", "meant_key"),
    [
        ("growth.linf", "growth.linf_mm"),
        ("growth.linf_cm", "growth.linf_mm"),
        ("weight.a", "weight.log10_a"),
        ("harvest.bag_limit", ""),
        ("growth.k_sd", ""),
        ("run.selectivity", ""),  # [harvest] and [survey] both have it
    ],
)
def test_a_suggestion_holds_the_key_that_was_meant_if_there_is_just_one(key, meant_key):
    assert suggestion_for(key, KEYS).meant_key == meant_key
