"""The runs behind Whitehead's (2004) rows and figures, each made once."""

from functools import cache
from typing import Any
from warnings import catch_warnings

import numpy as np

import ibm

AGES = np.arange(7, 28)
LOW_STARTS = {"run.starting_adults": [500, 1000, 2000, 3000]}
HIGH_STARTS = {"run.starting_adults": [1000, 2000, 4000, 6000]}
RUNS: dict[str, tuple[str, dict[str, Any]]] = {
    "text": ("wabash_text", {}),
    "low": ("wabash_low_density", LOW_STARTS),
    "high": ("wabash_high_density", HIGH_STARTS),
    "her low": ("wabash_thesis_grid", LOW_STARTS | {"recruitment.k_young": 1_000_000}),
    "her high": ("wabash_thesis_grid", HIGH_STARTS),
}


def on_any_grid(file: str, settings: dict[str, Any]) -> Any:
    """Coarse grids are the subject here, so the warnings about them are not news."""
    with catch_warnings(action="ignore", category=ibm.InputWarning):
        return ibm.optimize(file, settings)


@cache
def optimum(name: str) -> Any:
    return on_any_grid(*RUNS[name])


def printed_fecundity(age: np.ndarray) -> np.ndarray:
    """Equation 3.10."""
    return 19331 * np.log(age) - 20324


def simulated_fecundity() -> np.ndarray:
    """Appendix 3.1: the eggs of 5,000 females at each age, with error in each of Table 3.1's lines.

    The table's intercept is -175.9 and the appendix's is +175.9; this follows the appendix.
    """
    errors = np.random.default_rng(1).standard_normal((3, 5000, AGES.size))
    length_mm = 858 * (1 - np.exp(-0.13 * (AGES + 2.7))) + 98.5 * errors[0]
    weight_g = np.exp(-12.727 + 3.0448 * np.log(length_mm) + 0.1517 * errors[1])
    return np.maximum(np.trunc(175.9 + 16.797 * weight_g + 4594.9 * errors[2]), 0)
