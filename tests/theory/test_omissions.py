import pandas as pd
import pytest

import ibm
from ibm.theory.omissions import EVOLUTION, RECRUITMENT_NOISE, Effect, Omissions

QUOTA = {"model": "quota", "quota_fish": 100}


def test_each_case_has_its_own_omissions():
    cases = [
        {"name": "plain", "recruitment.sigma": 0},
        {"name": "quota", "harvest.control": QUOTA, "recruitment.model": "constant"},
        {
            "name": "quota at first",
            "harvest.control": QUOTA,
            "harvest.changes": [{"year": 5, "control": False}],
        },
    ]
    sweep = {"growth.heritability": [0, 0.2]}
    found = Omissions(ibm.load("umr_685mm", {"cases": cases, "sweep": sweep}))
    assert found.with_effect(Effect.NO_THEORY).tolist() == [0, 0, 1, 1, 1, 1]
    assert found.with_effect(Effect.NO_THEORY, in_long_run=True).tolist() == [0, 0, 1, 1, 0, 0]
    assert found.cases[EVOLUTION].tolist() == [0, 1, 0, 1, 0, 1]
    assert found.cases[RECRUITMENT_NOISE].tolist() == [0, 0, 1, 1, 1, 1]
    assert found.luck_lowers_mean.tolist() == [0, 0, 0, 0, 1, 1]
    assert found.more_than_chance.tolist() == [0, 1, 1, 1, 1, 1]


def test_an_uncertain_key_counts_whatever_its_own_value():
    scenario = ibm.load("umr_685mm", {"uncertainty": {"growth.heritability": [0, 0, 0.3]}})
    names = [omission.key for omission in Omissions(scenario).present]
    assert names == ["growth.heritability", "uncertainty", "recruitment.sigma"]


def test_the_warning_says_what_is_done_instead():
    with pytest.warns(ibm.InputWarning, match="leaves out harvest.control: it fishes at the full"):
        ibm.equilibrium("umr_685mm", {"harvest.control": QUOTA})


def test_strong_year_classes_and_a_second_fisherys_control_are_left_out():
    strong = {"sigma": 0, "strong_year_chance": 0.2, "strong_year_multiplier": 8}
    second = {"cf": 0.1, "min_length_mm": 610, "control": QUOTA}
    found = Omissions(ibm.load("umr_685mm", {"recruitment": strong, "fisheries.net": second}))
    assert [omission.key for omission in found.present] == ["harvest.control", "recruitment.sigma"]


@pytest.mark.slow
@pytest.mark.parametrize("table", [ibm.equilibrium, ibm.project, ibm.reference_points])
def test_each_uncertain_key_stands_at_its_median(table):
    stock = {"harvest.min_length_mm": 650, "run.years": 3}
    rate = {"uncertainty": {"harvest.cf": {"distribution": "uniform", "low": 0.45, "high": 0.55}}}
    with pytest.warns(ibm.InputWarning, match="each uncertain key at its median"):
        found = table("umr_685mm", stock | rate)
    pd.testing.assert_frame_equal(found, table("umr_685mm", stock | {"harvest.cf": 0.5}))
    if table is ibm.equilibrium:
        assert round(100 * found["spr"].item(), 1) == 32.2
