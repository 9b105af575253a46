"""A sample's cells: from text, a workbook, Parquet, a run's survey or a pandas table."""

import io
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from pandas.api.types import is_list_like

from ibm.errors import InputError
from ibm.messages import Message
from ibm.sheets import grid
from ibm.sheets.cells import Cell, Row, text_of
from ibm.sheets.choices import Choices
from ibm.sheets.grid import Grid, check_size
from ibm.sheets.header import find_header
from ibm.sheets.messages import option
from ibm.sheets.text import read_text
from ibm.sheets.workbooks import OLD_EXCEL, ZIP, read_workbook

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_grid(data: Data, choices: Choices) -> Grid:
    def count_headings(rows: list[Row]) -> int:
        return find_header(rows, choices.named)[0]

    if isinstance(data, pd.DataFrame):
        return _from_frame(data, "the table")
    path, label = Path(data).expanduser(), os.fspath(data)
    if path.is_dir():
        return _from_frame(_survey(path, label, choices.wanted), label)
    content = _read_bytes(path, label)
    if content.startswith((ZIP, OLD_EXCEL)):
        return read_workbook(content, label, choices.sheet, count_headings)
    if choices.sheet is not None:
        sentence = f"{label} is not a workbook, so it has no sheets. Leave out `sheet=`."
        raise InputError(Message(sentence, key="sheet"))
    if content.startswith(b"PAR1"):
        return _from_frame(_parquet(content, label), label)
    return read_text(content, label, count_headings)


def _read_bytes(path: Path, label: str) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(grid.MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{label} does not exist.") from None
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror}.") from None
    if len(content) > grid.MAX_BYTES:
        raise InputError(f"{label} is over {grid.MAX_BYTES // 10**6} MB, the limit for a sample.")
    if not content.strip():
        raise InputError(f"{label} is empty.")
    return content


def _parquet(content: bytes, label: str) -> pd.DataFrame:
    import pyarrow
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(io.BytesIO(content), page_checksum_verification=True)
        rows = file.metadata.num_rows
        check_size(rows, rows * file.metadata.num_columns, label)
        return file.read().to_pandas()
    except (pyarrow.ArrowException, OSError):
        raise InputError(f"{label} is a damaged Parquet file.") from None


def _survey(folder: Path, label: str, where: Mapping[str, list[Cell]]) -> pd.DataFrame:
    """A run may hold far more fish than a sample, so its samples are chosen as they are read."""
    if (folder / "survey").is_dir():
        folder = folder / "survey"
    elif folder.name != "survey":
        raise InputError(
            f"{label} is a folder. Name a data file, or the results of a run with a [survey]."
        )
    parts, rows = [], 0
    for part in _survey_parts(folder):
        for name in set(where) & {"case", "replicate", "year"}:
            part = part[part[name].astype(str).isin([text_of(value) for value in where[name]])]
        parts.append(part)
        rows += len(part)
        if rows > grid.MAX_ROWS:
            sentence = (
                f"{label} holds over {grid.MAX_ROWS:,} sampled fish, the limit for a sample. "
                f"Choose some, as in {option('where', {'case': 0, 'replicate': 0})}."
            )
            raise InputError(Message(sentence, key="where"))
    if not rows:
        raise InputError(f"{label} has no sampled fish{' that suit `where=`' if where else ''}.")
    return pd.concat(parts, ignore_index=True)


def _survey_parts(folder: Path) -> Iterator[pd.DataFrame]:
    import pyarrow
    from pyarrow.parquet import ParquetFile

    for path in sorted(folder.glob("part-*.parquet")):
        try:
            with path.open("rb") as source:
                file = ParquetFile(source, page_checksum_verification=True)
                for group in range(file.num_row_groups):
                    yield file.read_row_group(group, use_threads=False).to_pandas()
        except (pyarrow.ArrowException, OSError):
            raise InputError(
                f"{path} is damaged. Run the scenario again: only that part will be redone."
            ) from None


def _from_frame(frame: pd.DataFrame, label: str) -> Grid:
    """A column of lists, such as a survey's `annuli`, becomes annuli1, annuli2 and so on."""
    check_size(len(frame), frame.size, label)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns: list[list[Cell]] = []
    for name, column in frame.items():
        cells = column.astype(object).where(column.notna(), None).tolist()
        if column.dtype.kind != "O" or not any(map(is_list_like, cells)):
            columns.append([str(name), *cells])
            continue
        lists = [list(cell) if is_list_like(cell) else [] for cell in cells]
        for i in range(max(map(len, lists))):
            entries = [each[i] if i < len(each) else None for each in lists]
            columns.append([f"{name}{i + 1}", *(str(e) if is_list_like(e) else e for e in entries)])
    return Grid(label, list(zip(*columns, strict=True)), first_row=0)
