"""Plots of what `ibm.optimize` finds."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from ibm.measures import choose_units
from ibm.plots.choosing import require_one_of
from ibm.plots.style import axes_or_new, style
from ibm.stages.policy import STATES
from ibm.units import Units

if TYPE_CHECKING:  # so that other plots do not wait for the solver
    from ibm.stages.optimum import Optimum

# In a label, {kg} stands for the reader's unit of weight.
LABELS = {
    "young": "Female young of the year",
    "juveniles": "Juvenile females",
    "adults": "Adult females",
    "harvest_rate": "Harvest (% of spawners)",
    "roe_kg": "Roe ({kg} a year)",
    "cumulative_roe_kg": "Roe so far ({kg})",
}


@style()
def policy_map(
    optimum: "Optimum", *, x: str = "adults", y: str = "juveniles", ax: Axes | None = None
) -> Axes:
    """The optimal rate against two of young, juveniles and adults, averaged over the third.

    Args:
        optimum: From `ibm.optimize`.
        x: "young", "juveniles" or "adults".
        y: Another of them.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> optimum = ibm.optimize("wabash_text", {"run.replicates": 20, "run.years": 10})
    >>> ibm.plot.policy_map(optimum).get_xlabel()
    'Adult females'
    """
    require_one_of("x", x, STATES)
    require_one_of("y", y, [state for state in STATES if state != x])
    (third,) = set(STATES) - {x, y}
    by_third = optimum.policy.pivot_table(index=[y, x], columns=third, values="harvest_rate")

    # The mean is over its range, not its points: a fitted grid's are unevenly spaced.
    points = by_third.columns.to_numpy()
    areas = by_third.apply(np.trapezoid, axis=1, raw=True, x=points).unstack()
    percent = areas * 100 / points[-1]

    ax = axes_or_new(ax)
    filled = ax.contourf(percent.columns, percent.index, percent, np.linspace(0, 100.001, 11))
    ax.figure.colorbar(filled, ax=ax, label=LABELS["harvest_rate"], format="%.0f")
    ax.set(xlabel=LABELS[x], ylabel=LABELS[y])
    if x == "young":
        ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    if y == "young":
        ax.yaxis.set_major_formatter(EngFormatter(sep=""))
    return ax


@style()
def policy_curve(optimum: "Optimum", *, ax: Axes | None = None) -> Axes:
    """The optimal rate against adults, with few, usual and many juveniles and the usual young.

    Args:
        optimum: From `ibm.optimize`.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> optimum = ibm.optimize("wabash_text", {"run.replicates": 20, "run.years": 10})
    >>> ibm.plot.policy_curve(optimum).get_xlabel()
    'Adult females'
    """
    stock = optimum.long_run.query("rule == 'optimal'")
    usual_young = _nearest(optimum.policy["young"], stock["young"].median())
    policy = optimum.policy[optimum.policy["young"] == usual_young]
    few_usual_and_many = stock["juveniles"].quantile([0.05, 0.5, 0.95])
    on_the_grid = {_nearest(policy["juveniles"], juveniles) for juveniles in few_usual_and_many}

    ax = axes_or_new(ax)
    for juveniles in sorted(on_the_grid):
        line = policy[policy["juveniles"] == juveniles]
        ax.plot(line["adults"], 100 * line["harvest_rate"], label=f"{juveniles:,.0f}")
    few_adults, many_adults = stock["adults"].quantile([0.05, 0.95])
    ax.axvspan(few_adults, many_adults, color="0.9", zorder=0)
    ax.set(xlabel=LABELS["adults"], ylabel=LABELS["harvest_rate"], ylim=(-2, 102))
    ax.set_xlim(0, max(1.25 * optimum.summary["unharvested_adults"], stock["adults"].max()))
    ax.legend(title=LABELS["juveniles"])
    return ax


@style()
def stage_trajectories(
    optimum: "Optimum",
    measure: str = "adults",
    *,
    rule: str = "optimal",
    units: str | Units | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A measure's mean by year, from each starting size.

    Args:
        optimum: From `ibm.optimize`.
        measure: young, juveniles, adults, harvest_rate, roe_kg or cumulative_roe_kg.
        rule: A `rule` of `optimum.rules`.
        units: "metric", or "us" for pounds.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> optimum = ibm.optimize("wabash_text", {"run.replicates": 20, "run.years": 10})
    >>> ibm.plot.stage_trajectories(optimum, "roe_kg").get_ylabel()
    'Roe (kg a year)'
    """
    require_one_of("measure", measure, list(LABELS))
    require_one_of("rule", rule, list(optimum.trajectories["rule"].unique()))
    units = choose_units(units)
    ax = axes_or_new(ax)
    years = optimum.trajectories[optimum.trajectories["rule"] == rule]
    for starting_adults, path in years.groupby("starting_adults"):
        path = path.assign(cumulative_roe_kg=path["roe_kg"].cumsum())
        heights = _scale(measure, units) * path[measure]
        ax.plot(path["year"], heights, label=f"{starting_adults:,.0f}")
    ax.set(xlabel="Year", ylabel=_label(measure, units), ylim=(0, None))
    ax.legend(title="Adults at the start", ncols=2)
    return ax


@style()
def stage_distribution(
    optimum: "Optimum",
    measure: str = "adults",
    *,
    rule: str = "optimal",
    units: str | Units | None = None,
    ax: Axes | None = None,
) -> Axes:
    """How a measure varies between years in the long run.

    Args:
        optimum: From `ibm.optimize`.
        measure: A column of `optimum.long_run`, such as adults or roe_kg.
        rule: A `rule` of `optimum.rules`.
        units: "metric", or "us" for pounds.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> optimum = ibm.optimize("wabash_text", {"run.replicates": 20, "run.years": 10})
    >>> ibm.plot.stage_distribution(optimum).get_xlabel()
    'Adult females'
    """
    require_one_of("measure", measure, [name for name in LABELS if name in optimum.long_run])
    require_one_of("rule", rule, list(optimum.rules["rule"]))
    units = choose_units(units)
    ax = axes_or_new(ax)
    years = optimum.long_run[optimum.long_run["rule"] == rule]
    values = _scale(measure, units) * years[measure]
    percent_each = np.full(len(values), 100 / len(values))
    ax.hist(values, bins=24, range=(0, values.max() or 1), weights=percent_each, rwidth=0.9)
    ax.set(xlabel=_label(measure, units), ylabel="Share of years (%)")
    return ax


def _scale(measure: str, units: Units) -> float:
    """What a stored value is multiplied by, to be in the unit of its label."""
    if measure in ("roe_kg", "cumulative_roe_kg"):
        return units.convert(1.0, "kg")
    if measure == "harvest_rate":
        return 100
    return 1


def _label(measure: str, units: Units) -> str:
    return LABELS[measure].format(kg=units.name("kg"))


def _nearest(points: pd.Series, value: float) -> float:
    """The point of the policy's grid that is nearest to a value."""
    return float(min(np.unique(points), key=lambda point: abs(point - value)))
