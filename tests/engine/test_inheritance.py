import numpy as np
import pytest

from tests.engine.stocks import errors_off, model_of, run

HERITABLE = {"growth.linf_cv": 0.09, "growth.heritability": 0.4, "recruitment.r0": 2000}
UNFISHED = HERITABLE | {"harvest.cf": 0, "run.years": 50, "output.fish_replicates": 0}


@pytest.mark.slow
@pytest.mark.parametrize("recruit_age", [0, 1])
def test_one_generation_responds_as_the_breeders_equation_says(recruit_age):
    """R = h² S, on the scale of log L-infinity, with mothers weighted by their eggs."""
    year = 1 + recruit_age
    model = model_of("umr_685mm", HERITABLE | {
        "growth.natural_selection": "unopposed", "stock.recruit_age": recruit_age,
        "harvest.timing": "before_spawning", "harvest.cf": 0.9, "harvest.min_length_mm": 620,
        "run.years": year, "output.record_fish_at": "all", "output.fish_replicates": 60,
        "recruitment.model": "constant", "recruitment.sigma": 0,
    })  # fmt: skip
    fish = run(model, 60)["fish"]
    fish["trait"] = np.log(fish.linf_mm / 767) + np.log1p(0.09**2) / 2
    responses, predictions = [], []
    for _, one in fish.groupby("replicate"):
        parents = one.query("year == 1 and spawned")
        mothers, fathers = parents.query("sex == 'F'"), parents.query("sex == 'M'")
        mothers_mean = np.average(mothers.trait, weights=mothers.length_mm**3.821)
        predictions.append(0.4 * (mothers_mean + fathers.trait.mean()) / 2)
        responses.append(one[(one.year == year) & (one.age == recruit_age)].trait.mean())
    assert errors_off(responses, 0) < -10
    assert abs(errors_off(np.subtract(responses, predictions), 0)) < 4


def last_years(keys, replicates):
    annual = run(model_of("umr_685mm", keys), replicates)["annual"]
    return annual.query("year > 40").groupby("replicate").recruit_linf_mm.mean()


@pytest.mark.parametrize("maturity", [{}, {"maturity.female_length_mm": 600}])
def test_an_unfished_stock_does_not_drift(maturity):
    assert abs(errors_off(last_years(UNFISHED | maturity, 30), 767)) < 4


def test_without_a_cost_of_fast_growth_an_unfished_stock_evolves_upward():
    assert errors_off(last_years(UNFISHED | {"growth.natural_selection": "unopposed"}, 8), 767) > 8


def test_a_minimum_length_selects_for_slow_growth():
    assert errors_off(last_years(UNFISHED | {"harvest.cf": 0.3}, 8), 767) < -8


def test_inheritance_keeps_the_spread_among_fish():
    keys = UNFISHED | {"run.years": 30, "output.fish_replicates": 20, "growth.heritability": 0.8}
    fish = run(model_of("umr_685mm", keys), 20)["fish"]
    variances = np.log(fish.linf_mm).groupby(fish.replicate).var()
    assert abs(errors_off(variances, np.log1p(0.09**2))) < 4


def test_sexes_that_grow_differently_do_not_drift_either():
    males = {"growth.male.linf_mm": 667, "growth.male.linf_cv": 0.05}
    mean_mm = 0.58 * 767 + 0.42 * 667
    assert abs(errors_off(last_years(UNFISHED | males, 30), mean_mm)) < 4
