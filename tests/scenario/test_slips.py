"""A slip is read as it was meant, or gets its exact fix, or a warning. It never passes unseen."""

import warnings

import pytest

import ibm

BASS = {
    "stock.max_age": 12,
    "growth": {"linf_in": 22.5, "k": 0.22, "t0": -0.3},
    "weight": {"log10_a": -5.316, "b": 3.191},
    "mortality.cm": 0.3,
    "harvest": {"u": 0.3, "min_length_in": 12},
}
LOGISTIC = {"model": "logistic", "l50_mm": 14, "l95_mm": 400}


def warned(settings, source=BASS):
    with warnings.catch_warnings(record=True, action="always") as shown:
        scenario = ibm.load(source, settings)
    assert len(shown) == len(scenario.warnings) + len(scenario.cautions)
    return {message.key: message for message in scenario.warnings}


@pytest.mark.parametrize(
    ("settings", "key", "words"),
    [
        (
            {"harvest.protected_in": [12, 15]},
            "harvest.protected_mm",
            "protected_in starts at or under the minimum length of 12 in, so it is only a higher",
        ),
        ({"harvest.protected_in": [12, 15], "harvest.min_length_in": False}, "harvest", "age-0"),
        ({"harvest.release_mortality": 0.1}, "harvest.release_mortality", "age-0"),
        ({"today.cf": 0.4}, "today", "age-0"),
        ({"weight.log10_a": -3.49}, "weight.log10_a", 'weight.units = "in_lb"'),
        ({"weight.units": "in_lb"}, "weight.log10_a", 'weight.units = "mm_g"'),
        ({"weight.male.log10_a": -3.49}, "weight.male.log10_a", "weigh"),
        ({"growth.male.linf_mm": 20}, "growth.male.linf_mm", "linf_in"),
        ({"harvest.selectivity": LOGISTIC}, "harvest.selectivity.l50_mm", "only 14 mm"),
        (
            {"harvest.selectivity": {"model": "dome", "peak_mm": 2000, "sd_mm": 100}},
            "harvest.selectivity.peak_mm",
            "no fish reaches",
        ),
        (
            {"harvest.selectivity": {"model": "dome", "peak_mm": 400, "sd_mm": 3}},
            "harvest.selectivity.sd_mm",
            "only 3 mm",
        ),
        (
            {"survey": {"sample_size": 9, "selectivity": LOGISTIC}},
            "survey.selectivity.l50_mm",
            "14",
        ),
        ({"size_classes.stock_mm": 8}, "size_classes.stock_mm", "only 8 mm"),
        ({"output.lengths_of_interest_mm": [400, 20]}, "output.lengths_of_interest_mm", "20 mm"),
        ({"output.lengths_of_interest_in": [400]}, "output.lengths_of_interest_mm", "no fish"),
        ({"mortality.reference_length_mm": 15}, "mortality.reference_length_mm", "only 15"),
        (
            {"maturity": {"female_l50_in": 300, "female_l95_in": 301}},
            "maturity.female_l50_mm",
            "few mature",
        ),
        ({"fisheries.net": {"f": 0.1, "min_length_mm": 14}}, "fisheries.net.min_length_mm", "14"),
        ({"today.min_length_mm": 12}, "today.min_length_mm", "only 12"),
        ({"harvest.changes": [{"year": 5, "min_length_mm": 14}]}, "harvest.min_length_mm", "14"),
        ({"harvest.zones": [{"from_mm": 12, "cf": 0.1}]}, "harvest.zones", "only 12"),
        (
            {"recruitment": {"model": "ricker", "r0": 100, "steepness": 5}},
            "recruitment.steepness",
            "compensation ratio",
        ),
        ({"growth.t0": 2.5, "maturity.female_age": 2}, "growth.t0", "no length"),
        (
            {"growth.t0": 2.5, "harvest.min_length_in": False, "harvest.min_age": 2},
            "growth.t0",
            "no length, yet they are fished",
        ),
        ({"stock.max_age": False, "harvest.u": [0.1, 0.2]}, "harvest.u", "under [sweep]"),
        ({"stock.max_age": False, "mortality.cm": [0.2, 0.3]}, "mortality.cm", "under [sweep]"),
        ({"stock.max_age": False, "mortality.cm": 0.01}, "stock.max_age", "so low"),
    ],
)
def test_a_doubtful_value_is_named(settings, key, words):
    assert words in warned(settings)[key]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"harvest.protected_in": [12, 15], "harvest.min_length_in": 8},
        {"harvest": {"protected_in": [12, 15], "min_length_in": False, "gear_min_length_in": 8}},
        {"harvest": {"u": 0, "min_length_in": False}},
        {"harvest.max_length_mm": 9999},
        {"weight": {"log10_a": -3.49, "units": "in_lb"}},
        {"size_classes": {"stock_in": 8, "trophy_in": 25}},
        {"stock.max_age": False, "mortality.cm": [0.9, 0.5, 0.3]},
    ],
)
def test_sound_input_gets_no_warning(settings):
    assert warned(settings) == {}


def test_a_warning_names_its_cases():
    cases = [{"name": "plain"}, {"name": "slot", "harvest.protected_in": [12, 15]}]
    with pytest.warns(ibm.InputWarning, match='This is so in "slot"'):
        scenario = ibm.load(BASS, {"cases": cases, "sweep": {"harvest.u": [0.1, 0.2]}})
    assert [len(scenario.warnings_in(case)) for case in range(4)] == [0, 0, 1, 1]
    with pytest.warns(ibm.InputWarning, match="in 1 of the 3 cases"):
        scenario = ibm.load(BASS, {"sweep": {"harvest.min_length_mm": [300, 14, 400]}})
    assert [len(scenario.warnings_in(case)) for case in range(3)] == [0, 1, 0]


def test_a_misspelt_fishery_is_not_added_in_silence():
    sweep = {"sweep": {"fisheries.ilinois.f": [0.1, 0.2]}}
    with pytest.warns(ibm.InputWarning) as shown:
        ibm.load("umr_border_waters", sweep)
    assert "Was fisheries.illinois meant?" in str(shown[0].message)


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
