"""`ibm.matrix`: a Lefkovitch matrix without density dependence (Whitehead's Chapter 3)."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.stages.file import Stage, StageModel, StageSource, label_of, load_stages
from ibm.stages.store import Destination
from ibm.stages.transitions import stay_and_grow
from ibm.stages.variants import variants

STARTING_ADULTS = 1000.0
MOST_FISH = 1e100  # a projection stops here, well short of overflow


@dataclass(frozen=True, eq=False)
class Matrix:
    summary: dict[str, Any]  # what `ibm matrix --json` prints
    stages: pd.DataFrame  # stage, stable_share, reproductive_value
    transitions: pd.DataFrame  # from_stage, to_stage, value, sensitivity, elasticity
    projection: pd.DataFrame  # starting_adults, year, females, adults, harvested, roe_kg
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
    names, stages = list(model.stages), list(model.stages.values())
    a = _consistent_matrix(stages)
    _refuse_barren_majority(a, names, label_of(scenario))
    rate, stable = _dominant(a)
    values = _dominant(a.T)[1]
    if min(values[0], values @ stable) < 1e-100:
        raise InputError(
            f"{label_of(scenario)}: next to none of the young live to spawn. "
            "Check each stage's survival and years."
        )
    values /= values[0]
    sensitivities = np.outer(values, stable) / (values @ stable)
    elasticities = sensitivities * a / rate
    summary = {
        "name": model.name,
        "stages": names,
        "lambda": rate,
        "matrix": a.tolist(),
        "stable_stages": stable.tolist(),
        "reproductive_values": values.tolist(),
        "sensitivities": sensitivities.tolist(),
        "elasticities": elasticities.tolist(),
        "harvest_rate": model.harvest.rate,
        "harvested_lambda": _dominant(_pooled(a, stages, model.harvest.rate))[0],
        "largest_harvest_rate": _largest(lambda h: _pooled(a, stages, h)),
        "largest_harvest_rate_unpooled": _largest(lambda h: _unpooled(a, stages, h)),
        "variants": [
            {"variant": variant, "value": value, "lambda": _dominant(_consistent_matrix(other))[0]}
            for variant, value, other in variants(stages, model.variants.max_age)
        ],
    }
    source, target = np.nonzero(a.T)
    tables = {
        "transitions": pd.DataFrame(
            {
                "from_stage": np.take(names, source),
                "to_stage": np.take(names, target),
                "value": a[target, source],
                "sensitivity": sensitivities[target, source],
                "elasticity": elasticities[target, source],
            }
        ),
        "stages": pd.DataFrame(
            {"stage": names, "stable_share": stable, "reproductive_value": values}
        ),
        "projection": _project(model, _pooled(a, stages, model.harvest.rate), stable),
    }
    inputs = model.model_dump(exclude_none=True)
    if out is not None:
        Destination(out, list(tables)).write(tables, {"inputs": inputs})
    return Matrix(summary, inputs=inputs, **tables)


def _build(stages: Sequence[Stage], growth_rate: float) -> Floats:
    stay, grow = np.array([stay_and_grow(s, s.survival, growth_rate) for s in stages]).T
    return np.asarray(np.diag(stay) + np.diag(grow[:-1], -1) + _births(stages))


def _births(stages: Sequence[Stage]) -> Floats:
    births = np.zeros((len(stages), len(stages)))
    births[0] = [stage.young_per_spawner * stage.spawning_share for stage in stages]
    return births


def _consistent_matrix(stages: Sequence[Stage]) -> Floats:
    """The matrix depends on λ, and λ on the matrix: iterate to where the two agree."""

    def gap(log_rate: float) -> float:
        return _dominant(_build(stages, np.exp(log_rate)))[0] - float(np.exp(log_rate))

    return _build(stages, np.exp(brentq(gap, -745, np.log(2 + _births(stages).sum()), xtol=1e-14)))


def _dominant(a: Floats) -> tuple[float, Floats]:
    """The largest real eigenvalue, and its vector scaled to add up to 1."""
    roots, vectors = np.linalg.eig(a)
    first = roots.real.argmax()
    vector = np.abs(vectors[:, first])
    return float(roots[first].real), vector / vector.sum()


def _refuse_barren_majority(a: Floats, names: Sequence[str], label: str) -> None:
    """If one stage outlasts the stock that feeds it, λ is only that stage's survival."""
    rate = _dominant(a)[0]
    past_spawning = range(np.flatnonzero(a[0]).max() + 1, len(names))
    if lasting := [names[i] for i in past_spawning if a[i, i] >= rate * (1 - 1e-9)]:
        raise InputError(
            f"{label}: stages.{lasting[0]} does not spawn, and outlasts the stages that do, "
            "so the stock has no stable mix of stages. Give it years, or leave it out."
        )


def _pooled(a: Floats, stages: Sequence[Stage], rate: float) -> Floats:
    """Equation 3.14: the catch thins its whole stage, whose survivors spawn at the usual share."""
    return a * np.array([1 - rate * stage.spawning_share for stage in stages], np.float64)


def _unpooled(a: Floats, stages: Sequence[Stage], rate: float) -> Floats:
    """As in Chapter 4: every fish caught was about to spawn, so the young fall by the full rate."""
    births = _births(stages)
    return _pooled(a - births, stages, rate) + births * (1 - rate)


def _largest(harvested: Callable[[float], Floats]) -> float | None:
    """The largest rate with λ of at least 1; None if the stock declines unharvested."""

    def surplus(rate: float) -> float:
        return _dominant(harvested(rate))[0] - 1

    if surplus(0) < 0:
        return None
    return 1.0 if surplus(1) >= 0 else float(brentq(surplus, 0, 1))


def _project(model: StageModel, harvested: Floats, stable: Floats) -> pd.DataFrame:
    """From the stable stages. Adults are the fish of every stage that spawns."""
    spawning = np.array([stage.spawning_share for stage in model.stages.values()])
    years = [stable / stable[spawning > 0].sum()]
    while len(years) < model.run.years and years[-1].sum() < MOST_FISH:
        years.append(harvested @ years[-1])
    starts = model.starting_adults or [STARTING_ADULTS]
    fish = np.concatenate([start * np.array(years) for start in starts])
    catch = fish @ spawning * model.harvest.rate
    return pd.DataFrame(
        {
            "starting_adults": np.repeat(starts, len(years)),
            "year": np.tile(np.arange(1, len(years) + 1), len(starts)),
            "females": fish.sum(axis=1),
            "adults": fish @ (spawning > 0),
            "harvested": catch,
            "roe_kg": catch * (model.harvest.roe_per_female_kg or np.nan),
        }
    )
