"""A pass or a failure is claimed no more firmly than the numbers allow."""

import math

import pytest
from scipy.stats import binomtest

from ibm.report.numerals import percent
from ibm.report.verdicts import Evidence, exact_verdict, verdict

NAN = math.nan


@pytest.mark.parametrize(
    ("mean", "low", "high", "more", "words"),
    [
        (0.45, 0.44, 0.46, {}, "Passes"),
        (0.35, 0.34, 0.36, {}, "Fails"),
        (0.41, 0.39, 0.43, {}, "Too close to call"),
        (0.41, 0.405, 0.415, {"exact": 0.399}, "Too close to call"),
        (0.42, 0.39, 0.45, {"exact": 0.405}, "Too close to call"),
        (0.39, 0.36, 0.42, {"exact": 0.42}, "Too close to call"),
        (0.6, 0.3, 0.9, {"exact": 0.6}, "Likely passes"),
        (0.3, 0.1, 0.5, {"exact": 0.3}, "Likely fails"),
        (0.6, 0.3, 0.9, {}, "Too few futures"),
        (0.6, NAN, NAN, {}, "Too few futures"),
        (0.6, NAN, NAN, {"exact": 0.58}, "Passes"),
        (0.9, 0.89, 0.91, {"drift": -0.7}, "Too early to tell"),
        (0.3, 0.29, 0.31, {"drift": 0.7}, "Too early to tell"),
        (0.9, 0.89, 0.91, {"drift": NAN}, "Too early to tell"),
        (0.9, 0.89, 0.91, {"drift": -0.1}, "Passes"),
        (0.6, 0.59, 0.61, {"extinct": 0.01}, "Stock can die out"),
        (NAN, NAN, NAN, {"extinct": 1, "exact": 0.6}, "Stock dies out"),
        (NAN, NAN, NAN, {"extinct": 1, "exact": 0.1}, "Stock dies out"),
        (0.1, 0.09, 0.11, {"extinct": 0.5}, "Fails"),
        (NAN, NAN, NAN, {}, "No SPR"),
        (0.45, 0.44, 0.46, {"draws": 200, "passing": 110}, "Uncertain"),
        (0.45, 0.44, 0.46, {"draws": 200, "passing": 170}, "Likely passes"),
        (0.45, 0.44, 0.46, {"draws": 35, "passing": 35}, "Passes"),
        (0.45, 0.44, 0.46, {"draws": 34, "passing": 34}, "Likely passes"),
        (0.45, 0.44, 0.46, {"draws": 6, "passing": 6}, "Likely passes"),
        (0.45, 0.44, 0.46, {"draws": 5, "passing": 5}, "Too few futures"),
        (0.25, 0.24, 0.26, {"draws": 200, "passing": 2}, "Fails"),
        (0.9, 0.89, 0.91, {"draws": 200, "passing": 200, "drift": -0.3}, "Too early to tell"),
    ],
)
def test_verdicts(mean, low, high, more, words):
    assert verdict(Evidence(0.4, mean, low, high, **more)).words == words


def test_a_firm_pass_over_draws_follows_wilsons_interval():
    for passing in range(101):
        firm = binomtest(passing, 100).proportion_ci(method="wilson").low >= 0.9
        said = verdict(Evidence(0.4, 0.5, 0.5, 0.5, draws=100, passing=passing))
        assert (said.words == "Passes") == firm


def test_the_deterministic_verdict():
    assert exact_verdict(0.4, 0.4, False).words == "Passes"
    assert exact_verdict(0.3999, 0.4, False).words == "Fails"
    assert exact_verdict(0.6, 0.4, True).words == "Stock dies out"


def test_a_small_risk_is_not_shown_as_none():
    shares = (0, 0.0001, 0.004, 0.37, 0.997, 1)
    assert [*map(percent, shares)] == ["0%", "<0.1%", "0.4%", "37%", "99.7%", "100%"]
