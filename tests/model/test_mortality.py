"""M by age and by length, against values worked out by hand."""

import math

import numpy as np
import pytest

from ibm.model.growth import UNKNOWN_GROWTH, GrowthCurve
from ibm.model.mortality import NaturalMortality

# It is 400 mm long at age 1.5 and 600 mm at 2.5, and has no length at 0.5.
GROWTH = GrowthCurve(linf_mm=800, k=math.log(2), t0=0.5)


def test_one_rate_needs_no_growth():
    mortality = NaturalMortality(0.2)
    assert not mortality.depends_on_length
    assert mortality.rate_at(7, UNKNOWN_GROWTH) == 0.2


@pytest.mark.parametrize(
    ("first_age", "expected"), [(0, [0.9, 0.5, 0.5, 0.2, 0.2]), (1, [0.9, 0.9, 0.9, 0.5, 0.2])]
)
def test_a_list_starts_at_its_first_age_and_its_last_rate_holds(first_age, expected):
    mortality = NaturalMortality((0.9, 0.5, 0.2), first_age=first_age)
    assert mortality.rate_at(np.array([0, 1, 1.99, 2, 30]), GROWTH).tolist() == expected
    assert mortality.reference_rate_at(2) == expected[3]


def test_m_by_length_takes_the_length_in_the_middle_of_the_year():
    lorenzen = NaturalMortality(0.3, reference_length_mm=600, length_power=-1)
    assert lorenzen.depends_on_length
    assert lorenzen.rate_at(1, GROWTH) == pytest.approx(0.45)
    assert lorenzen.rate_at(np.array([1, 2]), GROWTH) == pytest.approx([0.45, 0.3])
    assert lorenzen.reference_rate_at(1) == 0.3


def test_a_fish_of_no_length_dies_as_one_of_10_mm():
    lorenzen = NaturalMortality(0.3, reference_length_mm=600, length_power=-1)
    assert lorenzen.rate_at(0, GROWTH) == pytest.approx(18)


def test_age_and_length_multiply():
    mortality = NaturalMortality((0.4, 0.1), reference_length_mm=1200, length_power=-2, first_age=1)
    assert mortality.rate_at(np.array([1, 2]), GROWTH) == pytest.approx([3.6, 0.4])


def test_cases_with_and_without_a_power_lie_side_by_side():
    mortality = NaturalMortality(0.3, reference_length_mm=600, length_power=np.array([0, -1]))
    m = mortality.rate_at(np.array([[1], [2]]), GROWTH)
    np.testing.assert_allclose(m, [[0.3, 0.45], [0.3, 0.3]])
