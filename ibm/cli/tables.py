"""Printing a table: for reading on screen, or as CSV."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from ibm.display.lines import aligned
from ibm.errors import InputError
from ibm.measures import find_measure, measure
from ibm.numerals import NONE, counted
from ibm.units import METRIC, Units

if TYPE_CHECKING:
    from pandas import DataFrame, Series

    from ibm.scenario import Scenario

MAX_ROWS_SHOWN = 200
MOST_DECIMALS = 6


class Column(NamedTuple):
    heading: str
    write: Callable[[Any], str]  # a value that is not null


Columns = Mapping[str, Column]


def _csv_path(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
    if path is not None and (not path.strip() or Path(path).suffix.lower() in (".toml", ".xlsx")):
        raise InputError(f'--csv is "{path}", but it must name a CSV file, such as out.csv.')
    return path


csv_option = click.option(
    "--csv",
    metavar="FILE",
    callback=_csv_path,
    help="Write every column, metric and at full precision. With -, to standard output.",
)
by_option = click.option(
    "--by",
    type=click.Choice(["sex", "fishery"], case_sensitive=False),
    help="Split the catch by sex, or by fishery.",
)


def plain(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def word_columns(*names: str) -> Columns:
    return {name: Column(name.capitalize(), plain) for name in names}


def measure_columns(names: Iterable[str], units: Units) -> Columns:
    return {
        m.name: Column(m.heading(units), partial(m.text, units=units)) for m in map(measure, names)
    }


def case_columns(table: "DataFrame", units: Units = METRIC) -> Columns:
    """What tells the cases apart: their names, and the swept keys."""
    from ibm.advice.cases import short_name

    columns = dict(word_columns("name")) if table["name"].nunique() > 1 else {}
    keys = [name for name in table if "." in name and not find_measure(name)]
    short = [short_name(key) for key in keys]
    for key, word in zip(keys, short, strict=True):
        unit = key.rpartition("_")[2] if key.endswith(("_mm", "_in", "_kg")) else ""
        is_number = table[key].dtype.kind in "iuf"
        heading = f"{word} {units.name(unit) if is_number else unit}".strip()
        write = _evenly(table[key], unit, units) if is_number else plain
        columns[key] = Column(heading if short.count(word) == 1 else key, write)
    return columns


def _evenly(values: "Series", unit: str, units: Units) -> Callable[[float], str]:
    """Swept numbers, all with as many decimals as the longest needs."""
    shown = units.convert(values.head(MAX_ROWS_SHOWN).dropna(), unit)
    if units.name(unit) != unit:
        shown = shown.round(1)
    fitting = (n for n in range(MOST_DECIMALS + 1) if (shown.round(n) == shown).all())
    decimals = next(fitting, None)
    form = ".10g" if decimals is None else f".{decimals}f"
    return lambda value: format(units.convert(value, unit), form)


def echo_rows(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> None:
    click.echo(aligned(rows, left))


def echo_table(table: "DataFrame", columns: Columns) -> None:
    """A row a line. Columns that are null throughout are left out; other nulls are dashes."""
    names = [name for name in columns if name in table and table[name].notna().any()]
    head = table.head(MAX_ROWS_SHOWN)
    cells = [[columns[name].heading, *_written(head[name], columns[name])] for name in names]
    left = [i for i, name in enumerate(names) if table[name].dtype.kind not in "iufb"]
    echo_rows(list(zip(*cells, strict=True)), left)
    if len(table) > len(head):
        click.echo(f"... and {len(table) - len(head):,} more rows: --csv FILE writes them all.")


def _written(values: "Series", column: Column) -> list[str]:
    nulls = values.isna()
    return [NONE if null else column.write(x) for x, null in zip(values, nulls, strict=True)]


def echo_catch_note(scenario: "Scenario", shown: Sequence[str]) -> None:
    from ibm.report.catch_summary import catch_note

    if "caught" in shown and (note := catch_note(scenario)):
        click.echo(note)


def deliver(table: "DataFrame", csv: str | None, show: Callable[[], None]) -> None:
    """Write the CSV if one is asked for, and show the table unless the CSV takes its place."""
    from ibm.results.spreadsheet import write_csv

    if csv == "-":
        write_csv(table, sys.stdout)
        return
    if csv:
        write_csv(table, csv)
    show()
    if csv:
        click.echo(f"Wrote {counted(len(table), 'row')} to {csv}", err=True)
