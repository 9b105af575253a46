"""A pass or a failure is claimed no more firmly than the evidence allows."""

import math
from dataclasses import replace

import pytest

from ibm.advice import reasons
from ibm.advice.evidence import DrawCounts, RunEvidence, TheoryEvidence
from ibm.advice.judging import judge, share_verdict
from ibm.advice.reasons import PlainReason, StockFate
from ibm.model.standard import Standard
from ibm.theory.omissions import CONTROL, EVOLUTION, RECRUITMENT_NOISE, Effect

STANDARD = Standard(spr=0.4, eggs=0.2)
SOUND = TheoryEvidence(0.6, 0.45)
FULL_RATE_KILLS = TheoryEvidence(0.1, 0.0, dies_out=True, omitted=(CONTROL,))
NAN = math.nan


def by_chance(spr=0.6, low=None, high=None, **more):
    low = spr - 0.01 if low is None else low
    high = spr + 0.01 if high is None else high
    return RunEvidence(100, 100, spr, low, high, **more)


def counted(passing, count=100, **more):
    return RunEvidence(count, passing, 0.6, 0.59, 0.61, differ_beyond_chance=True, **more)


def drawn(passing, **more):
    return TheoryEvidence(0.5, 0.4, draws=DrawCounts(100, passing, **more))


@pytest.mark.parametrize(
    ("theory", "verdict"),
    [
        (TheoryEvidence(0.4, 0.3), "passes"),
        (TheoryEvidence(0.3997, 0.3), "fails"),
        (TheoryEvidence(0.6), "passes"),
        (TheoryEvidence(0.6, 0.0, dies_out=True), "fails"),
        (TheoryEvidence(0.6, 0.049), "fails"),
        (TheoryEvidence(0.6, 0.051), "passes_but_depleted"),
        (TheoryEvidence(0.6, 0.199), "passes_but_depleted"),
        (TheoryEvidence(0.6, 0.2), "passes"),
        (TheoryEvidence(NAN), "not_judged"),
        (TheoryEvidence(NAN, dies_out=True), "fails"),
        (TheoryEvidence(0.9, 0.9, omitted=(CONTROL,)), "not_judged"),
        (FULL_RATE_KILLS, "not_judged"),
        (TheoryEvidence(0.6, 0.4, omitted=(EVOLUTION,)), "likely_passes"),
        (TheoryEvidence(0.3, 0.2, omitted=(EVOLUTION,)), "likely_fails"),
        (TheoryEvidence(0.6, 0.0, dies_out=True, omitted=(EVOLUTION,)), "fails"),
        (drawn(90), "passes"),
        (drawn(89), "likely_passes"),
        (drawn(60), "likely_passes"),
        (drawn(59), "uncertain"),
        (drawn(50, collapsed=30), "uncertain"),
        (drawn(41), "uncertain"),
        (drawn(40), "likely_fails"),
        (drawn(11), "likely_fails"),
        (drawn(10), "fails"),
        (drawn(100, depleted=10), "passes"),
        (drawn(100, depleted=11), "passes_but_depleted"),
        (TheoryEvidence(0.5, 0.0, dies_out=True, draws=DrawCounts(100, 45)), "fails"),
    ],
)
def test_by_theory_alone(theory, verdict):
    assert judge(STANDARD, theory).verdict == verdict


@pytest.mark.parametrize(
    ("theory", "run", "verdict"),
    [
        (SOUND, by_chance(), "passes"),
        (SOUND, by_chance(low=NAN, high=NAN), "passes"),
        (SOUND, by_chance(low=0.3, high=0.9), "likely_passes"),
        (SOUND, by_chance(0.3), "uncertain"),
        (SOUND, by_chance(0.3, high=0.5, settled=False), "uncertain"),
        (SOUND, by_chance(NAN), "uncertain"),
        (TheoryEvidence(0.405, 0.3), by_chance(0.405), "uncertain"),
        (TheoryEvidence(0.399, 0.3), by_chance(0.42), "fails"),
        (TheoryEvidence(0.3, 0.1), by_chance(0.9, settled=False), "fails"),
        (TheoryEvidence(0.6, 0.0, dies_out=True), by_chance(), "fails"),
        (TheoryEvidence(0.6, 0.1), by_chance(settled=False), "passes_but_depleted"),
        (SOUND, by_chance(depleted_years=0.1), "passes"),
        (SOUND, by_chance(depleted_years=0.11), "passes_but_depleted"),
        (SOUND, by_chance(collapsed=8), "likely_passes"),
        (SOUND, by_chance(collapsed=50), "uncertain"),
        (SOUND, by_chance(collapsed=100), "likely_fails"),
        (SOUND, RunEvidence(0, 0, NAN), "not_judged"),
        (TheoryEvidence(NAN), by_chance(NAN), "not_judged"),
    ],
)
def test_replicates_that_differ_only_by_chance(theory, run, verdict):
    assert judge(STANDARD, theory, run).verdict == verdict


