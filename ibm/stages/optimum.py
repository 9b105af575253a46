"""`ibm.optimize`: the harvest policy that gives the most roe (Whitehead's Chapter 4)."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from ibm.arrays import Floats
from ibm.errors import InputError, warn
from ibm.progress import OnProgress, tracking
from ibm.stages import forward, grid
from ibm.stages.dynamics import Dynamics
from ibm.stages.file import Run, StageModel, StageSource, label_of, load_stages
from ibm.stages.forward import Rule, Year
from ibm.stages.policy import Policy
from ibm.stages.solver import Problem, Solution, solve
from ibm.stages.store import Destination, policy_table

STORED = ("policy", "rules", "trajectories", "long_run")
STARTS = (0.25, 0.5, 1, 2)  # times the unharvested adults, unless the file lists its own
SAMPLED_EVERY = 50  # years between the long run's samples, so that they are nearly independent


@dataclass(frozen=True, eq=False)
class Optimum:
    """A rule is "unharvested", "optimal", "best_fixed", or "fixed" at `harvest.rate`."""

    summary: dict[str, Any]  # what `ibm optimize --json` prints
    policy: pd.DataFrame  # young, juveniles, adults, harvest_rate
    rules: pd.DataFrame  # each rule's long-run means
    trajectories: pd.DataFrame  # means by rule, starting_adults and year
    long_run: pd.DataFrame  # single years of the long run, by rule
    inputs: dict[str, Any]


def optimize(
    scenario: StageSource,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    progress: bool | OnProgress = False,
) -> Optimum:
    """Find a stage file's optimal policy, and simulate it beside fixed rates.

    Args:
        scenario: A stage file's path, a bundled one's name, or a dictionary of its sections.
        settings: Keys to lay over it, dotted or nested.
        out: A folder for all the tables, or a .parquet file for the policy alone. Without it,
            nothing is stored.
        progress: True for a bar, or a function to call after each round of the solver.

    Returns:
        The long-run means in `summary`, and the tables `policy`, `rules`, `trajectories` and
        `long_run`.

    >>> import ibm
    >>> optimum = ibm.optimize("wabash_text", {"run.replicates": 20, "run.years": 10})
    >>> list(optimum.policy.columns)
    ['young', 'juveniles', 'adults', 'harvest_rate']
    """
    model, label = load_stages(scenario, settings, to_optimize=True), label_of(scenario)
    grid.refuse_if_too_large(model.grid, label)
    destination = None if out is None else Destination(out, STORED)
    dynamics = Dynamics(model)
    if (unharvested := dynamics.equilibrium(0)[2]) < 1:
        raise InputError(
            f"{label}: the stock settles below one adult even with no harvest, so there is nothing "
            "to optimize. Check survival, young_per_spawner and [recruitment]."
        )
    axes = grid.axes_of(model.grid, dynamics)
    solution = _solve(Problem(dynamics, axes), grid.choices_of(model.grid), progress)
    policy = Policy(axes, solution.rates, dynamics.transitions().young_grow)
    stocks = dict(_long_runs(model, dynamics, policy))
    starts = model.starting_adults or [float(f"{unharvested * times:.2g}") for times in STARTS]
    doubts = [*grid.doubts(axes, stocks["optimal"], model.starting_adults)]
    doubts += _doubts(solution, stocks)
    for doubt in doubts:
        warn(f"{label}: {doubt}")
    tables = {
        "policy": policy_table(policy),
        "rules": pd.DataFrame({"rule": name} | _means(stock) for name, stock in stocks.items()),
        "trajectories": _trajectories(dynamics, policy, starts, model.run),
        "long_run": _samples(stocks),
    }
    inputs = model.model_dump(exclude_none=True)
    if destination:
        destination.write(tables, {"inputs": inputs, "young_survival": policy.young_survival})
    summary = _summary(model, dynamics, solution, stocks) | {"warnings": doubts}
    return Optimum(summary, inputs=inputs, **tables)


def _solve(problem: Problem, choices: Floats, progress: bool | OnProgress) -> Solution:
    with tracking(progress, None, "rounds of improving the policy") as tracker:
        return solve(problem, choices, lambda _: tracker.advance())


def _doubts(solution: Solution, stocks: dict[str, Year]) -> Iterator[str]:
    if stocks["best_fixed"]["roe_kg"].mean() > 1.01 * stocks["optimal"]["roe_kg"].mean():
        yield (
            "a fixed rate gives more roe than this policy, so it is not the best one. "
            "Use more grid.points, or a smaller grid.rate_step."
        )
    if not solution.stationary:
        yield (
            f"the policy was still changing when the solver looked {solution.years_ahead} years "
            "ahead; it is the best for that span. More grid.points may settle it."
        )


def _long_runs(model: StageModel, dynamics: Dynamics, policy: Policy) -> Iterator[tuple[str, Year]]:
    """Each rule starts where it would settle without noise."""

    def under(rate: float) -> Year:
        start = dynamics.equilibrium(rate)
        return forward.long_run(dynamics, forward.fixed(rate), start, model.run)

    steady = dynamics.best_steady_rate()
    best = minimize_scalar(
        lambda rate: -under(rate)["roe_kg"].mean(),
        bounds=(0, dynamics.collapse_rate()),
        options={"xatol": steady / 500},
    )
    near_optimal = dynamics.equilibrium(steady)
    yield "unharvested", under(0.0)
    yield "optimal", forward.long_run(dynamics, policy.rate, near_optimal, model.run)
    yield "best_fixed", under(float(best.x))
    if model.harvest.rate:
        yield "fixed", under(model.harvest.rate)


def _means(stock: Year) -> dict[str, float]:
    by_replicate = stock["roe_kg"].mean(axis=0)
    return {
        **{name: float(stock[name].mean()) for name in ("adults", "harvest_rate", "roe_kg")},
        "roe_kg_se": float(by_replicate.std(ddof=1) / np.sqrt(by_replicate.size)),
        "closed_share": float(stock["closed"].mean()),
    }


def _trajectories(
    dynamics: Dynamics, policy: Policy, starts: list[float], run: Run
) -> pd.DataFrame:
    rules: dict[str, Rule] = {"unharvested": forward.fixed(0.0), "optimal": policy.rate}
    table = pd.concat(
        forward.trajectory(dynamics, rule, adults, run).assign(rule=name)
        for name, rule in rules.items()
        for adults in starts
    )
    return table.set_index("rule").reset_index().rename(columns={"closed": "closed_share"})


def _samples(stocks: dict[str, Year]) -> pd.DataFrame:
    return pd.concat(
        [
            pd.DataFrame({"rule": name} | {k: x[::SAMPLED_EVERY].ravel() for k, x in stock.items()})
            for name, stock in stocks.items()
        ],
        ignore_index=True,
    )


def _summary(
    model: StageModel, dynamics: Dynamics, solution: Solution, stocks: dict[str, Year]
) -> dict[str, Any]:
    steady, best_fixed = dynamics.best_steady_rate(), _means(stocks["best_fixed"])
    adults = float(dynamics.equilibrium(steady)[2])
    return {
        "name": model.name,
        "unharvested_adults": float(stocks["unharvested"]["adults"].mean()),
        **_means(stocks["optimal"]),
        "best_fixed": {key: best_fixed[key] for key in ("adults", "harvest_rate", "roe_kg")},
        "deterministic": {
            "unharvested_adults": float(dynamics.equilibrium(0)[2]),
            "adults": adults,
            "harvest_rate": steady,
            "roe_kg": dynamics.roe_kg(adults, steady),
        },
        "states": solution.rates.size,
        "years_ahead": solution.years_ahead,
        "stationary": solution.stationary,
    }
