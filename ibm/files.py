"""Writing a file so that it appears whole or not at all."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ibm.errors import InputError

DRAFT_NAME = re.compile(r"\.ibm-[0-9a-f]{8}\.tmp")
# On Windows a virus scanner or OneDrive may hold a new file for a moment.
RETRY_SECONDS = (0.05, 0.2, 0.5, 2.0)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a draft to write to, which becomes `path` only if the writing succeeds.

    Missing folders are made. The draft's name ends in .tmp, so tell the writer which format to use.
    """
    path = Path(path)
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            yield path  # a pipe or a device must not be replaced
            return
        target = path.resolve()  # a link keeps pointing to the file
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = draft_beside(target)
        try:
            yield draft
            with draft.open("ab") as file:
                os.fsync(file.fileno())
            rename(draft, target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except (PermissionError, IsADirectoryError, NotADirectoryError, FileExistsError) as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). "
            "If it is open in Excel or another program, close it; or name another file."
        ) from None


def draft_beside(path: Path) -> Path:
    """A new hidden name in the same folder. It is short, as Windows allows only 260 characters."""
    return path.with_name(f".ibm-{secrets.token_hex(4)}.tmp")


def rename(source: Path, target: Path) -> None:
    """Move a file onto another, waiting a little if some other program holds either."""
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)
