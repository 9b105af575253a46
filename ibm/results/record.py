"""`run.json`: what a result folder holds, and how it was made."""

import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, PositiveInt, ValidationError

from ibm.errors import InputError
from ibm.files import replacing

FORMAT = "ibm-results"
FORMAT_VERSION = 1


class Part(BaseModel):
    """Finished work. Unit `replicate × cases + case` is one replicate of one case."""

    model_config = ConfigDict(defer_build=True)

    start: int
    stop: int
    checksums: dict[str, int]  # the CRC-32 of this part's file in each table that has one


class Note(BaseModel):
    """An input warning that the resolved scenario would not give again."""

    model_config = ConfigDict(defer_build=True)

    key: str
    text: str


class Record(BaseModel):
    """A part counts once it is listed here, and not before.

    A field that is added needs a default, so that older folders still open.
    """

    model_config = ConfigDict(defer_build=True)

    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    complete: bool = False
    cases: PositiveInt
    replicates: PositiveInt
    seed: int
    seed_drawn: bool
    inputs_hash: str  # of all but the seed and the number of replicates
    draws_version: int
    versions: dict[str, str]  # of the programs that began the run
    later_versions: list[dict[str, str]] = []  # of any others that added replicates
    scenario: dict[str, Any]
    notes: list[Note] = []
    parts: list[Part] = []
    checksums: dict[str, int] = {}  # of cases.parquet and the summaries, by file name

    def save(self, folder: Path) -> None:
        self.parts.sort(key=lambda part: part.start)
        text = json.dumps(self.model_dump(), indent=1)  # ASCII, so any code page reads it
        with replacing(folder / "run.json") as draft:
            draft.write_text(text + "\n", encoding="utf-8")

    @property
    def units(self) -> int:
        return self.cases * self.replicates

    @property
    def units_done(self) -> int:
        return sum(part.stop - part.start for part in self.parts)

    @property
    def replicates_begun(self) -> int:
        return (self.parts[-1].stop - 1) // self.cases + 1 if self.parts else 0

    def has_table(self, name: str) -> bool:
        """Whether any rows of this table are stored. An older folder lacks the newer tables."""
        return any(name in part.checksums for part in self.parts)

    def missing(self) -> list[range]:
        """The units still to do."""
        starts = [0, *(part.stop for part in self.parts)]
        stops = [*(part.start for part in self.parts), self.units]
        return [gap for gap in map(range, starts, stops) if gap]


def read_record(folder: Path) -> Record | None:
    """The folder's record, or None if there is no `run.json` of ours."""
    path = folder / "run.json"
    if not path.is_file():
        return None
    data = path.read_bytes()
    damaged = InputError(
        f"{path} is damaged, so the results beside it cannot be trusted. "
        "Delete the folder, or name another, and run the scenario again."
    )
    try:
        table = json.loads(data)
    except (ValueError, RecursionError):
        if FORMAT.encode() in data or (folder / "replicates").is_dir():
            raise damaged from None
        return None
    if not isinstance(table, dict) or table.get("format") != FORMAT:
        return None
    if (version := table.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{folder} holds results in format version {version}, but this version of ibm reads "
            f"format {FORMAT_VERSION}. They come from a newer ibm: upgrade to use them."
        )
    try:
        return Record.model_validate(table)
    except ValidationError:
        raise damaged from None


def unfinished(record: Record) -> str:
    return (
        f"This run is unfinished: {record.units_done / record.cases:,.0f} of its "
        f"{record.replicates:,} replicates are stored. Give the same command again to finish it."
    )
