"""How long work says how far it has come: it calls a function that its caller gave it.

Work that can be stopped takes a `threading.Event` named `stop`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module


@dataclass(frozen=True)
class Progress:
    """What a `progress` function is called with."""

    done: int
    total: int | None  # None where the end is not known in advance
    unit: str  # what is counted, such as "cases"
    note: str = ""  # the latest news for a person who waits, such as the number of workers


OnProgress = Callable[[Progress], None]


class Tracker:
    """Counts the work that is done, and passes each change on."""

    def __init__(self, start: Progress, on_progress: OnProgress | None) -> None:
        self._on_progress = on_progress
        self._tell(start)

    def advance(self, steps: int = 1) -> None:
        self._tell(replace(self._now, done=self._now.done + steps))

    def note(self, text: str) -> None:
        if text != self._now.note:
            self._tell(replace(self._now, note=text))

    def _tell(self, now: Progress) -> None:
        self._now = now
        if self._on_progress:
            self._on_progress(now)


@contextmanager
def tracking(
    progress: bool | OnProgress | None, total: int | None, unit: str, done: int = 0
) -> Iterator[Tracker]:
    """`progress` is a public function's argument: a function to call, True for a bar, or False."""
    start = Progress(done, total, unit)
    if callable(progress):
        yield Tracker(start, progress)
    elif progress:
        # True borrows the command line's bar, so that no other folder holds code that prints.
        with import_module("ibm.cli.bar").terminal_bar() as draw:
            yield Tracker(start, draw)
    else:
        yield Tracker(start, None)
