"""What `ibm optimize` and `ibm matrix` store: Parquet files that say what they are.

Each file has our notes in its metadata: the format's version, the table's name, and the inputs.
"""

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
from ibm.messages import Command, KeyName, Message, Option, UsersText
from ibm.stages.policy import STATES, Policy
from ibm.version import __version__

FORMAT_VERSION = 1
NOTES_KEY = b"ibm.stages"  # under which our notes lie in a file's metadata
POLICY_FILE_KEY = "harvest.control.policy_file"  # the scenario key that names a stored policy
# What reading a file may raise, if it is damaged or is not ours.
READING_ERRORS = (OSError, KeyError, TypeError, ValueError, pa.ArrowException)


class Destination:
    """A folder for the named tables, or one .parquet file for the first of them.

    It is checked when it is made, before any work. Only files of the same kind are ever replaced.

    Attributes:
        paths: Where each table will go, under its name.
    """

    def __init__(self, out: str | os.PathLike[str], table_names: Sequence[str]) -> None:
        out = Path(out).expanduser()
        if out.suffix.lower() == ".parquet" and not out.is_dir():
            self.paths = {table_names[0]: out}
        else:
            self.paths = {name: out / f"{name}.parquet" for name in table_names}
        for name, path in self.paths.items():
            for folder in path.parents:
                if folder.is_file():
                    raise _bad_destination(folder, "is a file. Name a folder.")
            if path.exists() and _notes(path).get("table") != name:
                raise _bad_destination(
                    path,
                    "exists and holds something else, so it is left alone. Name another place.",
                )

    def write(self, tables: Mapping[str, pd.DataFrame], notes: Mapping[str, Any]) -> None:
        """Store the tables that have a place here, each with these notes."""
        for name, path in self.paths.items():
            all_notes = {"format_version": FORMAT_VERSION, "ibm": __version__, "table": name}
            all_notes.update(notes)
            table = pa.Table.from_pandas(tables[name], preserve_index=False)
            table = table.replace_schema_metadata({NOTES_KEY: json.dumps(all_notes)})
            with replacing(path) as hidden, hidden.open("wb") as file:
                pq.write_table(table, file)


def _bad_destination(path: Path, what_is_wrong: str) -> InputError:
    fault = Message(Option("out"), ": ", UsersText(str(path)), f" {what_is_wrong}", key="out")
    return InputError(fault)


def policy_table(policy: Policy) -> pd.DataFrame:
    """A row for each point of the policy's grid, with its harvest rate."""
    fish_by_stage = np.meshgrid(*policy.axes, indexing="ij")
    columns = {stage: fish.ravel() for stage, fish in zip(STATES, fish_by_stage, strict=True)}
    columns["harvest_rate"] = policy.rates.ravel()
    return pd.DataFrame(columns)


def read_policy(path: str | os.PathLike[str]) -> Policy:
    """The policy in a file, or in the folder that `ibm optimize` wrote.

    Call it with the numbers of age-1, immature and mature females to get the year's rate.
    """
    path = Path(path)
    if path.is_dir():
        path = path / "policy.parquet"
    if not path.is_file():
        raise _bad_policy_file(path, "does not exist.")
    notes = _notes(path)
    if notes.get("table") != "policy":
        raise _bad_policy_file(path, "is not a stored policy.")
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file).read().to_pandas()
        return _policy_from(table, float(notes["young_survival"]))
    except READING_ERRORS:
        damaged = "is damaged: it does not hold a rate from 0 to 1 for every point of a grid."
        raise _bad_policy_file(path, damaged) from None


def _bad_policy_file(path: Path, what_is_wrong: str) -> InputError:
    file_name = path.with_suffix(".parquet").name
    fault = Message(
        KeyName(POLICY_FILE_KEY),
        ": ",
        UsersText(str(path)),
        f" {what_is_wrong} ",
        Command("optimize"),
        " makes one, with ",
        Option("out", file_name),
        ".",
        key=POLICY_FILE_KEY,
    )
    return InputError(fault)


def _policy_from(table: pd.DataFrame, young_survival: float) -> Policy:
    """The reverse of `policy_table`. It raises `ValueError` if the table is no whole policy."""
    stages = list(STATES)
    table = table[[*stages, "harvest_rate"]].astype(float).sort_values(stages)
    axes = tuple(np.unique(table[stage]) for stage in stages)
    shape = [axis.size for axis in axes]
    has_each_point_once = len(table) == math.prod(shape) and not table.duplicated(stages).any()
    is_finite = np.isfinite(table.to_numpy()).all()
    rates_are_shares = table["harvest_rate"].between(0, 1).all()
    is_whole_grid = has_each_point_once and min(shape) >= 2
    if not (is_whole_grid and is_finite and rates_are_shares and young_survival > 0):
        raise ValueError
    return Policy(axes, table["harvest_rate"].to_numpy().reshape(shape), young_survival)


def _notes(path: Path) -> dict[str, Any]:
    """Our notes in a file. There are none if it is not ours."""
    try:
        with path.open("rb") as file:
            metadata = pq.read_schema(file).metadata or {}
        notes = dict(json.loads(metadata[NOTES_KEY]))
    except READING_ERRORS:
        return {}
    version = notes.get("format_version")
    if version != FORMAT_VERSION:
        fault = Message(
            UsersText(str(path)),
            f" has format {version}, but this version of ibm reads format {FORMAT_VERSION}. "
            "If it comes from a newer ibm, upgrade.",
        )
        raise InputError(fault)
    return notes
