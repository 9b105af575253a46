"""`ibm.matrix`: a Lefkovitch matrix without density dependence (Whitehead's Chapter 3).

The matrix has a row and a column for each stage. Its entry in row i and column j is the number of
females in stage i next year, for each one in stage j this year. The first row holds the births, the
diagonal those that stay in their stage, and the entries just below it those that move on.

In time the stock grows by a steady factor λ a year, which is the matrix's largest eigenvalue. Its
right eigenvector is the stable mix of stages, and its left one is each stage's reproductive value.
An entry's sensitivity is the change in λ for a unit change in it; its elasticity is the same in
proportion to both.
"""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.messages import KeyName, Message, Origin
from ibm.stages.dynamics import stay_and_grow
from ibm.stages.file import Stage, StageModel, StageSource, label_of, load_stages
from ibm.stages.store import Destination

STARTING_ADULTS = 1000.0  # unless the file lists its own
MOST_FISH = 1e100  # a projection stops here, well short of overflow
NEXT_TO_NO_VALUE = 1e-100  # a reproductive value that is too small to divide by
LOWEST_LOG_LAMBDA = -745  # e to this power is the smallest float above 0


@dataclass(frozen=True, eq=False)
class Matrix:
    """What a stage file's matrix says.

    Attributes:
        summary: What `ibm matrix --json` prints.
        stages: Each `stage`, with its `stable_share` and `reproductive_value`.
        transitions: Each entry that is not 0: `from_stage`, `to_stage`, `value`, `sensitivity` and
            `elasticity`.
        projection: By `starting_adults` and `year`: `females`, `adults`, `harvested` and `roe_kg`.
        inputs: The stage file's keys, with their defaults.
    """

    summary: dict[str, Any]
    stages: pd.DataFrame
    transitions: pd.DataFrame
    projection: pd.DataFrame
    inputs: dict[str, Any]


def matrix(
    scenario: StageSource,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
) -> Matrix:
    """Analyse a stage file's matrix, and project it under `harvest.rate`.

    Args:
        scenario: A stage file's path, a bundled one's name, or a dictionary of its sections.
        settings: Keys to lay over it, dotted or nested.
        out: A folder to store the tables in. Without it, nothing is stored.

    Returns:
        The growth rate and the largest harvest in `summary`, and the tables `stages`,
        `transitions` and `projection`.

    >>> import ibm
    >>> round(ibm.matrix("wabash_text").summary["lambda"], 4)
    1.0036
    """
    model = load_stages(scenario, settings)
    origin = Origin(label_of(scenario))
    names = list(model.stages)
    stages = list(model.stages.values())

    unharvested = _consistent_matrix(stages)
    _refuse_lasting_barren_stage(unharvested, names, origin)
    growth_rate, stable_shares = _dominant(unharvested)
    values = _reproductive_values(unharvested, stable_shares, origin)
    sensitivities = np.outer(values, stable_shares) / (values @ stable_shares)
    elasticities = sensitivities * unharvested / growth_rate
    harvested = _pooled(unharvested, stages, model.harvest.rate)

    summary = {
        "name": model.name,
        "stages": names,
        "lambda": growth_rate,
        "matrix": unharvested.tolist(),
        "stable_stages": stable_shares.tolist(),
        "reproductive_values": values.tolist(),
        "sensitivities": sensitivities.tolist(),
        "elasticities": elasticities.tolist(),
        "harvest_rate": model.harvest.rate,
        "harvested_lambda": _lambda_of(harvested),
        "largest_harvest_rate": _largest_rate(unharvested, stages, _pooled),
        "largest_harvest_rate_unpooled": _largest_rate(unharvested, stages, _unpooled),
        "variants": list(_variants(stages, model.variants.max_age)),
    }
    from_stage, to_stage = np.nonzero(unharvested.T)
    transitions = {
        "from_stage": np.take(names, from_stage),
        "to_stage": np.take(names, to_stage),
        "value": unharvested[to_stage, from_stage],
        "sensitivity": sensitivities[to_stage, from_stage],
        "elasticity": elasticities[to_stage, from_stage],
    }
    by_stage = {"stage": names, "stable_share": stable_shares, "reproductive_value": values}
    tables = {
        "transitions": pd.DataFrame(transitions),
        "stages": pd.DataFrame(by_stage),
        "projection": _project(model, harvested, stable_shares),
    }
    inputs = model.model_dump(exclude_none=True)
    if out is not None:
        Destination(out, list(tables)).write(tables, {"inputs": inputs})
    return Matrix(summary, inputs=inputs, **tables)


