"""The trends in a run's last years, and when they mean that it has not settled."""

import numpy as np
import pytest

import ibm
from ibm.advice.findings import Findings
from ibm.advice.replicates import Trends, count_replicates, is_steady


def test_a_trend_is_the_last_quarter_over_the_quarter_before(run, fault):
    settings = {"recruitment.r0": 500, "harvest.control.quota_fish": 100, "run.years": 20}
    results = run(fault("quota_passes"), settings, replicates=3)
    findings = Findings(results.scenario, results)
    trends = count_replicates(results, findings.standard, findings.run_years).trends
    last = results.annual.query("year > 15")
    before = results.annual.query("10 < year <= 15")
    assert trends.cf == pytest.approx([last["cf"].mean() / before["cf"].mean()])
    eggs_trend = last["relative_eggs"].mean() / before["relative_eggs"].mean()
    assert trends.relative_eggs == pytest.approx([eggs_trend])


@pytest.mark.parametrize(
    ("eggs_trend", "rate_trend", "has_settled"),
    [
        (1.0, 1.0, True),
        (0.97, 1.05, True),
        (1.0, 0.5, True),  # a falling rate is no danger
        (1.0, 1.2, False),  # the quota is ever harder to take, though the eggs do not show it yet
        (0.9, 1.0, False),
        (1.1, 1.0, False),
    ],
)
def test_a_control_rule_has_not_settled_while_its_rate_rises_or_its_eggs_move(
    fault, eggs_trend, rate_trend, has_settled
):
    populations = Findings(ibm.load(fault("quota_passes"))).populations
    trends = Trends(np.array([eggs_trend]), np.array([rate_trend]), np.array([np.nan]))
    assert is_steady(trends, populations).tolist() == [has_settled]
