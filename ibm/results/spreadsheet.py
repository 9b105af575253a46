"""CSV that Excel opens as it is: in any alphabet, at full precision, and with no live formulas."""

import io
import os
from collections.abc import Iterable
from typing import TextIO

import pandas as pd

from ibm.files import replacing

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(frame: pd.DataFrame, target: str | os.PathLike[str] | TextIO) -> None:
    """Write a table in UTF-8: to a file, which appears whole or not at all, or to a stream."""
    if isinstance(target, str | os.PathLike):
        write_csv_in_pieces([frame], target)
        return
    if isinstance(target, io.TextIOWrapper):
        target.reconfigure(encoding="utf-8")  # a pipe's code page may lack letters of the names
    _without_formulas(frame).to_csv(target, index=False, lineterminator="\n")


def write_csv_in_pieces(pieces: Iterable[pd.DataFrame], path: str | os.PathLike[str]) -> None:
    """Write the pieces of one table to a file, under one header."""
    with replacing(path) as draft:
        is_pipe = draft.exists()  # a file's draft is new
        # Excel needs the mark at the start to know UTF-8. A pipe's reader does not want it.
        encoding = "utf-8" if is_pipe else "utf-8-sig"
        with draft.open("w", encoding=encoding, newline="") as file:
            needs_header = True
            for rows in pieces:
                _without_formulas(rows).to_csv(file, index=False, header=needs_header)
                needs_header = False


def _without_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy in which no heading or cell would run as a formula."""
    safe_frame = frame.rename(columns=_as_text)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            cells = frame.iloc[:, position].astype(object)
            safe_frame.isetitem(position, cells.map(_as_text))
    return safe_frame


def _as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS):
        return f"'{value}"
    return value
