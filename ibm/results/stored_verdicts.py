"""A run's verdicts as files: verdicts.csv for a person, and verdicts.parquet for a program."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ibm.files import replacing
from ibm.results.parts import METADATA, checksum
from ibm.results.record import Record
from ibm.results.spreadsheet import write_csv

VERDICTS_FILE = "verdicts.parquet"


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
