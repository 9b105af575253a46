"""A pass or a failure is claimed no more firmly than the evidence allows."""

import math
from dataclasses import replace

import pytest

from ibm.advice.judging import Draws, Futures, LongRun, Standard, judge, share_verdict

STANDARD = Standard(spr=0.4, eggs=0.2)
SOUND = LongRun(0.6, 0.45)
FULL_RATE_KILLS = LongRun(0.1, 0.0, dies_out=True, controlled=True)
NAN = math.nan


def by_chance(spr=0.6, low=None, high=None, **more):
    low, high = spr - 0.01 if low is None else low, spr + 0.01 if high is None else high
    return Futures(100, 100, spr, low, high, **more)


def counted(passing, count=100, **more):
    return Futures(count, passing, 0.6, 0.59, 0.61, differ_beyond_chance=True, **more)


def drawn(passing, **more):
    return LongRun(0.5, 0.4, draws=Draws(100, passing, **more))


@pytest.mark.parametrize(
    ("long_run", "verdict", "reason"),
    [
        (LongRun(0.4, 0.3), "passes", "40.0%, which meets the 40%"),
        (LongRun(0.3997, 0.3), "fails", "39.97%, which is under the 40%"),
        (LongRun(0.6), "passes", "60.0%"),
        (LongRun(0.6, 0.0, dies_out=True), "fails", "but the stock dies out"),
        (LongRun(0.6, 0.049), "fails", "4.9% of unfished: it collapses"),
        (LongRun(0.6, 0.051), "passes_but_depleted", "5.1% of unfished"),
        (LongRun(0.6, 0.199), "passes_but_depleted", "19.9% of unfished"),
        (LongRun(0.6, 0.2), "passes", "60.0%"),
        (LongRun(NAN), "not_judged", "[maturity]"),
        (LongRun(NAN, dies_out=True), "fails", "dies out"),
        (LongRun(0.9, 0.9, controlled=True), "not_judged", "Only a run"),
        (FULL_RATE_KILLS, "not_judged", "full rate, SPR would be 10.0%"),
        (LongRun(0.6, 0.4, evolves=True), "likely_passes", "leaves out evolution"),
        (LongRun(0.3, 0.2, evolves=True), "likely_fails", "leaves out evolution"),
        (LongRun(0.6, 0.0, dies_out=True, evolves=True), "fails", "dies out"),
        (drawn(96), "passes", "96 of 100 draws"),
        (drawn(95), "likely_passes", "95 of 100 draws"),
        (drawn(50, collapsed=30), "uncertain", "collapses in 30"),
        (drawn(4), "fails", "4 of 100"),
        (drawn(100, depleted=10), "passes", "100 of 100"),
        (drawn(100, depleted=11), "passes_but_depleted", "under 20% of unfished in 11"),
        (LongRun(0.5, 0.0, dies_out=True, draws=Draws(100, 45)), "fails", "the stock dies out"),
    ],
)
def test_by_theory_alone(long_run, verdict, reason):
    judgement = judge(STANDARD, long_run)
    assert judgement.verdict == verdict
    assert reason in judgement.reason


@pytest.mark.parametrize(
    ("long_run", "futures", "verdict"),
    [
        (SOUND, by_chance(), "passes"),
        (SOUND, by_chance(low=NAN, high=NAN), "passes"),
        (SOUND, by_chance(low=0.3, high=0.9), "likely_passes"),
        (SOUND, by_chance(0.3), "uncertain"),
        (SOUND, by_chance(0.3, high=0.5, settled=False), "uncertain"),
        (SOUND, by_chance(NAN), "uncertain"),
        (LongRun(0.405, 0.3), by_chance(0.405), "uncertain"),
        (LongRun(0.399, 0.3), by_chance(0.42), "fails"),
        (LongRun(0.3, 0.1), by_chance(0.9, settled=False), "fails"),
        (LongRun(0.6, 0.0, dies_out=True), by_chance(), "fails"),
        (LongRun(0.6, 0.1), by_chance(settled=False), "passes_but_depleted"),
        (SOUND, by_chance(depleted_years=0.1), "passes"),
        (SOUND, by_chance(depleted_years=0.11), "passes_but_depleted"),
        (SOUND, by_chance(collapsed=8), "likely_passes"),
        (SOUND, by_chance(collapsed=50), "uncertain"),
        (SOUND, by_chance(collapsed=100), "likely_fails"),
        (SOUND, Futures(0, 0, NAN), "not_judged"),
        (LongRun(NAN), by_chance(NAN), "not_judged"),
    ],
)
def test_futures_that_differ_only_by_chance(long_run, futures, verdict):
    assert judge(STANDARD, long_run, futures).verdict == verdict


@pytest.mark.parametrize(
    ("long_run", "futures", "verdict"),
    [
        (FULL_RATE_KILLS, counted(100), "passes"),
        (FULL_RATE_KILLS, counted(75), "likely_passes"),
        (FULL_RATE_KILLS, counted(100, depleted_years=0.3), "passes_but_depleted"),
        (FULL_RATE_KILLS, counted(0), "fails"),
        (FULL_RATE_KILLS, counted(100, settled=False), "uncertain"),
        (FULL_RATE_KILLS, counted(0, settled=False), "likely_fails"),
        (LongRun(0.6, 0.45, controlled=True), counted(100, settled=False), "passes"),
        (LongRun(0.6, 0.1, controlled=True), counted(100, settled=False), "uncertain"),
        (LongRun(0.6, 0.45, evolves=True), counted(100), "passes"),
        (LongRun(0.6, 0.45, evolves=True), counted(100, settled=False), "uncertain"),
        (LongRun(0.3, 0.25, evolves=True), counted(100), "uncertain"),
        (LongRun(0.6, 0.0, dies_out=True, evolves=True), counted(100), "fails"),
        (replace(FULL_RATE_KILLS, quota_too_high=True), counted(100), "fails"),
        (replace(SOUND, controlled=True, quota_too_high=True), counted(100), "passes"),
        (replace(drawn(0), controlled=True, quota_too_high=True), counted(100), "uncertain"),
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
def test_futures_that_differ_in_more(long_run, futures, verdict):
    assert judge(STANDARD, long_run, futures).verdict == verdict


def test_the_chance_is_the_share_that_decided():
    assert judge(STANDARD, drawn(100), counted(80)).chance == 0.8
    assert judge(STANDARD, drawn(50), counted(100, settled=False)).chance == 0.5
    assert judge(STANDARD, drawn(0), counted(100, settled=False)).chance == 0
    assert judge(STANDARD, SOUND, by_chance()).chance is None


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
def test_a_share_is_judged_at_the_low_end_of_its_interval(passing, count, verdict):
    assert share_verdict(passing, count) == verdict
