"""Maturity and eggs, against values worked out by hand."""

import numpy as np
import pytest

from ibm.model import MAX_AGE
from ibm.model.growth import WeightCurve
from ibm.model.reproduction import (
    NEVER_MATURE,
    NO_EGGS,
    EggCurve,
    LogisticByAge,
    LogisticByLength,
    MatureAtLength,
    MatureByAge,
)

CUBE = WeightCurve(log10_a=-5, b=3)  # 10 g at 100 mm, and 80 g at 200 mm


def test_the_ramp_by_age():
    ages = np.array([4, 5, 6, 7, 8, 9])
    assert MatureByAge(5, 8).mature_share(ages, 0).tolist() == [0, 0.25, 0.5, 0.75, 1, 1]
    assert MatureByAge(7, 7).mature_share(ages, 0).tolist() == [0, 0, 0, 1, 1, 1]


def test_the_knife_edge_includes_its_length():
    assert MatureAtLength(500).mature_share(3, np.array([499.9, 500, 700])).tolist() == [0, 1, 1]


def test_the_logistic_by_length():
    shares = LogisticByLength(500, 550).mature_share(3, np.array([450, 500, 550, 600]))
    assert shares == pytest.approx([0.05, 0.5, 0.95, 361 / 362])


def test_the_logistic_by_age():
    shares = LogisticByAge(6, 8).mature_share(np.array([4, 6, 8, 10]), 0)
    assert shares == pytest.approx([0.05, 0.5, 0.95, 361 / 362])


def test_a_very_steep_logistic_does_not_overflow():
    with np.errstate(over="raise"):
        shares = LogisticByLength(500, 500.001).mature_share(3, np.array([0, 1000]))
    assert shares == pytest.approx([0, 1])


@pytest.mark.parametrize(
    "curve",
    [MatureByAge(0, 0), MatureAtLength(10), LogisticByLength(10, 20), LogisticByAge(-9, -8)],
)
def test_no_fish_is_mature_at_age_0(curve):
    assert curve.mature_share(0, 300) == 0
    assert curve.mature_share(1, 300) == pytest.approx(1)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        (EggCurve("power", a=0.5, b=2), [5000, 20_000]),
        (EggCurve("linear", a=-1500, b=10), [0, 500]),
        (EggCurve("weight", a=-200, b=10), [0, 600]),
        (EggCurve("age", eggs=(7, 8, 9)), [8, 9]),
        (EggCurve("age", eggs=(7, 8, 9), first_age=1), [7, 9]),
    ],
)
def test_eggs(curve, expected):
    assert curve.eggs_at(np.array([1, 9]), np.array([100, 200]), CUBE) == pytest.approx(expected)
    assert curve.eggs_at(9, 200, CUBE) == pytest.approx(expected[1])


@pytest.mark.parametrize(
    ("curve", "length_mm"),
    [
        (EggCurve("linear", a=-1500, b=10), 150),
        (EggCurve("weight", a=-800, b=10), 200),
        (EggCurve("linear", a=1500, b=10), 0),
        (EggCurve("linear", a=1500, b=0), 0),
        (EggCurve("power", a=0.5, b=2), 0),
    ],
)
def test_the_length_of_the_first_egg(curve, length_mm):
    assert curve.length_of_first_egg(CUBE) == pytest.approx(length_mm)


def test_the_stand_ins_never_breed():
    assert NEVER_MATURE.mature_share(MAX_AGE, 1000) == 0
    assert NO_EGGS.eggs_at(10, 1000, CUBE) == 0
