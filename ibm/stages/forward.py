"""Following a harvest rule forward through random years."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ibm.arrays import Floats
from ibm.stages.dynamics import Dynamics
from ibm.stages.file import Run

SETTLING_YEARS = 400
LONG_RUN_YEARS = 400

Rule = Callable[[Floats, Floats, Floats], Any]  # young, juveniles, adults → rate
Year = dict[str, Floats]  # each measure, for every replicate


def fixed(rate: float) -> Rule:
    return lambda young, *_: np.full(young.shape, rate)


def simulate(dynamics: Dynamics, rule: Rule, start: Floats, run: Run) -> Iterator[Year]:
    """Endless years. The seed alone sets the luck, so rules are compared in the same years."""
    generator = np.random.default_rng(run.seed)
    young, juveniles, adults = np.outer(start, np.ones(run.replicates))
    while True:
        rate = rule(young, juveniles, adults)
        yield {
            "young": young,
            "juveniles": juveniles,
            "adults": adults,
            "harvest_rate": rate,
            "roe_kg": dynamics.roe_kg(adults, rate),
            "closed": rate == 0,
        }
        survival_score, fecundity_score = generator.standard_normal((2, run.replicates))
        year = dynamics.transitions(survival_score)
        young, juveniles, adults = (
            dynamics.next_young(adults, rate, fecundity_score),
            dynamics.next_juveniles(young, juveniles, year),
            dynamics.next_adults(juveniles, adults, rate, year),
        )


def trajectory(dynamics: Dynamics, rule: Rule, adults: float, run: Run) -> pd.DataFrame:
    """Each year's means, from this many adults with the unharvested stock's mix of stages."""
    mix = dynamics.equilibrium(0)
    years = islice(simulate(dynamics, rule, mix * adults / mix[2], run), run.years)
    return pd.DataFrame(
        {"starting_adults": adults, "year": number} | {name: x.mean() for name, x in year.items()}
        for number, year in enumerate(years, 1)
    )


def long_run(dynamics: Dynamics, rule: Rule, start: Floats, run: Run) -> Year:
    """Each measure by year and replicate, once the start is forgotten."""
    years = simulate(dynamics, rule, start, run)
    kept = list(islice(years, SETTLING_YEARS, SETTLING_YEARS + LONG_RUN_YEARS))
    return {name: np.array([year[name] for year in kept]) for name in kept[0]}