# The matrix, and its λ.


def _births(stages: Sequence[Stage]) -> Floats:
    """A matrix with only the first row: the young for each female of each stage."""
    births = np.zeros((len(stages), len(stages)))
    births[0] = [stage.young_per_spawner * stage.spawning_share for stage in stages]
    return births


def _matrix_at(stages: Sequence[Stage], growth_rate: float) -> Floats:
    """The matrix, if the stock grows by this λ. It sets the share of a stage that moves on."""
    shares = [stay_and_grow(stage, stage.survival, growth_rate) for stage in stages]
    stay, grow = np.array(shares).T
    return np.asarray(np.diag(stay) + np.diag(grow[:-1], k=-1) + _births(stages))


def _consistent_matrix(stages: Sequence[Stage]) -> Floats:
    """The matrix depends on λ, and λ on the matrix. This is the one at which the two agree."""

    def disagreement(log_lambda: float) -> float:
        assumed = float(np.exp(log_lambda))
        return _lambda_of(_matrix_at(stages, assumed)) - assumed

    highest_log_lambda = np.log(2 + _births(stages).sum())
    log_lambda = brentq(disagreement, LOWEST_LOG_LAMBDA, highest_log_lambda, xtol=1e-14)
    return _matrix_at(stages, np.exp(log_lambda))


def _dominant(stage_matrix: Floats) -> tuple[float, Floats]:
    """The largest real eigenvalue, and its vector scaled to add up to 1."""
    eigenvalues, eigenvectors = np.linalg.eig(stage_matrix)
    largest = eigenvalues.real.argmax()
    vector = np.abs(eigenvectors[:, largest])
    return float(eigenvalues[largest].real), vector / vector.sum()


def _lambda_of(stage_matrix: Floats) -> float:
    growth_rate, _ = _dominant(stage_matrix)
    return growth_rate


def _reproductive_values(stage_matrix: Floats, stable_shares: Floats, origin: Origin) -> Floats:
    """What a female of each stage is worth to the stock's growth, where one of the first is 1."""
    _, values = _dominant(stage_matrix.T)
    if min(values[0], values @ stable_shares) < NEXT_TO_NO_VALUE:
        fault = Message(
            origin,
            "next to none of the young live to spawn. Check each stage's ",
            KeyName("survival"),
            " and ",
            KeyName("years"),
            ".",
        )
        raise InputError(fault)
    return np.asarray(values / values[0])


def _refuse_lasting_barren_stage(
    stage_matrix: Floats, names: Sequence[str], origin: Origin
) -> None:
    """If a stage outlasts the spawners that feed it, λ is only that stage's survival."""
    growth_rate = _lambda_of(stage_matrix)
    last_spawning_stage = np.flatnonzero(stage_matrix[0]).max()
    for stage in range(last_spawning_stage + 1, len(names)):
        share_staying = stage_matrix[stage, stage]
        if share_staying >= growth_rate * (1 - 1e-9):  # allowing for rounding
            key = f"stages.{names[stage]}"
            fault = Message(
                origin,
                KeyName(key),
                " does not spawn, and outlasts the stages that do, so the stock has no stable mix "
                "of stages. Give it ",
                KeyName("years"),
                ", or leave it out.",
                key=key,
            )
            raise InputError(fault)


# Harvest. A rate is a share of the females that are about to spawn.


def _pooled(unharvested: Floats, stages: Sequence[Stage], rate: float) -> Floats:
    """Equation 3.14: the catch thins its whole stage, whose survivors spawn at the usual share."""
    share_left = [1 - rate * stage.spawning_share for stage in stages]
    return unharvested * np.array(share_left, np.float64)


