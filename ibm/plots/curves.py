"""Results against the fishing rate: a curve for each rule, or a map of limit against rate.

Both take a table with a row a case, such as `ibm.equilibrium`'s.
"""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from ibm import measures
from ibm.advice.cases import is_fishing_rate
from ibm.display.names import MINIMUM_LENGTHS, is_shown_in_percent, key_label, key_words, unit_of
from ibm.errors import InputError
from ibm.measures import Kind, Measure, choose_units
from ibm.messages import KeyName, Message, SectionName, joined
from ibm.numerals import level
from ibm.plots.axes import ROUND_STEPS, label_axis, legend, percent_ticks, shortened, ticks_of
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
    if against:
        x_key = _swept_key(table, [against], example=against)
    else:
        x_key = _swept_rate(table)
    declared = _measure_in(table, measure)
    ax = axes_or_new(ax)
    for name, rows in _curves(table, x_key, units):
        rows = rows.sort_values(x_key)
        x_values = key_values(rows[x_key], x_key, units)
        heights = declared.convert(rows[measure], units)
        ax.plot(x_values.to_numpy(), heights.to_numpy(), label=shortened(name, 40))
    if threshold is not None:
        ax.axhline(declared.convert(threshold, units), color=GREY, linewidth=0.8, linestyle="-")
    label_key(ax.xaxis, x_key, units)
    ax.margins(x=0)
    from_zero = declared.kind is not Kind.MM and table[measure].min() >= 0
    label_axis(ax.yaxis, declared, units, from_zero=from_zero)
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
    rate_key = _swept_rate(table)
    limit_key = _swept_key(table, MINIMUM_LENGTHS, example="harvest.min_length_mm")
    other_keys = _other_keys(table, rate_key, limit_key)
    if other_keys:
        varies = KeyName(other_keys[0])
        raise InputError(
            Message("The map shows one stock, but ", varies, " varies too. Pick one value.")
        )
    declared = _measure_in(table, measure)
    limits = key_values(table[limit_key], limit_key, units)

    def by_limit_and_rate(column: pd.Series) -> pd.DataFrame:
        return column.groupby([limits, table[rate_key]]).first().unstack()

    ax = axes_or_new(ax)
    values = by_limit_and_rate(declared.convert(table[measure], units))
    filled = ax.contourf(values.columns, values.index, values, levels=10)
    ax.figure.colorbar(filled, ax=ax, label=declared.label(units), format=ticks_of(declared))
    if spr_threshold is not None and "spr" in table:
        _draw_spr_line(ax, by_limit_and_rate(table["spr"]), spr_threshold)
    ax.set(xlabel=key_label(rate_key, units), ylabel=key_label(limit_key, units))
    return ax


def key_values(values: pd.Series, key: str, units: Units) -> pd.Series:
    """A swept key's values in the units shown."""
    return units.convert(values, unit_of(key))


def label_key(axis: Axis, key: str, units: Units) -> None:
    """Give an axis a swept key's label, and a few round ticks."""
    axis.set_label_text(key_label(key, units))
    axis.set_major_locator(MaxNLocator(7, steps=ROUND_STEPS))
    if is_shown_in_percent(key):
        axis.set_major_formatter(percent_ticks())


def _draw_spr_line(ax: Axes, spr: pd.DataFrame, threshold: float) -> None:
    """Draw where SPR crosses the threshold, if it does. `spr` has a row for each limit."""
    if not spr.min(axis=None) < threshold < spr.max(axis=None):
        return
    ax.contour(spr.columns, spr.index, spr, [threshold], colors="white", linewidths=3.5)
    ax.contour(spr.columns, spr.index, spr, [threshold], colors="black", linewidths=1.5)
    ax.plot([], [], "k-", label=f"SPR {level(threshold)}")
    ax.legend(loc="lower right", frameon=True)


def _curves(table: pd.DataFrame, x_key: str, units: Units) -> list[tuple[str, pd.DataFrame]]:
    """Each curve's name and rows. The rows of a curve differ only in the key on the x axis."""
    keys = _other_keys(table, x_key)
    if not keys:
        return [("", table)]
    curves: list[tuple[str, pd.DataFrame]] = []
    for values, rows in table.groupby(keys, sort=False, dropna=False):
        parts = [key_words(key, value, units) for key, value in zip(keys, values, strict=True)]
        curves.append((joined(parts, ", "), rows))
    return curves


def _swept_rate(table: pd.DataFrame) -> str:
    """The key of the fishing rate that is swept."""
    rate_keys = [column for column in table if is_fishing_rate(column)]
    return _swept_key(table, rate_keys, example="harvest.cf")


def _swept_key(table: pd.DataFrame, keys: Sequence[str], example: str) -> str:
    """The first of these keys that takes several numbers. `example` is for the error."""
    for key in keys:
        if key in table and table[key].dtype.kind in "iuf" and table[key].nunique() > 1:
            return key
    needs = Message("This plot needs a ", SectionName("sweep"), " with at least two values of ")
    raise InputError(Message(needs, KeyName(example), "."))


def _measure_in(table: pd.DataFrame, column: str) -> Measure:
    """What a column holds. One that the user has added is drawn as it is."""
    if column in table:
        return measures.find_measure(column) or Measure(column, column, column)
    measures.measure(column)  # which refuses a misspelt name, with a hint
    raise InputError(f"The table has no column {column}. It has: {', '.join(table)}.")


def _other_keys(table: pd.DataFrame, *used: str) -> list[str]:
    """The columns that tell the cases apart, less those that are on an axis."""
    keys = []
    for column in table:
        describes_case = column == "name" or key_of(column)
        if describes_case and column not in used and table[column].nunique(dropna=False) > 1:
            keys.append(column)
    return keys
