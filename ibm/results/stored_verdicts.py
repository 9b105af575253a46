"""A run's verdicts as files: verdicts.csv for a person, and verdicts.parquet for a notebook."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ibm.files import replacing
from ibm.results.parts import METADATA, checksum
from ibm.results.record import Record
from ibm.results.spreadsheet import write_csv

FILE = "verdicts.parquet"


@dataclass(frozen=True)
class StoredVerdicts:
    headline: str
    cautions: list[str]
    words: list[str]  # each case's verdict


def store_verdicts(
    folder: Path, record: Record, table: pd.DataFrame, headline: str, cautions: Sequence[str]
) -> None:
    answer = {"headline": headline, "cautions": json.dumps(list(cautions))}
    rows = pa.Table.from_pandas(table, preserve_index=False)
    with replacing(folder / FILE) as draft, pa.OSFile(str(draft), "wb") as sink:
        pq.write_table(rows.replace_schema_metadata(METADATA | answer), sink)
    record.checksums[FILE] = checksum(folder / FILE)
    record.save(folder)
    write_csv(table, folder / "verdicts.csv")


def read_verdicts(folder: Path, record: Record) -> StoredVerdicts | None:
    """None unless they are those of this very record."""
    if not record.complete or record.checksums.get(FILE) != checksum(folder / FILE):
        return None
    with pa.OSFile(str(folder / FILE)) as source:
        rows = pq.read_table(source, columns=["verdict"], use_threads=False)
        about = pq.read_schema(source).metadata
    words = [verdict.replace("_", " ") for verdict in rows["verdict"].to_pylist()]
    return StoredVerdicts(about[b"headline"].decode(), json.loads(about[b"cautions"]), words)
