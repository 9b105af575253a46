"""Doing tasks on this machine's threads or on a Dask cluster, and taking the results in order."""

import os
import sys
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from itertools import islice
from typing import Any

from tqdm import tqdm

from ibm.batch.plan import Plan

# Called as work(plan, units, stop).
Work = Callable[[Plan, range, threading.Event | None], Any]

# Waiting without a time limit cannot be interrupted on Windows.
WAIT_SECONDS = 0.2


class Workers(AbstractContextManager):
    """Leaving the context stops whatever is still running."""

    @abstractmethod
    def count(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def submit(self, work: Work, units: range) -> Any:
        """A future."""


class Threads(Workers):
    """The engine lets go of the interpreter's lock, so threads use every core."""

    def __init__(self, plan: Plan, count: int, progress: bool) -> None:
        from ibm.engine.compiling import compile_kernels, is_compiled

        if not is_compiled():
            say("Compiling the engine for this machine. Later runs start at once.", progress)
        compile_kernels()
        self._plan, self._count = plan, count
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(count)

    def count(self) -> int:
        return self._count

    def submit(self, work: Work, units: range) -> Any:
        return self._pool.submit(work, self._plan, units, self._stop)

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)


def in_order(workers: Workers, work: Work, tasks: Iterable[range]) -> Iterator[tuple[range, Any]]:
    """Each task with its result. Only a few run ahead, so memory stays flat."""
    waiting = iter(tasks)
    running: deque[tuple[range, Any]] = deque()

    def top_up() -> None:
        for units in islice(waiting, max(tasks_in_hand(workers.count()) - len(running), 0)):
            running.append((units, workers.submit(work, units)))

    top_up()
    while running:
        units, future = running[0]
        with suppress(TimeoutError):
            future.exception(timeout=WAIT_SECONDS)
        if future.done():
            yield units, running.popleft()[1].result()
        top_up()


def tasks_in_hand(workers: int) -> int:
    return 2 * workers + 2


def split(gaps: Iterable[range], most: Callable[[int], int], workers: Workers) -> Iterator[range]:
    """Tasks of up to `most(first unit)` units, smaller at the end so that all finish together."""
    for gap in gaps:
        while gap:
            size = min(most(gap.start), -(-len(gap) // (2 * workers.count() - 1)))
            yield gap[:size]
            gap = gap[size:]


def cores() -> int:
    """Those that this process may use, which under Slurm are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def progress_bar(total: int, done: int, shown: bool) -> tqdm:
    return tqdm(
        total=total,
        initial=done,
        unit=" replicates",
        disable=not shown,
        smoothing=0.02,
        mininterval=0.2 if sys.stderr and sys.stderr.isatty() else 5,
        bar_format="{percentage:3.0f}% |{bar:20}| {n:,}/{total:,}{unit}, {remaining} left",
    )


def say(message: str, shown: bool) -> None:
    if shown:
        tqdm.write(message, file=sys.stderr)
