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
    with replacing(path) as draft:
        # Excel needs the mark at the start to know UTF-8. A pipe's reader does not want it.
        encoding = "utf-8" if draft.exists() else "utf-8-sig"
        with draft.open("w", encoding=encoding, newline="") as file:
            for place, rows in enumerate(pieces):
                _without_formulas(rows).to_csv(file, index=False, header=place == 0)


def _without_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    safe = frame.rename(columns=_as_text)
    for place, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, frame.iloc[:, place].astype(object).map(_as_text))
    return safe


def _as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS)
    return f"'{value}" if is_formula else value
