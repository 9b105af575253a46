"""`run.json`: what a result folder holds, and how it was made.

Work is counted in units. A unit is one replicate of one case, and its number is
replicate × cases + case.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, PositiveInt, ValidationError

from ibm.errors import InputError
from ibm.files import replacing
from ibm.messages import Message, StoredPiece, pieces_as_data, pieces_from_data

RECORD_FILE = "run.json"
FORMAT = "ibm-results"
FORMAT_VERSION = 1


class StoredPart(BaseModel):
    """Consecutive units that are finished, and have one file in each table.

    Attributes:
        start: The first unit.
        stop: One past the last unit.
        checksums: The CRC-32 of this part's file, for each table in which it has one.
    """

    model_config = ConfigDict(defer_build=True)

    start: int
    stop: int
    checksums: dict[str, int]


class StoredNote(BaseModel):
    """An input warning, kept because the resolved scenario would not give it again.

    Attributes:
        key: The scenario key that it is about.
        text: Its words, as Python puts them.
        pieces: The same with its typed parts, so that each front end can word it.
    """

    model_config = ConfigDict(defer_build=True)

    key: str
    text: str
    pieces: list[StoredPiece] = []

    @classmethod
    def of(cls, note: Message) -> "StoredNote":
        """A warning, ready to be stored."""
        return cls(key=note.key, text=str(note), pieces=pieces_as_data(note))

    @property
    def message(self) -> Message:
        """The warning again. It is plain words if another version stored other parts, or none."""
        if self.pieces:
            with suppress(KeyError, TypeError):
                return Message(*pieces_from_data(self.pieces), key=self.key)
        return Message(self.text, key=self.key)


class Record(BaseModel):
    """The contents of run.json. A part counts once it is listed here, and not before.

    A field that is added needs a default, so that older folders still open.

    Attributes:
        format: Tells our run.json from another program's.
        format_version: The version of the folder's layout.
        complete: Whether every unit is stored and summarised.
        cases: The number of cases.
        replicates: The number of replicates that are wanted of each case.
        seed: The seed of the random numbers.
        seed_drawn: Whether ibm chose the seed, because the scenario gave none.
        inputs_hash: A hash of every input but the seed and the number of replicates.
        draws_version: The engine's `DRAWS_VERSION`.
        versions: The versions of the programs that began the run.
        later_versions: The versions of any others that added replicates.
        scenario: The resolved scenario.
        notes: The scenario's input warnings.
        parts: The finished work, in order.
        checksums: The CRC-32 of cases.parquet, verdicts.parquet and each summary, by file name.
    """

    model_config = ConfigDict(defer_build=True)

    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    complete: bool = False
    cases: PositiveInt
    replicates: PositiveInt
    seed: int
    seed_drawn: bool
    inputs_hash: str
    draws_version: int
    versions: dict[str, str]
    later_versions: list[dict[str, str]] = []
    scenario: dict[str, Any]
    notes: list[StoredNote] = []
    parts: list[StoredPart] = []
    checksums: dict[str, int] = {}

    def save(self, folder: Path) -> None:
        """Replace the folder's run.json, whole or not at all."""
        self.parts.sort(key=lambda part: part.start)
        text = json.dumps(self.model_dump(), indent=1)  # ASCII, so any code page reads it
        with replacing(folder / RECORD_FILE) as draft:
            draft.write_text(text + "\n", encoding="utf-8")

    @property
    def units(self) -> int:
        """The number of units in the whole run."""
        return self.cases * self.replicates

    @property
    def units_done(self) -> int:
        """The number of units that are stored."""
        return sum(part.stop - part.start for part in self.parts)

    @property
    def replicates_begun(self) -> int:
        """The number of replicates up to the last of which any case is stored."""
        if not self.parts:
            return 0
        last_unit = self.parts[-1].stop - 1
        return last_unit // self.cases + 1

    def has_table(self, name: str) -> bool:
        """Whether any rows of this table are stored. An older folder lacks the newer tables."""
        return any(name in part.checksums for part in self.parts)

    def missing(self) -> list[range]:
        """The units still to do: those before, between and after the parts."""
        gaps = []
        next_unit = 0
        for part in self.parts:
            gaps.append(range(next_unit, part.start))
            next_unit = part.stop
        gaps.append(range(next_unit, self.units))
        return [gap for gap in gaps if len(gap) > 0]


def read_record(folder: Path) -> Record | None:
    """The folder's record, or None if there is no run.json of ours."""
    path = folder / RECORD_FILE
    if not path.is_file():
        return None
    content = path.read_bytes()
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError):
        was_ours = FORMAT.encode() in content or (folder / "replicates").is_dir()
        if was_ours:
            raise _damaged_record(path) from None
        return None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        return None
    version = fields.get("format_version")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{folder} holds results in format version {version}, but this version of ibm reads "
            f"format {FORMAT_VERSION}. They come from a newer ibm: upgrade to use them."
        )
    try:
        return Record.model_validate(fields)
    except ValidationError:
        raise _damaged_record(path) from None


def _damaged_record(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, so the results beside it cannot be trusted. "
        "Delete the folder, or name another, and run the scenario again."
    )


def unfinished(record: Record) -> str:
    """The warning that a run is unfinished, with how far it has come."""
    return (
        f"This run is unfinished: {record.units_done / record.cases:,.0f} of its "
        f"{record.replicates:,} replicates are stored. Give the same command again to finish it."
    )
