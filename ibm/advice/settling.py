"""Whether a run has settled, so that the years averaged stand for the long run."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice.futures import quarter_of
from ibm.arrays import Floats
from ibm.model.population import Population

Flags = NDArray[np.bool_]

SPR_STILL_TO_GO, EGGS_STILL_TO_GO = 0.005, 0.05  # from the projection to the equilibrium
EGGS_TREND, RATE_TREND = 0.05, 0.1  # from one quarter of the run to the next
LONGEST_WAIT_YEARS = 30  # for the fish that lived under another rule to pass through
EVOLUTION_AHEAD_YEARS, EGGS_POWER_OF_LENGTH = 100, 3.5


def is_at_equilibrium(projected: pd.DataFrame, long_run: pd.DataFrame) -> Flags:
    """Theory's projection over the same years shows how far a run has to go, free of noise."""
    names = ["spr", "relative_eggs", "abundance"]
    spr, eggs, fish = projected.reindex(columns=names).to_numpy(float).T
    final_spr, final_eggs, final_fish = long_run[names].to_numpy(float).T
    is_far = np.abs(spr - final_spr) > SPR_STILL_TO_GO
    is_far |= np.abs(eggs - final_eggs) > EGGS_STILL_TO_GO
    is_far |= np.isnan(final_spr) & (np.abs(fish - final_fish) > EGGS_STILL_TO_GO * final_fish)
    has_no_spr_yet = np.isnan(spr) & ~np.isnan(final_spr) & (final_fish != 0)
    return np.asarray(~(is_far | has_no_spr_yet))


def is_steady(
    trends: Mapping[str, Floats], populations: Sequence[tuple[NDArray[np.int64], Population]]
) -> Flags:
    """Under a control rule there is no projection, so the futures themselves must show it."""
    has_waited = np.empty(len(trends["cf"]), bool)
    for cases, population in populations:
        waited = population.summary_years[0] - population.change_years[-1]
        has_waited[cases] = waited >= min(len(population.ages) - 1, LONGEST_WAIT_YEARS)
    is_moving = (np.abs(trends["relative_eggs"] - 1) > EGGS_TREND) | (trends["cf"] > 1 + RATE_TREND)
    return has_waited & ~is_moving


def spr_after_evolving(spr: Floats, trends: Mapping[str, Floats], run_years: Floats) -> Floats:
    """Evolution never settles. This is roughly SPR if the fish go on shrinking at their pace."""
    shrinking = np.minimum(trends["recruit_linf_mm"], 1)
    quarters = EVOLUTION_AHEAD_YEARS / quarter_of(run_years)
    return np.asarray(spr * shrinking ** (EGGS_POWER_OF_LENGTH * quarters))
