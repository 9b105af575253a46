import numpy as np
import pytest

from ibm.estimate.survey import estimate_sample
from ibm.scenario import population_of
from ibm.theory.lee import lee_slopes
from tests.engine.stocks import errors_off, model_of, run

STOCK = {
    "recruitment.model": "constant", "recruitment.sigma": 0, "recruitment.r0": 3000,
    "run.start": "equilibrium", "run.years": 1, "survey.sample_size": 2000,
}  # fmt: skip


def surveyed(replicates=1, **keys):
    model = model_of("umr_685mm", STOCK | {k.replace("__", "."): v for k, v in keys.items()})
    return model, run(model, replicates)


def true_rings(model, sample):
    ages = np.arange(1, 18)
    linf, k, age = (sample[name].to_numpy()[:, None] for name in ("linf_mm", "k", "true_age"))
    return np.where(ages <= age, linf * -np.expm1(-k * (ages - model.growth.t0)), np.nan)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit_mm", "cf", "printed"),
    [(685, 0, 0), (685, 0.3, -0.68), (610, 0.2, -0.48), (250, 0.2, -0.05)],
)
def test_lees_slope_is_zero_without_harvest_and_matches_theory_with_it(limit_mm, cf, printed):
    model, tables = surveyed(150, harvest__cf=cf, harvest__min_length_mm=limit_mm)
    estimates = [
        estimate_sample(
            *(s[name].to_numpy() for name in ("length_mm", "age", "radius")),
            np.stack(s.annuli), from_age=None, class_width_mm=10, intercept_mm=0,
        )
        for _, s in tables["survey"].groupby("replicate")
    ]  # fmt: skip
    by_fish, by_class = lee_slopes(population_of(model), [1])[0]
    assert by_fish == pytest.approx(printed, abs=0.005)
    assert abs(errors_off([e["lee_slope"] for e in estimates], by_fish)) < 4
    assert abs(errors_off([e["lee_class_slope"] for e in estimates], by_class)) < 4


@pytest.mark.parametrize("source", ["stock", "catch"])
def test_an_error_free_survey_recovers_the_true_lengths(source):
    model, tables = surveyed(survey__source=source, growth__k_cv=0.1)
    sample = tables["survey"]
    assert len(sample) > 300 and sample.fish_id.is_unique
    assert (sample.length_mm == sample.true_length_mm).all()
    assert (sample.age == sample.true_age).all()
    dahl_lea = np.stack(sample.annuli) * (sample.length_mm / sample.radius).to_numpy()[:, None]
    np.testing.assert_allclose(dahl_lea, true_rings(model, sample), rtol=1e-5)
    if source == "stock":
        same = tables["fish"].set_index("fish_id").loc[sample.fish_id]
        np.testing.assert_allclose(sample.length_mm, same.length_mm)


def test_fraser_lee_undoes_an_intercept():
    model, tables = surveyed(survey__radius_intercept_mm=60)
    s = tables["survey"].query("age > 0")
    lengths = 60 + np.stack(s.annuli) * ((s.length_mm - 60) / s.radius).to_numpy()[:, None]
    np.testing.assert_allclose(lengths, true_rings(model, s), rtol=1e-5)


@pytest.mark.parametrize(
    ("gear", "share"),
    [
        (False, np.ones_like),
        (
            {"model": "logistic", "l50_mm": 500, "l95_mm": 600},
            lambda x: 1 / (1 + 19 ** (5 - x / 100)),
        ),
        (
            {"model": "dome", "peak_mm": 450, "sd_mm": 90},
            lambda x: np.exp(-((x - 450) ** 2) / 16200),
        ),
    ],
)
def test_the_gear_takes_fish_in_proportion_to_its_selectivity(gear, share):
    _, tables = surveyed(
        80, survey__selectivity=gear, survey__sample_size=40, survey__min_length_mm=200,
        output__fish_replicates=10,
    )  # fmt: skip
    lengths = tables["fish"].query("length_mm >= 200").length_mm
    assert len(tables["survey"]) == 80 * 40
    expected = np.average(lengths, weights=share(lengths))
    assert abs(errors_off(tables["survey"].length_mm, expected)) < 4


def test_each_year_has_its_own_sample():
    _, tables = surveyed(run__years=2, survey__years="all", survey__sample_size=100)
    assert tables["survey"].fish_id.duplicated().sum() < 6  # 0.4 are expected


def test_a_subsample_is_aged_from_each_length_class():
    sample = surveyed(survey__aged_per_class=10)[1]["survey"]
    classes = sample.groupby(sample.length_mm // 10).age
    assert (classes.count() == np.minimum(classes.size(), 10)).all()
    assert sample.radius.isna().equals(sample.age.isna())


def test_the_errors_have_the_stated_sizes():
    sample = surveyed(
        5, survey__length_sd_mm=4, survey__rings_missed=0.3, survey__rings_missed_after_age=8,
        survey__radius_cv=0.1,
    )[1]["survey"]  # fmt: skip
    assert abs(errors_off((sample.length_mm - sample.true_length_mm) ** 2, 16)) < 4
    missed, old = sample.true_age - sample.age, sample.true_age > 8
    assert (missed[~old] == 0).all()
    assert abs(errors_off((missed / (sample.true_age - 8))[old], 0.3)) < 4
    yearlings = sample.query("true_age == 1")
    assert abs(errors_off((100 * yearlings.radius / yearlings.true_length_mm - 1) ** 2, 0.01)) < 4


def test_a_misread_fish_has_as_many_rings_as_its_reading_and_they_never_cross():
    sample = surveyed(survey__ageing_cv=0.15, survey__radius_cv=0.2)[1]["survey"]
    rings = np.stack(sample.annuli)
    assert (sample.age > sample.true_age).any() and (sample.age < sample.true_age).any()
    assert abs(errors_off(sample.age - sample.true_age, 0)) < 4
    assert list(np.isfinite(rings).sum(axis=1)) == list(sample.age)
    assert not (np.diff(rings) <= 0).any()
    assert not (rings > sample.radius.to_numpy()[:, None] + 1e-12).any()


def test_a_survey_with_nothing_to_sample_is_empty():
    tables = surveyed(survey__source="catch", harvest__cf=0, survey__aged_per_class=3)[1]
    assert len(tables["survey"]) == 0 and "annuli" in tables["survey"]
