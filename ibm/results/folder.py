"""A result folder: what it holds, and whose it is.

Files are only ever deleted by the names that ibm gives them, so a user's own are safe.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ibm.errors import InputError
from ibm.files import DRAFT_NAME, draft_beside, rename, replacing
from ibm.results.lock import LOCK, locked
from ibm.results.record import Record, read_record

TABLES = (
    "annual",
    "by_sex",
    "by_fishery",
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
# What a folder may hold and still be empty: our first steps, and the file browsers' notes.
CLUTTER = {LOCK, ".run.json.tmp", ".DS_Store", "Thumbs.db", "desktop.ini"}
FIGURE_LIST = ".written-by-ibm"


@contextmanager
def claimed(folder: Path) -> Iterator[Record | None]:
    """Hold an empty or a result folder against other processes, and give its record."""
    _refuse_foreign(folder)  # before the lock, which is itself a file
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(
            f"{folder} cannot be made: {error.strerror}. Name another folder with `out=`."
        ) from None
    is_ours = False
    try:
        with locked(folder):
            is_ours = True
            yield read_record(folder)
    finally:
        with suppress(OSError):
            if is_ours and not (folder / "run.json").exists():  # it never began: leave no trace
                (folder / LOCK).unlink()
                for path in made:
                    path.rmdir()


def _refuse_foreign(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new or empty folder with `out=`.")
    if folder.is_dir() and not read_record(folder):
        names = {path.name for path in folder.iterdir() if not DRAFT_NAME.fullmatch(path.name)}
        if others := sorted(names - CLUTTER):
            raise InputError(
                f"{folder} holds other files (such as {others[0]}) and no run of ibm, so it is "
                "left alone, even with `overwrite=True`. Name a new or empty folder with `out=`."
            )


def remove_conclusions(folder: Path) -> None:
    """Summaries, verdicts and the report must not outlive the tables that they describe."""
    tables = [f"{name}.{end}" for name in (*SUMMARIES, "verdicts") for end in ("csv", "parquet")]
    figures = folder / "figures"
    _remove_all_or_none([*(folder / name for name in (*tables, "report.html")), *_ours(figures)])
    with suppress(OSError):
        figures.rmdir()
    for path in folder.iterdir():
        if DRAFT_NAME.fullmatch(path.name):  # left by a run that was killed
            with suppress(OSError):
                path.unlink()


def save_figures(folder: Path, images: Mapping[str, bytes]) -> None:
    """Replace the report's files in `figures/`, by name. Any others there are the user's."""
    figures = folder / "figures"
    _remove_all_or_none(_ours(figures))
    for name, content in {FIGURE_LIST: "\n".join(images).encode(), **images}.items():
        with replacing(figures / name) as draft:
            draft.write_bytes(content)


def _ours(figures: Path) -> list[Path]:
    if not (listing := figures / FIGURE_LIST).is_file():
        return []
    names = set(listing.read_text(encoding="utf-8", errors="replace").splitlines())
    return [*(path for path in figures.iterdir() if path.name in names), listing]


def _remove_all_or_none(paths: list[Path]) -> None:
    """Windows neither renames nor deletes a file that is open, and a renaming can be undone."""
    set_aside: dict[Path, Path] = {}
    for path in filter(Path.is_file, paths):
        hidden = draft_beside(path)
        try:
            rename(path, hidden)
        except PermissionError:
            for original, moved in set_aside.items():
                rename(moved, original)
            raise InputError(
                f"{path} cannot be replaced. If it is open in Excel or another program, close it."
            ) from None
        set_aside[path] = hidden
    for hidden in set_aside.values():
        with suppress(PermissionError):
            hidden.unlink()
