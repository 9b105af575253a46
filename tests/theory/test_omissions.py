import pytest

import ibm
from ibm.theory.omissions import omissions_of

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
    found = omissions_of(ibm.load("umr_685mm", {"cases": cases, "sweep": sweep}))
    assert found.control.tolist() == [0, 0, 1, 1, 1, 1]
    assert found.control_in_long_run.tolist() == [0, 0, 1, 1, 0, 0]
    assert found.evolution.tolist() == [0, 1, 0, 1, 0, 1]
    assert found.recruitment_noise.tolist() == [0, 0, 1, 1, 1, 1]
    assert found.noise_shifts_mean.tolist() == [0, 0, 0, 0, 1, 1]
    assert found.more_than_chance.tolist() == [0, 1, 1, 1, 1, 1]


def test_an_uncertain_key_counts_whatever_its_own_value():
    scenario = ibm.load("umr_685mm", {"uncertainty": {"growth.heritability": [0, 0, 0.3]}})
    names = [omission.name for omission in omissions_of(scenario).present]
    assert names == ["evolution", "uncertainty", "recruitment_noise"]


def test_the_warning_says_what_is_done_instead():
    with pytest.warns(ibm.InputWarning, match="leaves out harvest.control: it fishes at the full"):
        ibm.equilibrium("umr_685mm", {"harvest.control": QUOTA})
