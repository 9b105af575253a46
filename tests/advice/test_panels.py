"""Which cases are compared with which."""

import pytest

from ibm.advice.cases import Cases
from ibm.advice.judging import Verdict
from ibm.advice.panels import RuleOutcome
from ibm.report.brief.brief import brief_of
from ibm.scenario import load


@pytest.mark.parametrize(
    ("own", "panels"),
    [
        ({"mortality.cm": 0.2}, 2),
        ({"mortality.cm": 0.1}, 1),  # the same as the file's
        ({"harvest.release_mortality": 0.2}, 2),
        ({"harvest.max_length_mm": 740}, 1),
        ({"output.spr_threshold": 0.2}, 2),
    ],
)
def test_a_named_case_with_facts_of_its_own_stands_apart(own, panels):
    cases = [{"name": "A"}, {"name": "B", **own}]
    brief = brief_of("umr_685mm", {"cases": cases})
    assert len(brief.comparison.outcomes) == panels
    assert brief.verdict_table["best"].sum() == 2 - panels


def test_a_pass_beyond_a_doubt_does_not_extend_the_passing_rates():
    verdicts = [Verdict.PASSES, Verdict.UNCERTAIN, Verdict.PASSES]
    rule = RuleOutcome([7, 8, 9], verdicts, takes_next_to_nothing=False)
    assert (rule.passing_rates, rule.passes_always) == (1, False)


def test_facts_that_would_read_the_same_are_still_apart():
    cases = [{"name": "A", "growth.linf_mm": 767.01}, {"name": "B", "growth.linf_mm": 767.02}]
    assert len(Cases(load("umr_685mm", {"cases": cases})).panels) == 2


def test_a_rule_is_the_same_rule_at_every_rate_and_under_all_facts():
    sweep = {"mortality.cm": [0.1, 0.2], "harvest.min_length_mm": [610, 685]}
    cases = Cases(load("umr_685mm", {"sweep": sweep | {"harvest.cf": [0.1, 0.3]}}))
    assert cases.first_with_same_rule.tolist() == [0, 0, 2, 2, 0, 0, 2, 2]
