"""A result folder: what it holds, and whose it is.

Only one run at a time may write to a folder. Files are only ever deleted by the names that ibm
gives them, so a user's own are safe.
"""

import errno
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ibm.errors import InputError, warn
from ibm.files import DRAFT_NAME, draft_beside, rename, replacing
from ibm.messages import Message, Option
from ibm.results.record import RECORD_FILE, Record, read_record

# Each of these is a folder of Parquet files.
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
# Each of these is one Parquet file, and the same as CSV.
SUMMARIES = ("summary", "differences", "sensitivity")
CASES_FILE = "cases.parquet"
LOCK_FILE = ".ibm.lock"
FIGURE_LIST = ".written-by-ibm"  # in figures/: the names of the files there that are ours

# What a folder may hold and still be empty: our first steps, and the file browsers' notes.
CLUTTER = {LOCK_FILE, ".run.json.tmp", ".DS_Store", "Thumbs.db", "desktop.ini"}
# Any other error means that the file system has no locks. Lock libraries hide this difference.
HELD_BY_ANOTHER = (errno.EACCES, errno.EAGAIN)

_NAME_AN_EMPTY_FOLDER = Message("Name a new or empty folder with ", Option("out"), ".")


# Claiming a folder.


@contextmanager
def claimed(folder: Path) -> Iterator[Record | None]:
    """Hold an empty or a result folder against other processes, and give its record."""
    _refuse_foreign(folder)  # before the lock, which is itself a file
    new_folders = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        problem = f"{folder} cannot be made: {error.strerror}. "
        raise InputError(
            Message(problem, "Name another folder with ", Option("out"), ".")
        ) from None
    is_ours = False
    try:
        with locked(folder):
            is_ours = True
            yield read_record(folder)
    finally:
        with suppress(OSError):
            if is_ours and not (folder / RECORD_FILE).exists():  # it never began: leave no trace
                (folder / LOCK_FILE).unlink()
                for path in new_folders:
                    path.rmdir()


def _refuse_foreign(folder: Path) -> None:
    """Refuse a file, or a folder that holds anything but a run."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(Message(f"{folder} is a file. ", _NAME_AN_EMPTY_FOLDER))
    if read_record(folder):
        return
    names = {path.name for path in folder.iterdir() if not DRAFT_NAME.fullmatch(path.name)}
    other_files = sorted(names - CLUTTER)
    if other_files:
        raise InputError(
            Message(
                f"{folder} holds other files (such as {other_files[0]}) and no run of ibm, ",
                "so it is left alone, even with ",
                Option("overwrite", True),
                ". ",
                _NAME_AN_EMPTY_FOLDER,
            )
        )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder. The system lets go of a lock if its process is killed."""
    with (folder / LOCK_FILE).open("ab") as file:
        try:
            _lock(file.fileno())
        except OSError as error:
            if error.errno in HELD_BY_ANOTHER:
                problem = f"{folder} is in use by another run. "
                advice = Message("Wait for it, or name another folder with ", Option("out"), ".")
                raise InputError(problem + advice) from None
            warn(
                f"The disk of {folder} cannot lock files. "
                "Take care not to start a second run in this folder while this one lasts."
            )
        yield


def _lock(descriptor: int) -> None:
    """Lock an open file, or fail at once."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


# Replacing what ibm wrote there.


def remove_conclusions(folder: Path) -> None:
    """Remove the summaries, verdicts and report, which must not outlive the tables they are of."""
    figures = folder / "figures"
    conclusions = []
    for name in (*SUMMARIES, "verdicts"):
        conclusions.append(folder / f"{name}.csv")
        conclusions.append(folder / f"{name}.parquet")
    conclusions.append(folder / "report.html")
    _remove_all_or_none(conclusions + _our_figures(figures))
    with suppress(OSError):  # it stays if it holds the user's own files
        figures.rmdir()
    for path in folder.iterdir():
        if DRAFT_NAME.fullmatch(path.name):  # left by a run that was killed
            with suppress(OSError):
                path.unlink()


def save_figures(folder: Path, images: Mapping[str, bytes]) -> None:
    """Replace the report's files in figures/, by name. Any others there are the user's."""
    figures = folder / "figures"
    _remove_all_or_none(_our_figures(figures))
    with replacing(figures / FIGURE_LIST) as draft:
        draft.write_bytes("\n".join(images).encode())
    for name, image in images.items():
        with replacing(figures / name) as draft:
            draft.write_bytes(image)


def _our_figures(figures: Path) -> list[Path]:
    """The files in figures/ that ibm wrote, and last the list of them."""
    figure_list = figures / FIGURE_LIST
    if not figure_list.is_file():
        return []
    names = set(figure_list.read_text(encoding="utf-8", errors="replace").splitlines())
    paths = [path for path in figures.iterdir() if path.name in names]
    paths.append(figure_list)
    return paths


def _remove_all_or_none(paths: list[Path]) -> None:
    """Delete these files, unless one of them is held open.

    Windows neither renames nor deletes a file that is open. So all are renamed first, which can
    be undone.
    """
    hidden_paths: dict[Path, Path] = {}
    for path in paths:
        if not path.is_file():
            continue
        hidden_path = draft_beside(path)
        try:
            rename(path, hidden_path)
        except PermissionError:
            for original, moved in hidden_paths.items():
                rename(moved, original)
            raise InputError(
                f"{path} cannot be replaced. If it is open in Excel or another program, close it."
            ) from None
        hidden_paths[path] = hidden_path
    for hidden_path in hidden_paths.values():
        with suppress(PermissionError):
            hidden_path.unlink()
