"""Length and weight, against values worked out by hand."""

import math

import numpy as np
import pytest

from ibm.model.growth import UNKNOWN_GROWTH, UNKNOWN_WEIGHT, GrowthCurve, WeightCurve, lognormal_sd

# From age 1, it closes half of the gap to 800 mm in each year.
HALVING = GrowthCurve(linf_mm=800, k=math.log(2), t0=1)
CUBE = WeightCurve(log10_a=-5, b=3)


def test_length_at_age():
    assert HALVING.length_at(3) == pytest.approx(600)
    assert HALVING.share_grown(3) == pytest.approx(0.75)
    assert HALVING.length_at(np.array([2, 3, 4, np.inf])) == pytest.approx([400, 600, 700, 800])


def test_a_fish_has_no_length_until_t0():
    assert HALVING.length_at(np.array([0, 0.5, 1])).tolist() == [0, 0, 0]


def test_age_at_length_is_the_inverse():
    assert HALVING.age_at_length(700) == pytest.approx(4)
    ages = np.array([1.01, 2.5, 12])
    assert HALVING.age_at_length(HALVING.length_at(ages)) == pytest.approx(ages)


def test_a_length_that_is_always_or_never_reached():
    ages = HALVING.age_at_length(np.array([0, 800, 900, np.inf]))
    assert ages.tolist() == [-np.inf, np.inf, np.inf, np.inf]


def test_a_curve_of_arrays_gives_a_row_for_each_age_and_a_column_for_each_fish():
    two_fish = GrowthCurve(linf_mm=np.array([800, 900]), k=np.log([2, 3]), t0=0)
    lengths_mm = two_fish.length_at(np.array([[1], [2]]))
    np.testing.assert_allclose(lengths_mm, [[400, 600], [600, 800]])
    np.testing.assert_allclose(two_fish.age_at_length(600), [2, 1])


@pytest.mark.parametrize(
    ("linf_cv", "k_cv", "varies"),
    [(0, 0, False), (0.1, 0, True), (0, 0.1, True), (np.array([0, 0.1]), 0, True)],
)
def test_growth_varies_if_either_parameter_does_in_any_case(linf_cv, k_cv, varies):
    assert GrowthCurve(800, 0.2, 0, linf_cv, k_cv).varies is varies


def test_weight_and_its_inverse():
    assert CUBE.weight_at(100) == pytest.approx(10)
    assert CUBE.weight_at(np.array([0, 200, 1000])) == pytest.approx([0, 80, 10_000])
    assert CUBE.length_at_weight(np.array([0, 80, 10_000])) == pytest.approx([0, 200, 1000])


def test_what_is_computed_from_a_stand_in_is_not_a_number():
    assert np.isnan(UNKNOWN_GROWTH.length_at(5))
    assert np.isnan(UNKNOWN_WEIGHT.weight_at(500))


def test_the_sd_of_the_log_of_a_lognormal():
    assert lognormal_sd(0) == 0
    assert lognormal_sd(math.sqrt(math.e**4 - 1)) == pytest.approx(2)