def _unpooled(unharvested: Floats, stages: Sequence[Stage], rate: float) -> Floats:
    """As in Chapter 4: every fish caught was about to spawn, so the young fall by the full rate."""
    births = _births(stages)
    return _pooled(unharvested - births, stages, rate) + births * (1 - rate)


def _largest_rate(
    unharvested: Floats,
    stages: Sequence[Stage],
    harvest: Callable[[Floats, Sequence[Stage], float], Floats],
) -> float | None:
    """The largest rate that leaves a λ of at least 1. None if the stock declines unharvested."""

    def surplus(rate: float) -> float:
        return _lambda_of(harvest(unharvested, stages, rate)) - 1

    if surplus(0) < 0:
        return None
    if surplus(1) >= 0:
        return 1.0
    return float(brentq(surplus, 0, 1))


def _project(model: StageModel, harvested: Floats, stable_shares: Floats) -> pd.DataFrame:
    """The stock year by year, from the stable mix. Adults are the fish of any stage that spawns."""
    spawning_shares = np.array([stage.spawning_share for stage in model.stages.values()])
    is_adult = spawning_shares > 0
    from_one_adult = [stable_shares / stable_shares[is_adult].sum()]
    while len(from_one_adult) < model.run.years and from_one_adult[-1].sum() < MOST_FISH:
        from_one_adult.append(harvested @ from_one_adult[-1])
    year_count = len(from_one_adult)

    starts = model.starting_adults or [STARTING_ADULTS]
    females = np.concatenate([adults * np.array(from_one_adult) for adults in starts])
    catch = females @ spawning_shares * model.harvest.rate
    return pd.DataFrame(
        {
            "starting_adults": np.repeat(starts, year_count),
            "year": np.tile(np.arange(1, year_count + 1), len(starts)),
            "females": females.sum(axis=1),
            "adults": females @ is_adult,
            "harvested": catch,
            "roe_kg": catch * (model.harvest.roe_per_female_kg or np.nan),
        }
    )


# Life histories next to the one given: Whitehead's Figure 3.5.


def _variants(stages: list[Stage], max_age: int | None) -> Iterator[dict[str, Any]]:
    """λ with a year more or less in the spawning interval or the age at maturity, or an oldest age.

    Each is left out where the stages do not define it.
    """
    spawning = [position for position, stage in enumerate(stages) if stage.young_per_spawner]
    intervals = {stages[position].spawning_interval for position in spawning}
    if len(intervals) == 1:
        given_interval = intervals.pop()
        for interval in (given_interval - 1, given_interval + 1):
            if interval >= 1:
                changed = _changed(stages, spawning, spawning_interval=interval)
                yield _variant("spawning_interval", interval, changed)

    years = [stage.years or 0 for stage in stages]  # 0 where a stage has no set length
    immature_years = years[: spawning[0]]
    if immature_years and all(immature_years):
        last_immature = len(immature_years) - 1
        for change in (-1, 1):
            new_years = years[last_immature] + change
            if new_years >= 1:
                changed = _changed(stages, [last_immature], years=new_years)
                yield _variant("age_at_maturity", sum(immature_years) + change, changed)

    age_at_last_stage = sum(years[:-1])
    if max_age and all(years[:-1]) and max_age >= age_at_last_stage:
        changed = _changed(stages, [len(stages) - 1], years=max_age - age_at_last_stage + 1)
        yield _variant("max_age", max_age, changed)


def _variant(what_varies: str, value: float, stages: list[Stage]) -> dict[str, Any]:
    growth_rate = _lambda_of(_consistent_matrix(stages))
    return {"variant": what_varies, "value": value, "lambda": growth_rate}


def _changed(stages: list[Stage], positions: list[int], **new_values: float) -> list[Stage]:
    """The stages, with new values for some keys of those at these positions."""
    changed = list(stages)
    for position in positions:
        changed[position] = stages[position].model_copy(update=new_values)
    return changed
