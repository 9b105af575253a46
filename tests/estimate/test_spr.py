"""The corrected fit's SPR is the theory's, for the scenario that the fit writes."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ibm
from ibm.estimate.corrected import spr

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

SLOT = (620, 760)
RELEASES = {"harvest.release_mortality": 0.3, "harvest.gear_min_length_mm": 400}
M_BY_AGE = [0.1] * 6 + [0.3] * 2 + [0.1] * 92
ROUNDING = 1e-4  # the file keeps four decimals of the CV of K


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit_mm", "settings"),
    [
        (0, {"stock.recruit_age": 0}),
        (0, {"stock.recruit_age": 1}),
        (660, {"stock.recruit_age": 1, "harvest.release_mortality": 0.2}),
        (660, {"mortality.m": False, "mortality.cm": 0.1, "stock.max_age": 15}),
        (SLOT, {"stock.max_age": 100, "mortality.m": [0.1, *M_BY_AGE]}),
        (SLOT, {"stock.max_age": 100, "stock.recruit_age": 1, "mortality.m": M_BY_AGE}),
        (SLOT, {"maturity.female_l50_mm": 560, "maturity.female_l95_mm": 640, **RELEASES}),
        (SLOT, {"maturity.female_a50": 6, "maturity.female_a95": 9, "harvest.legal_released": 0.5}),
        (SLOT, {"maturity.female_length_mm": 600, "mortality.reference_length_mm": 600}),
        (
            SLOT,
            {
                "maturity": {"female_age": 7, "female_full_age": 10},
                "fecundity": {"model": "linear", "a": -500, "b": 1},
            },
        ),
        (SLOT, {"harvest.illegal_kept": 0.2, "fecundity": {"model": "power", "a": 1e-6, "b": 3.8}}),
        (
            660,
            {
                "stock.max_age": 12,
                "fecundity": {"model": "age", "a": False, "b": False, "eggs": list(range(13))},
            },
        ),
    ],
)
def test_it_is_that_of_the_written_scenario(survivors, limit_mm, settings):
    settings = {"mortality.m": 0.1, "uncertainty": False} | settings
    result = ibm.fit(survivors(100, k_cv=0.1), limit_mm=limit_mm, sex="none", settings=settings)
    theory = ibm.equilibrium(ibm.load(tomllib.loads(result.scenario_text())))
    assert result.corrected.spr < 0.8
    assert result.corrected.spr == approx(theory["spr_no_max_age"].item(), abs=ROUNDING)


@pytest.fixture(scope="module")
def fit_with_all_drawn(survivors):
    """M and maturity are both assumed, so both vary from draw to draw."""
    return ibm.fit(survivors(100, k_cv=0.15, f=0.6), limit_mm=660, sex="none")


@pytest.mark.slow
def test_the_interval_is_that_of_all_the_written_draws(fit_with_all_drawn):
    fit = fit_with_all_drawn.corrected
    stocks = spr.drawn_stocks(fit.setup, fit.fitted.draws, spr.maturity_shifts(fit.setup.values))
    every_spr = spr.spr_of_each(stocks)
    ends = np.quantile(every_spr, [0.025, 0.975], method="weibull")
    assert [fit.spr_low, fit.spr_high] == approx(ends, abs=ROUNDING)

    scenario = tomllib.loads(fit_with_all_drawn.scenario_text())
    joint = scenario.pop("uncertainty")["joint"]
    assert {"mortality.cm", "maturity.female_length_mm"} <= set(joint["keys"])
    for draw, row in enumerate(joint["rows"][:3]):
        theory = ibm.equilibrium(scenario, dict(zip(joint["keys"], row, strict=True)))
        assert every_spr[draw] == approx(theory["spr"].item(), abs=5e-4)  # rows keep four figures


@pytest.mark.parametrize("rough", ["noisy", "unknown"])
def test_the_interval_survives_a_poor_ranking(fit_with_all_drawn, monkeypatch, rough):
    """Here the theory's stand-in gives each draw its F, whose quantiles are known."""
    fit = fit_with_all_drawn.corrected
    f = np.linspace(0.1, 0.9, spr.DRAWS)
    draws = [replace(fit.fitted.best, f=value) for value in f]
    rough_f = f.copy()
    if rough == "noisy":  # draws that belong at the ends are ranked 8th and 13th from them
        rough_f[[0, 7, 1, 12]] = f[[7, 0, 12, 1]]
        rough_f[[-1, -8, -2, -13]] = f[[-8, -1, -13, -2]]
    else:
        rough_f[0] = np.nan
    monkeypatch.setattr(spr, "spr_of_each", lambda stocks: stocks.rules[0].zones[0].rate.value)
    monkeypatch.setattr(spr, "_rough_spr_of_each", lambda stocks: rough_f)
    ends = np.quantile(f, [0.025, 0.975], method="weibull")
    assert spr.spr_interval(fit.setup, draws) == approx(ends)


@pytest.mark.parametrize("mature_at_mm", [1150, 5000])  # L∞ is about 767
def test_a_stock_that_never_matures_has_no_spr(survivors, mature_at_mm):
    settings = {"mortality.m": 0.1, "maturity.female_length_mm": mature_at_mm}
    result = ibm.fit(survivors(100), limit_mm=660, sex="none", settings=settings)
    assert result.corrected is None
    assert "No female would ever lay eggs" in result.reasons["corrected"]


@pytest.mark.parametrize(("gear_min_mm", "is_cautioned"), [(0, True), (100, False)])
def test_fishing_before_the_fish_have_any_length_is_cautioned(survivors, gear_min_mm, is_cautioned):
    fish = survivors(200, legal=(0, np.inf))
    settings = {"mortality.m": 0.1, "harvest.gear_min_length_mm": gear_min_mm}
    result = ibm.fit(fish.assign(age=fish["age"] + 2), limit_mm=0, sex="none", settings=settings)
    assert result.corrected.t0 > 1
    assert ("harvest.gear_min_length_mm" in [note.key for note in result.notes]) == is_cautioned
