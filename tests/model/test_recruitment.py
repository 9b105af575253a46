"""The stock-recruit curves and their equilibria, against values worked out by hand."""

import numpy as np
import pytest

from ibm.model.recruitment import RecruitCurve

UNFISHED = 50.0  # eggs per recruit, so that 1,000 recruits lay 50,000
BEVERTON_HOLT = RecruitCurve("beverton_holt", r0=1000, steepness=0.6)
RICKER = RecruitCurve("ricker", r0=1000, steepness=0.6)
PROPORTIONAL = RecruitCurve("proportional", r0=1000, egg_survival=0.04)
CONSTANT = RecruitCurve("constant", r0=1000)
SERIES = RecruitCurve("series", r0=1000, recruits=(10, 20, 60))


@pytest.mark.parametrize(
    ("curve", "eggs", "recruits"),
    [
        (BEVERTON_HOLT, 50_000, 1000),
        (BEVERTON_HOLT, 10_000, 600),  # what steepness means
        (BEVERTON_HOLT, 25_000, 6000 / 7),
        (BEVERTON_HOLT, 0, 0),
        (RICKER, 50_000, 1000),
        (RICKER, 10_000, 600),
        (RICKER, 90_000, 600),  # too many eggs: 1.8 / 3
        (RICKER, 0, 0),
        (PROPORTIONAL, 10_000, 400),
        (CONSTANT, 0, 1000),
        (SERIES, 0, 20),
    ],
)
def test_the_recruits_in_year_2(curve, eggs, recruits):
    assert curve.recruits_in(2, eggs, UNFISHED) == pytest.approx(recruits)


@pytest.mark.parametrize("curve", [BEVERTON_HOLT, RICKER])
def test_an_equilibrium_replaces_itself(curve):
    eggs_per_recruit = UNFISHED * np.array([1, 0.7, 1 / 3, 0.27])
    recruits = curve.equilibrium_recruits(eggs_per_recruit, UNFISHED)
    assert recruits[[0, 2]] == pytest.approx([1000, 600])
    assert recruits.min() > 0
    next_year = [curve.recruits_in(1, eggs, UNFISHED) for eggs in recruits * eggs_per_recruit]
    assert next_year == pytest.approx(recruits)


@pytest.mark.parametrize(("curve", "spr"), [(BEVERTON_HOLT, 1 / 6), (RICKER, 0.2532786)])
def test_a_stock_dies_out_just_under_its_replacement_spr(curve, spr):
    assert curve.replacement_spr(UNFISHED) == pytest.approx(spr)
    assert curve.equilibrium_recruits(UNFISHED * spr * 0.999, UNFISHED) == 0
    assert curve.equilibrium_recruits(UNFISHED * spr * 1.001, UNFISHED) > 0


def test_no_eggs_give_no_recruits_even_at_a_steepness_of_1():
    flat = RecruitCurve("beverton_holt", r0=1000, steepness=1)
    assert flat.equilibrium_recruits(np.array([0, 0.01]), UNFISHED) == pytest.approx([0, 1000])
    assert flat.equilibrium_recruits(0.0, 0.0) == 0


def test_a_proportional_stock_dies_out_or_has_no_bound():
    assert PROPORTIONAL.replacement_spr(UNFISHED) == pytest.approx(0.5)
    recruits = PROPORTIONAL.equilibrium_recruits(np.array([24, 26]), UNFISHED)
    np.testing.assert_array_equal(recruits, [0, np.nan])


@pytest.mark.parametrize(("curve", "recruits"), [(CONSTANT, 1000), (SERIES, 30)])
def test_recruits_that_need_no_eggs(curve, recruits):
    assert curve.equilibrium_recruits(0.0, UNFISHED) == recruits
    assert np.isnan(curve.replacement_spr(UNFISHED))


def test_what_each_model_depends_on():
    curves = [BEVERTON_HOLT, RICKER, PROPORTIONAL, CONSTANT, SERIES]
    assert [curve.needs_eggs for curve in curves] == [True, True, True, False, False]
    assert [curve.depends_on_density for curve in curves] == [True, True, False, False, False]


def test_relative_eggs():
    assert CONSTANT.relative_eggs(10_000, UNFISHED) == pytest.approx(0.2)
    assert np.isnan(CONSTANT.relative_eggs(0, 0))


def test_luck_needs_a_sigma_or_strong_years_that_are_stronger():
    curve = RecruitCurve(
        "constant",
        r0=1000,
        sigma=np.array([0, 0.5, 0, 0, 0]),
        strong_year_chance=np.array([0, 0, 0.1, 0.1, 0]),
        strong_year_multiplier=np.array([1, 1, 5, 1, 5]),
    )
    assert curve.is_noisy.tolist() == [False, True, True, False, False]
