"""The fit that is corrected for fishing, on stocks that are fished here, step by step."""

import json
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import ibm
from analysis import corrected_fit
from ibm.estimate.corrected.likelihood import Conditions, Likelihood, Parameters, SampledFish
from ibm.estimate.corrected.survivors import Exposure, SurveyGear, Survivors
from ibm.estimate.methods.growth import Curve
from ibm.model.fishery import GearCurve
from ibm.report.fit.headline import overview
from ibm.sheets.messages import Caution

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

TRUTH = {"linf_mm": 767, "k": 0.219, "t0": -0.2, "linf_cv": 0.08, "f": 0.35}
KNOWN = {"mortality.m": 0.1, "maturity.female_age": 7}
RELEASES = {"harvest.release_mortality": 0.3, "harvest.gear_min_length_mm": 400}


def correct(fish, settings=None, **options):
    options = {"limit_mm": 660, "gear_min_mm": 120, "sex": "none"} | options
    return ibm.fit(fish, settings=KNOWN | (settings or {}), **options)


def errors_from(fit, **truth):
    """The farthest that any value lies from the truth, in its standard errors."""
    return max(abs(fit[key] - value) / fit[f"{key}_se"] for key, value in truth.items())


def noted(result, words):
    return any(words in note for note in result.estimates["notes"])


@pytest.fixture(scope="module")
def fish(survivors):
    return survivors(3000, sigma=0.5)


@pytest.fixture(scope="module")
def result(fish):
    return correct(fish)


def test_it_finds_the_growth_that_the_plain_curve_misses(result):
    found = result.estimates
    assert errors_from(found["growth"], linf_mm=767) > 10
    assert errors_from(found["corrected"], **TRUTH) < 3.5
    assert errors_from(found["corrected"]["cross_check"], **TRUTH) < 3.5
    assert found["corrected"]["f_se"] < found["corrected"]["cross_check"]["f_se"]
    assert not any(isinstance(note, Caution) for note in result.notes)
    assert json.loads(json.dumps(found, allow_nan=False))["corrected"]["max_length_mm"] is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stock", "settings", "options"),
    [
        ({"legal": (560, 680)}, {}, {"limit_mm": (560, 680)}),
        ({"k_cv": 0.15}, {}, {}),
        ({"net": (480, 560)}, {}, {"net_mm": (480, 560)}),
        ({"release_mortality": 0.3}, RELEASES, {}),
        ({"season": 0.9}, {}, {}),
    ],
)
def test_it_allows_for(survivors, stock, settings, options):
    fit = correct(survivors(2000, **stock), settings, **options).estimates["corrected"]
    assert errors_from(fit, **TRUTH) < 3.5
    assert fit["f_se"] < 0.06
    assert fit["k_cv"] == approx(stock.get("k_cv", 0), abs=3.5 * fit["k_cv_se"])


def test_ages_with_no_fish_do_not_sway_the_cross_check(survivors):
    fish = survivors(200, f=0.05)
    fish.loc[fish["age"].idxmax(), "age"] = 120
    check = correct(fish).corrected.cross_check
    assert check.f == approx(correct(fish[fish["age"] < 120]).corrected.cross_check.f, abs=0.03)


def test_it_allows_for_ageing_by_length_class(fish, by_length):
    subsample = by_length(fish, 8)
    assert errors_from(correct(subsample).estimates["corrected"], **TRUTH) < 3.5
    assert errors_from(correct(subsample.dropna()).estimates["corrected"], **TRUTH) > 3.5


def test_it_allows_for_a_plus_group(fish):
    found = correct(fish.assign(age=fish["age"].clip(upper=12)), plus_group=12).estimates
    assert errors_from(found["corrected"], **TRUTH) < 3.5
    assert list(found["natural_mortality"]["estimators"]) == ["jensen", "then_growth"]


