"""Doing tasks on this machine's threads or on a Dask cluster, and taking the results in order.

A task is a range of consecutive units.
"""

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
from ibm.engine.contract import stop_if_asked
from ibm.progress import Tracker

Result = TypeVar("Result")
Work = Callable[[Plan, range, threading.Event | None], Result]  # work(plan, units, stop)

WAIT_SECONDS = 0.2  # waiting without a time limit cannot be interrupted on Windows
SHARING_CASES = 32  # beside so many cases, giving birth to their fish costs little


class Workers(ABC):
    """Whatever does the tasks. Leaving the context stops whatever is still running."""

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
    """This machine's threads. The engine lets go of the interpreter's lock, so all cores work."""

    def __init__(self, plan: Plan, count: int, tracker: Tracker) -> None:
        from ibm.engine.stock import compile_kernels  # with numba, which `ibm check` avoids

        compile_kernels(lambda: tracker.note("Compiling the engine for this machine."))
        tracker.note("")
        self._plan = plan
        self._count = count
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(count)

    def count(self) -> int:
        """The number of threads."""
        return self._count

    def submit(self, work: Work[Result], units: range) -> Future[Result]:
        """Start a task on the next free thread."""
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
        for units in islice(waiting, room):
            running.append((units, workers.submit(work, units)))
        if not running:
            return
        stop_if_asked(stop)
        units, oldest_task = running[0]
        with suppress(TimeoutError):
            oldest_task.exception(timeout=WAIT_SECONDS)  # waits, but does not raise its error
        if oldest_task.done():
            running.popleft()
            yield units, oldest_task.result()


def tasks_in_hand(workers: int) -> int:
    """The most tasks that are started and not yet stored: enough that no worker is ever idle."""
    return 2 * workers + 2


def split(
    gaps: Iterable[range], most_units: Callable[[int], int], workers: Workers, cases: int = 1
) -> Iterator[range]:
    """Cut the units that are still to do into tasks.

    They come in rounds of one a worker, and shrink towards the end so that all finish together.
    They stay large enough for their cases to share births, and hold whole replicates if they can.

    Args:
        gaps: The units to do.
        most_units: Gives the size of the largest task that may start at a unit.
        workers: Those that will do the tasks.
        cases: The number of cases in the run.
    """
    fewest_units = min(cases, SHARING_CASES)
    for units_left in gaps:
        while units_left:
            worker_count = workers.count()
            even_share = math.ceil(len(units_left) / worker_count)
            is_last_round = worker_count == 1 or even_share < 2 * fewest_units
            wanted_size = even_share if is_last_round else even_share // 2
            for _ in range(worker_count):
                size = min(wanted_size, most_units(units_left.start), len(units_left))
                is_last_task = is_last_round and size == wanted_size
                if size > cases and not is_last_task:
                    size -= (units_left.start + size) % cases  # to end where a replicate does
                if size:
                    yield units_left[:size]
                units_left = units_left[size:]
