"""CSV that Excel opens as it is: in any alphabet, at full precision, and with no live formulas."""

import os
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from ibm.errors import InputError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(frame: pd.DataFrame, target: str | os.PathLike[str] | TextIO) -> None:
    """Write a table to a file, which appears whole or not at all, or to an open stream."""
    safe = frame.rename(columns=_as_text)
    for place, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, frame.iloc[:, place].astype(object).map(_as_text))
    if not isinstance(target, str | os.PathLike):
        safe.to_csv(target, index=False, lineterminator="\n")
        return
    path = Path(target)
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            safe.to_csv(path, index=False, encoding="utf-8")
        else:
            _replace(path.resolve(), safe)
    except (PermissionError, IsADirectoryError, NotADirectoryError, FileExistsError) as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). "
            "If it is open in Excel, close it; or name another file."
        ) from None


def _replace(path: Path, frame: pd.DataFrame) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        frame.to_csv(draft, index=False, encoding="utf-8-sig")  # Excel needs the mark for UTF-8
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _as_text(value: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS)
    return f"'{value}" if is_formula else value