@pytest.mark.slow
def test_it_gives_each_sex_its_curve_where_they_differ(survivors, fish):
    sample = survivors(1500, male_linf=660)
    result = correct(sample.assign(sex=sample["sex"].mask(sample["age"] < 3)), sex="sex")
    fit, plain = result.estimates["corrected"], result.estimates["growth_by_sex"]
    assert errors_from(fit, **TRUTH) < 3.5
    assert errors_from(fit["male"], linf_mm=660, k=0.219) < 3.5
    assert plain["female"]["n"] == ((sample["sex"] == "F") | (sample["age"] < 3)).sum()
    # The fishery has taken females, but as many of them were born.
    scenario = tomllib.loads(result.scenario_text())
    assert scenario["stock"]["female_fraction"] == approx(0.5, abs=3.5 * np.sqrt(0.25 / 1000))
    assert scenario["growth"]["male"]["linf_mm"] == approx(fit["male"]["linf_mm"])
    assert ibm.fit(fish).estimates["growth_by_sex"]["male"] is None


@pytest.mark.slow
def test_the_sample_tells_m_where_it_can(fish, result):
    found = ibm.fit(fish[fish["age"] <= 20], limit_mm=660, gear_min_mm=120, sex="none").estimates
    fit = found["corrected"]
    assert found["natural_mortality"]["median"] > 0.1 + 3.5 * fit["m_se"]
    assert errors_from(fit, m=0.1, **TRUTH) < 3.5
    assert fit["f_se"] > result.estimates["corrected"]["f_se"]
    assert result.estimates["corrected"]["m_se"] is None


def test_the_estimators_keep_m_within_reason_where_the_sample_cannot_tell():
    result = ibm.fit(Path(__file__).parent / "misleading" / "young_sample.csv", limit_mm=380)
    m = -np.log1p(-result._scenario().draws["mortality.cm"])
    natural = result.whole.estimates.natural_mortality
    assert m.min() > natural.median * np.exp(-3.5 * natural.log_sd)
    assert np.quantile(m, 0.05) < natural.median / 2


def test_fish_that_all_grow_alike_give_their_curve(fish):
    """The sums must hold where a trial curve puts a whole age far below the gear's minimum."""
    alike = fish[:200].assign(length=Curve(767, 0.219, -0.2).length_at(fish["age"][:200]))
    fit = correct(alike, gear_min_mm=None).corrected
    assert fit.misfits == 0
    # The fit allows no less spread than 1%, so it can be no more exact than a few of those.
    assert fit.length_at(alike["age"]) == approx(alike["length"].to_numpy(), rel=0.03)


def test_held_values_stay_held(fish):
    held = correct(fish[:200], linf_mm=800, t0=0).estimates["corrected"]
    assert (held["linf_mm"], held["t0"]) == approx((800, 0))
    assert held["linf_mm_se"] is held["t0_se"] is None
    assert "below the youngest age" in correct(fish[:200], t0=1).reasons["corrected"]


def test_slips_of_the_pen_are_pointed_out_and_do_not_set_the_spread(fish):
    clean, slipped = fish[:250], fish[:250].copy()
    slipped.loc[clean.index[clean["age"] == 2][:3], "length"] = 600
    result = correct(slipped)
    assert result.corrected.k_cv == approx(correct(clean).corrected.k_cv, abs=0.01)
    assert noted(result, "3 aged fish lie far from")


def test_a_dome_shaped_net_catches_as_the_scenarios_does():
    gear = SurveyGear(1, GearCurve("dome", 500, 100))
    assert gear.selectivity(np.array([400.0, 500, 700])) == approx(np.exp([-0.5, 0, -2]))


