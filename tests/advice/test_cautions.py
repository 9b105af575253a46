"""Which cautions are given, for which cases, and with what figures."""

import numpy as np
import pytest

import ibm
from ibm.advice import cautions
from ibm.advice.findings import Findings


def caution_of(kind, settings):
    every_caution = cautions.cautions_of(Findings(ibm.load("umr_685mm", settings)))
    (caution,) = (caution for caution in every_caution if isinstance(caution, kind))
    return caution


def test_a_stock_with_a_few_thousandths_of_its_eggs_is_no_stock_to_start_from():
    rates = {
        "harvest.min_length_mm": 610,
        "sweep": {"harvest.cf": {"from": 0.2, "to": 0.6, "step": 0.001}},
    }
    eggs_today = ibm.equilibrium("umr_685mm", rates)["relative_eggs"].to_numpy()
    next_to_none = (eggs_today > 0.001) & (eggs_today < 0.004)
    few = (eggs_today > 0.006) & (eggs_today < 0.02)
    assert next_to_none.any() and few.any()
    today = {"harvest.min_length_mm": 710, "today.min_length_mm": 610, "run.start": False}
    caution = caution_of(cautions.NoStockToday, rates | today)
    assert caution.cases[next_to_none].all()
    assert not caution.cases[few].any()
    assert caution.example_case == np.argmax(caution.cases)


def test_the_oldest_age_comes_with_the_spr_of_fish_that_live_on():
    caution = caution_of(cautions.OldestAgeDecides, {"sweep": {"harvest.cf": [0.05, 0.3]}})
    living_on = ibm.equilibrium("umr_685mm", {"stock.max_age": False})["spr"][0]
    assert caution.cases.tolist() == [False, True]
    assert caution.would_fail and caution.max_age[1] == 17
    assert caution.spr_living_on[1] == pytest.approx(living_on)


def test_a_case_does_not_assume_what_it_sets():
    cases = [{"name": "Guess"}, {"name": "Measured", "mortality.cm": 0.09}]
    settings = {"assumed": ["mortality.cm"], "harvest.min_length_mm": 610, "cases": cases}
    findings = Findings(ibm.load("umr_685mm", settings))
    guess, measured = (
        {point.nudge.key for point in findings.tipping_points(case)} for case in (0, 1)
    )
    assert "mortality.cm" in guess
    assert "mortality.cm" not in measured
