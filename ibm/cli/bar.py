"""A progress bar on the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ibm.cli.flags import with_flags
from ibm.progress import OnProgress, Progress

WITH_AN_END = "{percentage:3.0f}% |{bar:20}| {n:,}/{total:,} {unit}, {remaining} left"
WITHOUT_AN_END = "{n:,} {unit}, {elapsed}"


@contextmanager
def terminal_bar() -> Iterator[OnProgress]:
    """A progress function that draws a bar on standard error, with each new note above it."""
    bar: tqdm | None = None
    note = ""

    def draw(now: Progress) -> None:
        nonlocal bar, note
        if now.note and now.note != note:
            tqdm.write(with_flags(now.note), file=sys.stderr)
        note = now.note
        if bar is None:
            bar = _new_bar(now)
        bar.update(now.done - bar.n)

    try:
        yield draw
    finally:
        if bar is not None:
            bar.close()


def _new_bar(start: Progress) -> tqdm:
    """Short work shows no bar, and a log file gets few lines of it."""
    on_screen = bool(sys.stderr and sys.stderr.isatty())
    return tqdm(
        initial=start.done,
        total=start.total,
        unit=start.unit,
        delay=1 if on_screen else 5,
        mininterval=0.2 if on_screen else 5,
        leave=False,
        smoothing=0.02,
        bar_format=WITH_AN_END if start.total else WITHOUT_AN_END,
    )
