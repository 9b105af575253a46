"""An input that is valid but looks like a slip gets a warning, and a sound one gets none."""

import warnings

import pytest

import ibm
from ibm.messages import KeyName, Millimetres
from ibm.scenario.contents import NoteKind
from ibm.scenario.plausibility import SlipKind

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
    assert [doubt.cases.tolist() for doubt in scenario.doubtful] == [[2, 3]]
    with pytest.warns(ibm.InputWarning, match="in 1 of the 3 cases"):
        scenario = ibm.load(BASS, {"sweep": {"harvest.min_length_mm": [300, 14, 400]}})
    assert [doubt.cases.tolist() for doubt in scenario.doubtful] == [[1]]


def test_a_misspelt_fishery_is_not_added_in_silence():
    sweep = {"sweep": {"fisheries.ilinois.f": [0.1, 0.2]}}
    with pytest.warns(ibm.InputWarning) as shown:
        ibm.load("umr_border_waters", sweep)
    [note] = shown[0].message.args
    assert (note.key, note.kind) == ("fisheries.ilinois", NoteKind.NEW_FISHERY)
    assert KeyName("fisheries.illinois") in note.pieces


@pytest.mark.filterwarnings("ignore::ibm.InputWarning")
def test_doubts_are_grouped_by_their_key_and_kind():
    lengths_mm = [14, 300, 2000, 16.5, 30_000]
    scenario = ibm.load(BASS, {"sweep": {"harvest.min_length_mm": lengths_mm, "run.years": [5, 9]}})
    assert {doubt.kind: list(doubt.cases) for doubt in scenario.doubtful} == {
        SlipKind.LENGTH_LIKE_INCHES: [0, 1, 6, 7],
        SlipKind.LENGTH_UNREACHED: [4, 5, 8, 9],
    }


def test_a_doubt_about_a_key_in_inches_is_in_inches():
    warning = warned({"harvest.protected_in": [12, 15]})["harvest.protected_mm"]
    assert warning.kind is SlipKind.SLOT_AT_THE_MINIMUM
    assert [piece for piece in warning.pieces if not isinstance(piece, str)] == [
        KeyName("harvest.protected_in"),
        Millimetres(304.8, in_inches=True),
        Millimetres(381, in_inches=True),
        KeyName("harvest.min_length_in"),
    ]


def test_a_length_that_looks_like_inches_stays_in_mm_though_another_case_has_inches():
    cases = [
        {"name": "slip", "harvest.min_length_mm": 14},
        {"name": "sound", "harvest.min_length_in": 14},
    ]
    warning = warned({"cases": cases})["harvest.min_length_mm"]
    assert warning.pieces[0] == KeyName("harvest.min_length_mm")
    assert Millimetres(14) in warning.pieces


def test_heritability_is_idle_only_if_neither_sex_varies():
    settings = {"growth.linf_cv": 0, "growth.heritability": 0.3}
    warning = warned(settings, "umr_685mm")["growth.heritability"]
    assert warning.kind is SlipKind.IDLE_HERITABILITY
    assert warned(settings | {"growth.male.linf_cv": 0.1}, "umr_685mm") == {}
