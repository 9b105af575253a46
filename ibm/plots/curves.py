"""Results against the fishing rate: a curve for each rule, or a map of limit against rate.

Both take a table with a row a case, such as `ibm.equilibrium`'s.
"""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from ibm import measures
from ibm.advice.cases import MINIMUM_LENGTHS, key_words
from ibm.errors import InputError
from ibm.measures import Kind, Measure, choose_units
from ibm.numerals import level
from ibm.plots.axes import label_axis, legend, shortened, ticks_of
from ibm.plots.style import GREY, axes_or_new, style
from ibm.scenario.keys import key_of
from ibm.units import Units


@style()
def rate_curves(
    table: pd.DataFrame,
    measure: str = "spr",
    *,
    against: str | None = None,
    threshold: float | None = None,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A column against the swept fishing rate, with a line for each value of the other keys.

    Args:
        table: A row a case, as from `ibm.equilibrium`.
        measure: The column to draw.
        against: Another swept key, to put in the rate's place.
        threshold: Where to draw a level line, in the column's stored unit: 0.4 for SPR 40%.
        units: "metric", or "us" for inches and pounds.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> table = ibm.equilibrium("koch_limits")
    >>> ibm.plot.rate_curves(table, "yield_kg", units="us").get_ylabel()
    'Yield (lb a year)'
    """
    units = choose_units(units, inches)
    along = _swept(table, [against] if against else _rates(table), against or "harvest.cf")
    shown, ax = _measure_in(table, measure), axes_or_new(ax)
    keys = _other_keys(table, along)
    lines = table.groupby(keys, sort=False, dropna=False) if keys else [((), table)]
    for values, rows in lines:
        words = [key_words(key, value, units) for key, value in zip(keys, values, strict=True)]
        rows = rows.sort_values(along)
        x, y = key_values(rows[along], along, units), shown.convert(rows[measure], units)
        ax.plot(x.to_numpy(), y.to_numpy(), label=shortened(", ".join(words), 40))
    if threshold is not None:
        ax.axhline(shown.convert(threshold, units), color=GREY, linewidth=0.8, linestyle="-")
    label_key(ax.xaxis, along, units)
    ax.margins(x=0)
    from_zero = shown.kind is not Kind.MM and table[measure].min() >= 0
    label_axis(ax.yaxis, shown, units, from_zero=from_zero)
    legend(ax)
    return ax


@style()
def limit_map(
    table: pd.DataFrame,
    measure: str = "spr",
    *,
    spr_threshold: float | None = 0.4,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A column over the swept minimum length and rate, with a line where SPR is the threshold.

    Args:
        table: A row a case of one stock, as from `ibm.equilibrium`.
        measure: The column to draw.
        spr_threshold: The SPR of the line, or None for no line.
        units: "metric", or "us" for inches and pounds.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> ibm.plot.limit_map(ibm.equilibrium("koch_limits"), "yield_kg").get_ylabel()
    'Minimum length (mm)'
    """
    units = choose_units(units, inches)
    rate = _swept(table, _rates(table), "harvest.cf")
    limit = _swept(table, MINIMUM_LENGTHS, "harvest.min_length_mm")
    if others := _other_keys(table, rate, limit):
        raise InputError(f"The map shows one stock, but {others[0]} varies too. Pick one value.")
    shown, ax = _measure_in(table, measure), axes_or_new(ax)
    lengths = key_values(table[limit], limit, units)

    def grid(column: pd.Series) -> pd.DataFrame:
        return column.groupby([lengths, table[rate]]).first().unstack()

    values = grid(shown.convert(table[measure], units))
    filled = ax.contourf(values.columns, values.index, values, levels=10)
    ax.figure.colorbar(filled, ax=ax, label=shown.label(units), format=ticks_of(shown))
    spr = table.get("spr")
    if spr_threshold is not None and spr is not None and spr.min() < spr_threshold < spr.max():
        contour = (values.columns, values.index, grid(spr), [spr_threshold])
        ax.contour(*contour, colors="white", linewidths=3.5)
        ax.contour(*contour, colors="black", linewidths=1.5)
        ax.plot([], [], "k-", label=f"SPR {level(spr_threshold)}")
        ax.legend(loc="lower right", frameon=True)
    ax.set(xlabel=key_label(rate, units), ylabel=key_label(limit, units))
    return ax


def key_values(values: pd.Series, key: str, units: Units) -> pd.Series:
    """A swept key's values in the units shown."""
    return units.convert(values, _unit_of(key))


def label_key(axis: Axis, key: str, units: Units) -> None:
    axis.set_label_text(key_label(key, units))
    axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))


def key_label(key: str, units: Units) -> str:
    """Minimum length (in)"""
    declared = key_of(key)
    if not declared:
        return key
    words = declared.label
    unit = units.name(_unit_of(key))
    return f"{words} ({unit})" if unit and unit != words.lower() else words


def _unit_of(key: str) -> str:
    if key.endswith("_in"):
        return "in"
    declared = key_of(key)
    return declared.unit if declared else ""


def _rates(table: pd.DataFrame) -> list[str]:
    return [name for name in table if (key := key_of(name)) and key.is_rate]


def _swept(table: pd.DataFrame, keys: Sequence[str], example: str) -> str:
    for key in keys:
        if key in table and table[key].dtype.kind in "iuf" and table[key].nunique() > 1:
            return key
    raise InputError(f"This plot needs a [sweep] with at least two values of {example}.")


def _measure_in(table: pd.DataFrame, column: str) -> Measure:
    """A column that the user has added is drawn as it is."""
    if column in table:
        return measures.find_measure(column) or Measure(column, column, column)
    measures.measure(column)  # which refuses a misspelt name, with a hint
    raise InputError(f"The table has no column {column}. It has: {', '.join(table)}.")


def _other_keys(table: pd.DataFrame, *used: str) -> list[str]:
    keys = [name for name in table if name == "name" or key_of(name)]
    return [key for key in keys if key not in used and table[key].nunique(dropna=False) > 1]
