"""A result folder: what it holds, whose it is, and its record, `run.json`.

Files are only ever deleted by the names that ibm gives them, so a user's own are safe.
"""

import json
import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from pydantic import BaseModel, ConfigDict, ValidationError

from ibm.errors import InputError

FORMAT = "ibm-results"
FORMAT_VERSION = 1
TABLES = (
    "annual",
    "ages",
    "fish",
    "survey",
    "estimates",
    "replicates",
    "draws",
    "projection",
    "deterministic",
)
SUMMARIES = ("summary", "differences", "sensitivity")
PART_NAME = re.compile(r"part-\d{8}-\d{6}\.parquet|\.part-\d{8}-\d{6}\.parquet\.tmp")
LOCK = ".ibm.lock"
# What a folder may hold and still be empty: our first steps, and the file browsers' notes.
CLUTTER = {LOCK, ".run.json.tmp", ".DS_Store", "Thumbs.db", "desktop.ini"}
FIGURE_LIST = ".written-by-ibm"


class Part(BaseModel):
    """Finished work. Unit `replicate × cases + case` is one replicate of one case."""

    model_config = ConfigDict(defer_build=True)

    start: int
    stop: int
    checksums: dict[str, int]  # the CRC-32 of this part's file in each table that has one


class Record(BaseModel):
    """`run.json`. A part counts once it is listed here, and not before."""

    model_config = ConfigDict(defer_build=True)

    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    complete: bool = False
    cases: int
    replicates: int
    seed: int
    seed_drawn: bool
    inputs_hash: str  # of all but the seed and the number of replicates
    draws_version: int
    versions: dict[str, str]
    scenario: dict[str, Any]
    parts: list[Part] = []

    def save(self, folder: Path) -> None:
        self.parts.sort(key=lambda part: part.start)
        text = json.dumps(self.model_dump(), indent=1)  # ASCII, so any code page reads it
        with replacing(folder / "run.json") as hidden, hidden.open("w", encoding="utf-8") as file:
            file.write(text + "\n")
            file.flush()
            os.fsync(file.fileno())

    def missing(self) -> list[range]:
        """The units still to do."""
        starts = [0, *(part.stop for part in self.parts)]
        stops = [*(part.start for part in self.parts), self.cases * self.replicates]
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


@contextmanager
def claimed(folder: Path) -> Iterator[Record | None]:
    """Hold an empty or a result folder against other processes, and give its record."""
    _refuse_foreign(folder)  # before the lock, which is itself a file
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(
            f"{folder} cannot be made: {error.strerror}. Name another folder with --out."
        ) from None
    lock = FileLock(folder / LOCK)  # the system lets go of it if the process is killed
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder} is in use by another run. Wait for it, or name another folder with --out."
        ) from None
    try:
        yield read_record(folder)
    finally:
        lock.release()
        with suppress(OSError):
            if not (folder / "run.json").exists():  # refused before it began: leave no trace
                (folder / LOCK).unlink(missing_ok=True)
                for path in made:
                    path.rmdir()


def _refuse_foreign(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new or empty folder with --out.")
    if folder.is_dir() and not read_record(folder):
        others = sorted({path.name for path in folder.iterdir()} - CLUTTER)
        if others:
            raise InputError(
                f"{folder} holds other files (such as {others[0]}) and no run of ibm, so it is "
                "left alone, even with --overwrite. Name a new or empty folder with --out."
            )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A hidden name to write to, which becomes `path` only if the writing succeeds."""
    hidden = hidden_name(path)
    try:
        yield hidden
        rename(hidden, path)
    finally:
        hidden.unlink(missing_ok=True)


def rename(hidden: Path, path: Path) -> None:
    """On Windows a virus scanner or OneDrive may hold a new file for a moment."""
    for seconds in (0.05, 0.2, 0.5, 2):
        with suppress(PermissionError):
            hidden.replace(path)
            return
        time.sleep(seconds)
    hidden.replace(path)


def hidden_name(path: Path) -> Path:
    return path.with_name(f".{path.name}.tmp")


def remove_conclusions(folder: Path) -> None:
    """Summaries and the report must not outlive the tables that they describe."""
    names = [f"{name}.{ending}" for ending in ("csv", "parquet") for name in SUMMARIES]
    for path in (folder / name for name in (*names, "report.html")):
        try:
            path.unlink(missing_ok=True)
        except PermissionError:
            raise InputError(
                f"{path} cannot be replaced. If it is open in Excel, close it."
            ) from None
    _remove_figures(folder / "figures")


def save_figures(folder: Path, images: Mapping[str, bytes]) -> None:
    """Replace the report's files in `figures/`, by name. Any others there are the user's."""
    figures = folder / "figures"
    _remove_figures(figures)
    figures.mkdir(exist_ok=True)
    (figures / FIGURE_LIST).write_text("\n".join(images), encoding="utf-8")
    for name, image in images.items():
        (figures / name).write_bytes(image)


def _remove_figures(figures: Path) -> None:
    if (listing := figures / FIGURE_LIST).is_file():
        ours = {FIGURE_LIST, *listing.read_text(encoding="utf-8").splitlines()}
        for path in list(figures.iterdir()):
            if path.name in ours:
                path.unlink()
        with suppress(OSError):
            figures.rmdir()
