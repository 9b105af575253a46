"""Rates, gears, limits and fates, against values worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ibm.model.fishery import (
    CLOSED,
    Fishery,
    FishingRate,
    GearCurve,
    RateZone,
    Rule,
    cf_from_f,
    f_from_cf,
    f_from_u,
    u_from_f,
)

LN_2 = math.log(2)
OPEN = Rule(zones=(RateZone(FishingRate("cf", 0.3)),))
LEGAL_AND_NOT = np.array([True, False])


def test_cf_and_f():
    assert cf_from_f(LN_2) == pytest.approx(0.5)
    assert f_from_cf(0.75) == pytest.approx(2 * LN_2)
    assert f_from_cf(np.array([0, 1])).tolist() == [0, np.inf]
    cf = np.array([0, 1e-15, 0.3, 0.999, 1])
    np.testing.assert_allclose(cf_from_f(f_from_cf(cf)), cf, rtol=1e-14)


def test_u_is_the_fisherys_share_of_all_deaths():
    assert u_from_f(LN_2, 2 * LN_2) == pytest.approx(7 / 8 / 3)
    assert u_from_f(LN_2, np.array([0, LN_2])) == pytest.approx([0.5, 0.375])


def test_no_fishing_is_a_u_of_0_whatever_m_is():
    assert u_from_f(0.0, np.array([0, 0.2, np.nan])).tolist() == [0, 0, 0]


def test_f_from_u_is_the_inverse():
    assert f_from_u(np.array(0.375), np.array(LN_2)) == pytest.approx(LN_2)
    u = np.array([[0], [1e-9], [0.3], [0.9], [0.999]])
    m = np.array([0, 0.01, 0.2, 3])
    np.testing.assert_allclose(u_from_f(f_from_u(u, m), m), u + 0 * m, rtol=1e-12)
    assert f_from_u(np.array(1.0), m).tolist() == [np.inf] * 4


def test_a_logistic_gear():
    gear = GearCurve("logistic", middle_mm=400, width_mm=50)
    assert gear.selectivity(400) == 0.5
    assert gear.selectivity(np.array([350, 450])) == pytest.approx([0.05, 0.95])


def test_a_dome():
    gear = GearCurve("dome", middle_mm=400, width_mm=50)
    assert gear.selectivity(400) == 1
    assert gear.selectivity(np.array([350, 500])) == pytest.approx([0.6065307, 0.1353353])
    with np.errstate(over="raise"):
        assert GearCurve("dome", 400, 1e-200).selectivity(np.array(500.0)) == 0


def test_each_range_of_lengths_includes_only_its_lower_end():
    rule = replace(OPEN, min_length_mm=300, max_length_mm=700, protected_mm=(400, 500))
    assert rule.is_legal_length(np.array([300, 399.9, 500, 699.9])).all()
    assert not rule.is_legal_length(np.array([299.9, 400, 499.9, 700])).any()


def test_with_no_limits_every_length_is_legal():
    assert OPEN.is_legal_length(np.array([0, 5000])).all()


def test_each_case_may_have_its_own_limit():
    rule = replace(OPEN, min_length_mm=np.array([300, 500]))
    assert rule.is_legal_length(400).tolist() == [True, False]


def test_what_becomes_of_a_caught_fish():
    rule = replace(OPEN, legal_released=0.2, illegal_kept=0.1, release_mortality=0.5)
    fate = rule.outcomes(LEGAL_AND_NOT)
    assert fate.kept == pytest.approx([0.8, 0.1])
    assert fate.stripped == 0
    assert fate.lost == pytest.approx([0.1, 0.45])
    assert fate.hindered == pytest.approx([0.9, 0.55])


def test_only_legal_fish_are_stripped_and_every_stripped_one_is_hindered():
    rule = replace(OPEN, legal_released=0.2, illegal_kept=0.1, release_mortality=0.5)
    fate = replace(rule, strips_roe=True, nonlethal_survival=0.75).outcomes(LEGAL_AND_NOT)
    assert fate.kept == pytest.approx([0, 0.1])
    assert fate.stripped == pytest.approx([0.8, 0])
    assert fate.lost == pytest.approx([0.1 + 0.2, 0.45])
    assert fate.hindered == pytest.approx(fate.kept + fate.lost + 0.75 * fate.stripped)


def test_a_rule_is_closed_only_if_every_rate_is_0():
    assert CLOSED.is_closed
    assert not OPEN.is_closed
    one_age_fished = RateZone(FishingRate("f", (0, 0, 0.1)))
    assert not Rule(zones=(*CLOSED.zones, one_age_fished)).is_closed


def test_a_harvest_beside_spawning_is_instant():
    assert not OPEN.is_instant
    assert replace(OPEN, timing="before_spawning").is_instant
    assert replace(OPEN, timing="after_spawning").is_instant


def test_the_rule_in_each_year():
    later = replace(OPEN, min_length_mm=500)
    fishery = Fishery("harvest", changes=((1, OPEN), (5, later)))
    assert [fishery.rule_in(year) for year in (0, 1, 4, 5, 99)] == [
        CLOSED,
        OPEN,
        OPEN,
        later,
        later,
    ]
    assert fishery.last_rule is later
