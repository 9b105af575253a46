"""Tables as folders of Parquet parts: writing them as the run goes, and checking them.

Rows are in order of replicate, then case. More replicates therefore only add to a table's end,
and it reads the same wherever the parts were cut.
"""

import re
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ibm.engine.contract import Table
from ibm.errors import InputError, warn
from ibm.files import DRAFT_NAME, draft_beside, rename
from ibm.results.folder import TABLES
from ibm.results.record import FORMAT_VERSION, Part, Record

METADATA = {"ibm_format_version": str(FORMAT_VERSION)}
PART_NAME = re.compile(r"part-\d{8}-\d{6}\.parquet|\.part-\d{8}-\d{6}\.parquet\.tmp")
ROW_GROUP_BYTES = 2_000_000
MAX_PART_BYTES = 500_000_000
# A part stays open for a quarter of the time run so far, within these seconds. A kill then
# loses little, and a night's run still makes only some 150 parts.
PART_SECONDS = (1.0, 300.0)


def to_arrow(table: Table) -> pa.Table:
    """NaN becomes null, and a 2-D column becomes lists without their padding."""
    return pa.table({name: _column(values) for name, values in table.items()}, metadata=METADATA)


def _column(values: NDArray[Any]) -> pa.Array:
    if values.dtype.kind in "OU":
        return pa.array(values, pa.string())
    if values.ndim == 2:
        present = ~np.isnan(values)
        offsets = np.append(0, np.cumsum(present.sum(axis=1))).astype(np.int32)
        return pa.ListArray.from_arrays(offsets, values[present])
    if values.dtype.kind == "u":  # R has no unsigned integers
        values = values.astype(np.int64)
    return pa.array(values, from_pandas=True)


def part_path(folder: Path, table: str, start: int, cases: int) -> Path:
    replicate, case = divmod(start, cases)
    return folder / table / f"part-{replicate:08d}-{case:06d}.parquet"


def part_files(folder: Path, record: Record, table: str) -> Iterator[tuple[Path, int]]:
    """A table's files in order, each with its checksum."""
    for part in record.parts:
        if table in part.checksums:
            yield part_path(folder, table, part.start, record.cases), part.checksums[table]


def checksum(path: Path) -> int:
    total = 0
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                total = zlib.crc32(block, total)
    except FileNotFoundError:
        return -1  # which no file has
    return total


def checked_files(folder: Path, record: Record, table: str) -> list[Path]:
    """A table's files, for reading."""
    files = dict(part_files(folder, record, table))
    if damaged := [path for path, expected in files.items() if checksum(path) != expected]:
        raise InputError(
            f"{damaged[0]} is damaged or missing. Run the scenario again with the same command: "
            "only that part will be redone."
        )
    return list(files)


def is_intact(path: Path, record: Record) -> bool:
    """For a file beside `run.json`. Folders of ibm's first version have no checksums of these."""
    if path.name not in record.checksums:
        return path.exists()
    return checksum(path) == record.checksums[path.name]


def read_batches(files: Sequence[Path], columns: Sequence[str] | None) -> Iterator[pa.Table]:
    """One row group at a time, which bounds the memory."""
    for path in files:
        with pa.OSFile(str(path)) as source, pq.ParquetFile(source) as file:
            for group in range(file.num_row_groups):
                yield file.read_row_group(group, columns, use_threads=False)


def schema_of(path: Path) -> pa.Schema:
    with pa.OSFile(str(path)) as source:
        return pq.read_schema(source)


def sound_parts(folder: Path, record: Record) -> list[Part]:
    """The parts whose files are all as they were written."""
    sound = []
    for part in record.parts:
        paths = {t: part_path(folder, t, part.start, record.cases) for t in part.checksums}
        if damaged := [path for t, path in paths.items() if checksum(path) != part.checksums[t]]:
            warn(f"{damaged[0]} is damaged or missing, so that part is being redone.")
        else:
            sound.append(part)
    return sound


