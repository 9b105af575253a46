"""A data file's cells: from text, a workbook, Parquet, a run's survey or a pandas table."""

import csv
import io
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

import ibm
from ibm.errors import InputError
from ibm.estimate.field.cells import text_of

MAX_BYTES = 50_000_000
MAX_ROWS = 500_000
MAX_CELLS = 20_000_000
TOP_ROWS = 100  # the header is among these
DELIMITERS = ";\t,|"

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Rows = list[Sequence[Any]]
Where = Mapping[str, Sequence[Any]]  # column → the values wanted


@dataclass(frozen=True)
class Grid:
    """Rows of cells from the top of a file, with its header and any title."""

    label: str  # how messages name it
    rows: Rows
    delimiter: str = ""  # of a text file
    first_row: int = 1  # the number by which the user knows rows[0]


def read_grid(data: Data, sheet: str | None, where: Where, headings: Callable[[Rows], int]) -> Grid:
    """`headings` counts the known columns in some rows, to choose the delimiter or the sheet."""
    if isinstance(data, pd.DataFrame):
        return _from_frame(data, "the table")
    path, label = Path(data).expanduser(), os.fspath(data)
    if path.is_dir():
        return _from_frame(_survey(path, label, where), label)
    content = _read_bytes(path, label)
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, label, sheet, headings)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{label} is an old (.xls) or password-protected workbook. Save it as .xlsx or .csv."
        )
    if sheet is not None:
        raise InputError(f"{label} is not a workbook, so it has no sheets. Leave out --sheet.")
    if content.startswith(b"PAR1"):
        return _from_frame(_parquet(content, label), label)
    return _from_text(_decode(content, label), label, headings)


def _read_bytes(path: Path, label: str) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{label} does not exist.") from None
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{label} is over {MAX_BYTES // 10**6} MB, the limit for a sample.")
    if not content.strip():
        raise InputError(f"{label} is empty.")
    return content


def _decode(content: bytes, label: str) -> str:
    from charset_normalizer import from_bytes

    content = content.rstrip(b"\x1a")  # the end-of-file mark of old Windows programs
    if b"\0" in content:
        found = from_bytes(
            content, cp_isolation=["utf_16", "utf_32", "utf_16_le", "utf_16_be"], threshold=1
        )
        text = next((text for text in map(str, found) if re.search("[\r\n]", text)), "\0")
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            # Detection only guesses from a few accents; whole words of them are another script.
            other = from_bytes(content).best() if re.search(rb"[\x80-\xff]{4}", content) else None
            text = str(other) if other else content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{label} is not plain text. Give a CSV, TSV, xlsx or Parquet file.")
    return text.replace("\ufeff", "")


def _from_text(text: str, label: str, headings: Callable[[Rows], int]) -> Grid:
    def rows(delimiter: str) -> Iterable[list[str]]:
        lines = io.StringIO(text, newline=None)
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    def fitness(delimiter: str) -> tuple[int, bool]:
        try:
            top: Rows = list(islice(rows(delimiter), TOP_ROWS))
        except csv.Error:
            return 0, False
        found = headings(top)
        # With no known heading, the delimiter that splits the rows still shows what they hold.
        return found, not found and sum(len(row) > 1 for row in top) > len(top) / 2

    delimiter = max(DELIMITERS, key=fitness)
    try:
        return Grid(label, _limited(rows(delimiter), label), delimiter)
    except csv.Error:
        raise InputError(
            f'{label} has a cell of enormous length. Look for a quotation mark (") left open.'
        ) from None


def _from_workbook(
    content: bytes, label: str, sheet: str | None, headings: Callable[[Rows], int]
) -> Grid:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and validation, which are not read
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            for each in sheets.values():
                each.reset_dimensions()  # some programs write them wrongly
            if sheet is None:
                names = [n for n, s in sheets.items() if headings(list(islice(s.values, TOP_ROWS)))]
            else:
                names = [n for n in sheets if n.strip().casefold() == sheet.strip().casefold()]
            if len(names) > 1 or (sheet is not None and not names):
                problem = "several sheets of fish" if names else f'no sheet "{sheet}"'
                choices = ", ".join(f'"{name}"' for name in names or sheets)
                raise InputError(f"{label} has {problem}. Choose with --sheet: {choices}.")
            name = (names or list(sheets))[0]
            label = f'{label}, sheet "{name}"' if len(sheets) > 1 else label
            return Grid(label, _limited(sheets[name].values, label))
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(
            f"{label} is damaged, or is not an Excel workbook. Save it again as .xlsx or .csv."
        ) from None


def _parquet(content: bytes, label: str) -> pd.DataFrame:
    import pyarrow
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(io.BytesIO(content))
        _check_size(
            file.metadata.num_rows, file.metadata.num_columns * file.metadata.num_rows, label
        )
        return file.read().to_pandas()
    except (pyarrow.ArrowException, OSError):
        raise InputError(f"{label} is a damaged Parquet file.") from None


def _survey(folder: Path, label: str, where: Where) -> pd.DataFrame:
    """A run may hold far more fish than a sample, so its samples are chosen as they are read."""
    if folder.name == "survey" and not (folder / "survey").is_dir():
        folder = folder.parent
    if not (folder / "survey").is_dir():
        raise InputError(
            f"{label} is a folder. Name a data file, or the results of a run with a [survey]."
        )
    parts, rows = [], 0
    for part in ibm.open_results(folder).stream("survey"):
        for name in set(where) & {"case", "replicate", "year"}:
            part = part[part[name].astype(str).isin([text_of(value) for value in where[name]])]
        parts.append(part)
        if (rows := rows + len(part)) > MAX_ROWS:
            raise InputError(
                f"{label} holds over {MAX_ROWS:,} sampled fish, the limit for a sample. "
                "Choose some, as in --where case=0 --where replicate=0."
            )
    if not rows:
        raise InputError(f"{label} has no sampled fish{' that suit --where' if where else ''}.")
    return pd.concat(parts, ignore_index=True)


def _from_frame(frame: pd.DataFrame, label: str) -> Grid:
    """A column of lists, such as a survey's `annuli`, becomes annuli1, annuli2 and so on."""
    _check_size(len(frame), frame.size, label)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns: list[list[Any]] = []
    for name, column in frame.items():
        cells = column.astype(object).where(column.notna(), None).tolist()
        if pd.api.types.is_list_like(next((c for c in cells if c is not None), None)):
            lists = [list(c) if pd.api.types.is_list_like(c) else [] for c in cells]
            for i in range(max(map(len, lists))):
                columns.append([f"{name}{i + 1}", *(c[i] if i < len(c) else None for c in lists)])
        else:
            columns.append([str(name), *cells])
    return Grid(label, list(zip(*columns, strict=True)), first_row=0)


def _limited(rows: Iterable[Sequence[Any]], label: str) -> Rows:
    kept: Rows = []
    filled = cells = 0
    for row in rows:
        # A sheet formatted to its last row has a million empty ones.
        kept.append(row if any(cell not in (None, "") for cell in row) else ())
        filled, cells = filled + bool(kept[-1]), cells + max(len(kept[-1]), 1)
        _check_size(filled - 1, cells, label)
    return kept


def _check_size(rows: int, cells: int, label: str) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"{label} is too large: a sample has at most {MAX_ROWS:,} rows and {MAX_CELLS:,} cells."
        )
