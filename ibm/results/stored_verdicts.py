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

VERDICTS_FILE = "verdicts.parquet"


@dataclass(frozen=True)
class StoredVerdicts:
    """What was concluded when the run finished, so that it need not be judged again.

    Attributes:
        headline: The answer in a sentence.
        cautions: The cautions that go with it.
        by_case: Each case's verdict, as `ibm.verdicts` names it.
    """

    headline: str
    cautions: list[str]
    by_case: list[str]


def store_verdicts(
    folder: Path, record: Record, table: pd.DataFrame, headline: str, cautions: Sequence[str]
) -> None:
    """Write the table, which has a row a case. The headline and cautions go in its metadata."""
    path = folder / VERDICTS_FILE
    answer = {"headline": str(headline), "cautions": json.dumps(list(cautions))}
    rows = pa.Table.from_pandas(table, preserve_index=False)
    with replacing(path) as draft, pa.OSFile(str(draft), "wb") as sink:
        pq.write_table(rows.replace_schema_metadata(METADATA | answer), sink)
    record.checksums[VERDICTS_FILE] = checksum(path)
    record.save(folder)
    write_csv(table, path.with_suffix(".csv"))


def read_verdicts(folder: Path, record: Record) -> StoredVerdicts | None:
    """The stored verdicts, or None unless they are those of this very record."""
    path = folder / VERDICTS_FILE
    if not record.complete or record.checksums.get(VERDICTS_FILE) != checksum(path):
        return None
    with pa.OSFile(str(path)) as source:
        rows = pq.read_table(source, columns=["verdict"], use_threads=False)
        metadata = pq.read_schema(source).metadata
    return StoredVerdicts(
        headline=metadata[b"headline"].decode(),
        cautions=json.loads(metadata[b"cautions"]),
        by_case=rows["verdict"].to_pylist(),
    )
