"""What `ibm optimize` and `ibm matrix` store: Parquet files that say what they are."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ibm.errors import InputError
from ibm.files import replacing
from ibm.stages.policy import STATES, Policy
from ibm.version import __version__

FORMAT_VERSION = 1
_LABEL = b"ibm.stages"  # the key of our notes in a file's metadata


class Destination:
    """A folder for the named tables, or one .parquet file for the first of them.

    It is checked when made, before any work. Only files of the same kind are ever replaced.
    """

    def __init__(self, out: str | os.PathLike[str], tables: Sequence[str]) -> None:
        out = Path(out).expanduser()
        if out.suffix.lower() == ".parquet" and not out.is_dir():
            self.paths = {tables[0]: out}
        else:
            self.paths = {table: out / f"{table}.parquet" for table in tables}
        for table, path in self.paths.items():
            if blocking := next((folder for folder in path.parents if folder.is_file()), None):
                raise InputError(f"`out=`: {blocking} is a file. Name a folder.")
            if path.exists() and _notes(path).get("table") != table:
                raise InputError(
                    f"`out=`: {path} exists and holds something else, so it is left alone. "
                    "Name another place."
                )

    def write(self, tables: Mapping[str, pd.DataFrame], notes: Mapping[str, Any]) -> None:
        for name, path in self.paths.items():
            label = {"format_version": FORMAT_VERSION, "ibm": __version__, "table": name, **notes}
            table = pa.Table.from_pandas(tables[name], preserve_index=False)
            with replacing(path) as hidden, hidden.open("wb") as file:
                pq.write_table(table.replace_schema_metadata({_LABEL: json.dumps(label)}), file)


def policy_table(policy: Policy) -> pd.DataFrame:
    states = np.meshgrid(*policy.axes, indexing="ij")
    columns = {name: state.ravel() for name, state in zip(STATES, states, strict=True)}
    return pd.DataFrame({**columns, "harvest_rate": policy.rates.ravel()})


def read_policy(path: str | os.PathLike[str]) -> Policy:
    """The policy in a file, or in the folder that `ibm optimize` wrote.

    Call it with the numbers of age-1, immature and mature females to get the year's rate.
    """
    path = Path(path) / "policy.parquet" if Path(path).is_dir() else Path(path)
    remedy = f"`ibm optimize FILE --out {path.with_suffix('.parquet').name}` makes one."
    if not path.is_file():
        raise InputError(f"harvest.control.policy_file: {path} does not exist. {remedy}")
    notes = _notes(path)
    if notes.get("table") != "policy":
        raise InputError(f"harvest.control.policy_file: {path} is not a stored policy. {remedy}")
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file).read().to_pandas()
        return _from_table(table, float(notes["young_survival"]))
    except (OSError, KeyError, TypeError, ValueError, pa.ArrowException):
        raise InputError(
            f"harvest.control.policy_file: {path} is damaged: it does not hold a rate from 0 to 1 "
            f"for every point of a grid. {remedy}"
        ) from None


def _from_table(table: pd.DataFrame, young_survival: float) -> Policy:
    table = table[[*STATES, "harvest_rate"]].astype(float).sort_values(list(STATES))
    axes = tuple(np.unique(table[name]) for name in STATES)
    shape = [axis.size for axis in axes]
    whole = len(table) == math.prod(shape) and not table.duplicated(list(STATES)).any()
    sound = np.isfinite(table.to_numpy()).all() and table["harvest_rate"].between(0, 1).all()
    if not (whole and sound and min(shape) >= 2 and young_survival > 0):
        raise ValueError
    return Policy(axes, table["harvest_rate"].to_numpy().reshape(shape), young_survival)


def _notes(path: Path) -> dict[str, Any]:
    """Our notes in a file; none if it is not ours."""
    try:
        with path.open("rb") as file:
            notes = dict(json.loads((pq.read_schema(file).metadata or {})[_LABEL]))
    except (OSError, KeyError, TypeError, ValueError, pa.ArrowException):
        return {}
    if notes.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format {notes.get('format_version')}, but this version of ibm reads "
            f"format {FORMAT_VERSION}. If it comes from a newer ibm, upgrade."
        )
    return notes
