"""The sentence that each reason for a verdict becomes."""

from dataclasses import replace

import pytest

from ibm.advice.evidence import DrawCounts, RunEvidence, TheoryEvidence
from ibm.advice.judging import judge
from ibm.report.brief.reasons import reasons_in_words
from ibm.theory.omissions import CONTROL, EVOLUTION
from tests.advice.test_judging import (
    FULL_RATE_KILLS,
    NAN,
    SOUND,
    STANDARD,
    by_chance,
    counted,
    drawn,
)


def reason(theory, run=None):
    return reasons_in_words(judge(STANDARD, theory, run), STANDARD)


@pytest.mark.parametrize(
    ("theory", "words"),
    [
        (TheoryEvidence(0.4, 0.3), "40.0%, against a threshold of 40%"),
        (TheoryEvidence(0.3997, 0.3), "39.97%, against a threshold of 40%"),
        (TheoryEvidence(0.6), "60.0%"),
        (TheoryEvidence(0.6, 0.0, dies_out=True), "the stock dies out"),
        (TheoryEvidence(0.6, 0.049), "collapse to 4.9%"),
        (TheoryEvidence(0.6, 0.051), "5.1% of unfished"),
        (TheoryEvidence(0.6, 0.199), "19.9% of unfished"),
        (TheoryEvidence(0.6, 0.2), "60.0%"),
        (TheoryEvidence(NAN), "[maturity]"),
        (TheoryEvidence(NAN, dies_out=True), "dies out"),
        (TheoryEvidence(0.9, 0.9, omitted=(CONTROL,)), "Only a run"),
        (FULL_RATE_KILLS, "full rate, SPR would be 10.0%"),
        (TheoryEvidence(0.6, 0.4, omitted=(EVOLUTION,)), "leaves out evolution"),
        (TheoryEvidence(0.3, 0.2, omitted=(EVOLUTION,)), "leaves out evolution"),
        (TheoryEvidence(0.6, 0.0, dies_out=True, omitted=(EVOLUTION,)), "dies out"),
        (drawn(90), "90 of 100 draws"),
        (drawn(89), "89 of 100 draws"),
        (drawn(50, collapsed=30), "collapses in 30"),
        (drawn(4), "4 of 100"),
        (drawn(100, depleted=10), "100 of 100"),
        (drawn(100, depleted=11), "under 20% of unfished in 11"),
        (TheoryEvidence(0.5, 0.0, dies_out=True, draws=DrawCounts(100, 45)), "the stock dies out"),
    ],
)
def test_theorys_reasons(theory, words):
    assert words in reason(theory)


@pytest.mark.parametrize(
    ("theory", "run", "words"),
    [
        (SOUND, RunEvidence(0, 0, NAN), "No replicate of this case is finished yet."),
        (SOUND, by_chance(NAN), "too few fish to give an SPR. In the long run it is 60.0%."),
        (SOUND, by_chance(0.5, settled=False), "50.0%, against a threshold of 40%. In the long"),
        (SOUND, by_chance(0.3), "In the long run it is 60.0%: too close"),
        (SOUND, by_chance(0.3, settled=False), "but the run has not settled. In the long run"),
        (SOUND, by_chance(low=0.3), "within the margin of error"),
        (SOUND, by_chance(collapsed=8), "The stock collapses in 8 of 100 replicates."),
        (SOUND, by_chance(depleted_years=0.3), "under 20% of unfished in 30% of years."),
        (SOUND, by_chance(depleted_years=0.3, settled=False), "they settle at 45%."),
        (TheoryEvidence(0.6, 0.1), by_chance(), "eggs are too often under 20% of unfished."),
        (
            TheoryEvidence(0.3, 0.2),
            by_chance(settled=False),
            "in the years averaged, SPR is 60",
        ),
        (FULL_RATE_KILLS, counted(90, collapsed=7), "The stock collapses in 7."),
        (FULL_RATE_KILLS, counted(100, settled=False), "so the long run may differ."),
        (replace(FULL_RATE_KILLS, quota_too_high=True), counted(100), "no rate yields this quota"),
        (
            TheoryEvidence(0.3, 0.25, omitted=(EVOLUTION,)),
            counted(100),
            "With no evolution: SPR is 30.0%",
        ),
    ],
)
def test_a_runs_reasons(theory, run, words):
    assert words in reason(theory, run)


@pytest.mark.parametrize("like", [CONTROL, EVOLUTION])
def test_a_new_omission_is_named_from_its_declaration(like):
    stocking = replace(like, key="stocking.number", everyday_name="stocking")
    assert "stocking" in reason(replace(SOUND, omitted=(stocking,))).pieces