@pytest.mark.parametrize(("linf_cv", "k_cv"), [(0.08, 0), (0.08, 0.15), (0.01, 0.3)])
def test_the_sums_over_growth_equal_a_fine_grid(linf_cv, k_cv):
    scores = np.linspace(-6, 6, 601)
    share = stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()
    linf_sd, k_sd = np.sqrt(np.log1p(np.square([linf_cv, k_cv])))
    linf = 767 * np.exp(linf_sd * scores[:, None] - linf_sd**2 / 2)
    k = 0.219 * np.exp(k_sd * scores - k_sd**2 / 2)
    legal_at = np.where(linf > 685, -0.2 - np.log(np.abs(1 - 685 / linf)) / k, np.inf)
    ages = np.array([3.0, 8, 15])
    expected = [share @ np.exp(-0.5 * np.maximum(age - legal_at, 0)) @ share for age in ages]
    stock = Survivors(
        Curve(767, 0.219, -0.2), linf_cv, k_cv, 0.5, Exposure((685,), (1,)), SurveyGear(1)
    )
    assert stock.at_age(ages, 950)[1].sum(axis=1) == approx(expected, rel=0.003)


def test_year_classes_are_integrated_out_as_by_brute_force():
    """M changes only the numbers at age, so its effect is that of the integral alone."""
    counts, ages = np.array([30, 9, 14, 1]), np.array([1.0, 2, 3, 4])  # the oldest does not count
    curve, blank = Curve(767, 0.219, -0.2), np.full(4, np.nan)
    fish = SampledFish(curve.length_at(ages), ages, np.zeros(4), blank, counts.astype(float))
    conditions = Conditions(Exposure((660,), (1,)), SurveyGear(1), np.ones((2, 201)), sigma=0.5)
    strengths = np.random.default_rng(1).lognormal(0, 0.5, (400_000, 3))

    def brute_force(m):
        shares = strengths * np.exp(-m * ages[:3])
        return np.log(
            np.mean(np.prod((shares / shares.sum(axis=1)[:, None]) ** counts[:3], axis=1))
        )

    def ours(m):
        return Likelihood(fish, conditions).log(replace(Parameters(curve, 0.08, 0, 0), m_factor=m))

    assert ours(0.9) - ours(0.1) == approx(brute_force(0.9) - brute_force(0.1), abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stock", "settings", "options", "words"),
    [
        ({}, {}, {"limit_mm": 800}, "fish of legal length, so it says little"),
        ({"f": 0}, {"mortality.m": 0.2}, {}, "F is at its lower bound"),
        ({"f": 9, "legal": (560, np.inf)}, {}, {"limit_mm": 560}, "F is at its upper bound"),
        ({"net": (480, 560)}, {}, {}, "youngest ages are scarcer"),
        ({}, {"mortality.m": 0.4}, {}, "lengths at each age alone give F"),
        ({}, {}, {"limit_mm": 26}, "If it is in inches"),
        ({}, {"harvest.release_mortality": 0.1}, {}, "reach the youngest"),
        ({}, {"harvest.protected_mm": [700, 750]}, {}, "has harvest.protected_mm, but"),
    ],
)
def test_it_says_where_the_sample_cannot_tell(survivors, stock, settings, options, words):
    result = correct(survivors(800, **stock), settings, **options)
    assert noted(result, words)
    assert any(words in caution for caution in result._scenario().cautions)


def test_with_no_gear_described_the_young_are_not_counted(survivors):
    result = correct(survivors(800, net=(300, 350)), gear_min_mm=None)
    fit = result.estimates["corrected"]
    assert fit["from_age"] == result.estimates["mortality"]["catch_curve"]["from_age"] > 2
    assert not fit["young_fish_scarce"]


