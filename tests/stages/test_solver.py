"""The solver against brute force, and its policy against fixed rates."""

import tracemalloc
from itertools import product

import numpy as np
import pytest
from scipy import stats

from ibm.stages import solver
from ibm.stages.dynamics import Dynamics, fixed_rule, long_run
from ibm.stages.file import load_stages
from ibm.stages.policy import Policy

FEW = {"run.replicates": 100}


def set_up(keys):
    model = load_stages("wabash_low_density", FEW | keys, to_optimize=True)
    dynamics = Dynamics(model)
    return model, dynamics, solver.HarvestProblem(dynamics, solver.axes_of(model.grid, dynamics))


def chances_by_hand(axes, state, rate):
    """Appendix 4.1 written out: the chance of each point of the grid next year."""
    young, juveniles, adults = state
    survivals = stats.beta(31.5, 3.5).ppf(stats.norm.cdf(solver.SCORES))  # mean 0.9, sd 0.05
    fecundities = 600 * (1 + 0.2 * solver.SCORES)
    spawners, resting = adults / 3 * (1 - rate), adults * 2 / 3
    chances = 0
    for (s, p), (f, q) in product(
        zip(survivals, solver.CHANCES, strict=True), zip(fecundities, solver.CHANCES, strict=True)
    ):
        following = (
            spawners * f / (1 - 0.7 * (1 - spawners * f / 1e6)),
            young * 0.001 + juveniles * s**5 * (1 - 0.1249314),
            juveniles * s * 0.1249314 + (spawners + resting) * s,
        )
        shares = [
            [np.interp(x, axis, point) for point in np.eye(len(axis))]
            for x, axis in zip(following, axes, strict=True)
        ]
        chances += p * q * np.einsum("i,j,k", *shares).ravel()
    return chances


def test_the_solver_finds_the_best_of_all_policies_on_a_tiny_grid():
    _, _, problem = set_up({"grid.points": [2, 2, 3], "grid.largest": [6e5, 1200, 1500]})
    choices = np.array([0, 0.1, 0.4])
    states = np.array(list(product(*problem.axes)))
    chances = np.array([[chances_by_hand(problem.axes, s, h) for h in choices] for s in states])

    def roe_until_extinction(picks):
        """State 0 is extinct; from the others the total is finite, and solves V = r + PV."""
        moves = chances[np.arange(1, len(states)), picks[..., 1:]][..., 1:]
        roe_kg = 2.3 * states[1:, 2] / 3 * choices[picks[..., 1:]]
        return np.linalg.solve(np.eye(len(states) - 1) - moves, roe_kg[..., None])[..., 0]

    every = np.array(list(product(*([0, 1, 2] if adults else [0] for *_, adults in states))))
    totals = roe_until_extinction(every)
    solution = solver.solve(problem, choices)
    picks = np.searchsorted(choices, solution.rates.ravel())
    assert solution.stationary
    assert len(every) == 3**8
    assert set(picks[states[:, 2] > 0]) == {0, 1, 2}  # or the problem would be too easy
    assert roe_until_extinction(picks) == pytest.approx(totals.max(axis=0), rel=1e-9)


def test_the_years_luck_has_the_stated_mean_and_spread():
    _, dynamics, _ = set_up({})
    survival = dynamics.transitions(solver.SCORES).adults_stay
    assert survival @ solver.CHANCES == pytest.approx(0.9, abs=1e-5)
    assert np.sqrt((survival - 0.9) ** 2 @ solver.CHANCES) == pytest.approx(0.05, abs=1e-5)


def under_policy(keys):
    model, dynamics, problem = set_up(keys)
    solution = solver.solve(problem, solver.choices_of(model.grid))
    assert solution.stationary
    policy = Policy(problem.axes, solution.rates, 0.001)
    return long_run(dynamics, policy.rate, dynamics.equilibrium(0), model.run)


@pytest.mark.slow
def test_no_fixed_rate_beats_the_policy_and_a_finer_grid_changes_little():
    model, dynamics, _ = set_up({})
    default = under_policy({})
    for rate in np.arange(0.01, 0.15, 0.01):
        fixed = long_run(dynamics, fixed_rule(rate), dynamics.equilibrium(0), model.run)
        gain = (default["roe_kg"] - fixed["roe_kg"]).mean(axis=0)
        assert gain.mean() > 4 * stats.sem(gain)
    finer = under_policy({"grid.points": [13, 29, 91]})
    for measure in ("adults", "harvest_rate", "roe_kg"):
        assert default[measure].mean() == pytest.approx(finer[measure].mean(), rel=0.01)


@pytest.mark.slow
def test_without_noise_the_policy_settles_at_the_maximum_sustained_yield():
    calm = {f"stages.{key}": 0 for key in ("juveniles.survival_sd", "adults.survival_sd")}
    stock = under_policy(calm | {"stages.adults.young_cv": 0, "run.replicates": 2})
    # The appendix's equilibrium, worked out for every fixed rate.
    rates = np.linspace(0, 0.1, 1001)
    per_young = 0.001 / (1 - 0.9**5 * 0.8750686) * 0.9 * 0.1249314 / (1 - 0.9 * (1 - rates / 3))
    born = per_young * 200 * (1 - rates)
    roe_kg = 2.3 * rates / 3 * per_young * 1e6 * (born - 0.3) / (0.7 * born)
    assert stock["roe_kg"].mean() == pytest.approx(roe_kg.max(), rel=0.001)
    assert stock["harvest_rate"].mean() == pytest.approx(rates[roe_kg.argmax()], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("points", [[5, 20, 40], [50, 6, 10]])
def test_the_memory_that_a_grid_is_refused_by_is_what_it_needs(points):
    model, _, problem = set_up({"grid.points": points})
    tracemalloc.start()
    solver.solve(problem, np.array([0.0, 0.5]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < solver.bytes_needed(model.grid) < 2.5 * peak
