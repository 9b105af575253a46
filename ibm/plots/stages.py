"""Plots of what `ibm.optimize` finds."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from ibm.errors import InputError
from ibm.measures import choose_units
from ibm.plots.style import axes_or_new, style
from ibm.stages.policy import STATES
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.stages.optimum import Optimum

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
    _choose("x", x, STATES)
    _choose("y", y, tuple(state for state in STATES if state != x))
    ax = axes_or_new(ax)
    (third,) = set(STATES) - {x, y}
    by_third = optimum.policy.pivot_table(index=[y, x], columns=third, values="harvest_rate")
    # Over its range, not its points: a fitted grid's are unevenly spaced.
    points = by_third.columns.to_numpy()
    rates = by_third.apply(np.trapezoid, axis=1, raw=True, x=points).unstack() * 100 / points[-1]
    filled = ax.contourf(rates.columns, rates.index, rates, levels=np.linspace(0, 100.001, 11))
    ax.figure.colorbar(filled, ax=ax, label=LABELS["harvest_rate"], format="%.0f")
    ax.set(xlabel=LABELS[x], ylabel=LABELS[y])
    if "young" in (x, y):
        (ax.xaxis if x == "young" else ax.yaxis).set_major_formatter(EngFormatter(sep=""))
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
    ax = axes_or_new(ax)
    stock = optimum.long_run.query("rule == 'optimal'")
    policy = optimum.policy
    policy = policy[policy["young"] == _nearest(policy["young"], stock["young"].median())]
    levels = stock["juveniles"].quantile([0.05, 0.5, 0.95])
    for juveniles in sorted({_nearest(policy["juveniles"], level) for level in levels}):
        line = policy[policy["juveniles"] == juveniles]
        ax.plot(line["adults"], 100 * line["harvest_rate"], label=f"{juveniles:,.0f}")
    ax.axvspan(*stock["adults"].quantile([0.05, 0.95]), color="0.9", zorder=0)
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
    _choose("measure", measure, tuple(LABELS))
    _choose("rule", rule, tuple(optimum.trajectories["rule"].unique()))
    units, ax = choose_units(units), axes_or_new(ax)
    years = optimum.trajectories[optimum.trajectories["rule"] == rule]
    for start, path in years.groupby("starting_adults"):
        path = path.assign(cumulative_roe_kg=path["roe_kg"].cumsum())
        ax.plot(path["year"], _scale(measure, units) * path[measure], label=f"{start:,.0f}")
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
    _choose("measure", measure, tuple(name for name in LABELS if name in optimum.long_run))
    _choose("rule", rule, tuple(optimum.rules["rule"]))
    units, ax = choose_units(units), axes_or_new(ax)
    values = (
        _scale(measure, units) * optimum.long_run.loc[optimum.long_run["rule"] == rule, measure]
    )
    shares = np.full(len(values), 100 / len(values))
    ax.hist(values, bins=24, range=(0, values.max() or 1), weights=shares, rwidth=0.9)
    ax.set(xlabel=_label(measure, units), ylabel="Share of years (%)")
    return ax


def _scale(measure: str, units: Units) -> float:
    if measure.endswith("roe_kg"):
        return units.convert(1.0, "kg")
    return 100 if measure == "harvest_rate" else 1


def _label(measure: str, units: Units) -> str:
    return LABELS[measure].format(kg=units.name("kg"))


def _nearest(points: pd.Series, value: float) -> float:
    return float(min(np.unique(points), key=lambda point: abs(point - value)))


def _choose(argument: str, given: str, known: tuple[str, ...]) -> None:
    if given not in known:
        raise InputError(f"{argument} is {given!r}, but it must be one of {', '.join(known)}.")
