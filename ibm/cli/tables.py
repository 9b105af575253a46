"""Printing a table: for reading on screen, or as CSV."""

import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibm.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_ROWS_SHOWN = 200

Format = Callable[[Any], str]
Columns = Mapping[str, tuple[str, Format]]  # column → its heading, and how to write a value


def _csv_path(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
    if path is not None and (not path.strip() or Path(path).suffix.lower() in (".toml", ".xlsx")):
        raise InputError(f'--csv is "{path}", but it names a CSV file to write, such as out.csv.')
    return path


csv_option = click.option(
    "--csv",
    metavar="FILE",
    callback=_csv_path,
    help="Write every column at full precision. With -, to standard output.",
)


def percent(fraction: float) -> str:
    return f"{fraction:.1%}"


def plain(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def echo_rows(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> None:
    """Cells in columns, set to the right but for the columns in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        line = "  ".join(c.ljust(w) if i in left else c.rjust(w) for i, (c, w) in cells)
        click.echo(line.rstrip())


def echo_table(table: "DataFrame", columns: Columns) -> None:
    """A row a line. Columns that are null throughout are left out; other nulls are dashes."""
    names = [name for name in columns if name in table and table[name].notna().any()]
    head = table.head(MAX_ROWS_SHOWN)
    cells = [[columns[name][0], *written(head[name], columns[name][1])] for name in names]
    left = [i for i, name in enumerate(names) if table[name].dtype.kind not in "iufb"]
    echo_rows(list(zip(*cells, strict=True)), left)
    if len(table) > len(head):
        click.echo(f"... and {len(table) - len(head):,} more rows: --csv FILE writes them all.")


def written(values: Any, form: Format) -> list[str]:
    return ["-" if null else form(x) for x, null in zip(values, values.isna(), strict=True)]


def case_columns(table: "DataFrame") -> Columns:
    """What tells the cases apart: their names, and the swept keys."""
    names = ["name"] * (table["name"].nunique() > 1) + [name for name in table if "." in name]
    short = [name.rpartition(".")[2] for name in names]
    return {
        name: (word if short.count(word) == 1 else name, _even(table[name]))
        for name, word in zip(names, short, strict=True)
        if not name.startswith(("share_reaching", "number_reaching"))
    }


def _even(values: Any) -> Format:
    """Swept numbers, all with as many decimals as the longest needs."""
    if values.dtype.kind != "f":
        return plain
    shown = values.head(MAX_ROWS_SHOWN).dropna()
    digits = next((n for n in range(7) if (shown.round(n) == shown).all()), None)
    return plain if digits is None else f"{{:.{digits}f}}".format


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
        click.echo(f"Wrote {len(table):,} row(s) to {csv}", err=True)
