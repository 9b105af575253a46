"""Results against the fishing rate: a curve for each rule, or a map of limit against rate.

Both take a table with a row a case, such as `ibm.equilibrium`'s.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ibm.errors import InputError
from ibm.report.style import GREY, axes_or_new, style
from ibm.scenario.layers import MM_PER_INCH
from ibm.scenario.model import KEYS

RATES = {
    "harvest.cf": "Conditional fishing mortality, cf",
    "harvest.u": "Exploitation, u",
    "harvest.f": "Fishing mortality, F (a year)",
}
LIMITS = ("harvest.min_length_mm", "harvest.min_length_in")
MEASURES = {
    "spr": "SPR",
    "relative_eggs": "Eggs, of unfished",
    "yield_per_recruit_g": "Yield per recruit (g)",
    "harvested_per_recruit": "Recruits harvested",
    "yield_kg": "Yield (kg a year)",
    "roe_kg": "Roe (kg a year)",
    "biomass_kg": "Biomass (kg)",
    "abundance": "Abundance (fish)",
    "harvested": "Harvest (fish a year)",
    "mean_harvest_length_mm": "Mean length of the catch (mm)",
    "mean_harvest_weight_g": "Mean weight of the catch (g)",
    "stock_to_preferred": "Share reaching preferred",
}
FRACTIONS = ("spr", "relative_eggs", "harvested_per_recruit", "stock_to_")


@style()
def rate_curves(
    table: pd.DataFrame,
    measure: str = "spr",
    *,
    threshold: float | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A column against the swept fishing rate, with a line for each value of the other keys."""
    rate = _swept(table, RATES, "harvest.cf")
    values, label = _measure(table, measure, inches)
    ax = axes_or_new(ax)
    keys = _other_keys(table, rate)
    groups: Any = table.groupby(keys, sort=False, dropna=False) if keys else [((), table)]
    for key_values, rows in groups:
        words = [_words(*pair, inches) for pair in zip(keys, key_values, strict=True)]
        order = np.argsort(rows[rate].to_numpy())
        y = _measure(rows, measure, inches)[0].to_numpy()
        ax.plot(rows[rate].to_numpy()[order], y[order], label=", ".join(words))
    if threshold is not None:
        ax.axhline(threshold, color=GREY, linewidth=0.8, linestyle="-", zorder=1)
    if measure.startswith(FRACTIONS):
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel=RATES[rate], ylabel=label)
    ax.margins(x=0)
    if not label.startswith("Mean") and values.max() > 0:
        ax.update_datalim([(table[rate].min(), 0)])
        ax.autoscale_view()
        ax.set_ylim(bottom=0, auto=None)
    if keys:
        ax.legend()
    return ax


@style()
def limit_map(
    table: pd.DataFrame,
    measure: str = "spr",
    *,
    spr_threshold: float | None = 0.4,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A column over the swept minimum length and rate, with a line where SPR is the threshold."""
    rate, limit = _swept(table, RATES, "harvest.cf"), _swept(table, LIMITS, LIMITS[0])
    if others := _other_keys(table, rate, limit):
        raise InputError(f"The map shows one stock, but {others[0]} varies too. Pick one value.")
    values, label = _measure(table, measure, inches)
    lengths = _in_unit(table[limit], limit, inches)

    def grid(column: pd.Series) -> pd.DataFrame:
        return column.groupby([lengths, table[rate]]).first().unstack()

    ax, shown = axes_or_new(ax), grid(values)
    filled = ax.contourf(shown.columns, shown.index, shown, levels=10)
    form = PercentFormatter(1) if measure.startswith(FRACTIONS) else None
    ax.figure.colorbar(filled, ax=ax, label=label, format=form)
    spr = table.get("spr")
    if spr_threshold is not None and spr is not None and spr.min() < spr_threshold < spr.max():
        at = (shown.columns, shown.index, grid(spr), [spr_threshold])
        ax.contour(*at, colors="white", linewidths=3.5)
        ax.contour(*at, colors="black", linewidths=1.5)
        ax.plot([], [], "k-", label=f"SPR {100 * spr_threshold:g}%")
        ax.legend(loc="lower right", frameon=True)
    ax.set(xlabel=RATES[rate], ylabel=f"Minimum length ({'in' if inches else 'mm'})")
    return ax


def _swept(table: pd.DataFrame, keys: Any, example: str) -> str:
    for key in keys:
        if key in table and table[key].dtype.kind in "iuf" and table[key].nunique() > 1:
            return key
    raise InputError(f"This plot needs a [sweep] with at least two values of {example}.")


def _measure(table: pd.DataFrame, measure: str, inches: bool) -> tuple[pd.Series, str]:
    if measure not in table:
        raise InputError(f"The table has no column {measure}. It has: {', '.join(table)}.")
    label = MEASURES.get(measure, measure)
    if inches and measure.endswith("length_mm"):
        return table[measure] / MM_PER_INCH, label.replace("mm", "in")
    return table[measure], label


def _other_keys(table: pd.DataFrame, *used: str) -> list[str]:
    keys = [c for c in table if c == "name" or c.partition(".")[0] in KEYS]
    return [key for key in keys if key not in used and table[key].nunique(dropna=False) > 1]


def _in_unit(length: Any, key: str, inches: bool) -> Any:
    return length * (MM_PER_INCH if key.endswith("_in") else 1) / (MM_PER_INCH if inches else 1)


def _words(key: str, value: Any, inches: bool) -> str:
    name = "" if key in ("name", *LIMITS) else f"{key.rpartition('.')[2]} "
    if isinstance(value, str):
        return name + value
    if pd.isna(value):
        return f"{name}none" if name else "no limit"
    if not key.endswith(("_mm", "_in")):
        return f"{name}{value:g}"
    name = name and f"{name[:-4]} "
    return f"{name}{round(_in_unit(value, key, inches), 1):g} {'in' if inches else 'mm'}"
