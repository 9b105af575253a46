"""Results against the fishing rate: a curve for each rule, or a map of limit against rate.

Both take a table with a row a case, such as `ibm.equilibrium`'s.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from ibm.errors import InputError
from ibm.report.style import GREY, axes_or_new, style
from ibm.report.ticks import fitted_name, tick
from ibm.report.words import FRACTIONS, LIMITS, Lengths, key_words
from ibm.scenario.model import KEYS

RATES = {
    "harvest.cf": "Conditional fishing mortality, cf",
    "harvest.u": "Exploitation, u",
    "harvest.f": "Fishing mortality, F (a year)",
}


@style()
def rate_curves(
    table: pd.DataFrame,
    measure: str = "spr",
    *,
    against: str | None = None,
    threshold: float | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A column against the swept fishing rate, with a line for each value of the other keys.

    `against` names another swept key to put in the rate's place.
    """
    rate = _swept(table, [against] if against else RATES, against or "harvest.cf")
    unit = Lengths(inches)
    values, label = _measure(table, measure, inches)
    ax = axes_or_new(ax)
    keys = _other_keys(table, rate)
    groups: Any = table.groupby(keys, sort=False, dropna=False) if keys else [((), table)]
    for key_values, rows in groups:
        words = [key_words(*pair, unit) for pair in zip(keys, key_values, strict=True)]
        order = np.argsort(rows[rate].to_numpy())
        y = _measure(rows, measure, inches)[0].to_numpy()
        x = unit.of_key(rate, rows[rate].to_numpy())
        ax.plot(x[order], y[order], label=fitted_name(", ".join(words), 40))
    if threshold is not None:
        ax.axhline(threshold, color=GREY, linewidth=0.8, linestyle="-", zorder=1)
    if measure.startswith(FRACTIONS):
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: tick(value)))
    ax.set(xlabel=_key_label(rate, unit), ylabel=label)
    ax.margins(x=0)
    if not label.startswith("Mean") and values.max() > 0:
        ax.update_datalim([(0, 0)], updatex=False)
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
    lengths = Lengths(inches).of_key(limit, table[limit])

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
    ax.set(xlabel=RATES[rate], ylabel=_key_label(limit, Lengths(inches)))
    return ax


def _swept(table: pd.DataFrame, keys: Any, example: str) -> str:
    for key in keys:
        if key in table and table[key].dtype.kind in "iuf" and table[key].nunique() > 1:
            return key
    raise InputError(f"This plot needs a [sweep] with at least two values of {example}.")


def _measure(table: pd.DataFrame, measure: str, inches: bool) -> tuple[pd.Series, str]:
    if measure not in table:
        raise InputError(f"The table has no column {measure}. It has: {', '.join(table)}.")
    unit = Lengths(inches)
    return unit.of_key(measure, table[measure]), unit.heading(measure)


def _key_label(key: str, unit: Lengths) -> str:
    if key.endswith(("_mm", "_in")):
        return f"{'Minimum length' if key in LIMITS else key[:-3]} ({unit.unit})"
    return RATES.get(key, key)


def _other_keys(table: pd.DataFrame, *used: str) -> list[str]:
    keys = [c for c in table if c == "name" or c.partition(".")[0] in KEYS]
    return [key for key in keys if key not in used and table[key].nunique(dropna=False) > 1]
