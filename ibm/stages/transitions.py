"""Who stays in a stage, and who grows into the next (Whitehead's equations 3.6 to 3.8)."""

from typing import Any

import numpy as np

from ibm.stages.file import Stage


def growth_probability(stage: Stage, growth_rate: float) -> float:
    """The share of a stage that is in its last year, in a stock that grows at this rate."""
    if stage.years is None:
        return stage.growth_probability or 0.0
    with np.errstate(over="ignore", divide="ignore"):
        younger = (growth_rate / np.float64(stage.survival)) ** np.arange(stage.years)
        return float(1 / younger.sum())


def stay_and_grow(stage: Stage, survival: Any, growth_rate: float) -> tuple[Any, Any]:
    """The shares that live through a year with this survival and stay, or move on."""
    leaving = growth_probability(stage, growth_rate)
    return survival**stage.stay_survival_power * (1 - leaving), survival * leaving
