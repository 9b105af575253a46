"""A progress bar on the terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ibm.cli.flags import FLAGS
from ibm.progress import OnProgress, Progress

WITH_AN_END = "{percentage:3.0f}% |{bar:20}| {n:,}/{total:,} {unit}, {remaining} left"
WITHOUT_AN_END = "{n:,} {unit}, {elapsed}"
SCREEN_SECONDS = 0.2  # between drawings of the bar
LOG_SECONDS = 5  # a log file or a notebook gets no bar for short work, and few lines of it
SMOOTHING = 0.02  # near 0, the time left rests on all the work so far, and so is steady


@contextmanager
def terminal_bar() -> Iterator[OnProgress]:
    """A progress function that draws a bar on standard error, with each new note above it."""
    bar: tqdm | None = None
    last_note = ""
    is_on_screen = bool(sys.stderr and sys.stderr.isatty())
    seconds_apart = SCREEN_SECONDS if is_on_screen else LOG_SECONDS
    quiet_seconds = 0 if is_on_screen else LOG_SECONDS
    quiet_until = time.monotonic() + quiet_seconds

    def draw(now: Progress) -> None:
        nonlocal bar, last_note
        if now.note and now.note != last_note:
            tqdm.write(FLAGS.say(now.note), file=sys.stderr)
        last_note = now.note
        if bar is not None:
            bar.update(now.done - bar.n)
        elif time.monotonic() >= quiet_until:
            bar = _new_bar(now, seconds_apart)

    try:
        yield draw
    finally:
        if bar is not None:
            bar.close()


def _new_bar(start: Progress, seconds_apart: float) -> tqdm:
    return tqdm(
        initial=start.done,
        total=start.total,
        unit=start.unit,
        mininterval=seconds_apart,
        leave=False,
        smoothing=SMOOTHING,
        bar_format=WITH_AN_END if start.total else WITHOUT_AN_END,
    )
