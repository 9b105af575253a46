"""Where the stage model meets the engine."""

import numpy as np
import pytest
from scipy import stats

import ibm
from ibm.stages.dynamics import Dynamics
from ibm.stages.file import load_stages
from ibm.stages.store import read_policy

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


def errors_from_lambda(folder, interval, first_spawning_age):
    """How many standard errors the engine's growth lies from the matrix's, on her vital rates."""
    max_age = 150  # her adults have no last age; one in three million lives this long
    r0 = 600 if interval == 2 else 2000  # the first grows thirtyfold
    keys = {
        "stock.max_age": max_age,
        "maturity.female_age": first_spawning_age,
        "spawning.female_interval": interval,
        "fecundity": {"model": "age", "eggs": [2 * 600] * max_age, "a": False, "b": False},
        # One in a thousand lives to be a juvenile, and 0.9 ** 6 of those to be adults.
        "recruitment.egg_survival": 0.001 * 0.9**6 / 0.9 ** (first_spawning_age - 1),
        "recruitment": {"model": "proportional", "r0": r0, "sigma": 0, "steepness": False},
        "run": {"years": 120, "replicates": 24, "seed": 1},
        "output.fish_replicates": 0,
    }
    annual = ibm.run("stocks/wabash", keys, out=folder).annual
    adults = annual.pivot(index="year", columns="replicate", values="mature_females")
    growth = np.log(adults.loc[120] / adults.loc[50]) / 70
    matrix = ibm.matrix("wabash_text", {"stages.adults.spawning_interval": interval})
    assert stats.sem(growth) < 2e-4
    return (growth.mean() - np.log(matrix.summary["lambda"])) / stats.sem(growth)


@pytest.mark.slow
@pytest.mark.parametrize("interval", [2, 3, 4])
def test_the_engine_grows_at_the_matrixs_lambda(tmp_path, interval):
    # The matrix counts the young a year after they are spawned, so they first spawn at 8.
    assert abs(errors_from_lambda(tmp_path, interval, 8)) < 4


def test_a_generation_one_year_shorter_does_not(tmp_path):
    assert errors_from_lambda(tmp_path, 2, 7) > 4


def test_the_individual_stock_has_the_stage_models_size_and_steepness():
    dynamics = Dynamics(load_stages("wabash_text"))
    young, _, adults = dynamics.equilibrium(0)
    stock = ibm.load("stocks/wabash").inputs(0).recruitment
    assert stock.r0 / 2 == pytest.approx(young * 0.001, rel=0.002)
    at_a_fifth = dynamics.next_young(adults / 5, 0, 0) / young
    assert stock.steepness == pytest.approx(at_a_fifth, abs=0.005)


@pytest.mark.slow
def test_a_stored_policy_sets_each_years_rate(tmp_path):
    path = tmp_path / "policy.parquet"
    ibm.optimize("wabash_text", {"grid.points": [5, 7, 21], "run.replicates": 2}, out=path)
    keys = {
        "harvest.cf": 1,
        "harvest.control": {"model": "policy", "policy_file": path},
        "run": {"years": 30, "replicates": 1},
        "output.record_fish_at": "all",
    }
    results = ibm.run("wabash_roe", keys, out=tmp_path / "run")
    policy = read_policy(path)
    expected = [
        policy((fish["age"] == 1).sum(), (~fish["mature"]).sum(), fish["mature"].sum())
        for _, fish in results.fish.query("sex == 'F'").groupby("year")
    ]
    annual = results.annual
    assert list(annual["cf"]) == pytest.approx(expected, abs=1e-6)
    assert np.ptp(expected) > 0.2
    ripe = annual["harvested"] + annual["spawning_females"]
    mean, variance = ripe @ annual["cf"], ripe @ (annual["cf"] * (1 - annual["cf"]))
    assert abs(annual["harvested"].sum() - mean) < 4 * np.sqrt(variance)
