"""A fitted stock in the app: what it assumes, and what typing a value does to that."""

import tomllib

import pytest

import ibm
from ibm.app.views import sheet
from ibm.report.fit.headline import overview
from tests.app.working import after, opened, taken
from tests.estimate.conftest import draw_survivors

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ibm.errors.InputWarning")]

ZEROS = {"harvest.release_mortality", "harvest.illegal_kept"}


def saved(work):
    return ibm.load(tomllib.loads(taken(work, "scenario.toml").decode()))


def test_typing_a_value_clears_its_mark(work, undrawn):
    settings = {"mortality.m": 0.1, "uncertainty": False}
    fit = ibm.fit(draw_survivors(200), sex="none", limit_mm=660, settings=settings)
    state = opened(work, "river.toml", fit.scenario_text())
    assert state.is_answered
    assert all(state.form.is_assumed(key) for key in ZEROS)

    state = after(work, {"harvest.release_mortality": "10"})
    assert not state.form.is_assumed("harvest.release_mortality")
    assert ZEROS.intersection(saved(work).assumed) == {"harvest.illegal_kept"}


def test_a_typed_value_reaches_the_fit_and_its_first_screen(work, undrawn):
    fish = draw_survivors(200).drop(columns="sex")
    opened(work, "fish.csv", fish.to_csv(index=False))
    state = after(work, {"sample.fished": "minimum", "sample.min": "660", "mortality.cm": "10"})
    assert set(saved(work).assumed) >= ZEROS
    assert "no illegal harvest" in str(sheet.fits(state))

    state = after(work, {"harvest.illegal_kept": "10", "harvest.gear_min_length_mm": "400"})
    settings = {"mortality.cm": 0.1, "harvest.illegal_kept": 0.1, "harvest.gear_min_length_mm": 400}
    screen = overview(ibm.fit(fish, limit_mm=660, settings=settings))
    shown = str(sheet.fits(state))
    for text in (screen.subtitle, screen.headline, *screen.sentences, screen.cautions[0]):
        assert text in shown
    assert "no illegal harvest" not in shown
    assert ZEROS.intersection(saved(work).assumed) == {"harvest.release_mortality"}