@pytest.mark.parametrize(
    ("theory", "run", "verdict"),
    [
        (FULL_RATE_KILLS, counted(100), "passes"),
        (FULL_RATE_KILLS, counted(75), "likely_passes"),
        (FULL_RATE_KILLS, counted(100, depleted_years=0.3), "passes_but_depleted"),
        (FULL_RATE_KILLS, counted(0), "fails"),
        (FULL_RATE_KILLS, counted(100, settled=False), "uncertain"),
        (FULL_RATE_KILLS, counted(0, settled=False), "likely_fails"),
        (TheoryEvidence(0.6, 0.45, omitted=(CONTROL,)), counted(100, settled=False), "passes"),
        (TheoryEvidence(0.6, 0.1, omitted=(CONTROL,)), counted(100, settled=False), "uncertain"),
        (TheoryEvidence(0.6, 0.45, omitted=(EVOLUTION,)), counted(100), "passes"),
        (TheoryEvidence(0.6, 0.45, omitted=(EVOLUTION,)), counted(100, settled=False), "uncertain"),
        (TheoryEvidence(0.3, 0.25, omitted=(EVOLUTION,)), counted(100), "uncertain"),
        (TheoryEvidence(0.6, 0.0, dies_out=True, omitted=(EVOLUTION,)), counted(100), "fails"),
        (replace(FULL_RATE_KILLS, quota_too_high=True), counted(100), "fails"),
        (replace(SOUND, omitted=(CONTROL,), quota_too_high=True), counted(100), "passes"),
        (replace(drawn(0), omitted=(CONTROL,), quota_too_high=True), counted(100), "uncertain"),
        (drawn(100), counted(100), "passes"),
        (drawn(93), counted(9300, 10_000), "passes"),
        (drawn(100), counted(80), "likely_passes"),
        (drawn(80), counted(100), "likely_passes"),
        (drawn(50), counted(100, settled=False), "uncertain"),
        (drawn(0), counted(100, settled=False), "fails"),
        (drawn(100), counted(0, settled=False), "uncertain"),
        (drawn(100), counted(0), "likely_fails"),
        (drawn(100, depleted=40), counted(100, settled=False), "passes_but_depleted"),
    ],
)
def test_replicates_that_differ_in_more(theory, run, verdict):
    assert judge(STANDARD, theory, run).verdict == verdict


def test_the_chance_is_the_share_that_decided():
    assert judge(STANDARD, drawn(100), counted(80)).chance == 0.8
    assert judge(STANDARD, drawn(50), counted(100, settled=False)).chance == 0.5
    assert judge(STANDARD, drawn(0), counted(100, settled=False)).chance == 0
    assert judge(STANDARD, SOUND, by_chance()).chance == 1
    assert judge(STANDARD, SOUND, by_chance(collapsed=8)).chance == 0.92


@pytest.mark.parametrize(
    ("passing", "count", "verdict"),
    [
        (35, 35, "passes"),
        (34, 34, "likely_passes"),
        (6, 6, "likely_passes"),
        (5, 5, "uncertain"),
        (70, 100, "likely_passes"),  # Wilson's interval starts at 60.4%
        (69, 100, "uncertain"),
        (31, 100, "uncertain"),
        (30, 100, "likely_fails"),
        (0, 34, "likely_fails"),
        (0, 35, "fails"),
    ],
)
def test_a_runs_share_is_judged_at_the_low_end_of_its_interval(passing, count, verdict):
    assert share_verdict(STANDARD, passing, count) == verdict


def test_the_reasons_hold_the_figures_that_decided():
    assert judge(STANDARD, TheoryEvidence(0.6, 0.049)).reasons == (
        reasons.AtEquilibrium(0.6, 0.049, StockFate.COLLAPSES),
    )
    too_high = replace(FULL_RATE_KILLS, quota_too_high=True)
    assert judge(STANDARD, too_high, counted(90, collapsed=3)).reasons == (
        reasons.ReplicatesThatPass(count=100, passing=90, collapsed=3),
        PlainReason.QUOTA_TOO_HIGH,
        reasons.AtEquilibrium(0.1, 0.0, StockFate.DIES_OUT),
    )


@pytest.mark.parametrize(
    ("effect", "by_theory", "by_unsettled_run"),
    [
        (Effect.EXACT, "passes", "passes"),
        (Effect.APPROXIMATE, "likely_passes", "uncertain"),
        (Effect.NO_THEORY, "not_judged", "passes"),
    ],
)
def test_a_new_omission_is_judged_by_its_effect(effect, by_theory, by_unsettled_run):
    stocking = replace(RECRUITMENT_NOISE, key="stocking", what="stocking", effect=effect)
    theory = replace(SOUND, omitted=(stocking,))
    assert judge(STANDARD, theory).verdict == by_theory
    assert judge(STANDARD, theory, counted(100, settled=False)).verdict == by_unsettled_run
