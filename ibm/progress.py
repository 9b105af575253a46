"""How long work says how far it has come: it calls a function that its caller gave it.

Work that can be stopped takes a `threading.Event` named `stop`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module


@dataclass(frozen=True)
class Progress:
    """What a `progress` function is called with.

    Attributes:
        done: How many are finished.
        total: How many there are. None where that is not known in advance.
        unit: What is counted, such as "cases".
        note: The latest news for a person who waits, such as the number of workers.
    """

    done: int
    total: int | None
    unit: str
    note: str = ""


OnProgress = Callable[[Progress], None]


class Tracker:
    """Counts the work that is done, and passes each change on."""

    def __init__(self, start: Progress, on_progress: OnProgress | None) -> None:
        self._on_progress = on_progress
        self._tell(start)

    def advance(self, steps: int = 1) -> None:
        """Count so many more as finished."""
        self._tell(replace(self._now, done=self._now.done + steps))

    def reach(self, done: int) -> None:
        """Count this many as finished in all, unless as many are counted already."""
        if done > self._now.done:
            self._tell(replace(self._now, done=done))

    def note(self, text: str) -> None:
        """Pass on some news, unless it is the latest already."""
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
    """A tracker for a `progress` argument: a function to call, True for a bar, or False."""
    start = Progress(done, total, unit)
    if callable(progress):
        yield Tracker(start, progress)
    elif progress:
        # True borrows the command line's bar, so that no other folder holds code that prints.
        with import_module("ibm.cli.bar").terminal_bar() as draw:
            yield Tracker(start, draw)
    else:
        yield Tracker(start, None)