def test_too_few_fish_give_a_reason_and_no_scenario(fish, tmp_path):
    result = correct(fish[:19])
    assert result.estimates["corrected"] is None
    assert "at least 20 measured and aged fish" in result.estimates["reasons"]["corrected"]
    assert noted(result, "There is no corrected fit")
    with pytest.raises(ibm.InputError, match="there is no corrected fit"):
        result.write_scenario(tmp_path / "river.toml")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"limit_mm": (700, 600)}, "two rising lengths of a harvest slot"),
        ({"limit_mm": "660"}, "must be a length"),
        ({"limit_mm": float("nan")}, "must be a length"),
        ({"limit_mm": 660, "limit_in": 26}, "not both"),
        ({"limit_mm": 660, "unfished": True}, "disagree"),
        ({"limit_in": 660}, "the longest fish is"),
        ({"limit_mm": 660, "net_mm": 400}, "50% and 95%"),
        ({"limit_mm": 660, "gear_min_in": -1}, "0 or more"),
        ({"limit_mm": 660, "settings": {"mortality.cm": 10}}, r"For 10%, write 0\.1"),
        ({"limit_mm": 660, "settings": {"mortalty.cm": 0.1}}, "mortality"),
        ({"gear_min_mm": 120}, "only the corrected fit"),
        ({"temperature_c": 60}, "in °C"),
    ],
)
def test_bad_options_are_refused(fish, options, words):
    with pytest.raises(ibm.InputError, match=words):
        ibm.fit(fish[:60], **options)


def test_inches_are_the_same_as_millimetres(fish):
    inches = ibm.fit(fish[:200], limit_in=26, gear_min_in=5, net_in=(4, 6), settings=KNOWN)
    mm = ibm.fit(fish[:200], limit_mm=660.4, gear_min_mm=127, net_mm=(101.6, 152.4), settings=KNOWN)
    assert inches.estimates == mm.estimates


def test_the_overview_states_the_result(result):
    fit, metric, us = result.corrected, overview(result), overview(result, "us")
    assert fit.spr_low < fit.spr < fit.spr_high < 0.4
    assert (metric.headline, metric.tone) == ("SPR is below the 40% threshold.", "fail")
    assert metric.sentences[0] == (
        f"With the 660 mm limit, SPR is {fit.spr:.0%} (95% interval {fit.spr_low:.0%} to "
        f"{fit.spr_high:.0%})."
    )
    label, corrected, _, plain = (cell.text for cell in us.table.rows[0])
    assert label == "L-infinity (in)"
    assert corrected == f"{fit.linf_mm / 25.4:.2f} ({fit.linf_mm_se / 25.4:.2f})"
    assert plain.startswith(f"{result.estimates['growth']['linf_mm'] / 25.4:.2f}")
    values = {row[0].text: row[1].value for row in metric.table.rows}
    assert values["Fishing a year (cf)"] == approx(1 - np.exp(-fit.f))
    assert values["Natural deaths a year (cm)"] == approx(1 - np.exp(-fit.m))


@pytest.mark.parametrize(
    ("settings", "tone"),
    [
        ({"output.spr_threshold": 0.1}, "pass"),
        ({"output.spr_threshold": 0.1, "harvest.min_age": 2}, "maybe-pass"),  # it is not fitted
        ({"output.spr_threshold": 0.9, "harvest.min_age": 2}, "maybe-fail"),
        (None, "doubt"),
    ],
)
def test_the_interval_is_set_against_the_threshold(fish, settings, tone):
    settings = settings or {"output.spr_threshold": correct(fish[:200]).corrected.spr}
    assert overview(correct(fish[:200], settings)).tone == tone


@pytest.mark.slow
def test_a_quick_part_of_the_study():
    """The study's aims, each widened by three standard errors of so few surveys."""
    surveys = 16
    table = corrected_fit.fits(corrected_fit.Design(surveys=surveys))
    assert table["spr"].count() == surveys
    assert table["plain_linf"].mean() < -30
    assert abs(table["linf"].mean()) < 5 + 3 * table["linf"].sem()
    assert abs(table["spr"].mean()) < 0.025 + 3 * table["spr"].sem()
    assert corrected_fit.rmse(table["spr"]) < 0.11
    assert table["spr_held"].sum() >= stats.binom.ppf(0.001, surveys, 0.95)
