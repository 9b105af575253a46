"""Keeping two runs out of one folder. The system lets go of a lock if its process is killed."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ibm.errors import InputError, warn

LOCK = ".ibm.lock"
# Any other error means that the file system has no locks. Lock libraries hide this difference.
HELD_BY_ANOTHER = (errno.EACCES, errno.EAGAIN)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    with (folder / LOCK).open("ab") as file:
        try:
            _lock(file.fileno())
        except OSError as error:
            if error.errno in HELD_BY_ANOTHER:
                raise InputError(
                    f"{folder} is in use by another run. "
                    "Wait for it, or name another folder with `out=`."
                ) from None
            warn(
                f"The disk of {folder} cannot lock files. "
                "Take care not to start a second run in this folder while this one lasts."
            )
        yield


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
