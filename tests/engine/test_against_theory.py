"""The engine and the theory share no arithmetic, so their agreement tests both."""

import contextlib
import math

import numpy as np
import pandas as pd
import pytest

import ibm
from ibm.scenario import population_of
from ibm.theory.projection import project_population, project_split
from tests.engine.stocks import OPTIONS, STOCKS, case_of, errors_off, model_of, options, run

REPLICATES = 120
TOTALS = ("yield_kg", "harvested", "eggs", "roe_kg", "release_deaths", "biomass_kg", "caught")


def project_model(model):
    return project_population(population_of(model))


def disagreements(simulated_model, theory_model):
    """The totals over all years that lie four standard errors or more from theory's."""
    tables, population = run(simulated_model, REPLICATES), population_of(theory_model)
    theory = pd.DataFrame(project_population(population).annual)
    assert theory.harvested.sum() + theory.roe_kg.sum() > 0
    of_interest = [name for name in theory if name.startswith(("number_reaching", "caught_over"))]
    pairs = {name: (tables["annual"], theory, name) for name in (*TOTALS, *of_interest)}
    for by in ("sex", "fishery"):
        if f"by_{by}" in tables:
            expected = pd.DataFrame(project_split(population, by)).groupby(by)
            for part, rows in tables[f"by_{by}"].groupby(by):
                for name in set(rows) - {"replicate", "year", by, "cf"}:
                    pairs[f"{part} {name}"] = rows, expected.get_group(part), name
    off = {}
    for label, (rows, expected, name) in pairs.items():
        totals = rows[name].to_numpy().reshape(REPLICATES, -1).sum(axis=1)
        total = expected[name].sum(skipna=False)
        if np.isnan(total):  # the same fish are caught without end
            assert np.isnan(totals).all(), label
        elif totals.any() or total * REPLICATES > 5:  # or else it is too rare to have been seen
            off[label] = errors_off(totals, total)
    return {label: errors for label, errors in off.items() if not abs(errors) < 4}


# To save time, the options from this one on are tried on three of the five fish.
LATER = OPTIONS[OPTIONS.index("males grow less") :]
PAIRS = [
    (fish, option)
    for fish in STOCKS
    for option in OPTIONS
    if not (fish in ("lake sturgeon", "anchovy") and option in LATER)
]


@pytest.mark.slow
@pytest.mark.parametrize(("fish", "option"), PAIRS)
def test_totals_are_within_four_standard_errors(fish, option):
    model = model_of(fish, options(STOCKS[fish])[option])
    assert disagreements(model, model) == {}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_so_are_those_of_random_combinations(seed):
    random = np.random.default_rng(seed)
    fish, keys = random.choice(["shovelnose", "crappie", "walleye", "anchovy"]), {}
    for option in random.choice(OPTIONS, 5, replace=False):
        more = keys | options(STOCKS[fish])[option]
        with contextlib.suppress(ibm.InputError):  # some do not go together
            model = model_of(fish, more)
            case_of(model)
            keys = more
    model = model_of(fish, keys)
    assert disagreements(model, model) == {}


@pytest.mark.parametrize("fish", STOCKS)
def test_the_check_fails_when_f_is_off_by_three_percent(fish):
    f = -math.log(0.7)
    wrong, right = model_of(fish, {"harvest.f": 1.03 * f}), model_of(fish, {"harvest.f": f})
    assert "harvested" in disagreements(wrong, right)


@pytest.mark.parametrize("fish", STOCKS)
def test_values_per_recruit_hold_under_recruitment_noise(fish):
    model = model_of(fish, {"run.start": "equilibrium", "recruitment.sigma": 0.5})
    simulated = run(model, REPLICATES)["per_recruit"]
    for name, expected in project_model(model).per_recruit.items():
        assert abs(errors_off(simulated[name], expected)) < 4, name


@pytest.mark.parametrize("k_cv", [0, 0.1])
def test_size_structure_and_mean_lengths(k_cv):
    model = model_of("stocks/umr_pooled", {
        "growth.linf_cv": 0.08, "growth.k_cv": k_cv, "recruitment.r0": 10_000, "run.years": 6,
        "harvest.cf": 0.3, "harvest.min_length_mm": 610,
    })  # fmt: skip
    last = run(model, REPLICATES)["annual"].query("year == 6")
    theory = project_model(model).annual
    for name in ("psd", "psd_p", "psd_m", "psd_t", "mean_length_mm", "mean_harvest_length_mm"):
        assert abs(errors_off(last[name], theory[name][-1])) < 4, name


@pytest.mark.slow
def test_recruitment_deviations_are_stationary_with_mean_one():
    sigma, rho, r0 = 0.6, 0.7, 20_000
    model = model_of("anchovy", {
        "recruitment.r0": r0, "recruitment.sigma": sigma, "recruitment.autocorrelation": rho,
        "run.years": 4, "run.start": "empty",
    })  # fmt: skip
    recruits = run(model, 1500)["annual"]["recruits"].to_numpy().reshape(-1, 4) / r0
    z = np.log(recruits) / sigma + sigma / 2
    for year in (0, 3):
        assert abs(errors_off(recruits[:, year], 1)) < 4
        assert abs(errors_off(z[:, year] ** 2, 1)) < 4
    assert abs(errors_off(z[:, 1] * z[:, 2], rho)) < 4
    assert abs(errors_off(z[:, 1] * z[:, 3], rho**2)) < 4


def test_strong_years_come_as_often_as_stated_and_keep_the_mean():
    keys = {"recruitment.strong_year_chance": 0.2, "recruitment.strong_year_multiplier": 8}
    model = model_of("anchovy", keys | {"recruitment.r0": 2400, "run.years": 2000})
    recruits = run(model)["annual"]["recruits"].to_numpy()
    is_strong = recruits > 4000
    assert abs(errors_off(is_strong, 0.2)) < 4
    assert abs(errors_off(is_strong[1:] & is_strong[:-1], 0.04)) < 4
    assert abs(errors_off(recruits[is_strong], 8000)) < 4
    assert abs(errors_off(recruits[~is_strong], 1000)) < 4
