"""Doing tasks on this machine's threads or on a Dask cluster, and taking the results in order."""

import math
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from typing import Self, TypeVar

from ibm.batch.plan import Plan
from ibm.engine.contract import Stopped
from ibm.progress import Tracker

Result = TypeVar("Result")
Work = Callable[[Plan, range, threading.Event | None], Result]  # work(plan, units, stop)

# Waiting without a time limit cannot be interrupted on Windows.
WAIT_SECONDS = 0.2
SHARING_CASES = 32  # beside so many cases, giving birth to their fish costs little


class Workers(ABC):
    """Leaving the context stops whatever is still running."""

    @abstractmethod
    def count(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def submit(self, work: Work[Result], units: range) -> Future[Result]:
        """Start a task."""

    @abstractmethod
    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None: ...

    def __enter__(self) -> Self:
        return self


class Threads(Workers):
    """The engine lets go of the interpreter's lock, so threads use every core."""

    def __init__(self, plan: Plan, count: int, tracker: Tracker) -> None:
        from ibm.engine.compiling import compile_kernels

        compile_kernels(lambda: tracker.note("Compiling the engine for this machine."))
        tracker.note("")
        self._plan, self._count = plan, count
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(count)

    def count(self) -> int:
        return self._count

    def submit(self, work: Work[Result], units: range) -> Future[Result]:
        return self._pool.submit(work, self._plan, units, self._stop)

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)


def in_order(
    workers: Workers,
    work: Work[Result],
    tasks: Iterable[range],
    stop: threading.Event | None = None,
) -> Iterator[tuple[range, Result]]:
    """Each task with its result. Only a few run ahead, so memory stays flat."""
    waiting = iter(tasks)
    running: deque[tuple[range, Future[Result]]] = deque()
    while True:
        room = max(tasks_in_hand(workers.count()) - len(running), 0)
        running.extend((units, workers.submit(work, units)) for units in islice(waiting, room))
        if not running:
            return
        heed(stop)
        units, future = running[0]
        with suppress(TimeoutError):
            future.exception(timeout=WAIT_SECONDS)
        if future.done():
            running.popleft()
            yield units, future.result()


def heed(stop: threading.Event | None) -> None:
    if stop and stop.is_set():
        raise Stopped


def tasks_in_hand(workers: int) -> int:
    return 2 * workers + 2


def split(
    gaps: Iterable[range], most: Callable[[int], int], workers: Workers, cases: int = 1
) -> Iterator[range]:
    """Tasks of up to `most(first unit)` units, of a run with this many cases.

    They come in rounds of one a worker, and shrink towards the end so that all finish together.
    They stay large enough for their cases to share births, and hold whole replicates if they can.
    """
    smallest = min(cases, SHARING_CASES)
    for gap in gaps:
        while gap:
            count = workers.count()
            even_share = math.ceil(len(gap) / count)
            is_last_round = count == 1 or even_share < 2 * smallest
            wanted = even_share if is_last_round else even_share // 2
            for _ in range(count):
                size = min(wanted, most(gap.start), len(gap))
                if size > cases and not (is_last_round and size == wanted):
                    size -= (gap.start + size) % cases
                if size:
                    yield gap[:size]
                gap = gap[size:]
