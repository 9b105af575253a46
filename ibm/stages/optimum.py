"""`ibm.optimize`: the harvest policy that gives the most roe (Whitehead's Chapter 4).

It solves for the policy, and then follows the stock through the same random years under that
policy, under the best fixed rate and with no harvest, to show what the policy gains.
"""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from ibm.errors import InputError, warn
from ibm.messages import KeyName, Message, Origin, SectionName
from ibm.progress import OnProgress, tracking
from ibm.stages import solver
from ibm.stages.dynamics import ADULTS, Dynamics, StockMeasures, fixed_rule, long_run, trajectory
from ibm.stages.file import StageModel, StageSource, label_of, load_stages
from ibm.stages.policy import STATES, Axes, Policy, locate
from ibm.stages.solver import HarvestProblem, SolvedRates
from ibm.stages.store import Destination, policy_table

STORED_TABLES = ("policy", "rules", "trajectories", "long_run")
STARTS = (0.25, 0.5, 1, 2)  # times the unharvested adults, unless the file lists its own
SAMPLED_EVERY = 50  # years between the long run's samples, so that they are nearly independent

# Past each of these, the policy is doubted.
EDGE_SHARE = 0.01  # of the years, in which the stock is beyond the grid's last point
COARSE_STEP = 0.2  # between the grid's points, as a share of the harvested stock
FIXED_RATE_GAIN = 1.01  # the best fixed rate's roe, over the policy's

LongRuns = dict[str, StockMeasures]  # under each rule, by year and replicate


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best policy, beside other rules.

    A rule is "unharvested", "optimal", "best_fixed", or "fixed" at `harvest.rate`.

    Attributes:
        summary: What `ibm optimize --json` prints.
        policy: The `harvest_rate` for each number of `young`, `juveniles` and `adults`.
        rules: Each rule's long-run means.
        trajectories: The means by rule, `starting_adults` and year.
        long_run: Single years of the long run, by rule.
        inputs: The stage file's keys, with their defaults.
    """

    summary: dict[str, Any]
    policy: pd.DataFrame
    rules: pd.DataFrame
    trajectories: pd.DataFrame
    long_run: pd.DataFrame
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
    model = load_stages(scenario, settings, to_optimize=True)
    origin = Origin(label_of(scenario))
    solver.refuse_if_too_large(model.grid, origin)
    destination = None if out is None else Destination(out, STORED_TABLES)
    dynamics = Dynamics(model)
    _refuse_if_no_stock(dynamics, origin)

    axes = solver.axes_of(model.grid, dynamics)
    with tracking(progress, None, "rounds of improving the policy") as tracker:
        problem = HarvestProblem(dynamics, axes)
        solved = solver.solve(problem, solver.choices_of(model.grid), tracker.advance)
    policy = Policy(axes, solved.rates, young_survival=float(dynamics.transitions().young_grow))

    long_runs = _long_runs(model, dynamics, policy)
    doubts = list(_doubts_of_grid(axes, long_runs["optimal"], model.starting_adults))
    doubts += _doubts_of_policy(solved, long_runs)
    for doubt in doubts:
        warn(doubt.with_origin(origin))

    rules = [{"rule": rule, **_means(stock)} for rule, stock in long_runs.items()]
    tables = {
        "policy": policy_table(policy),
        "rules": pd.DataFrame(rules),
        "trajectories": _trajectories(model, dynamics, policy),
        "long_run": _sampled_years(long_runs),
    }
    inputs = model.model_dump(exclude_none=True)
    if destination:
        destination.write(tables, {"inputs": inputs, "young_survival": policy.young_survival})
    summary = _summary(model, dynamics, solved, long_runs)
    summary["warnings"] = [str(doubt) for doubt in doubts]
    return Optimum(summary, inputs=inputs, **tables)


def _refuse_if_no_stock(dynamics: Dynamics, origin: Origin) -> None:
    if dynamics.equilibrium(0)[ADULTS] < 1:
        fault = Message(
            origin,
            "the stock settles below one adult even with no harvest, so there is nothing to "
            "optimize. Check ",
            KeyName("survival"),
            ", ",
            KeyName("young_per_spawner"),
            " and ",
            SectionName("recruitment"),
            ".",
        )
        raise InputError(fault)


def _long_runs(model: StageModel, dynamics: Dynamics, policy: Policy) -> LongRuns:
    """The stock under each rule. Each starts near where it would settle with no luck."""

    def under_fixed(rate: float) -> StockMeasures:
        return long_run(dynamics, fixed_rule(rate), dynamics.equilibrium(rate), model.run)

    steady_rate = dynamics.best_steady_rate()
    best_fixed = minimize_scalar(
        lambda rate: -under_fixed(rate)["roe_kg"].mean(),
        bounds=(0, dynamics.collapse_rate()),
        options={"xatol": steady_rate / 500},
    )
    long_runs = {
        "unharvested": under_fixed(0.0),
        "optimal": long_run(dynamics, policy.rate, dynamics.equilibrium(steady_rate), model.run),
        "best_fixed": under_fixed(float(best_fixed.x)),
    }
    if model.harvest.rate:
        long_runs["fixed"] = under_fixed(model.harvest.rate)
    return long_runs


# Doubts.


def _doubts_of_grid(
    axes: Axes, stock: StockMeasures, starting_adults: list[float]
) -> Iterator[Message]:
    """Where the grid does not suit the stock that its policy leads to."""
    coarse_steps = []
    for stage, axis in zip(STATES, axes, strict=True):
        share_past_edge = np.mean(stock[stage] > axis[-1])
        if share_past_edge > EDGE_SHARE:
            yield Message(
                f"the {stage} run past the edge of the grid ({axis[-1]:,.0f}) in "
                f"{share_past_edge:.0%} of years, so the policy is not the best one. Raise ",
                KeyName("grid.largest"),
                ".",
            )
        mean = stock[stage].mean()
        point_below_mean, _ = locate(axis, mean)
        step = np.diff(axis)[point_below_mean]
        if step > COARSE_STEP * mean:
            coarse_steps.append(f"{step:,.0f} {stage} for a stock of {mean:,.0f}")
    if coarse_steps:
        yield Message(
            f"the grid is coarse, with steps of {' and '.join(coarse_steps)}. More ",
            KeyName("grid.points"),
            " may give another answer.",
        )
    most_adults = axes[ADULTS][-1]
    if max(starting_adults, default=0) > most_adults:
        yield Message(
            KeyName("run.starting_adults"),
            f" goes past the edge of the grid ({most_adults:,.0f} adults), "
            "where the rate at the edge is used.",
        )


def _doubts_of_policy(solved: SolvedRates, long_runs: LongRuns) -> Iterator[Message]:
    """Signs that the solver did not find the best policy."""
    fixed_roe_kg = long_runs["best_fixed"]["roe_kg"].mean()
    policy_roe_kg = long_runs["optimal"]["roe_kg"].mean()
    if fixed_roe_kg > FIXED_RATE_GAIN * policy_roe_kg:
        yield Message(
            "a fixed rate gives more roe than this policy, so it is not the best one. Use more ",
            KeyName("grid.points"),
            ", or a smaller ",
            KeyName("grid.rate_step"),
            ".",
        )
    if not solved.stationary:
        yield Message(
            f"the policy was still changing when the solver looked {solved.years_ahead} years "
            "ahead; it is the best for that span. More ",
            KeyName("grid.points"),
            " may settle it.",
        )


# The tables.


def _means(stock: StockMeasures) -> dict[str, float]:
    """One rule's long-run means, and the standard error of its roe."""
    roe_by_replicate = stock["roe_kg"].mean(axis=0)
    return {
        "adults": float(stock["adults"].mean()),
        "harvest_rate": float(stock["harvest_rate"].mean()),
        "roe_kg": float(stock["roe_kg"].mean()),
        "roe_kg_se": float(roe_by_replicate.std(ddof=1) / np.sqrt(roe_by_replicate.size)),
        "closed_share": float(stock["closed"].mean()),
    }


