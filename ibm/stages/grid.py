"""The stock sizes and harvest rates that the solver considers, and doubts about them."""

import math
from collections.abc import Iterator

import numpy as np
import psutil

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.stages.dynamics import Dynamics
from ibm.stages.file import Grid
from ibm.stages.forward import Year
from ibm.stages.policy import STATES, Axes, locate

REACH = 4.0  # a fitted axis ends at this many times the unharvested stock
CROWDING = 0.2  # its points are closest within about this share of the best steady stock
EDGE_SHARE = 0.01  # of years past the last point, before a warning
COARSE_STEP = 0.2  # between points, as a share of the harvested stock, before a warning


def shape_of(grid: Grid) -> list[int]:
    return grid.points if isinstance(grid.points, list) else [grid.points] * 3


def bytes_needed(grid: Grid) -> int:
    """The solver's peak: each point's outcomes, and a few rows over the young's axis."""
    shape = shape_of(grid)
    return math.prod(shape) * (900 + 48 * shape[0])


def refuse_if_too_large(grid: Grid, label: str) -> None:
    # The sparse matrix's 32-bit indices also end at about this size.
    free = min(psutil.virtual_memory().available, 100 * 10**9)
    if (needed := bytes_needed(grid)) > free:
        raise InputError(
            f"{label}: grid.points makes {math.prod(shape_of(grid)):,} states, which need about "
            f"{needed / 1e9:,.1f} GB of memory; {free / 1e9:,.1f} GB is free. Use fewer points."
        )


def axes_of(grid: Grid, dynamics: Dynamics) -> Axes:
    shape = shape_of(grid)
    if grid.largest:
        return tuple(np.linspace(0, top, n) for top, n in zip(grid.largest, shape, strict=True))
    centres = dynamics.equilibrium(dynamics.best_steady_rate())
    return tuple(map(_crowded, centres, REACH * dynamics.equilibrium(0), shape))


def _crowded(centre: float, top: float, points: int) -> Floats:
    """From 0 to the top, closest near the centre: where a well harvested stock spends its time."""
    width = CROWDING * centre
    first, last = np.arcsinh([-centre / width, (top - centre) / width])
    axis = centre + width * np.sinh(np.linspace(first, last, points))
    axis[[0, -1]] = 0, top
    return axis


def choices_of(grid: Grid) -> Floats:
    return np.append(np.arange(0, 1 - 1e-9, grid.rate_step).round(12), 1.0)


def doubts(axes: Axes, stock: Year, starting_adults: list[float]) -> Iterator[str]:
    """Where the grid does not suit the stock that its policy leads to."""
    coarse = []
    for name, axis in zip(STATES, axes, strict=True):
        if (share := np.mean(stock[name] > axis[-1])) > EDGE_SHARE:
            yield (
                f"the {name} run past the edge of the grid ({axis[-1]:,.0f}) in {share:.0%} of "
                "years, so the policy is not the best one. Raise grid.largest."
            )
        mean = stock[name].mean()
        if (step := np.diff(axis)[locate(axis, mean)[0]]) > COARSE_STEP * mean:
            coarse.append(f"{step:,.0f} {name} for a stock of {mean:,.0f}")
    if coarse:
        yield (
            f"the grid is coarse, with steps of {' and '.join(coarse)}. "
            "More grid.points may give another answer."
        )
    if max(starting_adults, default=0) > axes[2][-1]:
        yield (
            f"run.starting_adults goes past the edge of the grid ({axes[2][-1]:,.0f} adults), "
            "where the rate at the edge is used."
        )