def remove_unlisted(folder: Path, record: Record) -> None:
    """Remove parts that the record does not vouch for: half-written, damaged or from other runs."""
    for table in TABLES:
        if not (folder / table).is_dir():
            continue
        listed = dict(part_files(folder, record, table))
        for path in set((folder / table).iterdir()) - set(listed):
            if PART_NAME.fullmatch(path.name) or DRAFT_NAME.fullmatch(path.name):
                path.unlink()
            elif path.suffix == ".parquet" and not path.name.startswith("."):
                warn(
                    f"{path} is not part of this run. ibm ignores it, but pandas, R and DuckDB "
                    "would read it with the table: move it out."
                )
        with suppress(OSError):
            (folder / table).rmdir()


class PartWriter:
    """Takes finished units in order. On leaving, it keeps all that is whole, even after Ctrl-C."""

    def __init__(self, folder: Path, record: Record) -> None:
        self._folder, self._record = folder, record
        self._files: dict[str, _File] = {}
        self._units = range(0)
        self._began = self._opened = time.monotonic()
        self._torn = False  # whether some tables have rows that the others lack

    def __enter__(self) -> "PartWriter":
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._units and not self._torn:
                self._commit()
        finally:
            for file in self._files.values():
                file.abandon()

    def add(self, units: range, tables: Mapping[str, pa.Table]) -> None:
        self._torn = True
        if self._units and units.start != self._units.stop:
            self._commit()
        if not self._units:
            self._units, self._opened = units, time.monotonic()
        self._units = range(self._units.start, units.stop)
        for name, table in tables.items():
            if name not in self._files and (len(table) or not (self._folder / name).is_dir()):
                path = part_path(self._folder, name, self._units.start, self._record.cases)
                self._files[name] = _File(path, table.schema)  # even if empty, so that it opens
            if len(table):
                self._files[name].add(table)
        if self._is_due():
            self._commit()
        self._torn = False

    def _is_due(self) -> bool:
        now, (shortest, longest) = time.monotonic(), PART_SECONDS
        old = now - self._opened >= min(max((now - self._began) / 4, shortest), longest)
        return old or any(file.written > MAX_PART_BYTES for file in self._files.values())

    def _commit(self) -> None:
        sums = {name: file.close() for name, file in self._files.items()}
        for file in self._files.values():
            rename(file.draft, file.path)
        part = Part(start=self._units.start, stop=self._units.stop, checksums=sums)
        self._record.parts.append(part)
        self._record.save(self._folder)
        self._files, self._units = {}, range(0)


class _File:
    """One table's share of the open part."""

    def __init__(self, path: Path, schema: pa.Schema) -> None:
        path.parent.mkdir(exist_ok=True)
        self.path, self.draft = path, draft_beside(path)
        self.written = self._waiting_bytes = 0
        self._waiting: list[pa.Table] = []
        self._sink = pa.OSFile(str(self.draft), "wb")
        repetitive = [field.name for field in schema if not pa.types.is_floating(field.type)]
        # Page checksums serve readers that have no run.json.
        self._writer = pq.ParquetWriter(
            self._sink, schema, use_dictionary=repetitive, write_page_checksum=True
        )

    def add(self, table: pa.Table) -> None:
        self._waiting.append(table)
        # A small table takes far more memory than its numbers do.
        self._waiting_bytes += table.get_total_buffer_size() + 500 * table.num_columns
        if self._waiting_bytes >= ROW_GROUP_BYTES:
            self._flush()

    def close(self) -> int:
        self._flush()
        self._writer.close()
        self._sink.close()
        return checksum(self.draft)

    def abandon(self) -> None:
        for step in (self._writer.close, self._sink.close, self.draft.unlink):
            with suppress(OSError, pa.ArrowException):
                step()
        self._writer.is_open = False  # or it would try again, aloud, when it is collected

    def _flush(self) -> None:
        if self._waiting:
            self._writer.write_table(pa.concat_tables(self._waiting), row_group_size=250_000)
            self.written = self._sink.tell()
            self._waiting, self._waiting_bytes = [], 0