def _trajectories(model: StageModel, dynamics: Dynamics, policy: Policy) -> pd.DataFrame:
    """The yearly means from each starting size, with no harvest and under the policy."""
    starts = model.starting_adults
    if not starts:
        unharvested_adults = dynamics.equilibrium(0)[ADULTS]
        starts = [float(f"{unharvested_adults * times:.2g}") for times in STARTS]  # two digits
    tables = []
    for name, rule in (("unharvested", fixed_rule(0.0)), ("optimal", policy.rate)):
        for adults in starts:
            table = trajectory(dynamics, rule, adults, model.run)
            table.insert(0, "rule", name)
            tables.append(table)
    return pd.concat(tables, ignore_index=True).rename(columns={"closed": "closed_share"})


def _sampled_years(long_runs: LongRuns) -> pd.DataFrame:
    """A row for each rule and replicate, in years that are far apart."""
    tables = []
    for rule, stock in long_runs.items():
        samples = {name: values[::SAMPLED_EVERY].ravel() for name, values in stock.items()}
        tables.append(pd.DataFrame({"rule": rule, **samples}))
    return pd.concat(tables, ignore_index=True)


def _summary(
    model: StageModel, dynamics: Dynamics, solved: SolvedRates, long_runs: LongRuns
) -> dict[str, Any]:
    """The policy's means, beside the best fixed rate's and the best with no luck."""
    best_fixed = _means(long_runs["best_fixed"])
    steady_rate = dynamics.best_steady_rate()
    steady_adults = float(dynamics.equilibrium(steady_rate)[ADULTS])
    return {
        "name": model.name,
        "unharvested_adults": float(long_runs["unharvested"]["adults"].mean()),
        **_means(long_runs["optimal"]),
        "best_fixed": {key: best_fixed[key] for key in ("adults", "harvest_rate", "roe_kg")},
        "deterministic": {
            "unharvested_adults": float(dynamics.equilibrium(0)[ADULTS]),
            "adults": steady_adults,
            "harvest_rate": steady_rate,
            "roe_kg": dynamics.roe_kg(steady_adults, steady_rate),
        },
        "states": solved.rates.size,
        "years_ahead": solved.years_ahead,
        "stationary": solved.stationary,
    }
